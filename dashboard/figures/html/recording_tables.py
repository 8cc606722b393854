"""What is said and tabled about a recording. Text from a file is always escaped."""

from typing import Any

import numpy as np
import xarray as xr
from markupsafe import Markup

from ....core.recordings import Contents, remarks
from ....core.recordings.contents import shape_text
from ....core.studies.recorded.recording import Recording
from ....core.studies.recorded.scan import detections, peak
from ....core.studies.recorded.search.study import steady_sources, targets
from ....core.studies.recorded.true_targets import FOUND, true_target_rows
from ....core.units import to_db
from ..common import words
from ..common.gates import farthest_km, range_unit
from ..common.style import estimator_label
from . import markup
from .recording_words import for_page

MOST_ROWS = 200


def sentence(
    data: xr.DataArray | Recording,
    check: xr.Dataset,
    scanned: xr.Dataset | None,
    found: xr.Dataset | None = None,
    frame: int = 0,
    is_searching: bool = False,
) -> Markup:
    """What the search found, above the scan's outcome, what was read and how far the model fits."""
    data = data.data if isinstance(data, Recording) else data
    name = data.attrs["source"]
    if "range" in data.dims:
        shape = " × ".join(map(words.count, data.shape, ("channel", "pulse", "gate")))
    else:
        shape = f"a {len(data)} × {len(data)} covariance matrix of {data.attrs['n']:,} snapshots"
    failed = int((~check["holds"]).sum())
    fit = (
        f"{failed} of {check.sizes['check']} model checks fail."
        if failed
        else "It passes the model check."
    )
    about = " ".join([f"Read {name}: {shape}.", fit, *map(for_page, remarks(data, "notes"))])
    if found is not None and (steady := steady_sources(found)):
        angles = (", ".join(_aim(s["angle"], None, s.get("elevation"), ".1f")) for s in steady)
        about = f"{words.count(len(steady), 'steady source')}, at {'; '.join(angles)}. {about}"
    scan = "" if scanned is None else _scan_sentence(scanned)
    if found is None:
        waiting = "Searching for targets…" if is_searching else "The estimate is ready."
        return markup.headline(scan or waiting, about)
    lead = search_sentence(found)
    if frames := data.attrs.get("frames"):
        lead = f"Frame {frame} of {frames:,}: {lead}"
    return markup.headline(lead, f"{scan} {about}".strip())


def search_sentence(found: xr.Dataset) -> str:
    rows, method = targets(found), estimator_label(found.attrs["method"])
    lead = f"{method} finds nothing above the threshold for the whole cube."
    if rows:
        top = rows[0]
        doppler = top["doppler"] if top["speed"] is None else None
        aim = _aim(top["angle"], doppler, top.get("elevation"), ".1f", ".3f") + _motion(
            top["speed"]
        )
        lead = (
            f"{method} finds {words.count(len(rows), 'detection')}"
            f"{', the strongest' * (len(rows) > 1)} at {', '.join([place_of(top), *aim])}."
        )
    if statuses := [row["status"] for row in true_target_rows(found)]:
        lead += f" True targets found: {statuses.count(FOUND)} of {len(statuses)}."
    return lead


def _aim(
    angle: float | None,
    doppler: float | None,
    elevation: float | None,
    degrees: str,
    cycles: str = "",
) -> list[str]:
    parts = (
        (angle, degrees, "{}°" if elevation is None else "azimuth {}°"),
        (elevation, degrees, "elevation {}°"),
        (doppler, cycles, "Doppler {}"),
    )
    return [form.format(words.number(x, spec)) for x, spec, form in parts if x is not None]


def _motion(speed: float | None) -> list[str]:
    if speed is None:
        return []
    size = format(abs(speed), ".1f")
    return [
        "at rest" if size == "0.0" else f"{'closing' if speed > 0 else 'receding'} at {size} m/s"
    ]


def look_words(scanned: xr.Dataset) -> str:
    """``at 14°, Doppler 0.25``, less what a single channel or pulse cannot tell."""
    angle, doppler = (
        scanned.attrs[name] if scanned.attrs.get(axis) != 1 else None
        for name, axis in (("angle", "channels"), ("doppler", "pulses"))
    )
    aim = _aim(angle, doppler, scanned.attrs.get("elevation") or None, ".4g", ".4g")
    return f"at {', '.join(aim)}" if aim else ""


def ringed_words(scanned: xr.Dataset) -> str:
    """How many gates any of a scan's estimators detects."""
    count = int(scanned["detected"].any("estimator").sum())
    return words.count(count, "gate") if count else "no gate"


def _scan_sentence(scanned: xr.Dataset) -> str:
    first = scanned.isel(estimator=0)
    top, look = peak(first), f"The range scan {look_words(scanned)}".strip()
    margin = "" if top["margin_db"] is None else f", margin {top['margin_db']:.1f} dB"
    method = estimator_label(first["estimator"].item())
    return f"{look} rings {ringed_words(scanned)}; {method} peaks at {place_of(top)}{margin}."


def place_of(row: dict[str, Any]) -> str:
    if row["range_km"] is None:
        return f"gate {row['gate']}"
    unit, scale, spec = range_unit(row["range_km"])
    return f"gate {row['gate']} ({scale * row['range_km']:{spec}} {unit})"


def background(scanned: xr.Dataset, variable: str = "statistic") -> xr.DataArray:
    """What a scan's statistic is divided by to give a strength, as the search's is: the mean that
    its upper quartile implies, or 1 where it follows theory.

    It is never under 1: a strong target lowers the gates that it trains, and would gain by that.
    """
    measured = scanned[variable].quantile(0.75, "range").drop_vars("quantile") / np.log(4)
    is_measured = scanned["threshold_from_data"] if variable == "statistic" else True
    return measured.where(is_measured & (measured > 1), 1)


def detection_rows(scanned: xr.Dataset) -> list[dict[str, Any]]:
    """Every estimator's detections, strongest first, each with where its threshold came from."""
    return [
        {"estimator": str(name)} | row | {"threshold_from": threshold_origin(one)}
        for name in scanned["estimator"].values
        for one in [scanned.sel(estimator=name)]
        for row in detections(one)
    ]


def threshold_origin(one: xr.Dataset) -> str:
    return "data" if one["threshold_from_data"] else "theory"


def _threshold_words(one: xr.Dataset) -> str:
    """As a strength. The scan's own label gives it without the background taken out."""
    level = to_db((one["threshold"] / background(one)).item())
    start = f"{estimator_label(one['estimator'].item())}: a strength of {level:.1f} dB"
    if not one["threshold_from_data"]:
        return f"{start}, from theory, for Pfa {one.attrs['pfa']:g}."
    cause = one["threshold_label"].item().rpartition("because")[2]
    return (
        f"{start}, from the data, aiming at Pfa {one.attrs['pfa']:g}. Theory fails, because{cause}"
    )


def detection_table(scanned: xr.Dataset | None, why: str = "") -> Markup:
    if scanned is None:
        return markup.titled("Detections of the range scan", "", "", why)
    found = detection_rows(scanned)
    has_range = "range_km" in scanned.coords
    unit, scale, spec = range_unit(farthest_km(scanned))
    rows = [
        (
            markup.estimator_key(row["estimator"]),
            str(row["gate"]),
            *([format(scale * row["range_km"], spec)] if has_range else []),
            words.number(row["over_threshold_db"], ".1f"),
        )
        for row in found[:MOST_ROWS]
    ]
    header = ("Estimator", "Gate", *[f"Range ({unit})"] * has_range, "Over threshold (dB)")
    body = markup.table("Detections", header, rows) if rows else Markup("<p>No gate passes.</p>")
    if len(found) > len(rows):
        body += Markup("<p>The CSV file holds all {:,}.</p>").format(len(found))
    caption = Markup("<br>").join(
        _threshold_words(scanned.sel(estimator=name)) for name in scanned["estimator"].values
    )
    origins = {
        threshold_origin(scanned.sel(estimator=name)) for name in scanned["estimator"].values
    }
    return markup.titled(
        "Detections of the range scan",
        f"Threshold from {' and '.join(sorted(origins))}",
        body,
        caption,
    )


def model_check(check: xr.Dataset, fits: xr.Dataset) -> Markup:
    """The failures first, with any warning from reading the file or from an estimator."""
    holds, findings = check["holds"].values, check["finding"].values
    items = [("warn", "Warning", for_page(text)) for text in remarks(fits, "warnings")]
    items += [("good", "Holds", text) for text in findings[holds]]
    body = Markup('<ul class="findings" tabindex="0" aria-label="Findings">{}</ul>').format(
        markup.join(Markup('<li><span class="{}">{}</span>{}</li>').format(*item) for item in items)
    )
    return markup.titled("Does the model fit?", f"{holds.sum()} of {len(holds)} checks hold", body)


def _shortfall(one: xr.Dataset) -> str:
    if one["shortfall"].isnull():
        return "has no likelihood"
    behind, error = one["shortfall"].item(), one["shortfall_error"].item()
    return f"{behind:.3g} ± {error:.2g}" if behind else "best"


def held_out_table(scores: xr.Dataset | None, why: str = "") -> Markup:
    title = "Estimators on held-out gates"
    if scores is None:
        return markup.titled(title, "", "", why)
    rows = [
        (
            markup.estimator_key(name),
            _shortfall(one),
            words.number(to_db(one["output_power"])),
        )
        for name in scores.sortby("shortfall")["estimator"].values
        for one in [scores.sel(estimator=name)]
    ]
    header = ("Estimator", "Log likelihood below the best", "Output power (dB)")
    caption = (
        "Lower is better in both. Likelihood is per dimension, with its standard error; output is "
        "the median at unit target gain. Training stays clear of each tested stretch by "
        f"{words.count(scores.attrs['gap'], 'gate')}. "
    ) + (f"Some estimators are left out: {why}" if why else "Tick more estimators to compare them.")
    return markup.titled(
        title, f"{scores.attrs['folds']} stretches", markup.table(title, header, rows), caption
    )


def variable_table(contents: Contents) -> Markup:
    """A file's variables, largest first."""
    largest = sorted(contents.variables, key=lambda v: (v.read is None, -v.size))[:MOST_ROWS]
    rows = [(v.name[:120], shape_text(v.shape).replace("x", " × "), v.kind) for v in largest]
    more = len(contents.variables) - len(rows)
    caption = f"{more:,} smaller variables are not shown." if more else ""
    table = markup.table("Variables", ("Variable", "Shape", "Type"), rows)
    return markup.titled(f"In {contents.name}", contents.format, table, caption)
