"""What the studies of a site check before they start, and what their results say of themselves."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from ...errors import InputError
from ...estimators.registry import select
from ...results.datasets import RESULT_FORMAT, versions
from ...site.fields import FIELDS
from ...site.site import Site
from ...specs import Number, Switch
from ...units import as_list
from ..recorded.training import GUARD, TRAIN

OPTIMUM = "optimum"
# RCML-EL is left out: it needs p gates of one kind of ground, and a site seldom has them.
DEFAULT_ESTIMATORS = ("shrinkage", "shrinkage-stationary")
DEFAULT_TRAIN, DEFAULT_GUARD = 16, 2

WARP = Switch(
    "Doppler warping", "Shifts each training gate so that its ridge meets the tested one."
)
RANGES = Number("Ranges", "How many gates are tested, evenly over the swath.", 1, 4096, whole=True)


def checked_site(site: Any) -> Site:
    if not isinstance(site, Site):
        raise InputError(
            f'This needs a Site, such as Site.preset("challenge"), not a {type(site).__name__}.'
        )
    return site


def named(estimators: str | Iterable[str] | None) -> list[str]:
    """Less ``optimum``, which a result has anyway."""
    names = DEFAULT_ESTIMATORS if estimators is None else as_list(estimators)
    return [name for name in names if name != OPTIMUM]


def effective(site: Site, train: int) -> int:
    return train * (2 if site.forward_backward else 1)


def methods_for(site: Site, estimators: str | Iterable[str] | None, train: int) -> tuple[str, ...]:
    names = named(estimators)
    return select(names, site.aperture, effective(site, train)) if names else ()


def spare_gates(site: Site, guard: int, tested: int = 1) -> int:
    """How many gates are left to train on."""
    return max(site.gates - tested - 2 * GUARD.check("guard", guard), 0)


def checked_train(site: Site, train: Any, guard: int, tested: int = 1) -> int:
    if (train := TRAIN.check("train", train)) > (spare := spare_gates(site, guard, tested)):
        raise InputError(
            f"train is {train}, but the swath has only {spare} gates beyond the tested one and its "
            "guards. Train on fewer, or move near_km and far_km apart."
        )
    return train


def gates_at(site: Site, range_km: Any) -> np.ndarray:
    """The nearest gate to each range, once each and in the order given."""
    ranges = [
        FIELDS["near_km"].check("range_km", km) for km in as_list(np.asarray(range_km).tolist())
    ]
    if not 0 < len(ranges) <= RANGES.high:
        raise InputError(f"range_km must list from 1 to {RANGES.high} ranges.")
    depth = site.gate_depth / 1e3
    for km in ranges:
        if not site.near_km - depth / 2 <= km <= site.far_km + depth / 2:
            raise InputError(
                f"range_km {km:g} is outside the swath, {site.near_km:g} to {site.far_km:g} km. "
                "Choose a range in it, or change near_km and far_km."
            )
    gates = np.clip(np.round((np.array(ranges) - site.near_km) / depth), 0, site.gates - 1)
    return np.array(list(dict.fromkeys(gates.astype(int).tolist())))


def tested_gates(site: Site, range_km: Any, ranges: int) -> np.ndarray:
    """Those at ``range_km``, or else the middles of so many equal parts of the swath."""
    count = min(RANGES.check("ranges", ranges), site.gates)
    if range_km is not None:
        return gates_at(site, range_km)
    return ((np.arange(count) + 0.5) * site.gates / count).astype(int)


def provenance(study: str, site: Site, notes: Sequence[str] = ()) -> dict[str, Any]:
    """The attributes from which a result can be made again."""
    return {
        "study": study,
        "result_format": RESULT_FORMAT,
        "site": site.to_toml(),
        "versions": versions(),
        "notes": "\n".join(dict.fromkeys([*site.notes, *notes])),
    } | ({"terrain_digest": site.tile.digest} if site.tile else {})
