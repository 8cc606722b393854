"""The table of a search's detections, whose rows can be clicked."""

import re
from typing import Any

import xarray as xr
from markupsafe import Markup

from ....core.recordings import remarks
from ....core.studies.recorded.search.study import targets
from ..common import words
from ..common.words import km_format
from . import markup
from .recording_tables import MOST_ROWS, threshold_origin
from .recording_words import for_page

_OF_THE_LIST = re.compile("may be missed|is not listed|were examined|The search used|is unsure")
_TARGET_COLUMNS = {
    "range_km": ("Range (km)", ""),
    "angle": ("Angle (°)", ".1f"),
    "doppler": ("Doppler", ".3f"),
    "speed": ("Closing (m/s)", ".1f"),
    "statistic_db": ("Strength (dB)", ".1f"),
    "coherence": ("Coherence", ".2f"),
}


def target_table(found: xr.Dataset | None, look: tuple[float, float], why: str = "") -> Markup:
    """The search's detections. A click on a row sends its number; ``look`` marks the scanned."""
    if found is None:
        return markup.titled("Targets", "", "", why)
    rows = targets(found)
    known = [name for name in _TARGET_COLUMNS if rows and rows[0][name] is not None]
    any_marked = any(row["probably_clutter"] for row in rows)
    button = Markup(
        '<button data-send="{}" aria-pressed="{}" title="Open its range scan">{}</button>'
    )
    cells = [
        (
            button.format(k, str(_is_scanned(row, look)).lower(), row["gate"]),
            *(
                words.number(row[name], _TARGET_COLUMNS[name][1] or km_format(row[name]))
                for name in known
            ),
            *["Probably clutter" * row["probably_clutter"]] * any_marked,
        )
        for k, row in enumerate(rows[:MOST_ROWS])
    ]
    header = ["Gate", *(_TARGET_COLUMNS[name][0] for name in known), *["Remark"] * any_marked]
    body = markup.table("Targets", header, cells) if rows else Markup("<p>None was found.</p>")
    # The model check has a card of its own. These say what this very list may lack.
    doubts = [line for line in remarks(found, "warnings") if _OF_THE_LIST.search(line)]
    if doubts:
        said = for_page(" ".join(doubts))
        body += Markup('<p><span class="warn">Warning</span> {}</p>').format(said)
    if len(rows) > len(cells):
        body += Markup("<p>The CSV file holds all {:,}.</p>").format(len(rows))
    how = "Click a row for its range scan. Coherence near 1 is a lone plane wave. " * bool(rows)
    how += "Clutter lies on the ground's own ridge, or is a copy of what does. " * any_marked
    left_out = int(found["censored"].sum())
    censored = f" Kept out of training: {words.count(left_out, 'gate')}." * bool(left_out)
    caption = f"{how}{found['threshold_label'].item()}{censored}"
    return markup.titled("Targets", f"Threshold from {threshold_origin(found)}", body, caption)


def look_of(row: dict[str, Any]) -> dict[str, float]:
    """A detection's angle and Doppler as the controls hold them, less what is not known."""
    digits = {"angle": 1, "doppler": 4}
    return {name: round(row[name], k) + 0.0 for name, k in digits.items() if row[name] is not None}


def _is_scanned(row: dict[str, Any], look: tuple[float, float]) -> bool:
    scanned = dict(zip(("angle", "doppler"), look, strict=True))
    return all(scanned[name] == value for name, value in look_of(row).items())
