"""One draw of training data, seen by each estimator."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
import xarray as xr

from ...cache import CACHE
from ...estimators.registry import DEFAULT_ESTIMATORS, lookup, select, why_not
from ...estimators.response import known_level
from ...estimators.shrinkage import median_fit
from ...linalg.threads import one_thread
from ...metrics.detectors import DETECTORS, detector_for, stand_in_notes, train
from ...metrics.scnr import normalised_scnr, optimum
from ...results.datasets import (
    ANGLES,
    DOPPLERS,
    PFAS,
    SNRS_DB,
    axes,
    eigenvalue_rows,
    labelled,
    provenance,
    ranks,
)
from ...scene.assumptions import why_no_theory
from ...scene.interference import scene_key, truth_of
from ...scene.scenario import Scenario
from ...simulation.draw import Draw, draw_key, draw_of
from ...simulation.sampler import tuning_of
from ...simulation.steering import grid_of, peak_held, plane_axes, target_of
from ...theory import detection, marchenko_pastur
from ...units import FloatArray, from_db, power
from ..notes import notes_on

_TUNED = (
    "This Pd has a threshold tuned to this one draw. A radar has one threshold for all draws, and "
    "finds less: the Detection tab and the Brief show how much."
)


class _Shared(NamedTuple):
    """The part that does not depend on the target, with its size: a Dataset is slow to weigh."""

    variables: dict[str, xr.Variable]
    coords: xr.Coordinates
    nbytes: int


@one_thread()
def explore(s: Scenario, estimators: Iterable[str] | None = None) -> xr.Dataset:
    """Draw the scenario's training data once, and run each estimator on it.

    A moved target, SNR or Pfa reuses the draw, whose arrays are therefore read-only.

    Parameters
    ----------
    estimators : by default shrinkage and RCML-EL, less any that needs a larger n.

    Returns
    -------
    eigenvalue (estimator, index), sample_eigenvalue, true_eigenvalue (index) : descending.
    rank, noise_power (estimator) : a method's own only where ``finds_rank`` is true.
    target_scnr (estimator), scnr (estimator, angle, doppler) : against the ideal filter.
    target_optimum : what even the ideal filter keeps of the target's SNR.
    equal_pfa_pd (estimator) : Pd of the AMF on each method's filter, with the threshold that gives
        this draw the scenario's Pfa. A radar has one threshold for all draws, and a note says where
        that finds less. ``equal_pfa_surface`` (snr_db, pfa) is that of the best, which the
        attribute ``leader`` names.
    target_pd, target_pfa (estimator) : of the LR-ANMF at the nominal threshold, exact for this
        draw. ``draw_pd`` (snr_db, pfa) is that of the first, and ``pd`` the asymptotic law.
    interference (angle, doppler), clutter_map (map_angle, map_doppler) : the true scene; the
        second at the radar's resolution, with each pixel's peak.

    The attribute ``no_theory`` says why ``pd`` and ``bulk_edge`` do not apply, where they do not.

    Example
    -------
    >>> explore(Scenario.preset("textbook"), ["shrinkage"])["rank"].item()
    4
    """
    names = select(estimators, s.p, s.effective_n)
    draw, target = draw_of(s), target_of(s)
    key = "explore", draw_key(s), tuning_of(s), tuple((name, lookup(name)) for name in names)
    shared = CACHE.get(key, lambda: _of_draw(s, draw, names))
    truth, snr = draw.truth, from_db(s.snr_db)
    estimates = [draw.estimate(s, name) for name in names]
    best = truth.noise_power * optimum(truth, target)[0] / s.p
    own = detection.Law.joined([known_level(e.response(target), truth) for e in estimates])
    kept, tuned = own.gain, own[:, None].achieving(s.pfa)[:, 0]
    laws = [
        train("lr-anmf", *pair, target).law(truth) for pair in zip(names, estimates, strict=True)
    ]
    law = detection.Law.joined(laws)
    share = power(target.vectors[: len(truth.excess), 0]) / s.p
    limit = detection.Law(*detection.asymptotic_lr_anmf(truth.spikes, share, draw.spectrum.gamma))

    def surface(law: detection.Law, label: str) -> xr.Variable:
        pd = detection.mean_detection_surface(law, from_db(SNRS_DB), PFAS, s.swerling)
        return labelled("snr_db pfa", pd, label)

    leader = int(np.argmax(kept >= 0.99 * kept.max()))  # A tie keeps the first, and so holds still.
    found = tuned.detection_rate(snr, s.pfa, s.swerling)
    first = DETECTORS[detector_for(names[0], "lr-anmf")].label
    moved = {
        "target_scnr": labelled(
            "estimator", np.minimum(kept / best, 1), "Normalised SCNR at the target"
        ),
        "target_optimum": labelled("", best, "Best SCNR over SNR at the target"),
        "equal_pfa_pd": labelled(
            "estimator",
            found,
            "AMF detection probability, with a threshold tuned to this draw",
        ),
        "equal_pfa_surface": labelled(
            "snr_db pfa",
            _at_each_pfa(own[[leader]], s.swerling),
            f"AMF detection probability on {names[leader]} at an achieved Pfa",
        ),
        "target_pd": labelled(
            "estimator",
            law.detection_rate(snr, s.pfa, s.swerling),
            "LR-ANMF detection probability, this draw",
        ),
        "target_pfa": labelled(
            "estimator", law.false_alarm_rate(s.pfa), "LR-ANMF false-alarm rate, this draw"
        ),
        "pd": surface(limit, "LR-ANMF detection probability, theory"),
        "draw_pd": surface(laws[0], f"{first} detection probability on {names[0]}, this draw"),
        "theory_kappa": labelled(
            "", limit.kappa, "Mean LR-ANMF statistic without a target, theory"
        ),
    }
    left_out = DEFAULT_ESTIMATORS if estimators is None else ()
    notes = notes_on(s, names) + [warning for e in estimates for warning in e.warnings]
    notes += [
        f"{lookup(name).label} uses {e.summary}."
        for name, e in zip(names, estimates, strict=True)
        if e.summary
    ]
    notes += [_TUNED] * _threshold_scatters(s, kept / best, found)
    notes += filter(None, (why_not(name, s.p, s.effective_n) for name in left_out))
    attrs = provenance("explore", s, notes) | {
        "leader": names[leader],
        "no_theory": why_no_theory(s),
        "detector_note": "".join(stand_in_notes(names, ["lr-anmf"])),
    }
    return xr.Dataset(shared.variables | moved, shared.coords, attrs)


def _at_each_pfa(law: detection.Law, swerling: int) -> FloatArray:
    """Pd (snr, pfa) of one filter, with the threshold that achieves each rate."""
    snr = from_db(SNRS_DB)
    if not law.tails:
        return detection.mean_detection_surface(law, snr, PFAS, swerling)
    columns = (
        detection.mean_detection_surface(law.achieving(pfa), snr, np.array([pfa]), swerling)
        for pfa in PFAS
    )
    return np.hstack(list(columns))


def _threshold_scatters(s: Scenario, scnr: FloatArray, found: FloatArray) -> bool:
    """Whether the level at a filter's output may vary enough from draw to draw to cost Pd.

    It is known about as well as from n·ρ samples, and a cell-averaging threshold for so many lies
    a share δ/(2nρ) higher.
    """
    worth = s.n * scnr * (1 - s.gate_correlation**2) / (1 + s.gate_correlation**2)
    raised = -np.log(s.pfa) / (2 * worth) * (1 + 4 * s.heavy_tails)
    return bool(np.any((raised > 0.05) & (found > 0.05)))


def _of_draw(s: Scenario, draw: Draw, names: tuple[str, ...]) -> _Shared:
    truth, spectrum, grid = draw.truth, draw.spectrum, grid_of(s)
    estimates, seconds = zip(*(draw.timed_estimate(s, name) for name in names), strict=True)
    best = grid_optimum(s)
    # The highest rank first: the others then find their eigenvectors ready.
    order = sorted(estimates, key=lambda e: -len(e.inverse.gains) if e.spectrum else 0)
    maps = {e: normalised_scnr(e.response(grid), truth, best) for e in order}
    edge, noise = marchenko_pastur.edges(spectrum.gamma)[1], [e.noise_power for e in estimates]
    variables = {
        "eigenvalue": labelled(
            "estimator index", eigenvalue_rows(estimates, s.p), "Estimated eigenvalue", "power"
        ),
        "sample_eigenvalue": labelled("index", spectrum.values, "Sample eigenvalue", "power"),
        "true_eigenvalue": labelled("index", truth.eigenvalues, "True eigenvalue", "power"),
        "bulk_edge": labelled(
            "", edge * truth.noise_power, "Upper edge of the noise bulk, theory", "power"
        ),
        "estimated_edge": labelled(
            "", edge * median_fit(spectrum)[1], "That edge as Algorithm 1 places it", "power"
        ),
        "rank": labelled("estimator", ranks([e.rank for e in estimates]), "Clutter rank found"),
        "true_rank": labelled("", truth.rank, "Clutter eigenvalues above the noise power"),
        "noise_power": labelled(
            "estimator", np.array(noise, float), "Estimated noise power", "power"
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
        "clutter_map": labelled(
            "map_angle map_doppler", _clutter_map(s), "The same, at each pixel's peak"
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
    for name, variable in axes(**plane_axes(s, resolved=True)).items():
        coords[f"map_{name}"] = xr.Variable(f"map_{name}", variable.values, variable.attrs)
    size = sum(variable.nbytes for variable in variables.values())
    return _Shared(variables, xr.Coordinates(coords), size)


def grid_optimum(s: Scenario, resolved: bool = False) -> FloatArray:
    """aᴴR⁻¹a on the angle-Doppler grid."""
    key = "optimum", scene_key(s), s.noise_power, resolved
    return CACHE.get(key, lambda: optimum(truth_of(s), grid_of(s, resolved)))


def _clutter_map(s: Scenario) -> FloatArray:
    def make() -> FloatArray:
        return peak_held(s, lambda grid: s.p / (s.noise_power * optimum(truth_of(s), grid)))

    return CACHE.get(("clutter map", scene_key(s), s.noise_power), make)
