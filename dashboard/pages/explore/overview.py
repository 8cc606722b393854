"""The first screen: one draw, at a glance."""

from dataclasses import replace
from functools import partial
from typing import Any

from ...figures import angle_doppler, detection, scnr, spectrum
from ...figures.html import overview
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State
from ...state.stories import STORIES, story_of
from ...wiring.views import View
from ..scenario_calls import cut_along, one_draw
from ..scenario_controls import place_target
from .pinning import PinningDataflow


def view(session: Session) -> View:
    flow = PinningDataflow(session, "overview")
    flow.instant("draw", one_draw)
    flow.instant("cut", partial(cut_along, "doppler"))
    figures = Box(
        "grid",
        flow.card(spectrum.eigenvalues, "draw"),
        flow.card(angle_doppler.interference, "draw", on_tap=partial(place_target, session)),
        flow.card(scnr.scnr_profile, "cut", options=lambda state: {"log": True}),
        flow.card(detection.pd_surface, "draw", options=lambda state: {"equal_pfa": True}),
    )
    sentence = flow.text(overview.sentence, "draw", options=_setting, kind="headline")
    tiles = flow.text(overview.tiles, "draw", options=_other_rows, kind="tiles")
    return View.of(flow, Box("stack overview", sentence, tiles, figures))


def _other_rows(state: State) -> dict[str, Any]:
    chosen = replace(state, quick=False).estimators
    awaited = [name for name in chosen if name not in state.estimators]
    return {"awaited": awaited, "absent": state.absent(short=True)}


def _setting(state: State) -> dict[str, Any]:
    story = STORIES.get(story_of(state))
    return {"setting": story.setting if story else "", "absent": state.absent()}
