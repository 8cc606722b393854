"""The overview's sentence and its row of numbers, from ``explore``."""

from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr
from markupsafe import Markup

from ....core.estimators.registry import described
from ....core.results.datasets import scenario_of
from ....core.units import FloatArray, to_db
from ..absent import Absent, absent_sentences
from ..common import words
from ..common.style import estimator_label
from . import markup
from .radar_facts import moved_noise

# Two losses closer than this make no difference to a radar.
NEGLIGIBLE_DB = 0.05
# Longer notes are folded, so that they never push the plots off the screen.
_ONE_LINE = 160


def _ideal_loss(draw: xr.Dataset) -> str:
    return words.number(-to_db(float(draw.target_optimum)), ".1f")


def _outcome(names: Sequence[str], loss: FloatArray, story: bool) -> str:
    """The best of the paper's and our methods, against the best established one.

    Where all are of one kind, it is the best against the next. Only a story is sure to hold the
    best of all rivals.
    """
    labels, order = [estimator_label(name) for name in names], np.argsort(loss, kind="stable")
    if len(names) == 1:
        return f"{labels[0]} loses {words.number(loss[0])} dB"
    if np.ptp(loss) < NEGLIGIBLE_DB:
        who = " and ".join(labels) if len(labels) == 2 else f"all {len(labels)} methods"
        return f"{who} lose about the same, at most {words.number(loss.max())} dB"
    new, old = ([k for k in order if described(names[k]).established == e] for e in (False, True))
    lead, rival = (new[0], old[0]) if new and old else order[:2]
    named = (
        f"its best rival{' here' * (not story)}, {labels[rival]},"
        if len(names) > 2
        else labels[rival]
    )
    return (
        f"{labels[lead]} loses {words.number(loss[lead])} dB "
        f"and {named} {words.number(loss[rival])} dB"
    )


def sentence(draw: xr.Dataset, setting: str = "", absent: Absent | None = None) -> Markup:
    """``setting`` says where we are, in place of the draw's size."""
    s, names = scenario_of(draw), draw.estimator.values.tolist()
    labels = [estimator_label(name) for name in names]
    outcome = _outcome(names, -to_db(draw.target_scnr.values), bool(setting))
    samples = words.count(s.n, "sample")
    opening = setting or f"From {samples}"
    text = f"{opening}, {outcome}, on top of the ideal filter's {_ideal_loss(draw)} dB."
    size = f"One draw of {samples} in {words.count(s.p, 'dimension')}"
    size += f", over ground {s.scene_width:g}° wide." if s.terrain else "."
    own = sorted(markup.note_lines(draw), key=lambda note: _urgency(note, labels))
    notes = " ".join(filter(None, [moved_noise(s), *absent_sentences(absent or {}), size, *own]))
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


def tiles(draw: xr.Dataset, awaited: Sequence[str] = (), absent: Absent | None = None) -> Markup:
    """The ``awaited`` methods have their rows already, so that nothing moves when they come."""
    s, names, own = scenario_of(draw), draw.estimator.values, draw.finds_rank.values

    def tile(title: str, detail: str, values: Iterable[str]) -> Markup:
        rows = markup.join(
            Markup("<div><dt>{}</dt><dd>{}</dd></div>").format(markup.estimator_key(name), value)
            for name, value in [
                *zip(names, values, strict=True),
                *((name, "…") for name in awaited),
                *(
                    (name, Markup("<small>{}</small>").format(need))
                    for name, need in (absent or {}).items()
                ),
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
                "Signal lost",
                "SCNR loss",
                (f"{words.number(-to_db(r))} dB" for r in draw.target_scnr.values),
            ),
            tile(
                "Target found",
                f"Pd at Pfa {words.rate(s.pfa)}",
                (f"{pd:.1%}" for pd in draw.equal_pfa_pd.values),
            ),
            tile("Time", "with the draw", map(words.duration, seconds)),
        ]
    )
