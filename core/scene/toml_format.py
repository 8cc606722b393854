"""A scenario's or a site's fields, to and from versioned TOML that people can edit by hand."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import tomli_w

from ..errors import InputError, unknown_name
from ..specs import Number, Numbers, Record, Spec, shown
from .fields import GROUPS, PRESETS, SITE_PRESETS

FORMAT_VERSION = 1
MAX_BYTES = 2**20

_TOP_LEVEL = ("about", "main")
_PRESETS = {"scenario": PRESETS, "site": SITE_PRESETS}
# Keys that tell the kind of a file that names neither its kind nor a preset.
_TELLING = {"scenario": {"n", "cnr_db", "spikes"}, "site": {"altitude", "near_km", "far_km"}}
_USES = {
    "scenario": "Open it with Scenario.load, on Explore, or with sweep or report.",
    "site": "Open it with Site.load, on the Site page, or with simulate or coverage.",
}


@dataclass(frozen=True)
class FileFormat:
    """The files of one ``kind``, scenario or site, whose tables are these ``groups`` of fields."""

    kind: str
    groups: Mapping[str, Mapping[str, Spec]]

    def write(self, values: Mapping[str, Any]) -> str:
        lines = [f"# A Clutterscope {self.kind}", f"format = {FORMAT_VERSION}"]
        lines += [f'kind = "{self.kind}"'] * (self.kind != "scenario")
        for group, specs in self.groups.items():
            lines += [""] if group in _TOP_LEVEL else ["", f"[{group}]"]
            for name, spec in specs.items():
                unit = f" ({spec.unit})" if isinstance(spec, Number) and spec.unit else ""
                lines.append(f"{_key(name)} = {_literal(spec, values[name])}  # {spec.label}{unit}")
        return "\n".join(lines) + "\n"

    def read(self, content: str | bytes) -> dict[str, Any]:
        """The fields that the text sets. A field may stand in any table, or in none."""
        if len(content) > MAX_BYTES:
            raise InputError(f"It is larger than 1 MB, so it is not a {self.kind} file.")
        document = _document(content)
        if (kind := _kind_of(document) or self.kind) != self.kind:
            raise InputError(f"It is a {kind} file, not a {self.kind} file. {_USES[kind]}")
        if document.get("kind") == kind:
            del document["kind"]
        fields = {_key(k): (k, spec) for group in self.groups.values() for k, spec in group.items()}
        values: dict[str, Any] = {}
        for outer, entry in document.items():
            if isinstance(entry, dict) and outer not in self.groups:
                raise unknown_name("table", outer, self.groups)
            for key, value in entry.items() if isinstance(entry, dict) else [(outer, entry)]:
                if key not in fields:
                    raise unknown_name("key", key, [*fields, "format"])
                name, spec = fields[key]
                if name in values:
                    raise InputError(f"It sets {key} twice. Keep one.")
                with_unit = isinstance(value, str) and isinstance(spec, Number)  # "10 GHz"
                values[name] = spec.parse(name, value) if with_unit else value
        if not values:
            first = next(iter(_PRESETS[self.kind]))
            raise InputError(f'It sets no field. Start with a line such as preset = "{first}".')
        return values

    def check_preset(self, name: Any) -> str:
        for kind, presets in _PRESETS.items():
            if isinstance(name, str) and name in presets:
                if kind == self.kind:
                    return name
                raise InputError(
                    f"The preset '{name}' is a {kind}, not a {self.kind}. "
                    f"Choose one of: {', '.join(_PRESETS[self.kind])}."
                )
        raise unknown_name("preset", name, _PRESETS[self.kind])


SCENARIO_FILE = FileFormat("scenario", GROUPS)


def read_file(path: str | PathLike[str]) -> bytes:
    """No more of it than shows that it is too large."""
    try:
        with open(path, "rb") as file:
            return file.read(MAX_BYTES + 1)
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def write_file(path: str | PathLike[str], text: str) -> None:
    try:
        Path(path).write_text(text, encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _key(name: str) -> str:
    """``preset`` is the constructor, so the field that files call by that name is ``origin``."""
    return "preset" if name == "origin" else name


def _literal(spec: Spec, value: Any) -> str:
    if isinstance(value, str):
        return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")
    if not isinstance(spec, Numbers):
        return repr(value).lower()
    if not (value and isinstance(spec.item, Record)):
        return repr(list(value))
    rows = (zip(spec.item.columns, row, strict=True) for row in value)
    tables = (", ".join(f"{key} = {number!r}" for key, number in row) for row in rows)
    return "[\n" + "".join(f"    {{ {table} }},\n" for table in tables) + "]"


def _document(content: str | bytes) -> dict[str, Any]:
    text = content if isinstance(content, str) else _decode(content)
    try:
        document = tomllib.loads(text.lstrip("\ufeff").replace("\r\n", "\n").replace("\r", "\n"))
    except (ValueError, RecursionError) as error:
        raise InputError(f"It is not valid TOML: {error}.") from None
    version = document.pop("format", FORMAT_VERSION)
    if isinstance(version, str) and re.fullmatch(r"\s*[0-9]{1,9}(\.0)?\s*", version):
        version = int(float(version))
    if version != FORMAT_VERSION:
        raise InputError(
            f"It has format {shown(version)}, and this Clutterscope reads format "
            f"{FORMAT_VERSION}. Upgrade Clutterscope to open it."
        )
    return document


def _kind_of(document: Mapping[str, Any]) -> str | None:
    tables = [document, *(entry for entry in document.values() if isinstance(entry, dict))]
    flat = {key: value for table in tables for key, value in table.items()}
    signs = (
        [kind for kind in _PRESETS if kind == flat.get("kind")],
        [kind for kind, presets in _PRESETS.items() if flat.get("preset") in list(presets)],
        [kind for kind, keys in _TELLING.items() if keys & flat.keys()],
    )
    return next((kinds[0] for kinds in signs if len(kinds) == 1), None)


def _decode(content: bytes) -> str:
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        encoding = "utf-32"
    elif content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        encoding = "utf-16"
    elif b"\0" in content[:2]:
        encoding = "utf-16-be" if content[0] == 0 else "utf-16-le"
    else:
        encoding = "utf-8"
    try:
        return content.decode(encoding)
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f"Line {line} is not {encoding.upper()} text. Save it as UTF-8.") from None
