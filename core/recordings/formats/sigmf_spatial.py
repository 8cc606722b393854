"""SigMF's extensions. Of them, ``spatial`` is read: the antennas' places and phase offsets."""

from typing import Any

import numpy as np


def unread_extensions(name: str, about: dict[str, Any]) -> tuple[str, ...]:
    """A warning where the recording requires an extension that is not understood here."""
    listed = about.get("core:extensions") or []
    if isinstance(listed, dict):  # Before version 1, a name had its version or "optional".
        listed = [{"name": key, "optional": value == "optional"} for key, value in listed.items()]
    needed = [
        str(each.get("name"))[:40]
        for each in listed
        if isinstance(each, dict) and not each.get("optional") and each.get("name") != "spatial"
    ]
    if not needed:
        return ()
    return (
        f"{name} requires the SigMF extension {', '.join(needed[:8])}, which is not understood "
        "here. What that says of the samples was ignored, so the results may be wrong.",
    )


def spatial_attrs(
    about: dict[str, Any], captures: list[tuple[int, dict[str, Any]]], collection: Any
) -> tuple[dict[str, Any], list[str]]:
    """From the captures, each with its count of samples, and what there is to say.

    Returns
    -------
    channel_index : of the recording's first channel in the array.
    places_m : each channel's across, up and forward in metres; NaN where unknown.
    phase_offsets : for each channel, the samples at which captures start and their degrees.
    """
    attrs: dict[str, Any] = {}
    notes, channels = [], about.get("core:num_channels", 1)
    if isinstance(index := about.get("spatial:channel_index"), int):
        attrs["channel_index"] = index
    stated = [points for _, each in captures if (points := each.get("spatial:element_geometry"))]
    if any(points != stated[0] for points in stated):
        notes.append("The captures state different geometries. The first was taken.")
    whole = (collection or {}).get("collection", {}).get("spatial:element_geometry")
    if points := stated[0] if stated else whole:
        points = points if isinstance(points, list) else [points]
        first = attrs.get("channel_index", 0) if len(points) > channels else 0
        places = [_place(point) for point in points[first : first + channels]]
        attrs["places_m"] = np.array(places).reshape(-1, 3)
    offsets = np.array([float(each.get("spatial:phase_offset") or 0) for _, each in captures])
    if offsets.any() and np.isfinite(offsets).all():
        lengths = np.array([samples for samples, _ in captures])
        attrs["phase_offsets"] = [(np.cumsum(lengths) - lengths, offsets)] * channels
    if any({"spatial:aperture_azimuth", "spatial:aperture_bearing"} & set(c) for _, c in captures):
        notes.append("Angles count from the array's boresight, and not from north.")
    return attrs, notes


def _place(point: Any) -> tuple[float, float, float]:
    """SigMF's x is the boresight, its y points to the left and its z up."""
    try:
        x, y, z = map(float, point["point"] if isinstance(point, dict) else point)
    except (KeyError, TypeError, ValueError):
        return np.nan, np.nan, np.nan
    return -y, z, x
