"""What to look for in a recording, and with what."""

from dataclasses import dataclass, replace
from math import copysign, remainder
from typing import Any

from ....core.estimators.registry import ESTIMATORS
from ....core.specs import Spec
from ...state import screen
from .held import Held

_TUNING = ("loss", "loading_db", "window")
# The key of the link that holds each setting. The tuning is the scenario's, as in simulations.
KEYS = {key.partition("_")[2]: key for key in screen.SPECS if key.startswith(("scan_", "search_"))}
KEYS |= {"loss": "loss", "loading_db": "loading_db", "pulse_window": "window"}
SPECS: dict[str, Spec] = {name: screen.SPECS[key] for name, key in KEYS.items()}


@dataclass(frozen=True)
class Settings:
    """``method`` searches the whole cube, and it and ``estimators`` scan one angle and Doppler."""

    method: str
    false_alarms: float
    censor: bool
    frames: str
    train: int
    angle: float
    doppler: float
    elevation: float
    estimators: tuple[str, ...]
    detector: str
    guard: int
    pfa: float
    inject: bool
    gate: int
    snr_db: float
    loss: str
    loading_db: float
    pulse_window: int

    @classmethod
    def of(cls, state: screen.State) -> "Settings":
        return cls(**{name: state[key] for name, key in KEYS.items()})

    def fitted_to(self, recording: Held) -> "Settings":
        """With only the methods that hold, and a gate and a look that the recording has."""
        usable = tuple(name for name in self.estimators if not self.why_not(name, recording))
        method = "shrinkage" if self.why_not(self.method, recording) else self.method
        fitted = replace(self, method=method, estimators=usable or ("shrinkage",))
        if not recording.has_gates:
            return fitted
        gates, widest, angle, doppler = recording.gates, recording.widest, self.angle, self.doppler
        if abs(angle) > widest["angle"]:
            angle = round(copysign(180, angle) - angle, 9)
        if abs(doppler) > widest["doppler"]:
            doppler = round(remainder(doppler, 2 * widest["doppler"]), 9)
        return replace(
            fitted,
            gate=int(gates[abs(gates - self.gate).argmin()]),
            angle=angle,
            doppler=doppler,
            elevation=self.elevation if widest["elevation"] else 0.0,
        )

    def among(self, state: screen.State) -> "Settings":
        """With the methods that ``state.among`` keeps."""
        (method,), estimators = state.among([self.method]), state.among(self.estimators)
        return replace(self, method=method, estimators=estimators)

    def why_not(self, estimator: str, recording: Held) -> str:
        entry, p, n = ESTIMATORS[estimator], recording.p, recording.count
        if recording.has_gates:
            n = max(n - 2 * max(self.guard, recording.window_reach) - 1, 0)
            n = min(self.train or n, n)
            if entry.objects and (need := entry.objects(recording.aperture)):
                return f"{need.partition(',')[0].capitalize()}."
        elif entry.needs_snapshots or not entry.has_spectrum:
            return "Needs the snapshots themselves."
        if not entry.why_not(p, n):
            return ""
        least = entry.fewest(p)
        return f"Needs n ≥ {'p' if entry.singular_reason else least}: here {n} < {least}."

    @property
    def look(self) -> dict[str, Any]:
        """As keywords, which leave out an elevation of 0."""
        raised = {"elevation": self.elevation} if self.elevation else {}
        return {"angle": self.angle, "doppler": self.doppler} | raised

    @property
    def aim(self) -> dict[str, float]:
        return self.look | {"elevation": self.elevation}

    @property
    def tuning(self) -> dict[str, Any]:
        return dict(zip(_TUNING, (self.loss, self.loading_db, self.pulse_window), strict=True))

    @property
    def test_target(self) -> dict[str, Any]:
        """The keywords of ``inject_target``."""
        return self.look | {"gate": self.gate, "snr_db": self.snr_db}

    @property
    def _training(self) -> dict[str, Any]:
        return {"guard": self.guard, "train": self.train or None} | self.tuning

    @property
    def searching(self) -> dict[str, Any]:
        """The keywords of ``search``."""
        chosen = {"method": self.method, "false_alarms": self.false_alarms, "censor": self.censor}
        return chosen | self._training

    @property
    def scanned(self) -> tuple[str, ...]:
        """The scan follows the search's method, and sets the others beside it."""
        return tuple(dict.fromkeys((self.method, *self.estimators)))

    @property
    def scanning(self) -> dict[str, Any]:
        """The keywords of ``scan``."""
        chosen = {"method": self.scanned, "detector": self.detector, "pfa": self.pfa}
        return self.look | chosen | self._training
