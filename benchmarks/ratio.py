"""What a benchmark reports, and a way to time rivals fairly."""

from collections.abc import Callable
from dataclasses import dataclass
from statistics import median
from time import perf_counter


@dataclass(frozen=True)
class Ratio:
    """One measured ratio beside its targets.

    Attributes
    ----------
    at_most : lower is better. Otherwise the value is a speed-up.
    detail : the absolute figures behind the ratio.
    minor : the manual leaves it out, as it does any comparison with a release.
    """

    work: str
    value: float
    must: float
    aim: float | None = None
    at_most: bool = False
    detail: str = ""
    minor: bool = False

    @property
    def in_manual(self) -> bool:
        return not self.minor and "against release" not in self.work

    def reaches(self, target: float) -> bool:
        return self.value <= target if self.at_most else self.value >= target

    @property
    def row(self) -> tuple[str, str, str]:
        """For the manual: the work, the figures and the ratio."""
        ratio = f"{self.value:.2f}×" if self.at_most else f"{self.value:.1f}× faster"
        return self.work, self.detail, ratio

    @property
    def verdict(self) -> str:
        if not self.reaches(self.must):
            return "MISSED"
        return "aim met" if self.aim is not None and self.reaches(self.aim) else "met"


def interleaved(*rivals: Callable[[int], object], rounds: int) -> list[float]:
    """Median seconds of each rival, called in turn with the round's number after one warm-up."""
    seconds: list[list[float]] = [[] for _ in rivals]
    for number in range(rounds + 1):
        for times, rival in zip(seconds, rivals, strict=True):
            start = perf_counter()
            rival(number)
            times.append(perf_counter() - start)
    return [median(times[1:]) for times in seconds]


def versus(ours: float, baseline: float) -> str:
    return " against ".join(
        f"{x:.1f} s" if x >= 0.9995 else f"{1e3 * x:.3g} ms" for x in (ours, baseline)
    )
