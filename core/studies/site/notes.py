"""What a study of a site must say of its methods, its training gates and its thresholds."""

from collections.abc import Sequence

import numpy as np

from ...estimators.registry import described
from ...units import FloatArray, from_db, to_db
from .neighbourhood import Neighbourhood

# The Dopplers that count are those at which the ideal filter loses under this.
USABLE_DB = 5
_FAR_BEHIND_DB, _STRONG_TARGET_DB = 3, 10
# The ridge may drift by this share of a Doppler bin before a filter feels it.
_FELT_DRIFT = 0.25


def usable(best_gain: FloatArray) -> np.ndarray:
    """Along the last axis. Where none is, the best ones stand in."""
    best = best_gain.max(axis=-1, keepdims=True)
    return best_gain > from_db(-USABLE_DB) * np.where(best > from_db(-USABLE_DB), 1, best)


def on_training(around: Neighbourhood, tested: np.ndarray, methods: Sequence[str]) -> list[str]:
    s, notes, seen = around.s, [], around.echoes.targets
    if not methods:
        return []
    strong = seen.gate[s.p * seen.power > from_db(_STRONG_TARGET_DB)]
    drift, spoilt = 0.0, []
    for gate in tested.tolist():
        gates = around.gates(range(gate, gate + 1))
        ends = (around.ridge(end) for end in (gates.min(), gates.max()))
        drift = max(drift, *(abs(end - around.ridge(gate)) * s.pulses for end in ends))
        spoilt += [f"{s.range_km[gate]:.2f}"] * bool(np.isin(strong, gates).any())
    if drift > _FELT_DRIFT and not around.warp:
        notes.append(
            f"The ground's Doppler moves by up to {drift:.2g} bins across the training gates, so "
            "more of them can hurt. Try Doppler warping."
        )
    if around.warp and not (s.crab and s.speed):
        cause = "With no crab" if s.speed else "At rest"
        notes.append(f"{cause}, the ridge is the same at every range, so warping does nothing.")
    clutter, rows = around.echoes.clutter, map(around.echoes.row, tested.tolist())
    if s.crab and s.speed and (count := sum(clutter.is_outshone(k, s.look_angle) for k in rows)):
        notes.append(
            f"At {count} of the {len(tested)} ranges, most clutter folds in from other ranges. Its "
            "ridge moves in its own way, and warping follows only the gate's own ground."
        )
    if spoilt:
        where = ", ".join(spoilt[:4]) + " and more" * (len(spoilt) > 4)
        notes.append(
            f"The site's own targets are among the training gates at {where} km. A filter learns "
            "to remove them, and others of their speed."
        )
    alike = ", ".join(each.label for each in map(described, methods) if each.pulses_alike)
    if alike and (s.pulse_phase or s.pulse_gain_db):
        notes.append(
            f"{alike} takes the pulses for alike: more samples can hurt it. Auto does not."
        )
    return notes


def on_losses(gain: FloatArray, methods: Sequence[str]) -> list[str]:
    """From the mean gain (estimator, range, Doppler), with the ideal filter first."""
    if not gain.size:
        return []
    behind = to_db(gain[0] / gain[1:])[:, usable(gain[0])].mean(axis=-1)
    far = [
        f"{described(name).label} {db:.0f} dB"
        for name, db in zip(methods, behind, strict=True)
        if db > _FAR_BEHIND_DB
    ]
    note = "On average behind the ideal filter: {}. Another number of training gates may do better."
    return [note.format(", ".join(far))] if far else []


def on_false_alarms(
    rates: FloatArray, range_km: FloatArray, methods: Sequence[str], pfa: float
) -> list[str]:
    """From the achieved rates (method, range, Doppler)."""
    notes = []
    for name, by_range in zip(methods, rates.mean(axis=-1), strict=True):
        if by_range.size and by_range.mean() > 2 * pfa:
            worst = f"{by_range.max():.1g} at {range_km[by_range.argmax()]:.1f} km"
            notes.append(
                f"Set for a Pfa of {pfa:g}, {described(name).label} achieves "
                f"{by_range.mean():.1g} on average, and {worst}."
            )
    cause = (
        "A threshold from the training gates fires too often where they are unlike the tested one. "
        "Pd takes no credit for that: there it is the Pd at the nominal Pfa."
    )
    return [*notes, cause] if notes else []
