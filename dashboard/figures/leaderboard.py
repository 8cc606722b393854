"""The leaderboard's sentence, table and figures, from ``leaderboard``."""

import numpy as np
import xarray as xr
from markupsafe import Markup

from ...core.estimators.registry import ESTIMATORS
from ...core.results.datasets import scenario_of
from ...core.units import FloatArray
from ..state.needs import unmet_need
from .absent import absent_rows
from .chart import Axis, Chart, Layer, Line, Points, figure
from .common import words
from .common.axes import basis_of
from .common.bands import LOG_LOSS, PLAIN_LOG_TICKS
from .common.style import estimator_label, estimator_style
from .html import markup
from .html.overview import NEGLIGIBLE_DB

_FORMULA = "loss = −10 log₁₀(mean ρ)\nρ = (aᴴR̄⁻¹a)² / (aᴴR⁻¹a · aᴴR̄⁻¹RR̄⁻¹a)"
_LOSS_RANGE_DB = 0.001, 100
_NONE = "–"


def _placed(board: xr.Dataset) -> xr.Dataset:
    return board.isel(estimator=board.reason.values == "")


def _steady_order(board: xr.Dataset) -> list[str]:
    """The registry's order, so that a figure holds still while the trials reshuffle the places."""
    placed = _placed(board).estimator.values
    return [name for name in dict.fromkeys([*ESTIMATORS, *sorted(placed)]) if name in placed]


def _on_log_axis(board: xr.Dataset, name: str, *variables: str) -> FloatArray:
    return np.clip([float(board[v].sel(estimator=name)) for v in variables], *_LOSS_RANGE_DB)


@figure(
    "SCNR loss",
    "Further left is better. Bars are 95% intervals; the scale is logarithmic.",
    _FORMULA,
)
def loss_intervals(board: xr.Dataset) -> Chart:
    names, layers = _steady_order(board)[::-1], list[Layer]()
    for row, name in enumerate(names):
        label, style = estimator_label(name), estimator_style(name)
        loss, *ends = _on_log_axis(board, name, "loss_db", "loss_low_db", "loss_high_db")
        layers += [
            Line(
                f"{label}, 95% interval", ends, row, style.but(dash="solid", width=2), legend=False
            ),
            Points(label, loss, row, style.but(size=9), legend=False),
        ]
    rows = Axis(
        "Method", (-0.6, len(names) - 0.4), ticks=dict(enumerate(map(estimator_label, names)))
    )
    return Chart(LOG_LOSS, rows, layers, basis_of(board))


@figure(
    "Loss against computing time", "Lower left is better. Both scales are logarithmic.", _FORMULA
)
def loss_against_time(board: xr.Dataset) -> Chart:
    layers = [
        Points(
            estimator_label(name),
            1e3 * float(board.seconds.sel(estimator=name)),
            _on_log_axis(board, name, "loss_db"),
            estimator_style(name).but(size=10 if i else 17),  # Others often land on the first.
        )
        for i, name in enumerate(_steady_order(board))
    ]
    return Chart(
        Axis("Time (ms)", log=True, ticks=PLAIN_LOG_TICKS), LOG_LOSS, layers, basis_of(board)
    )


def standings(board: xr.Dataset) -> Markup:
    placed = _placed(board)
    rows = [_row(placed, i) for i in range(placed.sizes["estimator"])]
    header = ["Method", "Place", "Loss (dB)", "95% interval", "Behind the first (dB)"]
    header += [f"Rank (true {int(board.true_rank)})", "Noise error", "Time"]
    title = "Leaderboard at the target"
    s, out = scenario_of(board), board.estimator.values[board.reason.values != ""]
    body = markup.table(title, header, rows + absent_rows({e: unmet_need(s, e) for e in out}))
    caption = (
        "All see the same draws, so differences are more exact than losses; = marks a tie at 95%. "
        "Time is for one core, from the sample covariance to the filter."
    )
    return markup.titled(title, basis_of(board), body, caption)


def _row(board: xr.Dataset, i: int) -> list[str]:
    one = board.isel(estimator=i)
    shared = int((board.place == one.place).sum()) > 1
    margin = float(one.behind_high_db - one.behind_low_db) / 2
    interval = behind = _NONE
    if np.isfinite(one.loss_high_db):
        interval = f"{words.number(one.loss_low_db.item(), '.3f')} to {one.loss_high_db.item():.3f}"
    if i:
        digits = ".4f" if one.behind_db < 0.1 else ".2f"
        behind = words.number(one.behind_db.item(), digits)
        behind += f" ± {margin:{digits}}" if np.isfinite(margin) else ""
    return [
        markup.estimator_key(one.estimator.item()),
        f"{int(one.place)}{'=' * shared}",
        words.number(one.loss_db.item(), ".3f"),
        interval,
        behind,
        words.number(one["rank"].item(), ".1f") if one.finds_rank else _NONE,
        words.relative_error(1 + one.noise_error.item()) if one.finds_rank else _NONE,
        words.duration(one.seconds.item()),
    ]


def _listed(names: np.ndarray) -> str:
    return words.listed(map(estimator_label, names))


def verdict(board: xr.Dataset) -> Markup:
    placed = _placed(board)
    names, first = placed.estimator.values, placed.place.values == 1
    close = ~first & (placed.behind_db.values < NEGLIGIBLE_DB)
    loss = words.number(float(placed.loss_db[0]))
    if board.attrs["trials"] == 1:
        sentence = "One trial cannot tell the methods apart."
    elif first.sum() > 1:
        sentence = f"{_listed(names[first])} tie for first place, with a loss of {loss} dB."
    else:
        sentence = f"{_listed(names[first])} is first, with a loss of {loss} dB."
    if close.any():
        verb = "is" if close.sum() == 1 else "are"
        sentence += f" {_listed(names[close])} {verb} less than {NEGLIGIBLE_DB} dB behind."
    return markup.headline(sentence, markup.notes_of(board))
