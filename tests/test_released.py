"""All that each release offered is still there. Never edit its file to make these pass."""

import json
from functools import cache, reduce
from importlib import import_module
from pathlib import Path

import pytest
from support import surface

from clutterscope.dashboard.state.screen import SPECS

FILES = {"bae400b": "v1/surface.json", "026bc4b": "v1/surface-0.2.json"}
BY_NAME_ONLY = ("KEYWORD_ONLY", "VAR_KEYWORD")


@pytest.fixture(params=FILES)
def released(request):
    return json.loads(
        (Path(__file__).parent / "fixtures" / FILES[request.param]).read_text("utf-8")
    )


@cache
def today(part, *arguments):
    return part(*arguments)


def faults(old, new):
    """How a call that suited the old arguments could fail, or mean something else, with the new."""
    now = {name: (place, kind, default) for place, (name, kind, default) in enumerate(new)}
    for place, (name, kind, default) in enumerate(old):
        if name not in now:
            yield f"{name} is gone"
        elif kind not in BY_NAME_ONLY and now[name][:2] != (place, kind):
            yield f"{name} has moved"
        elif default not in ("required", now[name][2]):
            yield f"{name} has another default"
    for name in now.keys() - {name for name, *_ in old}:
        if now[name][2] == "required" and not now[name][1].startswith("VAR_"):
            yield f"{name} is new and required"


def test_a_broken_signature_is_noticed():
    old = surface.arguments(lambda a, b=1, *, c=2, d=3: None)
    assert not list(faults(old, surface.arguments(lambda a, b=1, e=0, *, d=3, c=2: None)))
    assert len(list(faults(old, surface.arguments(lambda e, a, b=1, *, c=5: None)))) == 5


def test_every_name_imports_from_where_it_did_and_takes_its_arguments(released):
    found = []
    for key, old in released["signatures"].items():
        path, name = key.split(":")
        thing = reduce(getattr, name.split("."), import_module(f"clutterscope.{path}"))
        found += [f"{key}: {fault}" for fault in faults(old, surface.arguments(thing))]
    assert found == []


def test_every_result_keeps_its_variables_and_their_axes(released):
    now = today(surface.results)
    for study, variables in released["results"].items():
        assert {name: now[study].get(name) for name in variables} == variables, study


@pytest.mark.parametrize(
    ("part", "now"),
    [
        ("flags", surface.flags),
        ("json", surface.json_keys),
        ("link", lambda: surface.link_keys(SPECS)),
    ],
)
def test_commands_and_links_keep_their_flags_keys_and_values(released, part, now):
    found = today(now)
    for name, words in released[part].items():
        assert set(words) <= set(found[name]), name


@pytest.mark.parametrize("preset", surface.PRESETS)
def test_the_presets_give_the_same_seeded_numbers(released, preset):
    now = today(surface.seeded_numbers, preset)
    for name, values in released["numbers"][preset].items():
        assert now[name] == pytest.approx(values, rel=1e-6, abs=0), name
