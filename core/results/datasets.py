"""The axes that studies share, and the names, units and provenance that every result carries."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, lru_cache
from importlib.metadata import version
from typing import Any

import numpy as np
import xarray as xr

from ..estimators.fitted import Fit
from ..estimators.registry import described
from ..scene.scenario import Scenario

RESULT_FORMAT = 1

ANGLES = np.arange(-90.0, 91.0)
DOPPLERS = np.arange(-25, 26) / 50
SNRS_DB = np.arange(-10.0, 31.0)
PFA_DECADES = (1e-5, 1e-4, 1e-3, 1e-2, 1e-1)
# Quarter decades, with the decades themselves exact so that ``sel(pfa=1e-3)`` finds them.
PFAS = np.append(np.outer(PFA_DECADES[:-1], 10 ** (np.arange(4) / 4)), PFA_DECADES[-1])

_AXES = {
    "angle": ("Angle", "degree"),
    "doppler": ("Doppler", "cycles/pulse"),
    "snr_db": ("Target SNR", "dB"),
    "pfa": ("Nominal false-alarm rate", "1"),
    "index": ("Eigenvalue index, largest first", "1"),
    "n": ("Training samples", "1"),
    "trial": ("Trial", "1"),
    "estimator": ("Estimator", "1"),
    "detector": ("Detector", "1"),
}


def labelled(dims: str, data: Any, long_name: str, units: str = "1") -> xr.Variable:
    """A variable on space-separated ``dims``. Powers have the unit ``power``: the data's own."""
    return xr.Variable(dims.split(), np.asarray(data), {"long_name": long_name, "units": units})


def ranks(values: Any) -> np.ndarray:
    """Whole numbers, unless some method has no rank: None and NaN then stand as NaN."""
    values = np.array(values, float)
    return values if np.isnan(values).any() else values.astype(int)


def eigenvalue_rows(estimates: Sequence[Fit], p: int) -> np.ndarray:
    """(estimator, p), with NaN for a method that forms no covariance."""
    return np.array(
        [np.full(p, np.nan) if e.eigenvalues is None else e.eigenvalues[:p] for e in estimates]
    )


def axes(**values: Any) -> dict[str, xr.Variable]:
    """Labelled coordinates for the shared dimensions."""
    coords = {name: labelled(name, data, *_AXES[name]) for name, data in values.items()}
    if "estimator" in values:
        own = [described(name).finds_rank for name in values["estimator"]]
        coords["finds_rank"] = labelled("estimator", own, "Has a rank and noise power of its own")
    return coords


@cache
def versions() -> str:
    return ", ".join(f"{name} {version(name)}" for name in ("clutterscope", "numpy", "scipy"))


def provenance(study: str, s: Scenario, notes: Sequence[str] = ()) -> dict[str, Any]:
    """The attributes from which a result can be made again."""
    return {
        "study": study,
        "result_format": RESULT_FORMAT,
        "scenario": s.to_toml(),
        "versions": versions(),
        "notes": "\n".join(dict.fromkeys(notes)),
    }


def derived(result: xr.Dataset, study: str, notes: Sequence[str] = ()) -> dict[str, Any]:
    """The attributes of a study that sums up the trials of another's result."""
    lines = dict.fromkeys([*result.attrs["notes"].splitlines(), *notes])
    return result.attrs | {
        "study": study,
        "trials": result.sizes["trial"],
        "notes": "\n".join(lines),
    }


def trials_of(result: xr.Dataset) -> tuple[int, int]:
    """The fewest and the most trials behind any of its numbers; 0 for a result that has none."""
    fewest = int(result.attrs.get("trials") or result.sizes.get("trial", 0))
    return fewest, int(result["trials"].values.max()) if "trials" in result.data_vars else fewest


# Each figure of a result asks for its scenario, on every move of a slider.
_parsed = lru_cache(maxsize=16)(Scenario.from_toml)


def scenario_of(result: xr.Dataset) -> Scenario:
    return _parsed(result.attrs["scenario"], "The result's scenario")
