"""The filters that ``auto`` blends, in families that share their work.

A family makes its choices, such as a window, once from all the training. It is then a function that
fits its members to any part of it.
"""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ..errors import LostInRounding
from . import processors
from .calibration import CLEAR, pulse_errors, why_no_calibration
from .classical import fml, loading
from .covariance_estimate import CovarianceEstimate, WithGains
from .fitted import Fit
from .ledoit_wolf import ledoit_wolf
from .result import Estimate, Tuning
from .shrinkage import floor_fit, shrunk
from .spectrum import Spectrum, above_rounding
from .stationary import at_windows, shrinkage_stationary, why_uneven
from .training import Training

STATIONARY = "stationary shrinkage"
CALIBRATED = f"{STATIONARY}, with the pulses calibrated"
# Errors with less evidence than this are not worth a calibration.
_WORTH_TRYING = 2
_SMALL_RUN = 64
_FEW_TO_FIND_THE_FLOOR, _BELOW_THE_LAST = 128, 30


class Family(NamedTuple):
    """``labels`` say in plain words what each member is, and ``members`` are fitted to it all."""

    labels: Sequence[str]
    members: Sequence[Fit]
    refit: Callable[[Training], Sequence[Fit]]


def families(
    training: Training, tuning: Tuning, only: Sequence[Callable[[Training, Tuning], Family]] = ()
) -> list[Family]:
    """All by default, less any that this training does not allow."""
    found = []
    for family in only or (runs_of_pulses, eigenvalue_methods, reduced):
        with suppress(LostInRounding):
            found.append(family(training, tuning))
    return found


def runs_of_pulses(training: Training, tuning: Tuning) -> Family:
    """Stationary shrinkage as the pulses are, and calibrated if they seem to have errors.

    The likelier of the two chooses the window. That choice favours the notch, so it also gets a
    shorter window and a longer one, unless that would cost as much as the whole covariance.
    """
    aperture, tuning = training.aperture, replace(tuning, tested=True)
    if why_uneven(aperture):
        return Family((), (), lambda part: ())
    errors = None if why_no_calibration(training) else pulse_errors(training)
    gains = errors.gains if errors and errors.evidence > _WORTH_TRYING else None
    clear = errors is not None and errors.evidence > CLEAR
    likelier = (
        training.scaled(1 / np.tile(errors.gains, aperture.channels))
        if errors and clear
        else training
    )
    first = shrinkage_stationary(likelier, tuning)
    chosen, longest = first.window or 1, max(aperture.pulses // 2, _SMALL_RUN // aperture.channels)
    others = {max(chosen // 2, 2), max(min(2 * chosen, longest), chosen)} - {chosen}
    windows = [chosen, *sorted(k for k in others if k <= aperture.pulses and not tuning.window)]
    plain, corrected = (
        (windows[:1], windows) if clear else (windows, windows[:1] * (gains is not None))
    )

    def fitted(part: Training) -> list[Fit]:
        members: list[Fit] = [first] if part is likelier else []
        members += at_windows(part, plain[len(members) :], tuning)
        if gains is not None:
            own = gains if part is training else pulse_errors(part, gains).gains
            rows = np.tile(own, aperture.channels)
            members += [
                CovarianceEstimate(WithGains(each.precision, rows), training=part)
                for each in at_windows(part.scaled(1 / rows), corrected, tuning)
            ]
        return members

    labels = [STATIONARY] * len(plain) + [CALIBRATED] * len(corrected)
    return Family(labels, fitted(training), fitted)


def eigenvalue_methods(training: Training, tuning: Tuning) -> Family:
    """They assume nothing of the pulses."""
    methods: dict[str, Callable[[Spectrum, Tuning], Fit]] = {
        "shrinkage": lambda spectrum, _: shrunk(spectrum, *floor_fit(spectrum), tuning.loss),
        "diagonal loading": loading,
    }
    if training.n > 1.5 * training.p:
        methods["Ledoit–Wolf shrinkage"] = ledoit_wolf
    elif training.n < _FEW_TO_FIND_THE_FLOOR:
        methods["fast maximum likelihood"] = fml
    if training.n < min(training.p, _FEW_TO_FIND_THE_FLOOR):
        methods["a null on every sample"] = _nulling

    def fitted(part: Training) -> list[Fit]:
        # A recording whose mean was taken out has its shared spectrum in fewer dimensions.
        whole = part if part.spectrum.p == part.p else part.subset(np.arange(part.n))
        spectrum = above_rounding(whole.spectrum)
        return [method(spectrum, tuning) for method in methods.values()]

    return Family(list(methods), fitted(training), fitted)


def _nulling(spectrum: Spectrum, tuning: Tuning) -> Estimate:
    """For fewer samples than the clutter has directions, where the noise lies below them all."""
    floor = spectrum.nonzero[-1] / _BELOW_THE_LAST
    return Estimate(spectrum, np.maximum(spectrum.values, floor), len(spectrum.nonzero), floor)


def reduced(training: Training, tuning: Tuning) -> Family:
    """The textbook processors, which need few samples, and the filter that needs none."""
    tuning = replace(tuning, noise_power=processors.noise_floor(training))
    methods: dict[str, Callable[[Training, Tuning], Fit]] = {
        "the PRI-staggered filter": processors.staggered,
        "the adjacent-bin filter": processors.adjacent_bin,
        "the JDL filter": processors.jdl,
        "the unadapted filter": processors.unadapted,
    }
    if processors.why_no_beams(training.aperture):
        del methods["the JDL filter"]

    def fitted(part: Training) -> list[Fit]:
        return [replace(method(part, tuning), training=part) for method in methods.values()]

    return Family(list(methods), fitted(training), fitted)
