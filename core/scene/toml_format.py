"""Scenario fields to and from versioned TOML that people can edit by hand."""

import codecs
import re
import tomllib
from collections.abc import Mapping
from typing import Any

import tomli_w

from ..errors import InputError, unknown_name
from ..specs import Number, Numbers, Record, shown
from .fields import FIELDS, GROUPS

FORMAT_VERSION = 1
MAX_BYTES = 2**20

# ``Scenario.preset`` is the constructor, so the field that files call "preset" is ``origin``.
FILE_KEYS = {("preset" if name == "origin" else name): name for name in FIELDS}
_TOP_LEVEL = ("about", "main")


def write(values: Mapping[str, Any]) -> str:
    lines = ["# A Clutterscope scenario", f"format = {FORMAT_VERSION}"]
    keys = {name: key for key, name in FILE_KEYS.items()}
    for group, specs in GROUPS.items():
        lines += [""] if group in _TOP_LEVEL else ["", f"[{group}]"]
        for name, spec in specs.items():
            unit = f" ({spec.unit})" if isinstance(spec, Number) and spec.unit else ""
            lines.append(f"{keys[name]} = {_literal(name, values[name])}  # {spec.label}{unit}")
    return "\n".join(lines) + "\n"


def _literal(name: str, value: Any) -> str:
    spec = FIELDS[name]
    if isinstance(value, str):
        return tomli_w.dumps({"v": value}).removeprefix("v = ").rstrip("\n")
    if not isinstance(spec, Numbers):
        return repr(value).lower()
    if not (value and isinstance(spec.item, Record)):
        return repr(list(value))
    rows = (zip(spec.item.columns, row, strict=True) for row in value)
    tables = (", ".join(f"{key} = {number!r}" for key, number in row) for row in rows)
    return "[\n" + "".join(f"    {{ {table} }},\n" for table in tables) + "]"


def read(content: str | bytes) -> dict[str, Any]:
    """The fields that the text sets. A field may stand in any table, or in none."""
    if len(content) > MAX_BYTES:
        raise InputError("It is larger than 1 MB, so it is not a scenario file.")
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
    values: dict[str, Any] = {}
    for outer, entry in document.items():
        if isinstance(entry, dict) and outer not in GROUPS:
            raise unknown_name("table", outer, GROUPS)
        for key, value in entry.items() if isinstance(entry, dict) else [(outer, entry)]:
            if key not in FILE_KEYS:
                raise unknown_name("key", key, [*FILE_KEYS, "format"])
            if FILE_KEYS[key] in values:
                raise InputError(f"It sets {key} twice. Keep one.")
            values[FILE_KEYS[key]] = value
    if not values:
        raise InputError('It sets no field. Start with a line such as preset = "coastal".')
    return values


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
