"""How many training samples each estimator needs, for a given SCNR loss at the target."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.registry import all_spectral, check_names, lookup
from ...limits import MAX_SAMPLES, MAX_TRIALS
from ...results.datasets import axes, labelled, provenance
from ...scene.assumptions import why_no_theory
from ...scene.scenario import Scenario
from ...simulation.runner import OnProgress, Progress, run_trials
from ...simulation.sampler import Sampler, most_samples
from ...specs import Number
from ...units import to_db
from .mean_loss import FIRST_TRIALS, Loss, simulate_loss, trial_job
from .prediction import predict_scnr

METHODS = ("shrinkage", "rcml-el", "sample")
DEFAULT_LOSS_DB = 1.0
LOSS = Number("Greatest loss", "Against a filter that knows the clutter exactly.", 1e-4, 60, "dB")
# An answer whose loss may lie further than this from the request says so.
PROMISE_DB = 0.15

_TRIALS = Number("Trials", "The most draws at any one n.", 0, MAX_TRIALS, whole=True)
_RUNGS = 32
# Where the search starts for a method that uses the space-time structure.
_FEW = 16
_LONGEST_STRIDE = 4
# Beyond the answer the loss is mostly far below the request, which few draws can show.
_FIRST_CHECKS = 3


class _Answer(NamedTuple):
    n: int
    loss: Loss
    outcome: str
    basis: str
    dip: bool = False


def plan(
    s: Scenario,
    loss_db: float = DEFAULT_LOSS_DB,
    estimators: Iterable[str] | None = None,
    trials: int = 256,
    *,
    workers: int | None = None,
    progress: OnProgress | None = None,
) -> xr.Dataset:
    """``n_required(estimator)``: from this n on, the mean SCNR loss is at most ``loss_db``.

    The closed form gives ``n_predicted``, and simulation moves on from there until the mean loss
    is the one asked for. It then tries 2n, 10n, p and 10p, and searches on past any of them that
    loses too much. The sample covariance follows its exact law wherever that holds.

    ``outcome`` is ``met``; ``floor``, where the fewest samples that the method accepts already do;
    or ``unreachable``, where ``n_required`` is NaN. ``note`` says the same in words. ``loss_db``
    and its standard error are those at ``n_required``, or at the largest n that was tried.

    Parameters
    ----------
    s : its own n plays no part.
    estimators : by default shrinkage, RCML-EL and the sample covariance.
    trials : the most draws at any one n; it stops when it is sure. 0 gives the closed form alone.
    workers, progress : as for ``monte_carlo``; ``progress`` counts estimators.

    Returns
    -------
    n_required, n_predicted, loss_db, loss_error_db, outcome, basis, note (estimator).

    Example
    -------
    >>> plan(Scenario.preset("textbook"), 3.0, "sample").n_required.item()
    254
    """
    request, trials = LOSS.check("loss_db", loss_db), _TRIALS.check("trials", trials)
    names = check_names(METHODS if estimators is None else estimators)
    predicted = {name: _predict(s, name, request) for name in names}
    if not trials and (missing := [name for name in names if not predicted[name].basis]):
        raise InputError(f"{missing[0]} has no closed form. Give trials above 0 to simulate it.")
    answers = dict(predicted)
    summarise = partial(_dataset, s, request, predicted, answers)
    # Small losses are told apart on their own scale.
    tolerance = min(0.04, request / 10)

    def measure(name: str, n: int, first: int = FIRST_TRIALS) -> Loss:
        def report(_: Progress) -> None:
            if progress:
                progress(Progress(names.index(name), len(names), summarise))

        def draw(numbers: range, record: Callable[[int, float], None]) -> None:
            run_trials(
                trial_job(s, name, n),
                numbers,
                record=record,
                summarise=lambda count: xr.Dataset(),
                progress=report,
                workers=workers,
            )

        return simulate_loss(draw, request, tolerance, first, trials)

    for name, start in predicted.items():
        if trials and start.basis != "exact law":
            most = most_samples(s, name)
            # Where every snapshot is drawn, the largest n would take minutes to try.
            ample = 64 * s.p if most < MAX_SAMPLES or not Sampler.of(s).gaussian else np.inf
            span = _fewest(s, name), most
            # A costly fit at 10p takes seconds, and one that tests itself does not relapse there.
            risky = [s.p] if lookup(name).costly else [s.p, 10 * s.p]
            answer = _search(partial(measure, name), start.n, span, request, tolerance, ample)
            while relapse := _relapse(partial(measure, name), answer, risky, most, request):
                span = relapse, most
                answer = _search(
                    partial(measure, name), 2 * relapse, span, request, tolerance, ample
                )
                answer = answer._replace(dip=True)
                if answer.outcome == "floor":  # Only the draws at that n were unlucky.
                    answer = answer._replace(outcome="met")
            answers[name] = answer
    return summarise()


def _fewest(s: Scenario, name: str) -> int:
    per_sample = s.effective_n // s.n
    return max(-(-lookup(name).fewest(s.p) // per_sample), 2)


def _predict(s: Scenario, name: str, request: float) -> _Answer:
    """The last crossing of the closed form. Without one, a place to start and no basis."""
    if not lookup(name).closed_form:
        start = 2 * s.p if all_spectral([name]) else _FEW
        return _Answer(max(start, _fewest(s, name)), Loss(np.nan), "met", "")
    exact = lookup(name).exact and Sampler.of(s).gaussian and not s.forward_backward
    basis = "exact law" if exact else "closed form"
    low, high = _fewest(s, name), MAX_SAMPLES
    while True:
        counts = np.unique(np.geomspace(low, high, _RUNGS).round().astype(int)).tolist()
        losses = 0 - to_db(predict_scnr(s, counts, [name]).predicted_scnr.values[0])
        too_high = np.flatnonzero(losses > request)
        if not len(too_high):
            return _Answer(low, Loss(losses[0]), "floor", basis)
        if (last := too_high[-1]) == len(counts) - 1:
            return _Answer(high, Loss(losses[-1]), "unreachable", basis)
        low, high = counts[last : last + 2]
        if high == low + 1:
            return _Answer(high, Loss(losses[last + 1]), "met", basis)


def _search(
    measure: Callable[[int], Loss],
    start: int,
    span: tuple[int, int],
    request: float,
    tolerance: float,
    ample: float,
) -> _Answer:
    """Close in on the n whose simulated loss is the request, between too few and enough.

    From ``ample`` samples on, it gives up on a loss that has levelled off above the request.
    """
    fewest, most = span
    too_few, enough, n = fewest - 1, most + 1, min(start, most)
    seen: dict[int, Loss] = {}
    while enough - too_few > 1:
        loss = seen[n] = measure(n)
        if abs(loss.db - request) <= tolerance:
            enough = n
            break
        if n >= ample and enough > most and (before := seen.get(too_few)) and n >= 2 * too_few:
            to_come = max(before.db - loss.db, 0) + 3 * (before.error + loss.error)
            if loss.db - 2 * to_come > request:
                return _Answer(n, loss, "unreachable", "simulation")
        too_few, enough = (n, enough) if loss.db > request else (too_few, n)
        # Short strides, because the loss can fall again at small n, where nothing is learnt.
        low = too_few if too_few in seen else max(enough / _LONGEST_STRIDE, too_few)
        high = enough if enough in seen else min(too_few * _LONGEST_STRIDE, enough)
        guess = _secant(seen, request)
        if not low < guess < high:
            guess = (
                low if too_few not in seen else high if enough not in seen else (low * high) ** 0.5
            )
        n = min(max(round(guess), too_few + 1), enough - 1)
    if enough > most:
        return _Answer(most, seen[most], "unreachable", "simulation")
    floor = enough == fewest and seen[enough].db < request
    return _Answer(enough, seen[enough], "floor" if floor else "met", "simulation")


def _relapse(
    measure: Callable[[int, int], Loss],
    answer: _Answer,
    risky: list[int],
    most: int,
    request: float,
) -> int:
    """The largest n tried beyond the answer at which the loss is too high again; 0 if none.

    A method can lose little while it hardly adapts, and most near n = p or with very many samples.
    """
    beyond = {2 * answer.n, 10 * answer.n} | {n for n in risky if n > 2 * answer.n}
    for n in sorted({min(n, most) for n in beyond} - {answer.n}, reverse=True):
        if answer.outcome != "unreachable":
            loss = measure(n, _FIRST_CHECKS)
            if loss.db - request > min(request / 10, 0.1) + loss.error:
                return n
    return 0


def _secant(seen: dict[int, Loss], request: float) -> float:
    """The n on a power law through the two nearest points; with one point, the loss is ∝ 1/n."""
    misses = {n: np.log(max(loss.db, 1e-12) / request) for n, loss in seen.items()}
    n, *others = sorted(misses, key=lambda n: abs(misses[n]))
    slope = (misses[n] - misses[others[0]]) / np.log(others[0] / n) if others else 1
    return float(n * np.exp(np.clip(misses[n] / slope, -20, 20))) if slope > 0 else np.nan


def _note(s: Scenario, name: str, answer: _Answer, request: float) -> str:
    n, loss = answer.n, answer.loss
    if answer.basis == "closed form" and (reason := why_no_theory(s.replace(n=n))):
        return f"The closed form for {name} cannot be trusted here. {reason}"
    if answer.outcome == "unreachable":
        return (
            f"{name} cannot meet {request:g} dB: even at n = {n:,} it still loses "
            f"{loss.db:.2g} dB. Allow a larger loss."
        )
    if answer.outcome == "floor" and 2 * loss.error <= max(PROMISE_DB, request - loss.db):
        return f"n = {n:,} is the fewest that {name} accepts; it loses only {loss.db:.2f} dB there."
    if request - loss.db > max(PROMISE_DB, 2 * loss.error):
        return f"{name} loses {loss.db:.1f} dB at n = {n:,}, but too much with one sample fewer."
    if answer.dip and 2 * loss.error <= PROMISE_DB:
        return f"{name} also meets {request:g} dB with far fewer samples, but not in between."
    if 2 * loss.error > PROMISE_DB:
        return f"The loss of {name} is known only to ±{2 * loss.error:.2f} dB. Give more trials."
    return ""


def _dataset(
    s: Scenario, request: float, predicted: dict[str, _Answer], answers: dict[str, _Answer]
) -> xr.Dataset:
    def counts(table: dict[str, _Answer]) -> list[float]:
        return [a.n if a.basis and a.outcome != "unreachable" else np.nan for a in table.values()]

    _, losses, outcomes, bases, _ = zip(*answers.values(), strict=True)
    notes = [_note(s, name, answer, request) for name, answer in answers.items()]
    columns = {
        "n_required": (counts(answers), "Training samples needed", "1"),
        "n_predicted": (counts(predicted), "Training samples needed, closed form", "1"),
        "loss_db": ([loss.db for loss in losses], "Mean SCNR loss there", "dB"),
        "loss_error_db": ([loss.error for loss in losses], "Standard error", "dB"),
        "outcome": (outcomes, "Met, at the method's floor, or unreachable", "1"),
        "basis": (bases, "Exact law, closed form or simulation", "1"),
        "note": (notes, "What to know about this answer", "1"),
    }
    variables = {name: labelled("estimator", *column) for name, column in columns.items()}
    variables["requested_db"] = labelled("", request, "Greatest SCNR loss asked for", "dB")
    attrs = provenance("plan", s, list(filter(None, notes)))
    return xr.Dataset(variables, axes(estimator=list(answers)), attrs)
