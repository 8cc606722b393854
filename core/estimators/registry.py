"""Every estimator by name. A new one is one function and one entry here."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from ..arrays import as_list
from ..errors import InputError, unknown_name
from .classical import fml, loading, sample
from .ledoit_wolf import ledoit_wolf
from .rcml import rcml_el
from .result import Estimate, Tuning
from .shrinkage import shrinkage, shrinkage_debiased
from .spectrum import Spectrum
from .tyler import tyler


@dataclass(frozen=True)
class Estimator:
    """
    Attributes
    ----------
    finds_rank : it has a rank and a noise power of its own.
    singular_reason : why it needs n ≥ p, if it does.
    needs_snapshots : the sample covariance alone is not enough for it.
    """

    function: Callable[[Spectrum, Tuning], Estimate]
    label: str
    summary: str
    finds_rank: bool = False
    singular_reason: str = ""
    needs_snapshots: bool = False


ESTIMATORS: dict[str, Estimator] = {
    "shrinkage": Estimator(
        shrinkage, "Shrinkage", "The paper's Algorithm 1: nonlinear shrinkage", finds_rank=True
    ),
    "rcml-el": Estimator(
        rcml_el,
        "RCML-EL",
        "Rank-constrained maximum likelihood, rank by expected likelihood",
        finds_rank=True,
        singular_reason="its likelihood ratio is zero for a singular sample covariance",
    ),
    "sample": Estimator(
        sample,
        "Sample covariance",
        "The sample covariance as it is",
        singular_reason="the sample covariance has no inverse below that",
    ),
    "shrinkage-debiased": Estimator(
        shrinkage_debiased,
        "Debiased shrinkage",
        "Shrinkage with a noise power that allows for the spikes",
        finds_rank=True,
    ),
    "loading": Estimator(loading, "Diagonal loading", "The sample covariance plus a constant"),
    "fml": Estimator(
        fml, "FML", "Fast maximum likelihood: nothing below the noise power", finds_rank=True
    ),
    "ledoit-wolf": Estimator(
        ledoit_wolf, "Ledoit–Wolf", "Nonlinear shrinkage that assumes no flat noise floor"
    ),
    "tyler": Estimator(
        tyler, "Tyler", "Regularised and robust, for heavy tails", needs_snapshots=True
    ),
}

DEFAULT_ESTIMATORS = ("shrinkage", "rcml-el")


def lookup(method: str) -> Estimator:
    if not isinstance(method, str) or method not in ESTIMATORS:
        raise unknown_name("estimator", method, ESTIMATORS)
    return ESTIMATORS[method]


def why_unusable(method: str, p: int, n: int) -> str:
    """Why the method does not hold for n effective snapshots; empty if it does."""
    reason = lookup(method).singular_reason
    if reason and n < p:
        return f"{method} needs n ≥ p, because {reason}. Here n = {n} and p = {p}."
    return ""


def select(methods: str | Iterable[str] | None, p: int, n: int) -> tuple[str, ...]:
    """The methods asked for, checked. None stands for those of the defaults that hold."""
    if methods is None:
        return tuple(name for name in DEFAULT_ESTIMATORS if not why_unusable(name, p, n))
    names = as_list(methods)
    if not names:
        raise InputError(f"No estimator was named. Choose from: {', '.join(ESTIMATORS)}.")
    for name in names:
        if reason := why_unusable(name, p, n):
            raise InputError(
                f"{reason} Use more snapshots, fewer channels or pulses, or shrinkage."
            )
    return tuple(dict.fromkeys(names))


def fit(spectrum: Spectrum, method: str, tuning: Tuning | None = None) -> Estimate:
    """Run one estimator on a spectrum."""
    select([method], spectrum.p, spectrum.n)
    if spectrum.nonzero[-1] <= 0:
        raise InputError(
            "The smallest sample eigenvalue is lost in rounding, beside the largest. "
            "Move n further from p, or use weaker clutter."
        )
    return ESTIMATORS[method].function(spectrum, tuning or Tuning())
