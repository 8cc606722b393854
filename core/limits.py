"""The stated limits. Each is checked before the memory that it protects is allocated."""

MAX_DIMENSION = 4096
MAX_PAGE_DIMENSION = 2048
MAX_SAMPLES = 10**6
# p·n, where every snapshot of a simulation must be drawn.
MAX_DRAWN_VALUES = 2**25
MAX_TRIALS = 10**6
MAX_UPLOAD_BYTES = 512 * 10**6
MAX_ARRAY_BYTES = 4 * 2**30
# An elevation file's rows times its columns.
MAX_TERRAIN_POSTS = 2**26

# A site: its range gates, and the rings of ground that fold into one of them.
MAX_GATES = 2**16
MAX_AMBIGUITIES = 128
# Points of ground that are summed for one gate, and for all the gates of one call.
MAX_NODES_A_GATE = 2**21
MAX_NODES = 2**31

# The paper calls a covariance spiked while its rank is at most this share of p.
SPIKED_RANK_FRACTION = 0.1
