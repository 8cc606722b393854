"""The paper's SCNR comparison on the gates of its own scene, each of which sees other ground."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import xarray as xr

from ...estimators.registry import DEFAULT_ESTIMATORS
from ...limits import SPIKED_RANK_FRACTION
from ...linalg.threads import one_thread
from ...results.datasets import axes, labelled
from ...simulation.runner import run_trials
from ...site.clutter import Clutter, Nodes
from ...site.covariance import covariance_of
from ...site.site import Site
from ...units import to_db
from ..site import settings
from ..site.detection import Outcome, Trials
from ..site.neighbourhood import Neighbourhood, Schedule, doppler_axis
from ..trials.summaries import gap_db, mean_and_error
from .verdicts import FEWEST_TRIALS, SAME_DB, Claim, Verdict, span, within

# A cube takes far longer to draw than a scenario's snapshots, so only enough for a verdict.
CUBES = 32
AT_THE_TARGET, IN_THE_BEAM = "at the paper's target", "in the beam"
_PAPERS_TARGET, _INLAND_TARGET = (30.0, 0.2), 1
_POOLED_GATES, _RANKED_GATES, _CUBES_A_ROUND = 256, 12, 4


def on_the_cube(
    s: Site, trials: int, *, progress: Callable[[int], None], workers: int | None = None
) -> xr.Dataset:
    """At the gate of the inland target, on the nearest p, 2p, … gates, as far as the cube has them.

    Returns
    -------
    scnr (estimator, n, look, trial) : at the paper's angle and Doppler, and the mean over Doppler
        at the look angle.
    swath_rank, gate_rank (range) : clutter eigenvalues above the noise, of the mean covariance
        over the swath, which is what the paper has, and of single gates.
    """
    gate, guard = int(s.true_targets().gate[_INLAND_TARGET]), settings.DEFAULT_GUARD
    counts = list(range(s.p, settings.spare_gates(s, guard) + 1, s.p))[:5]
    around = Neighbourhood.of(s, [range(gate, gate + 1)], counts[-1], guard, warp=False)
    beam = np.broadcast_arrays(s.look_angle, doppler_axis(s)[1:])
    angles, dopplers = np.column_stack([_PAPERS_TARGET, beam])[:, None]
    plan = [(name, n) for name in DEFAULT_ESTIMATORS for n in counts]
    schedule = Schedule((0,), range(trials), _CUBES_A_ROUND)
    scnr = np.empty((len(plan), 2, trials))

    def record(job: int, result: tuple[Outcome, list[str]]) -> None:
        share, done = result[0].gain[1:] / result[0].gain[0], schedule[job][1]
        scnr[..., done] = np.stack([share[:, 0], share[:, 1:].mean(axis=1)], axis=1)
        progress(done.stop)

    def summarise(_: int) -> xr.Dataset:
        ranked = s.range_km[settings.tested_gates(s, None, _RANKED_GATES)]
        pooled = s.range_km[settings.tested_gates(s, None, _POOLED_GATES)]
        by_method = scnr.reshape(len(DEFAULT_ESTIMATORS), len(counts), 2, trials)
        variables = {
            "scnr": labelled("estimator n look trial", by_method, "Normalised SCNR"),
            "swath_rank": labelled("", _rank(s, pooled), "Rank of the swath's mean covariance"),
            "gate_rank": labelled("range", [_rank(s, km[None]) for km in ranked], "Rank of a gate"),
            "range_km": labelled("", s.range_km[gate], "Tested range", "km"),
        }
        coords = axes(estimator=list(DEFAULT_ESTIMATORS), n=counts, trial=np.arange(trials)) | {
            "look": labelled("look", [AT_THE_TARGET, IN_THE_BEAM], "Look"),
            "gate_km": labelled("range", ranked, "Slant range", "km"),
        }
        return xr.Dataset(variables, coords, settings.provenance("challenge", s) | {"p": s.p})

    progress(0)
    job = Trials(around, np.array([gate]), angles, dopplers, plan, schedule, thresholds=False)
    return run_trials(job, schedule.jobs, record=record, summarise=summarise, workers=workers)


@one_thread()
def _rank(s: Site, range_km: np.ndarray) -> int:
    """Of the mean covariance at these ranges."""
    clutter = Clutter.of(s, range_km)
    each = [clutter.nodes(k) for k in range(len(range_km))]
    if all(nodes.azimuths is None for nodes in each):
        mean = Nodes(*each[0][:2], np.mean([nodes.powers for nodes in each], axis=0))
        matrix = covariance_of(s, mean)
    else:
        matrix = np.mean([covariance_of(s, nodes) for nodes in each], axis=0)
    return int(np.count_nonzero(np.linalg.eigvalsh(matrix) > 2))


def claims_on_the_cube(result: xr.Dataset) -> list[Claim]:
    p, rank, ranks = result.attrs["p"], int(result.swath_rank), result.gate_rank.values
    spiked = Claim(
        "The covariance of its own scene is spiked.",
        "At most a tenth of the eigenvalues are above the noise, in the mean over the swath",
        f"{rank} of {p} with no tuning, where the paper has 25. Single gates have "
        f"{span(ranks, '.0f')}.",
        Verdict.HOLDS if rank <= SPIKED_RANK_FRACTION * p else Verdict.FAILS,
    )
    return [spiked, *(_same_scnr(result, look) for look in (AT_THE_TARGET, IN_THE_BEAM))]


def _same_scnr(result: xr.Dataset, look: str) -> Claim:
    scnr, trials = result.scnr.sel(look=look), result.sizes["trial"]
    paired = mean_and_error(scnr - scnr.isel(estimator=0, drop=True))
    gap, low, high = gap_db(*paired, scnr.mean("trial"), trials)[:, 1]
    loss = -to_db(scnr.mean("trial").values[0])
    return Claim(
        f"On its own scene's gates, both have identical SCNR {look}.",
        f"Within {SAME_DB} dB at every n, against the truth of the tested gate",
        f"RCML-EL less shrinkage: {span(gap, '+.3f')} dB. Shrinkage loses {loss[0]:.2f} dB on "
        f"{result.n.values[0]:,} gates, and {loss[-1]:.2f} dB on {result.n.values[-1]:,}.",
        within(gap, (high - low) / 2, SAME_DB) if trials >= FEWEST_TRIALS else Verdict.UNDECIDED,
    )
