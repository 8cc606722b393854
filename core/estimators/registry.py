"""Every estimator by name. A new one is one function and one entry here."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import partial
from typing import Any

from ..aperture import Aperture
from ..errors import InputError, unknown_name
from ..limits import MAX_SAMPLES
from ..units import as_list
from . import closed_forms
from .auto import auto
from .classical import fml, loading, sample
from .fitted import Fit
from .held_out import fold_count
from .ledoit_wolf import ledoit_wolf
from .processors import adjacent_bin, jdl, noise_floor, staggered, unadapted, why_no_beams
from .rcml import rcml_el
from .result import Estimate, Tuning
from .shrinkage import shrinkage, shrinkage_debiased
from .spectrum import Spectrum, above_rounding
from .stationary import why_uneven
from .stationary_check import checked_stationary
from .training import Training
from .tyler import tyler


class Kind(StrEnum):
    """What a method's function takes, beside the ``Tuning``, and what it returns."""

    SPECTRAL = "spectral"  # A Spectrum in any basis, to an Estimate on its eigenvectors.
    COVARIANCE = "covariance"  # A Training, to a CovarianceEstimate.
    WEIGHTS = "weights"  # A Training, to a WeightsEstimate.


@dataclass(frozen=True)
class Estimator:
    """
    Attributes
    ----------
    finds_rank : it has a rank and a noise power of its own.
    singular_reason : why it needs n ≥ p, if it does.
    needs_snapshots : the sample covariance alone is not enough for it.
    fewest_samples : the least n that it accepts, where that does not depend on p.
    objects : says what it needs of an aperture that will not do, and nothing of one that will.
    closed_form, exact : its SCNR in theory, and whether that holds for any Gaussian clutter.
    established : it was there before the paper, so any gain is measured against it.
    noise_from : the eigenvalues that tell its filter the noise: the ``median``, the ``lowest``,
        ``all``, or those of ``runs`` of pulses.
    pulses_alike : it assumes a transmitter without errors from pulse to pulse.
    costly : a fit takes so long that quicker methods should not wait for it.
    adapts : its filter depends on the training samples.
    """

    function: Callable[[Any, Tuning], Fit]
    label: str
    summary: str
    finds_rank: bool = False
    singular_reason: str = ""
    needs_snapshots: bool = False
    kind: Kind = Kind.SPECTRAL
    fewest_samples: int = 2
    group: str = "Your own"
    objects: Callable[[Aperture], str] | None = None
    closed_form: closed_forms.ClosedForm | None = None
    exact: bool = False
    established: bool = False
    adapts: bool = True
    pulses_alike: bool = False
    costly: bool = False
    noise_from: str = ""

    @property
    def has_spectrum(self) -> bool:
        """It is blind to the basis, and shares one eigendecomposition with the others that are."""
        return self.kind is Kind.SPECTRAL

    @property
    def has_covariance(self) -> bool:
        return self.kind is not Kind.WEIGHTS

    @property
    def has_subspace(self) -> bool:
        """It finds a clutter subspace of its own, as a low-rank detector needs."""
        return self.has_spectrum and (self.finds_rank or self.needs_snapshots)

    def fewest(self, p: int) -> int:
        return max(p if self.singular_reason else 0, self.fewest_samples)

    def why_not(self, aperture: Aperture | int, n: int) -> str:
        """What it needs that n effective snapshots on this aperture, or of this p, do not give."""
        p = aperture.p if isinstance(aperture, Aperture) else aperture
        if self.singular_reason and n < p:
            return f"needs n ≥ p, because {self.singular_reason}. Here n = {n} and p = {p}."
        if n < self.fewest_samples > 2:
            return f"needs n ≥ {self.fewest_samples}. Here n = {n}."
        return self.objects(aperture) if self.objects and isinstance(aperture, Aperture) else ""


OURS = "Our extension"
_PAPER = partial(Estimator, group="The paper's")
_EIGENVALUES = partial(Estimator, group="More eigenvalue methods")
_PROCESSOR = partial(
    Estimator, kind=Kind.WEIGHTS, group="Textbook processors", established=True, noise_from="runs"
)
_EARLIER = partial(_EIGENVALUES, established=True)

ESTIMATORS: dict[str, Estimator] = {
    "shrinkage": _PAPER(
        shrinkage,
        "Shrinkage",
        "The paper's Algorithm 1: nonlinear shrinkage",
        finds_rank=True,
        closed_form=closed_forms.of_shrinkage,
        noise_from="median",
    ),
    "rcml-el": _PAPER(
        rcml_el,
        "RCML-EL",
        "Rank-constrained maximum likelihood, rank by expected likelihood",
        finds_rank=True,
        singular_reason="its likelihood ratio is zero for a singular sample covariance",
        closed_form=closed_forms.of_rcml,
        established=True,
    ),
    "sample": _PAPER(
        sample,
        "Sample covariance",
        "The sample covariance as it is",
        singular_reason="the sample covariance has no inverse below that",
        closed_form=closed_forms.of_sample,
        exact=True,
        established=True,
    ),
    "shrinkage-debiased": _EIGENVALUES(
        shrinkage_debiased,
        "Debiased shrinkage",
        "Shrinkage with a noise power that allows for the spikes",
        finds_rank=True,
        closed_form=closed_forms.of_shrinkage,
        noise_from="median",
    ),
    "loading": _EARLIER(
        loading, "Diagonal loading", "The sample covariance plus a constant", noise_from="lowest"
    ),
    "fml": _EARLIER(
        fml,
        "FML",
        "Fast maximum likelihood: nothing below the noise power",
        finds_rank=True,
        noise_from="lowest",
    ),
    "ledoit-wolf": _EARLIER(
        ledoit_wolf,
        "Ledoit–Wolf",
        "Nonlinear shrinkage that assumes no flat noise floor",
        noise_from="all",
    ),
    "tyler": _EARLIER(
        tyler,
        "Tyler",
        "Regularised and robust, for heavy tails",
        needs_snapshots=True,
        noise_from="median",
    ),
    "shrinkage-stationary": Estimator(
        checked_stationary,
        "Stationary shrinkage",
        "Our extension: shrinkage on runs of adjacent pulses",
        kind=Kind.COVARIANCE,
        group=OURS,
        objects=why_uneven,
        pulses_alike=True,
    ),
    "staggered": _PROCESSOR(
        staggered, "PRI-staggered", "Post-Doppler: one Doppler filter on three shifted pulse runs"
    ),
    "adjacent-bin": _PROCESSOR(
        adjacent_bin, "Adjacent-bin", "Post-Doppler: three neighbouring Doppler filters"
    ),
    "jdl": _PROCESSOR(
        jdl,
        "JDL",
        "Joint domain localised: three Doppler filters by three beams",
        objects=why_no_beams,
    ),
    "unadapted": _PROCESSOR(
        unadapted,
        "No adaptation",
        "Chebyshev tapers alone: 30 dB in angle, 40 dB in Doppler",
        adapts=False,
        noise_from="",
    ),
    "auto": Estimator(
        auto,
        "Auto",
        "Blends the others by what they let through on held-out samples, and calibrates the pulses",
        kind=Kind.WEIGHTS,
        fewest_samples=4,
        group=OURS,
        costly=True,
    ),
}

ESTABLISHED = tuple(name for name, entry in ESTIMATORS.items() if entry.established)
BUILT_IN = frozenset(ESTIMATORS)
# What a user's own method may be called: it stands in links, files and command lines.
NAME = r"[a-z0-9][a-z0-9_-]{0,39}"
RECOMMENDED = "auto"
DEFAULT_ESTIMATORS = ("shrinkage", "rcml-el")


def lookup(method: str) -> Estimator:
    if not isinstance(method, str) or method not in ESTIMATORS:
        raise unknown_name("estimator", method, ESTIMATORS)
    return ESTIMATORS[method]


def described(method: str) -> Estimator:
    """The same for a name in a stored result, whose user-written method may not be loaded now."""
    return ESTIMATORS.get(method) or Estimator(sample, method, "", kind=Kind.COVARIANCE)


def why_not(method: str, aperture: Aperture | int, n: int) -> str:
    """``Estimator.why_not`` as a sentence; empty if the method holds."""
    reason = lookup(method).why_not(aperture, n)
    return reason and f"{method} {reason}"


def check_names(methods: str | Iterable[str]) -> tuple[str, ...]:
    """The methods asked for, whether or not they hold at some n."""
    if not (names := as_list(methods)):
        raise InputError(f"No estimator was named. Choose from: {', '.join(ESTIMATORS)}.")
    return tuple(dict.fromkeys(name for name in names if lookup(name)))


def all_spectral(methods: Iterable[str]) -> bool:
    """Whether these methods are blind to the basis, so that a study may train in any it likes."""
    return all(lookup(name).has_spectrum for name in methods)


def select(
    methods: str | Iterable[str] | None, aperture: Aperture | int, n: int
) -> tuple[str, ...]:
    """The methods asked for, checked. None stands for those of the defaults that hold."""
    if methods is None:
        return tuple(name for name in DEFAULT_ESTIMATORS if not why_not(name, aperture, n))
    names = check_names(methods)
    for name in names:
        if reason := why_not(name, aperture, n):
            if why_not(name, aperture, MAX_SAMPLES):
                raise InputError(f"{reason} Select other channels or pulses, or another method.")
            raise InputError(
                f"{reason} Use more snapshots, fewer channels or pulses, or shrinkage."
            )
    return names


def fit(training: Training, method: str, tuning: Tuning | None = None) -> Fit:
    """Run one method of any kind."""
    entry, tuning = lookup(method), tuning or Tuning()
    if entry.has_spectrum:
        select([method], training.spectrum.p, training.spectrum.n)
    else:
        select([method], training.extent, training.n)
    estimate = _learn(entry, tuning, training)
    if estimate.refit:
        return estimate
    return replace(estimate, refit=partial(_learn, entry, tuning), folds=fold_count(training))


def fit_each(
    training: Training,
    methods: Iterable[str],
    tuning: Tuning,
    ready: Mapping[str, Fit] | None = None,
) -> Iterator[Fit]:
    """``fit`` for each that is not ``ready``. Those that measure the noise on runs do so once."""
    told = None
    for name in methods:
        if ready and name in ready:
            yield ready[name]
        elif lookup(name).noise_from != "runs":
            yield fit(training, name, tuning)
        else:
            told = told or replace(tuning, noise_power=tuning.noise_power or noise_floor(training))
            yield fit(training, name, told)


def _learn(entry: Estimator, tuning: Tuning, training: Training) -> Fit:
    data = above_rounding(training.spectrum) if entry.has_spectrum else training
    estimate = entry.function(data, tuning)
    return estimate if estimate.training is training else replace(estimate, training=training)


def fit_spectrum(spectrum: Spectrum, method: str, tuning: Tuning | None = None) -> Estimate:
    """Run one spectral method."""
    select([method], spectrum.p, spectrum.n)
    if not all_spectral([method]):
        raise TypeError(f"{method} needs the training data, and a spectrum has no physical basis.")
    estimate = ESTIMATORS[method].function(above_rounding(spectrum), tuning or Tuning())
    assert isinstance(estimate, Estimate)
    return estimate
