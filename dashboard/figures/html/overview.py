"""The overview's sentence and its row of numbers, from ``explore``."""

from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr
from markupsafe import Markup

from ....core.estimators.registry import described
from ....core.results.datasets import scenario_of
from ....core.units import to_db
from ..common import words
from ..common.style import estimator_label
from . import markup

# Two losses closer than this make no difference to a radar.
NEGLIGIBLE_DB = 0.05
# Longer notes are folded, so that they never push the plots off the screen.
_ONE_LINE = 160


def _ideal_loss(draw: xr.Dataset) -> str:
    return words.number(-to_db(float(draw.target_optimum)), ".1f")


def sentence(draw: xr.Dataset, setting: str = "") -> Markup:
    """``setting`` says where we are, in place of the draw's size."""
    s, loss = scenario_of(draw), -to_db(draw.target_scnr.values)
    labels = [estimator_label(name) for name in draw.estimator.values]
    best, worst = int(np.argmin(loss)), int(np.argmax(loss))
    if len(labels) == 1:
        outcome = f"{labels[0]} loses {words.number(loss[0])} dB"
    elif loss[worst] - loss[best] < NEGLIGIBLE_DB:
        who = " and ".join(labels) if len(labels) == 2 else f"all {len(labels)} methods"
        outcome = f"{who} lose about the same, at most {words.number(loss[worst])} dB"
    else:
        outcome = (
            f"{labels[best]} loses {words.number(loss[best])} dB "
            f"and {labels[worst]} {words.number(loss[worst])} dB"
        )
    samples = words.count(s.n, "sample")
    opening = setting or f"From {samples}"
    text = f"{opening}, {outcome}, on top of the ideal filter's {_ideal_loss(draw)} dB."
    size = f"One draw of {samples} in {words.count(s.p, 'dimension')}."
    notes = " ".join([size, *sorted(markup.note_lines(draw), key=lambda n: _urgency(n, labels))])
    if len(notes) <= _ONE_LINE:
        return markup.headline(text, notes)
    return Markup(
        '<p class="lead">{}</p><details class="notes"><summary>{}</summary></details>'
    ).format(text, notes)


def _urgency(note: str, labels: list[str]) -> int:
    """Only the first line shows unasked: what a method used, and last the paper's assumptions."""
    if note.startswith(tuple(f"{label} uses " for label in labels)):
        return 0
    return 2 if "the paper" in note else 1


def tiles(draw: xr.Dataset, awaited: Sequence[str] = ()) -> Markup:
    """The ``awaited`` methods have their rows already, so that nothing moves when they come."""
    s, names, own = scenario_of(draw), draw.estimator.values, draw.finds_rank.values

    def tile(title: str, detail: str, values: Iterable[str]) -> Markup:
        rows = markup.join(
            Markup("<div><dt>{}</dt><dd>{}</dd></div>").format(markup.estimator_key(name), value)
            for name, value in [
                *zip(names, values, strict=True),
                *((name, "…") for name in awaited),
            ]
        )
        return Markup("<section><h2>{} <small>{}</small></h2><dl>{}</dl></section>").format(
            title, detail, rows
        )

    def if_own(texts: Iterable[str]) -> list[str]:
        return [text if has else "–" for text, has in zip(texts, own, strict=True)]

    noise = draw.noise_power.values / s.noise_power
    shared = np.array([described(name).has_spectrum for name in names]) * float(draw.shared_seconds)
    seconds = draw.seconds.values + shared
    return markup.join(
        [
            tile(
                "Rank found",
                f"true {int(draw.true_rank)}",
                if_own(f"{rank:.0f}" for rank in draw["rank"].values),
            ),
            tile("Noise error", "", if_own(map(words.relative_error, np.nan_to_num(noise)))),
            tile(
                "SCNR loss",
                f"+ ideal's {_ideal_loss(draw)} dB",
                (f"{words.number(-to_db(r))} dB" for r in draw.target_scnr.values),
            ),
            tile(
                "Pd",
                f"AMF at achieved Pfa {words.rate(s.pfa)}",
                (f"{pd:.1%}" for pd in draw.equal_pfa_pd.values),
            ),
            tile("Time", "with the draw", map(words.duration, seconds)),
        ]
    )
