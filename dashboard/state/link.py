"""The state to and from a query string.

A link names a preset and the differences from it, so the presets' values are part of the format.
"""

from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from ...core.errors import InputError
from ...core.estimators.registry import RECOMMENDED
from ...core.scene.fields import GROUPS
from ...core.scene.migration import unstated_point_patches
from ...core.studies.briefing.assessment import CANDIDATES
from .options import OPTIONS
from .screen import SPECS, State, parse
from .site_link import SiteValues, take_site_fields
from .stories import OPENING

LINK_VERSION = "1"
_ALWAYS = ("page", "preset", *GROUPS["main"])
_MAX_COMPLAINTS = 5
# An address with no version was typed, and never stood for the options' own defaults.
_NEW_VISIT = {"brief_estimators": CANDIDATES, "search_method": RECOMMENDED}


def encode(state: State) -> str:
    start = State().changed(preset=state["preset"])
    differing = [name for name in SPECS if name != "gamma" and state[name] != start[name]]
    differing += ["point_patches"] * (
        state["point_patches"] != unstated_point_patches(state.scenario)
    )
    pairs = [(name, state.text(name)) for name in dict.fromkeys([*_ALWAYS, *differing])]
    pairs += state["site"].pairs()
    return urlencode([("v", LINK_VERSION), *pairs], safe=",:", quote_via=quote)


def decode(query: str) -> tuple[State, list[str]]:
    """The state, and a complaint for each value that had to be ignored."""
    texts = dict(parse_qsl(query.removeprefix("?"), keep_blank_values=True))
    if not texts:  # No link, but a first visit.
        return State().changed(**OPENING, **_NEW_VISIT, example_due=True), []
    site_fields, refused = take_site_fields(texts)
    complaints = [_ignored(name, error) for name, error in refused.items()]
    values: dict[str, Any] = {} if "v" in texts else dict(_NEW_VISIT)
    if "v" not in texts and texts.keys() <= OPTIONS.keys():
        values["example_due"] = True
    if texts.pop("v", LINK_VERSION) != LINK_VERSION:
        complaints.append("This link is from a newer Clutterscope, so parts of it may be missed.")
    for name, text in texts.items():
        try:
            values[name] = parse(name, text)
        except InputError as error:
            complaints.append(_ignored(name, error))
    try:
        state = State().changed(**values)
    except InputError:
        state = _one_by_one(values, complaints)
    if "point_patches" not in values and not (
        values.get("example_due") and state["page"] == "brief"
    ):
        state = state.changed(point_patches=unstated_point_patches(state.scenario))
    state = state.changed(site=SiteValues.of(state["site"].preset, site_fields))
    if (more := len(complaints) - _MAX_COMPLAINTS) > 0:
        complaints[_MAX_COMPLAINTS:] = [f"So were {more} more values."]
    return state, complaints


def _one_by_one(values: dict[str, Any], complaints: list[str]) -> State:
    """For values that are each in range but clash. What fails gets a second turn at the end."""
    state = State()
    if "n" in values and values.pop("gamma", None):
        complaints.append(_ignored("gamma", InputError("gamma is p/n, and n is given too.")))
    waiting = sorted(values, key=lambda name: (name != "preset", name == "gamma"))
    for last_turn in (False, True):
        failed = []
        for name in waiting:
            try:
                state = state.changed(**{name: values[name]})
            except InputError as error:
                failed.append(name)
                complaints += [_ignored(name, error)] if last_turn else []
        waiting = failed
    return state


def _ignored(name: str, error: InputError) -> str:
    return f"The link's {name[:40]} was ignored: {error}"
