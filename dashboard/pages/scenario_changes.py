"""The preset box, which lists and resets what has been changed, and the list of what is pinned."""

from typing import Any

from ...core.errors import unknown_name
from ...core.scene.fields import FIELDS, PRESETS, differences
from ...core.scene.scenario import Scenario
from ..figures.html.radar_facts import field_text
from ..runtime.session import Session
from ..state.screen import State, parse
from ..state.stories import STORIES
from ..widgets.controls import Control, control, facts
from ..widgets.form import Description, Form, live_form

_STORY = "story:"


def preset_box(session: Session, label: str = "Preset", stories: bool = False) -> Form:
    """With ``stories``, they are offered too. One that is on show is no change to its preset."""
    told = {_STORY + name: story for name, story in STORIES.items() if stories}

    def change(name: str, text: str, final: bool) -> None:
        origin = session.state["preset"]
        if name == "preset" and text in told:
            session.set(**told[text].changes)
        elif name == "preset":
            session.set(
                preset=parse(name, text), **_without_story(session.state) if stories else {}
            )
        elif not text:
            session.set(preset=origin)
        elif text in FIELDS:
            session.set(**{text: getattr(Scenario.preset(origin), text)})
        else:
            raise unknown_name("scenario field", text, FIELDS)

    def describe(state: State) -> Description:
        s = state.scenario
        start = Scenario.preset(s.origin)
        story = next((name for name, each in told.items() if each.told_by(state)), "")
        rows = [
            [name, FIELDS[name].label, field_text(name, start), field_text(name, s)]
            for name in differences(s, start)
            if not story
        ]
        labels = PRESETS | ({s.origin: f"{start.title} (changed)"} if rows else {})
        options = [[*each, "", "Presets" * stories] for each in labels.items()]
        options += [[name, each.label, "", "Stories"] for name, each in told.items()]
        return [
            control("preset", label=label, options=options),
            {"name": "changes", "kind": "changes", "label": start.title, "rows": rows},
        ], {"preset": story or s.origin}

    return live_form(session, describe, change, "preset")


def _without_story(state: State) -> dict[str, Any]:
    """A story's methods leave with it. Those that the user chose stay."""
    told = any(story.state["estimators"] == state["estimators"] for story in STORIES.values())
    return {"estimators": State()["estimators"]} if told else {}


def toggle_pin(session: Session) -> None:
    session.set(pinned=None if session.state["pinned"] else session.state.scenario)


def pinned_facts(state: State) -> list[Control]:
    """What the faint curves stand for: the pinned scenario, where it differs from this one."""
    if not (pinned := state["pinned"]):
        return []
    same_preset = pinned.origin == state["preset"]
    other = state.scenario if same_preset else Scenario.preset(pinned.origin)
    rows = [(FIELDS[name].label, field_text(name, pinned)) for name in differences(pinned, other)]
    heading = "this scenario" if same_preset and not rows else Scenario.preset(pinned.origin).title
    return [facts("Pinned scenario", [("Pinned", heading), *rows])]
