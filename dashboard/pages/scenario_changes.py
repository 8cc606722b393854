"""The preset box, which lists and resets what has been changed, and the list of what is pinned."""

from ...core.errors import unknown_name
from ...core.scene.fields import FIELDS, PRESETS, differences
from ...core.scene.scenario import Scenario
from ...core.specs import Choice, Number, Switch
from ..runtime.session import Session
from ..state.screen import State, parse
from ..widgets.controls import Control, control, facts
from ..widgets.form import Description, Form, live_form


def preset_box(session: Session, label: str = "Preset") -> Form:
    def change(name: str, text: str, final: bool) -> None:
        origin = session.state["preset"]
        if name == "preset":
            session.set(preset=parse(name, text))
        elif not text:
            session.set(preset=origin)
        elif text in FIELDS:
            session.set(**{text: getattr(Scenario.preset(origin), text)})
        else:
            raise unknown_name("scenario field", text, FIELDS)

    def describe(state: State) -> Description:
        s = state.scenario
        start = Scenario.preset(s.origin)
        rows = [
            [name, FIELDS[name].label, _shown(name, start), _shown(name, s)]
            for name in differences(s, start)
        ]
        labels = PRESETS | ({s.origin: f"{start.title} (changed)"} if rows else {})
        return [
            control("preset", label=label, options=[[*each, ""] for each in labels.items()]),
            {"name": "changes", "kind": "changes", "label": start.title, "rows": rows},
        ], {"preset": s.origin}

    return live_form(session, describe, change, "preset")


def toggle_pin(session: Session) -> None:
    session.set(pinned=None if session.state["pinned"] else session.state.scenario)


def pinned_facts(state: State) -> list[Control]:
    """What the faint curves stand for: the pinned scenario, where it differs from this one."""
    if not (pinned := state["pinned"]):
        return []
    same_preset = pinned.origin == state["preset"]
    other = state.scenario if same_preset else Scenario.preset(pinned.origin)
    rows = [(FIELDS[name].label, _shown(name, pinned)) for name in differences(pinned, other)]
    heading = "this scenario" if same_preset and not rows else Scenario.preset(pinned.origin).title
    return [facts("Pinned scenario", [("Pinned", heading), *rows])]


def _shown(name: str, s: Scenario) -> str:
    spec, value = FIELDS[name], getattr(s, name)
    if isinstance(spec, Number):
        number = f"{value}" if spec.whole else f"{value:.6g}"
        return f"{number}{'' if spec.unit in ('', '°') else ' '}{spec.unit}"
    if isinstance(spec, Switch):
        return "on" if value else "off"
    return spec.options[value] if isinstance(spec, Choice) else spec.format(value) or "none"
