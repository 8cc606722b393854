"""Descriptions of controls, derived from the specs that also validate their values."""

from collections.abc import Mapping
from typing import Any

from ...core.specs import Choice, Number, Numbers, Record, Spec, Switch
from ..state.options import Several
from ..state.screen import SPECS

Control = dict[str, Any]

# More boxes than this do not fit in a sidebar's row.
_MOST_COLUMNS = 3


def control(name: str, spec: Spec | None = None, **changes: Any) -> Control:
    """The control that suits a setting: a text box, select, switch, check boxes or rows.

    ``changes`` override entries: ``label``, ``options`` ([value, label, why it is disabled]), or
    ``kind``, which may also be ``tabs`` or ``segments`` for a choice.
    """
    spec = spec or SPECS[name]
    made: Control = {"name": name, "kind": "text", "label": spec.label, "help": spec.help}
    if isinstance(spec, Number):
        made |= {"kind": "number", "unit": spec.unit, "step": spec.step, "whole": spec.whole}
        made |= {"low": spec.low, "high": spec.high}
    elif isinstance(spec, Choice):
        made["kind"] = "checks" if isinstance(spec, Several) else "select"
        made["options"] = [[str(value), label, ""] for value, label in spec.options.items()]
    elif isinstance(spec, Switch):
        made["kind"] = "switch"
    elif isinstance(spec, Numbers) and isinstance(spec.item, Record):
        fits = len(spec.item.columns) <= _MOST_COLUMNS
        made |= _rows(spec.item) | {"most": spec.most} if fits else {}
    return made | changes


def _rows(record: Record) -> Control:
    """A new row starts at 0, with 30 for any power in dB."""
    columns = [
        [column.label.removeprefix("Target ").capitalize(), column.unit]
        for column in record.columns.values()
    ]
    fresh = [
        each.format(min(max(30 * (each.unit == "dB"), each.low), each.high))
        for each in record.columns.values()
    ]
    return {"kind": "rows", "noun": record.label, "columns": columns, "fresh": fresh, "help": ""}


def slider(name: str, spec: Spec | None = None, **changes: Any) -> Control:
    """A slider with a box for a typed value, which may lie beyond the slider's ends.

    ``low`` and ``high`` move those ends; ``log=True`` makes ``step`` a step of log₁₀.
    """
    return control(name, spec, kind="slider", **changes)


def button(name: str, label: str, help: str = "", **changes: Any) -> Control:
    """``primary=True`` makes it stand out. ``key="ArrowRight Space"``: these press it too."""
    return {"name": name, "kind": "button", "label": label, "help": help} | changes


def segments(name: str, label: str, options: Mapping[str, str], kind: str = "segments") -> Control:
    """A row of choices that is no setting of the link."""
    return control(name, Choice(label, "", options), kind=kind)


def facts(label: str, rows: list[tuple[str, str]]) -> Control:
    """Names and values to read, beside the controls that they follow from."""
    return {"name": label, "kind": "facts", "label": label, "rows": rows}


def note(name: str, text: str) -> Control:
    """A line to read."""
    return {"name": name, "kind": "note", "label": text}


def group(label: str, *controls: Control) -> Control:
    """Controls under a heading."""
    return fold(label, *controls) | {"kind": "group"}


def fold(label: str, *controls: Control) -> Control:
    """Controls that are folded away until asked for."""
    return {"name": label, "kind": "fold", "label": label, "controls": list(controls)}


def menu(label: str, *controls: Control) -> Control:
    """Buttons in a drop-down menu."""
    return fold(label, *controls) | {"kind": "menu"}
