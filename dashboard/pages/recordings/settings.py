"""What to look for in a recording, and with what."""

from dataclasses import dataclass, replace
from typing import Any

from ....core.errors import unknown_name
from ....core.estimators.registry import DEFAULT_ESTIMATORS, ESTIMATORS, why_unusable
from ....core.scene.specs import Number, Spec, Switch
from ....core.studies.recorded import injection, scan
from ....core.studies.recorded.recording import Recording
from ....sample_data import make_cube as sample
from ...options import OPTIONS

SPECS: dict[str, Spec] = {
    "angle": Number("Angle", "Where to look, from broadside.", -90, 90, "°", 0.5),
    "doppler": Number("Doppler", "Doppler frequency over PRF.", -0.5, 0.5, "cycles/pulse", 0.005),
    "estimators": OPTIONS["estimators"].spec,
    "detector": replace(OPTIONS["detector"].spec, help="The statistic of the range scan."),
    "guard": scan.GUARD,
    "pfa": scan.PFA,
    "inject": Switch("Add a test target", "At the scanned angle and Doppler."),
    "gate": Number("Its gate", "Or click the range-Doppler map.", 0, 2**31, whole=True),
    "snr_db": replace(injection.STRENGTH, label="Its SNR", unit="dB"),
}


@dataclass(frozen=True)
class Settings:
    angle: float = sample.TARGET_ANGLE
    doppler: float = sample.TARGET_DOPPLER
    estimators: tuple[str, ...] = DEFAULT_ESTIMATORS
    detector: str = scan.DEFAULT_DETECTOR
    guard: int = scan.DEFAULT_GUARD
    pfa: float = scan.DEFAULT_PFA
    inject: bool = False
    gate: int = 100
    snr_db: float = 20.0

    def with_text(self, name: str, text: str) -> "Settings":
        if name not in SPECS:
            raise unknown_name("setting", name, SPECS)
        return replace(self, **{name: SPECS[name].parse(name, text)})

    def fitted_to(self, recording: Recording) -> "Settings":
        """With the test target on a gate that is there, and only the estimators that hold."""
        usable = tuple(name for name in self.estimators if not self.why_not(name, recording))
        gates = recording.gates if recording.has_gates else None
        gate = self.gate if gates is None else int(gates[abs(gates - self.gate).argmin()])
        return replace(self, estimators=usable or ("shrinkage",), gate=gate)

    def why_not(self, estimator: str, recording: Recording) -> str:
        if not recording.has_gates and ESTIMATORS[estimator].needs_snapshots:
            return "Needs the snapshots themselves."
        p, n = recording.spectrum.p, recording.spectrum.n
        n = max(n - (2 * self.guard + 1) * recording.has_gates, 0)
        return f"Needs n ≥ p: here {n} < {p}." if why_unusable(estimator, p, n) else ""

    @property
    def look(self) -> dict[str, Any]:
        return {"angle": self.angle, "doppler": self.doppler}

    @property
    def test_target(self) -> dict[str, Any]:
        """The keywords of ``inject_target``."""
        return self.look | {"gate": self.gate, "snr_db": self.snr_db}

    @property
    def scanning(self) -> dict[str, Any]:
        """The keywords of ``scan``."""
        chosen = {"detector": self.detector, "guard": self.guard, "pfa": self.pfa}
        return self.look | {"method": self.estimators} | chosen
