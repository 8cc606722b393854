"""Detection laws as the variables of a result, and back."""

from __future__ import annotations

import xarray as xr

from ..theory.detection import Law
from .datasets import labelled, scenario_of

LABELS = {
    "kappa": "Mean statistic without a target",
    "gain": "Output SCNR over the target's SNR",
    "scale_variance": "Relative variance of the statistic's scale",
    "textured": "Share of the output that follows the test cell's texture",
}


def law_variables(law: Law, dims: str) -> dict[str, xr.Variable]:
    """Less what says nothing here."""
    kept = [True, True, (law.columns[2] > 0).any(), law.tails > 0]
    return {
        name: labelled(dims, column, label)
        for (name, label), column, keep in zip(LABELS.items(), law.columns, kept, strict=True)
        if keep
    }


def law_of(result: xr.Dataset) -> Law:
    """As arrays of the shape of the result's ``kappa``, with the trials last."""
    columns = (
        result[name].transpose(..., "trial").values if name in result else 0.0 for name in LABELS
    )
    return Law.of(columns, scenario_of(result).heavy_tails * ("textured" in result))


def outdated(result: xr.Dataset) -> list[str]:
    """The note for a stored result whose test cell had no heavy tails, though its training did."""
    if not ("kappa" in result and scenario_of(result).heavy_tails) or "textured" in result:
        return []
    return [
        "This result was made with the heavy tails left out of the test cell, so its Pd is too "
        "high and its Pfa too low. Run it again."
    ]
