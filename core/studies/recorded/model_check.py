"""Does the paper's model fit this recording? The answer, in plain words."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from ...estimators.noise_floor import floor_spread
from ...estimators.shrinkage import best_fit, median_fit
from ...limits import SPIKED_RANK_FRACTION
from ...results.datasets import labelled
from .gate_statistics import gate_correlation, gate_energy, mean_share, power_spread, spiky_gates
from .recording import Recording

LEAST_INDEPENDENT_SHARE = 0.8
MOST_FLOOR_SPREAD_DB = 1.0
MOST_POWER_SPREAD_DB = 3.0
MOST_SPIKY_SHARE = 0.02


class Finding(NamedTuple):
    check: str
    holds: bool
    value: float
    words: str


def check_model(cube: Any) -> xr.Dataset:
    """Test the assumptions behind the estimators and the detection laws.

    Parameters
    ----------
    cube : (channel, pulse, range), as from ``load_cube``.

    Returns
    -------
    ``holds``, ``value`` and ``finding`` along ``check``. The findings of the checks that
    fail are also the attribute ``warnings``, one a line.

    Example
    -------
    >>> check_model(cube).holds.all().item()
    True
    """
    recording = Recording.of(cube)
    mean = mean_share(recording.snapshots) if recording.has_gates else 0
    findings = [*_of_gates(recording, centre=bool(mean))] if recording.has_gates else []
    findings += _of_spectrum(recording)
    note = (
        f"The mean is not zero: it holds {mean:.0%} of the power. No mean is removed, so it counts "
        "as one more source. Subtract it if it is an offset."
    )
    checks, holds, values, words = zip(*findings, strict=True)
    return xr.Dataset(
        {
            "holds": labelled("check", holds, "The assumption holds"),
            "value": labelled("check", np.array(values, float), "The figure in the finding"),
            "finding": labelled("check", words, "Finding"),
        },
        {"check": labelled("check", checks, "Assumption")},
        recording.provenance(
            "check_model", [f.words for f in findings if not f.holds], [note] * bool(mean)
        ),
    )


def _of_gates(recording: Recording, centre: bool) -> Iterator[Finding]:
    snapshots, spectrum = recording.snapshots, recording.spectrum
    if centre:  # A mean would pass for a correlation between the gates.
        snapshots = snapshots - snapshots.mean(axis=1, keepdims=True)
    n, reach = recording.count, recording.window_reach
    rho, _, effective_n = gate_correlation(snapshots)
    holds = effective_n >= LEAST_INDEPENDENT_SHARE * n
    words = (
        f"No clear correlation between gates ({rho:.2f} between neighbours)."
        if holds
        else f"Correlated gates: neighbours correlate at {rho:.2f}, so the {n} gates are worth an "
        f"effective n of about {effective_n:.0f}. The estimators take them as independent, and "
        "so mistake noise for clutter."
    )
    if reach:
        # Gates further apart than the window reaches show what correlation there is besides.
        allowed, apart = recording.independent_share * n, snapshots[:, :: reach + 1]
        besides = gate_correlation(apart).effective_n / apart.shape[1] if apart.shape[1] > 1 else 1
        holds = besides >= LEAST_INDEPENDENT_SHARE
        effective_n = allowed if holds else min(effective_n, allowed * besides)
        words = (
            f"The range window makes the {n} gates worth an effective n of {allowed:.0f}, which "
            "the estimators allow for."
            if holds
            else f"Correlated gates: the {n} gates are worth an effective n of about "
            f"{effective_n:.0f}, where the estimators allow for {allowed:.0f}."
        )
    yield Finding("independent gates", holds, effective_n, words)

    energy = gate_energy(snapshots)
    spread, beyond_chance = power_spread(energy, effective_n)
    holds = spread <= MOST_POWER_SPREAD_DB or not beyond_chance
    words = (
        f"No clear trend of power over range (stretches differ by {spread:.1f} dB)."
        if holds
        else f"The power varies over range by {spread:.0f} dB, so one covariance does not "
        "describe all gates. Train on a more even stretch with --gates."
    )
    yield Finding("even power", holds, spread, words)

    half = 2 if spectrum.real else 1
    spiky = spiky_gates(energy, spectrum.values.sum() / spectrum.values[0] / half)
    count = int(
        np.count_nonzero(spiky | spiky_gates(recording.whitened_energies[0], spectrum.p / half))
    )
    holds = count <= MOST_SPIKY_SHARE * n + 3 * (reach + 1)  # A target or two is no heavy tail.
    words = (
        f"No sign of heavy tails ({count} of {n} gates far above their neighbours)."
        if holds
        else f"Heavy tails: {count} of {n} gates are far stronger than their neighbours, which "
        "Gaussian clutter would not be. Expect more false alarms, and misses in those gates; "
        "tyler resists this."
    )
    yield Finding("Gaussian tails", holds, count / n, words)


def _of_spectrum(recording: Recording) -> Iterator[Finding]:
    # The laws below are exact for independent gates, and only near for an effective number.
    spectrum = recording.independent_spectrum
    p, n, rank = spectrum.p, recording.count, best_fit(spectrum)[0]
    spread, errors = floor_spread(spectrum, rank)
    holds = spread <= MOST_FLOOR_SPREAD_DB or errors <= 8
    words = (
        "The small eigenvalues spread as those of a flat noise floor would."
        if holds
        else f"No flat noise floor: the small eigenvalues spread {spread:.1f} dB more than white "
        "noise would. Rank and noise power then depend on the estimator, and mean little."
    )
    yield Finding("flat noise floor", holds, spread, words)

    # Algorithm 1's is the rank on show, but at a small p noise alone often lifts it.
    rank = min(rank, median_fit(spectrum)[0])
    holds = rank <= max(SPIKED_RANK_FRACTION * p, 1)
    words = (
        f"The clutter has a low rank: {rank} of p = {p}."
        if holds
        else f"The rank, {rank} of p = {p}, is above the {SPIKED_RANK_FRACTION:g} p that the paper "
        "assumes, so the noise power of shrinkage comes out too high."
    )
    yield Finding("low rank", holds, rank, words)

    words = (
        f"There are enough snapshots: n = {n} for p = {p}."
        if n >= p
        else f"n < p: {n} snapshots for {p} dimensions. Shrinkage works, but rcml-el and sample do "
        "not. Keep fewer dimensions with --pulses or --channels."
    )
    yield Finding("enough snapshots", n >= p, n / p, words)

    words = (
        "The samples are real-valued. The estimates hold, but the detection laws assume complex "
        "data, and a target cannot be told from its mirror image in angle and Doppler. If the "
        "values are I and Q in turn, pair them with --iq-order iq."
        if spectrum.real
        else "The samples are complex."
    )
    yield Finding("complex samples", not spectrum.real, not spectrum.real, words)
