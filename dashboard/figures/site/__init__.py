"""A site: its maps, the figures beside them, its sentences and its report."""
