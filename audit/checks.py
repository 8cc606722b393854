"""One statement of the product's, and what the truth makes of it."""

from typing import NamedTuple


class Check(NamedTuple):
    """
    Attributes
    ----------
    claim : the kind of statement, by which the results are counted.
    detail : what was said, and the truth.
    warned : the product gave a warning about this very thing, so it is no fault if it is wrong.
    chance : how often a right product fails this by design, as a 95% interval does. Such checks
        are judged together, over all radars.
    excess_db : by how much a method is behind, where its mean over all radars must not be.
    """

    claim: str
    holds: bool
    detail: str
    warned: bool = False
    chance: float = 0.0
    excess_db: float | None = None
