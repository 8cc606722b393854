"""A site as part of the link: ``site=nose&site.altitude=4000``.

It holds values only. Its terrain is a name, which the page looks up among the tab's uploads.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ...core.errors import InputError, unknown_name
from ...core.site.fields import FIELDS, PRESETS
from ...core.specs import Choice

PREFIX = "site."


@dataclass(frozen=True)
class SiteValues:
    """A preset, and the fields that differ from it, in the order of ``FIELDS``."""

    preset: str
    changes: tuple[tuple[str, Any], ...] = ()

    @classmethod
    def of(cls, preset: str, changes: Mapping[str, Any]) -> "SiteValues":
        return cls(preset, tuple((name, changes[name]) for name in FIELDS if name in changes))

    def pairs(self) -> list[tuple[str, str]]:
        return [(PREFIX + name, FIELDS[name].format(value)) for name, value in self.changes]


@dataclass(frozen=True)
class SitePreset(Choice):
    """Its text is the preset alone, since each change has a key of its own."""

    def check(self, name: str, value: Any) -> SiteValues:
        return value if isinstance(value, SiteValues) else SiteValues(super().check(name, value))

    def format(self, value: Any) -> str:
        return value.preset


def take_site_fields(texts: dict[str, str]) -> tuple[dict[str, Any], dict[str, InputError]]:
    """Takes the site's fields out of a link's texts. Returns their values, and those refused.

    An address that was typed for the Site page may leave out the prefix, and say ``preset``.
    """
    if texts.get("page") == "site" and "v" not in texts:
        texts |= {PREFIX + name: texts.pop(name) for name in list(texts) if name in FIELDS}
        if texts.get("preset") in PRESETS:
            texts["site"] = texts.pop("preset")
    values, refused = {}, {}
    for key in [key for key in texts if key.startswith(PREFIX)]:
        name, text = key.removeprefix(PREFIX), texts.pop(key)
        try:
            if name not in FIELDS or name == "origin":
                raise unknown_name("site field", name, FIELDS.keys() - {"origin"})
            values[name] = FIELDS[name].parse(name, text)
        except InputError as error:
            refused[key] = error
    return values, refused
