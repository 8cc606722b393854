"""Single methods: a fair baseline, a user's detector, the notch, and arrays with gaps."""

from collections.abc import Iterator

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from clutterscope import core

from .checks import Check
from .compare import DRAWS, mentions, settled
from .truth import Measured, Radar

Matrix = NDArray[np.complex128]
OWN = ("own-weights", "own-covariance", "own-spectral")


def _loaded(snapshots: Matrix) -> Matrix:
    """5 dB over the noise of every radar here."""
    return snapshots @ snapshots.conj().T / snapshots.shape[1] + 10**0.5 * np.eye(len(snapshots))


def register_own() -> None:
    """One method, as a user could write it in each of the three kinds."""
    core.register_estimator(OWN[0], lambda y, a: np.linalg.solve(_loaded(y), a), kind="weights")
    core.register_estimator(OWN[1], _loaded, kind="covariance")
    core.register_estimator(OWN[2], lambda values, n: values + 10**0.5, kind="spectral")


def loading(radar: Radar) -> Iterator[Check]:
    """A radar knows its noise, so the baseline must do about as well as a load set from that."""
    ours, known = (radar.loss_db(name, 24) for name in ("loading", OWN[1]))
    yield Check(
        "loading is as good as it can be",
        ours.value - known.value < 1 + 4 * np.hypot(ours.error, known.error),
        f"{ours.value:.1f} dB, and {known.value:.1f} with the noise power known",
        mentions(core.explore(radar.s, ["loading"]).attrs["notes"], "load may be too high"),
    )


def false_alarms(radar: Radar, name: str) -> Iterator[Check]:
    """A detector that measures its own level fires at most twice as often as it should."""
    s = radar.s
    notes = core.monte_carlo(s, None, 16, [name], detectors="amf", workers=1).attrs["notes"]
    warned = mentions(notes, "too often|[Tt]oo few (draws|trials)")

    def holds(true: Measured) -> bool:
        return true.value - 2 * true.error < 2 * s.pfa

    def truth(draws: int) -> Measured:
        return radar.as_set(name, draws * 32 // DRAWS)[1]

    true = settled(lambda true: warned or holds(true), truth)
    yield Check("held-out Pfa", holds(true), f"{name}: {true.value / s.pfa:.3g} times", warned)


def notch(radar: Radar) -> Iterator[Check]:
    result = core.sinr_loss(radar.s, []).sel(estimator="optimum", threshold_db=5)
    losses = np.array([radar.ideal_loss_db(f) for f in np.arange(-100, 100) / 200])
    blind, usable = losses.min() > 5.1, np.mean(losses < 5)
    holds = abs(result.usable_doppler - usable) < 0.05 and not (blind and np.isfinite(result.mdv))
    detail = f"MDV {result.mdv.item():.3g} m/s, where {usable:.0%} of the speeds are usable"
    yield Check("minimum detectable velocity", bool(holds), detail)


def gaps(radar: Radar) -> Iterator[Check]:
    """Forward-backward averaging with a dead channel or pulse is refused, or does no harm."""
    s = radar.s
    axis, length = ("channel", s.channels) if s.channels > 3 else ("pulse", s.pulses)
    if length < 4 or s.mismatch:
        return

    def gapped(columns: Matrix) -> xr.DataArray:
        cube = columns.reshape(s.channels, s.pulses, -1)
        labelled = xr.DataArray(cube, dims=("channel", "pulse", "range"))
        return labelled.assign_coords({axis: np.arange(length)}).drop_sel({axis: 1})

    rows = gapped(np.arange(s.p)).values.ravel()
    cube, a = gapped(radar.snapshots(40 * s.p)), radar.target[rows]

    def output_db(both_ways: bool) -> float:
        w = core.estimate(cube, "sample", forward_backward=both_ways).solve(a)
        passed = np.vdot(w, radar.covariance[np.ix_(rows, rows)] @ w).real
        return float(10 * np.log10(abs(np.vdot(w, a)) ** 2 / passed))

    try:
        harm = output_db(False) - output_db(True)
    except core.InputError:
        harm = 0
    yield Check("forward-backward on gaps", harm < 0.5, f"it costs {harm:.1f} dB")
