"""The presets' field values, from the files in ``sample_data``."""

from collections.abc import Mapping
from functools import cache
from importlib.resources import files
from typing import Any

from .toml_format import SCENARIO_FILE


@cache
def preset_values(name: str) -> Mapping[str, Any]:
    return SCENARIO_FILE.read(preset_file(name))


def preset_file(name: str) -> bytes:
    return files("clutterscope.sample_data").joinpath(f"{name}.toml").read_bytes()
