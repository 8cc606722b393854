"""The scenario's controls, for any page that shows some of them."""

from pathlib import Path

from ...core.estimators.registry import ESTIMATORS
from ...core.scene.fields import FIELDS
from ...core.scene.scenario import Scenario
from ...core.scene.toml_format import MAX_BYTES
from ...core.specs import Number
from ..figures.html.radar_facts import scene_warning
from ..runtime.components import Text
from ..runtime.session import Session
from ..state.needs import unmet_need
from ..state.screen import State
from ..widgets.controls import Control, control, slider
from ..widgets.upload import Upload
from ..wiring.dataflow import Dataflow
from .scenario_calls import apart_from

MAIN = ("n", "gamma", "noise_power", "doppler", "angle", "snr_db", "pfa")


def scenario_slider(state: State, name: str) -> Control:
    """A slider over the range of this field that is worth dragging through."""
    s = state.scenario
    ranges = {
        "n": {"low": min(max(s.p / 8, 2), 4), "high": 16 * s.p, "log": True, "step": 0.01},
        "gamma": {"low": 1 / 16, "high": max(s.p / 4, min(8, s.p / 2)), "log": True, "step": 0.01},
        "noise_power": {
            "low": s.reference_noise / 100,
            "high": s.reference_noise * 1e4,
            "log": True,
            "step": 0.05,
            "unit": "SNR held",
        },
        "doppler": {"unit": "× PRF"},
        "snr_db": {"low": -10, "high": 30},
        "pfa": {"low": 1e-5, "high": 0.1, "log": True, "step": 0.125},
    }
    return slider(name, **ranges.get(name, {}))  # type: ignore[arg-type]


def estimator_checks(state: State, name: str = "estimators") -> Control:
    """In groups. Those that do not hold at this n are greyed out, with the reason."""
    s = state.scenario

    def why_not(method: str) -> str:
        need, reason = unmet_need(s, method), ESTIMATORS[method].singular_reason
        return need and f"It {need}{reason and f': {reason}'}."

    return control(name, options=[[m, e.label, why_not(m), e.group] for m, e in ESTIMATORS.items()])


def focus_select(state: State) -> Control:
    """Chooses among the estimators on show."""
    options = [[e, ESTIMATORS[e].label, ""] for e in state.estimators]
    absent = state.absent(short=True).items()
    options += [[e, f"{ESTIMATORS[e].label} {need}", need] for e, need in absent]
    return control("focus", options=options)


def new_draw(session: Session) -> None:
    seed = FIELDS["seed"]
    assert isinstance(seed, Number)
    session.set(seed=(session.state.scenario.seed + 1) % (int(seed.high) + 1))


def place_target(session: Session, angle: float, doppler: float) -> None:
    """For a click on an angle-Doppler picture."""
    if abs(angle) <= 90 and abs(doppler) <= 0.5:
        session.set(angle=round(angle), doppler=round(doppler, 2) + 0.0)


def scenario_upload(session: Session) -> Upload:
    def open_file(paths: list[Path]) -> None:
        session.set(scenario=Scenario.load(paths[0]))

    return Upload(
        session, "Open a scenario file…", open_file, limit=MAX_BYTES, held=False, kind="compact"
    )


def warning(flow: Dataflow, kind: str = "") -> Text:
    """The banner for a scene that is beyond the paper's model; empty for any other."""
    ignored = "n", "angle", "doppler", "snr_db", "pfa", "seed"
    return flow.text(
        scene_warning,
        options=lambda state: {"s": apart_from(state, *ignored)},
        kind=f"banner {kind}",
    )
