"""The distribution of a detector's statistic, without and with the target."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
import xarray as xr

from ...linalg.threads import one_thread
from ...metrics.detectors import detector_for, select_detectors, train
from ...results.datasets import labelled, provenance
from ...scene.scenario import Scenario
from ...simulation.draw import draw_of
from ...simulation.steering import target_of
from ...theory.detection import raised_by
from ...units import from_db, to_db

_STEP_DB = 0.1


@one_thread()
def statistic_laws(
    s: Scenario, estimator: str = "shrinkage", detector: str = "lr-anmf"
) -> xr.Dataset:
    """Densities of 10 log₁₀ T over test cells, exact for this draw of the training data.

    Returns
    -------
    ``density`` (target, level) without and with the target, the ``threshold``, ``pd`` and
    ``false_alarm_rate``.

    Example
    -------
    >>> statistic_laws(Scenario.preset("textbook")).density.dims
    ('target', 'level')
    """
    (name,), draw = select_detectors(detector), draw_of(s)
    trained = train(name, estimator, draw.estimate(s, estimator), target_of(s))
    law = trained.law(draw.truth)[0]
    # Shown as a lower statistic, under the same threshold.
    law = replace(law, kappa=law.kappa / raised_by(s.pfa, law.scale_variance), scale_variance=0.0)
    snr, threshold = from_db(s.snr_db), to_db(-np.log(s.pfa))
    # A grid through the threshold, so that the area beyond it starts exactly there.
    top = max(to_db(law.kappa * (1 + law.gain * snr)) + 12, 25)
    level = threshold + _STEP_DB * np.arange(-450, (top - threshold) // _STEP_DB)
    edges = from_db(np.append(level, level[-1] + _STEP_DB) - _STEP_DB / 2)
    # A Pfa of 1/e is a threshold of 1, so dividing kappa by each edge puts the threshold there.
    moved = replace(law, kappa=law.kappa / edges)
    above = [moved.detection_rate(echo, np.exp(-1), s.swerling) for echo in (0, snr)]
    variables = {
        "density": labelled("target level", -np.diff(above) / _STEP_DB, "Density", "1/dB"),
        "threshold": labelled("", threshold, "Threshold", "dB"),
        "pd": labelled("", law.detection_rate(snr, s.pfa, s.swerling), "Detection probability"),
        "false_alarm_rate": labelled("", law.false_alarm_rate(s.pfa), "Achieved Pfa"),
    }
    coords = {
        "target": labelled("target", ["absent", "present"], "Target"),
        "level": labelled("level", level, "Detector output", "dB"),
    }
    return xr.Dataset(
        variables,
        coords,
        provenance("statistic_laws", s) | {"detector": detector_for(estimator, name)},
    )
