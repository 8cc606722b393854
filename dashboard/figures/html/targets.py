"""The table of a search's detections, whose rows can be clicked."""

import re
from typing import Any

import numpy as np
import xarray as xr
from markupsafe import Markup

from ....core.recordings import remarks
from ....core.site.views import FLOOR_DB
from ....core.studies.recorded.frames import false_alarm_words
from ....core.studies.recorded.search.study import targets
from ....core.studies.recorded.true_targets import FOUND, MISSED, true_target_rows
from ..common import words
from ..common.gates import farthest_km, range_unit
from ..common.style import estimator_label
from . import markup
from .recording_tables import MOST_ROWS, threshold_origin
from .recording_words import for_page

_OF_THE_LIST = re.compile(
    "may be missed|is not listed|were examined|The search used|is unsure|no plane wave|cannot tell"
)
# Each column's heading, the factor to its unit, and its format.
_TARGET_COLUMNS = {
    "angle": ("Angle (°)", 1.0, ".1f"),
    "elevation": ("Elev. (°)", 1, ".1f"),
    "doppler": ("Doppler", 1, ".3f"),
    "speed": ("Closing (m/s)", 1, "+.1f"),
    "statistic_db": ("Strength (dB)", 1, ".1f"),
    "coherence": ("Coherence", 1, ".2f"),
}
_HOW = (
    "Click a row for its range scan. Strength is over the filter's background, and coherence near "
    "1 is a lone plane wave. "
)
_ROW_NUMBER = Markup('<span class="row-number">{}</span>')
_DIGITS = {"angle": 1, "doppler": 4, "elevation": 1}


def target_table(found: xr.Dataset | None, look: tuple[float, ...], why: str = "") -> Markup:
    """The search's detections. A click on a row sends its number.

    ``look`` marks the scanned one: an angle, a Doppler and perhaps an elevation.
    """
    if found is None:
        return markup.titled("Targets", "", "", why)
    rows, (unit, *in_unit) = targets(found), range_unit(farthest_km(found))
    columns: dict[str, Any] = {"range_km": (f"Range ({unit})", *in_unit)} | _TARGET_COLUMNS
    if "elevation" in found:
        columns["angle"] = ("Azim. (°)", *columns["angle"][1:])
    known = {k: column for k, column in columns.items() if any(r.get(k) is not None for r in rows)}
    any_marked = any(map(_remark, rows))
    button = Markup(
        '<button data-send="{}" aria-pressed="{}" title="Open its range scan">{}</button>'
    )
    cells = [
        (
            _ROW_NUMBER.format(k + 1),
            button.format(k, str(_is_scanned(row, look)).lower(), row["gate"]),
            *(
                "–" if row[name] is None else words.number(scale * row[name], spec)
                for name, (_, scale, spec) in known.items()
            ),
            *[_remark(row)] * any_marked,
        )
        for k, row in enumerate(rows[:MOST_ROWS])
    ]
    header = ["Ring", "Gate", *(column[0] for column in known.values()), *["Remark"] * any_marked]
    body = markup.table("Targets", header, cells) if rows else Markup("<p>None was found.</p>")
    # The model check has a card of its own. These say what this very list may lack.
    doubts = [line for line in remarks(found, "warnings") if _OF_THE_LIST.search(line)]
    if doubts:
        said = for_page(" ".join(doubts))
        body += Markup('<p><span class="warn">Warning</span> {}</p>').format(said)
    if len(rows) > len(cells):
        body += Markup("<p>The CSV file holds all {:,}.</p>").format(len(rows))
    how = _HOW * bool(rows)
    how += "Clutter lies on the ground's own ridge, or is a copy of what does. " * any(
        row["probably_clutter"] for row in rows
    )
    left_out = int(found["censored"].sum())
    censored = f" Kept out of training: {words.count(left_out, 'gate')}." * bool(left_out)
    caption = f"{how}{found['threshold_label'].item()}{censored}"
    return markup.titled("Targets", f"Threshold from {threshold_origin(found)}", body, caption)


def _remark(row: dict[str, Any]) -> str:
    if row["probably_clutter"]:
        return "Probably clutter"
    return "" if row["plane_wave"] else "No plane wave"


def true_target_table(found: xr.Dataset | None, why: str = "") -> Markup:
    """What the simulation put into the cube. A click on a row sends its number."""
    rows = [] if found is None else true_target_rows(found)
    if found is None or not rows:
        return markup.titled("True targets", "", "", why)
    unit, scale, spec = range_unit(farthest_km(found))
    numbers, statuses = found["true_number"].values, [row["status"] for row in rows]
    button = Markup('<button data-send="{}" title="Scan in its direction">{}</button>')

    def outcome(row: dict[str, Any]) -> Markup:
        kind = {FOUND: "good", MISSED: "warn"}.get(row["status"], "")
        rings = (_ROW_NUMBER.format(k + 1) for k in np.flatnonzero(numbers == row["number"]))
        said = Markup('<span class="{}">{}</span> ').format(kind, row["status"].capitalize())
        return said + Markup(" ").join(rings)

    cells = [
        (
            button.format(k, "Moving" if row["moving"] else "Still"),
            str(row["gate"]) if row["gate"] >= 0 else "–",
            format(scale * row["range_km"], spec),
            words.number(row["angle"], ".1f"),
            words.number(row["doppler"], ".3f"),
            words.number(row["snr_db"], ".1f") if row["snr_db"] > FLOOR_DB else "–",
            outcome(row),
        )
        for k, row in enumerate(rows[:MOST_ROWS])
    ]
    header = "Target", "Gate", f"Range ({unit})", "Angle (°)", "Doppler", "SNR (dB)", "Outcome"
    others = int((numbers == 0).sum())
    caption = "SNR is over the noise alone, so in clutter a target's strength is less."
    caption += f" Detections that are none of these: {others}." * bool(others)
    basis = f"{statuses.count(FOUND)} of {len(rows)} found"
    return markup.titled(
        "True targets", basis, markup.table("True targets", header, cells), caption
    )


def look_of(row: dict[str, Any]) -> dict[str, float]:
    """A detection's direction and Doppler as the controls hold them, less what is not known."""
    return {
        k: round(row[k], digits) + 0.0 for k, digits in _DIGITS.items() if row.get(k) is not None
    }


def _is_scanned(row: dict[str, Any], look: tuple[float, ...]) -> bool:
    scanned = dict(zip(_DIGITS, look, strict=False))
    return all(scanned.get(name, 0) == value for name, value in look_of(row).items())


def frames_sentence(found: xr.Dataset | None, why: str = "") -> Markup:
    """What ``search_frames`` has found so far, and what its list may lack."""
    if found is None:
        return markup.headline("Each frame is searched in turn.", why)
    method, count = estimator_label(found.attrs["method"]), found.sizes["detection"]
    searched, frames = int((found["problem"] == "").sum()), found.attrs["frames"]
    which = f"all {frames:,}" if searched == frames else f"{searched:,} of {frames:,}"
    doubts = [
        line
        for line in remarks(found, "warnings")
        if "could not be searched" in line or _OF_THE_LIST.search(line)
    ]
    lead = f"{method} finds {words.count(count, 'detection')} in {which} frames."
    if failed := found.sizes["searched"] - searched:
        lead += f" {words.count(failed, 'frame')} could not be searched."
    notes = for_page(" ".join([false_alarm_words(found), *doubts]))
    if not doubts:
        return markup.headline(lead, notes)
    folded = Markup('<p class="lead">{}</p><details class="notes"><summary>{}</summary></details>')
    return folded.format(lead, notes)
