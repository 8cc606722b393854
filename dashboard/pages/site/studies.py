"""The studies behind the Site page. Only those whose figures are in view run."""

from collections.abc import Callable
from dataclasses import replace
from math import ceil
from typing import Any

from .... import core
from ....core.estimators.registry import lookup
from ....core.site.site import Site
from ....core.studies.site.settings import effective
from ...figures.site.frames import first_range, gates_around, ground_width
from ...runtime.calls import Call, call, script
from ...runtime.session import Session
from ...state.screen import State
from ...wiring.dataflow import Dataflow
from .places import Places

# Ranges and azimuths of the ground: what follows a drag, and what comes once that has ended.
_ROUGH, _FINE = (64, 40), (420, 220)
_RANGES = 16


def methods(state: State) -> tuple[str, ...]:
    return tuple(dict.fromkeys([state["site_method"], state["site_rival"]]))


def why_left_out(site: Site, state: State, name: str) -> str:
    """Empty if the method can run on these training gates."""
    entry, train = lookup(name), state["site_train"]
    if not (reason := entry.why_not(site.aperture, effective(site, train))):
        return ""
    if (fewest := ceil(entry.fewest(site.p) / effective(site, 1))) > train:
        reason = f"needs at least {fewest:,} training gates, and has {train:,}."
    return f"{entry.label} {reason}"


def usable_methods(site: Site, state: State) -> tuple[str, ...]:
    """One that cannot run leaves the other on screen. If neither can, the study says why."""
    usable = (name for name in methods(state) if not why_left_out(site, state, name))
    return tuple(usable) or methods(state)


def chosen_range(site: Site, state: State) -> float:
    """In km. The swath may have moved away from the one that was clicked."""
    km = state["site_range"]
    return first_range(site) if km is None else min(max(km, site.near_km), site.far_km)


def _trained(state: State) -> dict[str, Any]:
    return {"train": state["site_train"], "warp": state["site_warp"]}


def coverage_call(site: Site, state: State) -> Call:
    target = {"rcs": state["site_rcs"], "target_speed": state["site_speed"]}
    more = {"trials": state["site_trials"], "ranges": _RANGES}
    return call(
        core.coverage, site, usable_methods(site, state), **_trained(state), **target, **more
    )


def _pictures(site: Site, state: State) -> Call:
    around = gates_around(site, chosen_range(site, state))
    return call(
        core.range_doppler, site, usable_methods(site, state)[:1], **_trained(state), **around
    )


def _gate(site: Site, state: State) -> Call:
    gate = call(core.gate_spectrum, site, chosen_range(site, state), **_trained(state))
    return replace(gate, instant=True)


def _training(site: Site, state: State) -> Call:
    at = {"range_km": chosen_range(site, state), "trials": 2 * state["site_trials"]}
    return call(core.best_training, site, methods(state), warp=state["site_warp"], **at)


def _ground(site: Site, cells: tuple[int, int]) -> Call:
    return replace(call(Site.ground, site, *cells, ground_width(site)), instant=True)


class SiteFlow(Dataflow):
    def __init__(self, session: Session, places: Places) -> None:
        super().__init__(session, "site")
        self._places = places

        def source(
            make: Callable[[Site, State], Call], view: str = ""
        ) -> Callable[[State], Call | None]:
            def when_wanted(state: State) -> Call | None:
                site = places.site(state)
                return make(site, state) if site and view in ("", state["site_view"]) else None

            return when_wanted

        self.instant("site", source(lambda site, state: call(Site.replace, site)))
        self.instant("rough", source(lambda site, state: _ground(site, _ROUGH)))
        self.simulated("ground", source(lambda site, state: _ground(site, _FINE)))
        self.simulated("found", source(coverage_call))
        self.simulated("pictures", source(_pictures, "beam"))
        self.simulated("gate", source(_gate, "gate"))
        self.simulated("training", source(_training, "training"))

    def script(self) -> str:
        """An elevation file stands by its name, so the script runs in the folder that holds it."""
        site, calls = self._places.current, self._calls(self.session.state)
        return script(site, {name: calls[name] for name in calls if name not in ("site", "rough")})
