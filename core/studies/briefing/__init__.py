"""The studies behind the Brief page and its report."""

from .assessment import assess
from .echoes import echoes
from .verdicts import judge

__all__ = ["assess", "echoes", "judge"]
