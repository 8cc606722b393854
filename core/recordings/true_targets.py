"""What a simulated cube knows of itself, as attributes that last through its file."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

PREFIX = "true_target_"
COLUMNS = ("gate", "range_km", "angle", "doppler", "snr_db", "moving")
OF_A_SIMULATION = ("site", "simulated_p", "notes", *(PREFIX + name for name in COLUMNS))
_MOST_TARGETS, _MOST_NOTES, _LONGEST_TEXT = 64, 16, 2**16


def simulation_attrs(site: str, p: int, targets: xr.Dataset) -> dict[str, Any]:
    """From a site as TOML, its p, and its ``true_targets``."""
    columns = {PREFIX + name: targets[name].values * 1 for name in COLUMNS}
    return {"site": site, "simulated_p": p} | (columns if targets.sizes["target"] else {})


def true_targets(attrs: Mapping[str, Any]) -> dict[str, np.ndarray]:
    """The columns, if all are there and sound. Otherwise nothing."""
    columns = {name: np.ravel(attrs.get(PREFIX + name, ())) for name in COLUMNS}
    sound = 0 < (count := columns["gate"].size) <= _MOST_TARGETS and all(
        x.size == count and x.dtype.kind in "iuf" and np.isfinite(x).all() for x in columns.values()
    )
    return columns if sound and columns["gate"].dtype.kind != "f" else {}


def carried_over(stored: Mapping[str, Any], notes: list[str]) -> dict[str, Any]:
    """Of a file's attributes, those of a simulation. Its own notes join ``notes``."""
    site, said = stored.get("site"), stored.get("notes")
    if not (isinstance(site, str) and 'kind = "site"' in site and len(site) < _LONGEST_TEXT):
        return {}
    if isinstance(said, str) and len(said) < _LONGEST_TEXT:
        notes += [line for line in said.splitlines()[:_MOST_NOTES] if line not in notes]
    attrs: dict[str, Any] = {PREFIX + name: x for name, x in true_targets(stored).items()}
    p = np.ravel(stored.get("simulated_p", 0))
    if p.size == 1 and p.dtype.kind in "iu" and p[0] > 0:
        attrs["simulated_p"] = int(p[0])
    return attrs | {"site": site}
