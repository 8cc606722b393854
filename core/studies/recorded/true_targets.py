"""A simulated cube's true targets, marked as found or missed by a search or a scan."""

from typing import Any

import numpy as np
import xarray as xr

from ...recordings import remarks
from ...recordings.true_targets import true_targets
from ...results.datasets import labelled
from ...site.views import FLOOR_DB
from ...units import power, to_db
from .recording import Recording

FOUND, MISSED = "found", "missed"
OUTSIDE, HIDDEN, ELSEWHERE = "outside these gates", "in shadow", "not at this look"
_LABELS = {
    "gate": ("Range gate", "1"),
    "range_km": ("Slant range", "km"),
    "angle": ("Angle", "degree"),
    "doppler": ("Doppler", "cycles/pulse"),
    "snr_db": ("SNR after integration", "dB"),
    "moving": ("It moves", "1"),
    "status": ("Found or missed", "1"),
}
# A detection is of a target within a gate of it, whose steering vector is this much alike.
_GATES_APART, _ALIKE = 1, 0.4
_MOST_EXPLAINED = 8


def marked_search(result: xr.Dataset, recording: Recording) -> xr.Dataset:
    """With ``true_status`` and more along ``true_target``, if the cube knows its targets.

    ``true_number`` says for each detection which of them it is, from 1, or 0 for none.
    """
    if not (true := true_targets(recording.data.attrs)):
        return result
    alike = _alike(recording, true, result["angle"].values, result["doppler"].values)
    alike *= np.abs(true["gate"][:, None] - result["gate"].values) <= _GATES_APART
    status = _status(recording, true, (alike > _ALIKE).any(axis=1))
    alike[status != FOUND] = 0
    numbers = np.where((alike > _ALIKE).any(axis=0), alike.argmax(axis=0) + 1, 0)
    which = {"true_number": labelled("detection", numbers, "Which true target it is, or 0")}
    notes = [*remarks(result, "notes"), *_on_misses(result, true, status)]
    result = result.assign_attrs(notes="\n".join(notes))
    return result.assign(_variables(recording, true, status, "true_target") | which)


def _on_misses(result: xr.Dataset, true: dict[str, Any], status: np.ndarray) -> list[str]:
    """How near to the threshold they came, since their SNR alone may promise more."""
    if not len(missed := np.flatnonzero(status == MISSED)[:_MOST_EXPLAINED]):
        return []
    seen, dopplers = result["after"].sel(range=true["gate"][missed]), result["map_doppler"].values
    rows = np.abs((dopplers[:, None] - true["doppler"][missed] + 0.5) % 1 - 0.5).argmin(axis=0)
    reached = to_db(seen.values[rows, np.arange(len(rows))])
    each = ", ".join(
        f"{db:.0f} dB for target {k + 1}" for k, db in zip(missed, reached, strict=True)
    )
    threshold = to_db(result["threshold"].item())
    return [
        "A true target's SNR is over the noise alone. Over the clutter too, the strongest cell at "
        f"its gate and Doppler has {each}. The threshold is {threshold:.1f} dB."
    ]


def marked_scan(result: xr.Dataset, recording: Recording) -> xr.Dataset:
    """The same for a scan, which can only find the targets at its one look."""
    if not (true := true_targets(recording.data.attrs)):
        return result
    ahead = _alike(recording, true, result.attrs["angle"], result.attrs["doppler"])[:, 0] > _ALIKE
    near = np.abs(true["gate"][:, None] - recording.gates) <= _GATES_APART
    detected = result["detected"].transpose(..., "range")
    status = _status(recording, true, (detected.values[..., None, :] & near).any(axis=-1), ahead)
    dims = " ".join([*map(str, detected.dims[:-1]), "true_target"])
    return result.assign(_variables(recording, true, status, dims))


def true_target_rows(result: xr.Dataset) -> list[dict[str, Any]]:
    """As table rows, for a result of one method. There are none for a measured recording."""
    if "true_status" not in result:
        return []
    rows = zip(*(result[f"true_{name}"].values.tolist() for name in _LABELS), strict=True)
    return [{"number": k} | dict(zip(_LABELS, row, strict=True)) for k, row in enumerate(rows, 1)]


def _alike(recording: Recording, true: dict[str, Any], angle: Any, doppler: Any) -> np.ndarray:
    """(target, look), from 0 to 1. What one channel or pulse cannot tell is alike."""
    aperture = recording.aperture
    looks = aperture.steering(np.nan_to_num(angle), np.nan_to_num(doppler))
    return power(aperture.steering(true["angle"], true["doppler"]).conj().T @ looks / aperture.p)


def _status(
    recording: Recording, true: dict[str, Any], found: Any, ahead: Any = True
) -> np.ndarray:
    outside, hidden = ~np.isin(true["gate"], recording.gates), true["snr_db"] <= FLOOR_DB
    cases = np.broadcast_arrays(outside, hidden, np.logical_not(ahead), found)
    return np.select(cases, [OUTSIDE, HIDDEN, ELSEWHERE, FOUND], MISSED)


def _variables(
    recording: Recording, true: dict[str, Any], status: np.ndarray, dims: str
) -> dict[str, xr.Variable]:
    # Some channels or pulses of the simulated ones integrate less.
    share = recording.aperture.p / recording.data.attrs.get("simulated_p", recording.aperture.p)
    snr_db = np.where(true["snr_db"] > FLOOR_DB, true["snr_db"] + 10 * np.log10(share), FLOOR_DB)
    columns = true | {"snr_db": snr_db, "moving": true["moving"] > 0, "status": status}
    return {
        f"true_{name}": labelled(dims if name == "status" else "true_target", columns[name], *words)
        for name, words in _LABELS.items()
    }
