"""The site's controls: the question and the training in view, and every other field folded."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

from ....core import simulate
from ....core.errors import unknown_name
from ....core.scene.toml_format import MAX_BYTES
from ....core.site.fields import FIELDS, GROUPS, PRESETS, TERRAINS
from ....core.site.placing import placed_over
from ....core.site.site import Site
from ....core.terrain import Terrain, read_terrain
from ...runtime.calls import call
from ...runtime.components import Box
from ...runtime.jobs import LatestJob
from ...runtime.session import Session
from ...state.screen import SPECS, State, parse
from ...state.site_link import PREFIX
from ...widgets.controls import Control, button, control, fold, slider
from ...widgets.form import Description, live_form
from ...widgets.upload import Upload, safe_name
from .places import Places
from .saving import report_saver
from .studies import SiteFlow

_OPTIONS = [name for name in SPECS if name.startswith("site")]


def sidebar(flow: SiteFlow, places: Places) -> Box:
    session = flow.session
    actions: dict[str, Callable[[], None]] = {
        "cube": partial(_open_cube, session, places),
        "report": report_saver(flow, places),
    }

    def change(name: str, text: str, final: bool) -> None:
        if name in actions:
            actions[name]()
        elif name in ("site", "reset"):
            session.set(site=parse("site", text or session.state["site"].preset), site_range=None)
        elif name in _OPTIONS:
            session.set(final=final, **{name: parse(name, text)})
        elif (field := name.removeprefix(PREFIX)) in FIELDS:
            places.change(final, **{field: FIELDS[field].parse(field, text)})
        else:
            raise unknown_name("site field", field, FIELDS)

    def describe(part: Any, state: State) -> Description:
        values = places.values(state)
        texts = {PREFIX + name: spec.format(values[name]) for name, spec in FIELDS.items()}
        return part(state, values), texts | {name: state.text(name) for name in _OPTIONS}

    main, rest = (live_form(session, partial(describe, part), change) for part in (_main, _rest))
    site_file = Upload(
        session,
        "Open a site file…",
        lambda paths: places.open_file(paths[0]),
        limit=MAX_BYTES,
        held=False,
        kind="compact",
    )
    return Box("sidebar", main, _terrain_drop(flow, places), rest, site_file)


def _main(state: State, values: dict[str, Any]) -> list[Control]:
    preset, changed = state["site"].preset, state["site"].changes
    labels = PRESETS | ({preset: f"{Site.preset(preset).title} (changed)"} if changed else {})
    return [
        control("site", options=[[*each, ""] for each in labels.items()]),
        slider("site_rcs", low=0.1, high=1000, log=True, step=0.05),
        slider("site_speed", low=-30, high=30, step=0.5),
        slider("site_train", low=4, high=1024, log=True, step=0.02),
        control("site_warp"),
        control("site_method"),
        control("site_rival"),
    ]


def _rest(state: State, values: dict[str, Any]) -> list[Control]:
    def fields(*groups: str) -> list[Control]:
        names = (name for group in groups for name in GROUPS[group])
        return [control(PREFIX + n, FIELDS[n]) for n in names if n not in ("origin", "terrain")]

    terrains = TERRAINS | {values["terrain"]: TERRAINS.get(values["terrain"], values["terrain"])}
    terrain = control(PREFIX + "terrain", FIELDS["terrain"], kind="select", help="Or drop a file.")
    return [
        *[button("reset", "Back to the preset", "Undoes every change to the site.")]
        * bool(state["site"].changes),
        button("cube", "Open the cube in Recordings", "Simulates every gate, and searches it."),
        button("report", "Save as a report", "One HTML file, which opens with no network."),
        fold("Aircraft", *fields("platform")),
        fold("Radar", *fields("radar", "power")),
        fold(
            "Ground and targets",
            terrain | {"options": [[*each, ""] for each in terrains.items()]},
            *fields("ground"),
        ),
        fold(
            "Processing, seed and title",
            control("site_trials"),
            *fields("processing", "main", "about"),
        ),
    ]


def _terrain_drop(flow: SiteFlow, places: Places) -> Upload:
    session, reading = flow.session, LatestJob(flow.session)

    def read(path: Path, values: dict[str, Any], awaited: str) -> tuple[Terrain, Site | None, str]:
        tile = read_terrain(path)
        if safe_name(awaited) == tile.label:
            return tile, None, ""
        fields = {name: values[name] for name in FIELDS} | {"terrain": "smooth"}
        return tile, *placed_over(Site.from_values(fields), tile)

    def show(outcome: tuple[Terrain, Site | None, str]) -> None:
        tile, site, moved = outcome
        places.add(tile)
        if site:
            places.show(site)
        # The file may have the name that the link has already.
        flow.refresh()
        session.tell(moved, "warning")

    def dropped(paths: list[Path]) -> None:
        session.tell(f"Reading {paths[0].name}…", "note")
        work = partial(read, paths[0], places.values(session.state), places.missing(session.state))
        reading.run(work, partial(session.act, show))

    hint = "SRTM .hgt, DTED or GeoTIFF"
    return Upload(session, "Drop an elevation file", dropped, hint=hint, kind="compact")


def _open_cube(session: Session, places: Places) -> None:
    from ..recordings.hand_over import open_in_recordings  # It loads that whole page.

    made_by = "clutterscope simulate site.toml -o site.nc"
    open_in_recordings(session, call(simulate, places.current), "site.nc", made_by=made_by)
