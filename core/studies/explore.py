"""One draw of training data, seen by each estimator."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from ..arrays import FloatArray, from_db, power
from ..blas import one_thread
from ..cache import CACHE
from ..estimators.registry import DEFAULT_ESTIMATORS, select, why_unusable
from ..metrics.detectors import lr_anmf
from ..metrics.looks import Looks
from ..metrics.response import Response
from ..metrics.scnr import normalised_scnr, optimum
from ..scene.interference import truth_of
from ..scene.scenario import Scenario
from ..theory import detection, marchenko_pastur
from .assumptions import outside_the_paper
from .draw import Draw, draw_key, draw_of, grid_of
from .labels import ANGLES, DOPPLERS, PFAS, SNRS_DB, axes, labelled, provenance
from .sampler import target_of, tuning_of


class _Shared(NamedTuple):
    """The part that does not depend on the target, with its size: a Dataset is slow to weigh."""

    variables: dict[str, xr.Variable]
    coords: xr.Coordinates
    nbytes: int


@one_thread()
def explore(s: Scenario, estimators: Iterable[str] | None = None) -> xr.Dataset:
    """Draw the scenario's training data once, and run each estimator on it.

    ``estimators`` defaults to shrinkage and RCML-EL, less any that needs a larger n. ``pd`` is the
    LR-ANMF's asymptotic law; ``draw_pd`` and ``target_pd`` are exact for this draw. A moved target,
    SNR or Pfa reuses the draw, whose arrays are therefore read-only.
    """
    names = select(estimators, s.p, s.effective_n)
    draw, target = draw_of(s), Looks.of(target_of(s))
    key = "explore", draw_key(s), tuning_of(s), names
    shared = CACHE.get(key, lambda: _of_draw(s, draw, names))
    truth = draw.truth
    estimates = [draw.estimate(s, name) for name in names]
    best = optimum(truth, target)
    scnr = [normalised_scnr(Response(e.inverse, target), truth, best)[0] for e in estimates]
    kappa, gain = np.array([lr_anmf(e, target).law(truth) for e in estimates])[..., 0].T
    share = power(target.basis[: len(truth.excess), 0]) / s.p
    limit = detection.asymptotic_lr_anmf(truth.spikes, share, draw.spectrum.gamma)

    def surface(kappa: float, gain: float) -> FloatArray:
        return detection.mean_detection_surface(kappa, gain, from_db(SNRS_DB), PFAS, s.swerling)

    pd = detection.detection_rate(kappa, gain, from_db(s.snr_db), s.pfa, s.swerling)
    pfa = detection.false_alarm_rate(kappa, s.pfa)
    moved = {
        "target_scnr": labelled("estimator", scnr, "Normalised SCNR at the target"),
        "target_pd": labelled("estimator", pd, "LR-ANMF detection probability, this draw"),
        "target_pfa": labelled("estimator", pfa, "LR-ANMF false-alarm rate, this draw"),
        "pd": labelled("snr_db pfa", surface(*limit), "LR-ANMF detection probability, theory"),
        "draw_pd": labelled(
            "snr_db pfa",
            surface(kappa[0], gain[0]),
            f"LR-ANMF detection probability on {names[0]}, this draw",
        ),
        "theory_kappa": labelled("", limit[0], "Mean LR-ANMF statistic without a target, theory"),
    }
    left_out = DEFAULT_ESTIMATORS if estimators is None else ()
    notes = outside_the_paper(s) + [warning for e in estimates for warning in e.warnings]
    notes += filter(None, (why_unusable(name, s.p, s.effective_n) for name in left_out))
    return xr.Dataset(shared.variables | moved, shared.coords, provenance("explore", s, notes))


def _of_draw(s: Scenario, draw: Draw, names: tuple[str, ...]) -> _Shared:
    truth, spectrum, grid = draw.truth, draw.spectrum, grid_of(s)
    estimates, seconds = zip(*(draw.timed_estimate(s, name) for name in names), strict=True)
    best = grid_optimum(s)
    # The highest rank first: the others then find their eigenvectors ready.
    order = sorted(estimates, key=lambda estimate: -len(estimate.inverse.gains))
    maps = {e: normalised_scnr(Response(e.inverse, grid), truth, best) for e in order}
    edge = marchenko_pastur.edges(spectrum.gamma)[1] * truth.noise_power
    variables = {
        "eigenvalue": labelled(
            "estimator index", [e.eigenvalues for e in estimates], "Estimated eigenvalue", "power"
        ),
        "sample_eigenvalue": labelled("index", spectrum.values, "Sample eigenvalue", "power"),
        "true_eigenvalue": labelled("index", truth.eigenvalues, "True eigenvalue", "power"),
        "bulk_edge": labelled("", edge, "Upper edge of the noise bulk, theory", "power"),
        "rank": labelled("estimator", [e.rank for e in estimates], "Clutter rank found"),
        "true_rank": labelled("", truth.rank, "Clutter eigenvalues above the noise power"),
        "noise_power": labelled(
            "estimator", [e.noise_power for e in estimates], "Estimated noise power", "power"
        ),
        "true_noise_power": labelled("", truth.noise_power, "True noise power", "power"),
        "scnr": labelled(
            "estimator angle doppler", [maps[e] for e in estimates], "Normalised SCNR"
        ),
        "interference": labelled(
            "angle doppler",
            s.p / (best * truth.noise_power),
            "True interference over noise, as the best filter sees it",
        ),
        "seconds": labelled("estimator", seconds, "Time after the shared eigenvalues", "s"),
        "shared_seconds": labelled("", draw.seconds, "Time to draw S and decompose it", "s"),
    }
    for variable in variables.values():
        variable.values.flags.writeable = False
    coords = axes(
        estimator=list(names),
        index=np.arange(s.p),
        angle=ANGLES,
        doppler=DOPPLERS,
        snr_db=SNRS_DB,
        pfa=PFAS,
    )
    size = sum(variable.nbytes for variable in variables.values())
    return _Shared(variables, xr.Coordinates(coords), size)


def grid_optimum(s: Scenario) -> FloatArray:
    """aᴴR⁻¹a on the angle-Doppler grid."""
    key = "optimum", s.values("radar", "clutter"), s.noise_power
    return CACHE.get(key, lambda: optimum(truth_of(s), grid_of(s)))
