"""Site: a radar over a place, and where it finds a target there."""

from dataclasses import replace
from functools import partial, wraps
from typing import Any, cast

import numpy as np
import xarray as xr
from markupsafe import Markup

from ....core.errors import InputError
from ....core.site.site import Site
from ...figures.chart import Chart, Figure, Map
from ...figures.common import words
from ...figures.html import markup
from ...figures.site import maps, profiles, sentences
from ...figures.site.frames import Frame, whole_scene
from ...runtime.components import Box
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.controls import button, control
from ...widgets.form import Form, settings_form
from ...widgets.map_card import MapCard
from ...wiring.views import View
from .places import Places, places_of
from .sidebar import sidebar
from .studies import SiteFlow, chosen_range, usable_methods, why_left_out

# The close-ups' frames are never narrower or wider than this, and their words lie on the map
# above and below the swath: see site.css.
_CLOSE_UP = {"aspects": (0.8, 3.4), "room": 0.3}


def view(session: Session) -> View:
    places = places_of(session)
    flow = SiteFlow(session, places)
    headline = flow.text(
        _headline,
        options=lambda state: {"missing": places.missing(state)},
        kind="headline site-missing",
    )
    answer = flow.text(
        _answer,
        "site",
        "found",
        options=lambda _: {"meanwhile": _meanwhile(flow)},
        kind="headline site-answer",
    )
    layers = settings_form(session, [control("site_layer", kind="segments")], "row")
    scene, *close_ups = _maps(flow, places)
    left = Box(
        "site-maps",
        Box("toolbar", layers, flow.simulations.bar),
        scene,
        Box("site-pair", *close_ups),
    )
    content = Box("content site", headline, answer, Box("site-board", left, _beside(flow, places)))
    layout = Box("split", sidebar(flow, places), content)
    return View(layout, flow.set_visible, flow.script, lambda: places.current)


def _headline(missing: str) -> str:
    if not missing:
        return ""
    return markup.headline(
        f"This site lies on the elevation file {missing[:80]}.",
        "A link or a site file holds only its name. Drop that file on the map, or choose "
        "another terrain under Ground and targets.",
    )


def _meanwhile(flow: SiteFlow) -> str:
    run = flow.simulations.runs.get("found")
    if run is None or run.active or run.result is not None:
        return "Working out where the target is found…"
    return run.error or "Stopped before the first ranges were done."


def _answer(site: Site, found: xr.Dataset | None, meanwhile: str) -> Markup:
    if found is None:
        return markup.headline(meanwhile, " ".join(site.notes[:1]))
    notes = " ".join(sentences.notes(found))
    said, done = sentences.answer(found), found.target_pd.notnull().any("estimator").values
    if not done.all():
        said = f"From {done.sum()} of {done.size} ranges so far: {said[0].lower()}{said[1:]}"
    lead = Markup('<p class="lead">{}</p>').format(sentences.with_areas_marked(said))
    folded = Markup('<details class="notes"><summary>{}</summary></details>')
    return lead + (folded.format(notes) if notes else "")


def _gate(places: Places, state: State) -> dict[str, Any]:
    site = places.site(state)
    return {"range_km": site and chosen_range(site, state)}


def _maps(flow: SiteFlow, places: Places) -> list[Any]:
    session, seen = flow.session, list[Frame]()

    def tap(longitude: float, latitude: float) -> None:
        site = places.current
        km = site.slant_range_km(float(np.clip(latitude, -89, 89)), longitude)
        if site.near_km <= km <= site.far_km:
            session.set(site_range=round(km, 3), site_view="gate")
        else:
            swath = f"{words.brief(site.near_km)} to {words.brief(site.far_km)} km"
            session.tell(f"That is {words.brief(km)} km away, and the gates span {swath}.", "note")

    def drag(longitude: float, latitude: float, final: bool) -> None:
        flow.simulations.hold(True)
        try:
            fly(longitude, latitude, final)
        finally:
            flow.simulations.hold(not final)

    def fly(longitude: float, latitude: float, final: bool) -> None:
        east = (longitude + 180) % 360 - 180
        place = {"latitude": round(min(max(latitude, -89), 89), 4), "longitude": round(east, 4)}
        try:
            places.current.replace(**place).ground(2, 2, 1)
        except InputError:
            # The aircraft stays at the last place that would do, and the end of the drag says why.
            if final:
                places.change()
                raise
        else:
            places.change(final, **place)

    def look(x: tuple[float, float], y: tuple[float, float]) -> None:
        if x[0] < x[1] and y[0] < y[1]:
            seen[:] = [Frame(*x, *y)]
            flow.refresh()

    def scene_options(state: State) -> dict[str, Any]:
        site = places.site(state)
        chosen = {
            "layer": state["site_layer"],
            "estimator": site and usable_methods(site, state)[0],
        }
        return chosen | _gate(places, state) | {"view": seen[0] if seen else None}

    def close_up_options(side: str, state: State) -> dict[str, Any]:
        site, name = places.site(state), state[side]
        left_out = site and why_left_out(site, state, name)
        return _gate(places, state) | {"estimator": name, "left_out": left_out, **_CLOSE_UP}

    scene = MapCard(session, _staged(maps.site_map, _scene), tap, drag, look, "site-scene bare")
    cards = [flow.feed(scene, "site", "rough", "ground", "found", options=scene_options)]
    for side in ("site_method", "site_rival"):
        card = MapCard(session, _staged(maps.coverage_map, _close_up), tap, kind="close-up bare")
        options = partial(close_up_options, side)
        cards.append(flow.feed(card, "site", "ground", "found", options=options))
    return cards


def _staged(figure: Figure, function: Any) -> Figure:
    """The figure under its own name, drawn rough until the fine ground is there."""
    return replace(figure, function=wraps(figure.function)(partial(function)))


def _scene(site: Site, rough: Any, fine: Any, found: Any, view: Frame | None, **more: Any) -> Chart:
    # The browser is about to leave a view that has lost the scene.
    view = view if view and view.within(whole_scene(site)) else None
    ground = rough if fine is None else fine
    chart = maps.site_map.function(site, ground, found, view=view, rough=fine is None, **more)
    hint = "Drag the aircraft, or click the ground."
    caption = f"{hint} It flies over {sentences.position(site)}."
    return replace(cast(Map, chart), caption=caption, zoom=view, large=True)


def _close_up(site: Site, fine: Any, found: Any, left_out: str, **more: Any) -> Chart:
    found = None if left_out else found
    chart = maps.coverage_map.function(site, found, rough=fine is None, **more)
    return replace(chart, caption=left_out or "Not worked out yet.") if found is None else chart


def _beside(flow: SiteFlow, places: Places) -> Box:
    session = flow.session

    def pick(range_km: float, _: float) -> None:
        if places.current.near_km <= range_km <= places.current.far_km:
            session.set(site_range=round(range_km, 3), site_view="gate")

    def use_best(*_: Any) -> None:
        run = flow.simulations.runs.get("training")
        best = sentences.best_counts(run.result) if run and run.result is not None else {}
        if session.state["site_method"] not in best:
            raise InputError("The best number of gates is not known yet. Wait for the figure.")
        session.set(site_train=best[session.state["site_method"]])

    use = button("use_best", "Use the best", "Sets the training gates to the first method's best.")
    views: dict[str, list[Any]] = {
        "beam": [
            flow.card(profiles.echoes_before, "pictures", "site"),
            flow.card(profiles.echoes_after, "pictures", "site"),
        ],
        "gate": [
            flow.card(profiles.gate_eigenvalues, "gate"),
            flow.card(profiles.gate_ridge, "gate"),
        ],
        "training": [
            flow.card(
                profiles.loss_against_training,
                "training",
                options=lambda state: {"train": state["site_train"]},
            ),
            Box(
                "site-best",
                flow.text(sentences.best_words, "training"),
                Form(session, [use], use_best, "row"),
            ),
        ],
    }
    boxes = {name: Box(f"site-view site-{name}", *parts) for name, parts in views.items()}

    def follow() -> None:
        for name, box in boxes.items():
            box.visible = name == session.state["site_view"]

    def controls(state: State) -> list[Any]:
        typed = [control("site_range", label="At")] * (state["site_view"] != "beam")
        return [control("site_view", kind="segments"), *typed]

    session.follow(follow)
    along = flow.card(
        profiles.pd_against_range,
        "found",
        options=partial(_gate, places),
        on_tap=pick,
        kind="along",
    )
    return Box("site-side", settings_form(session, controls, "row"), *boxes.values(), along)
