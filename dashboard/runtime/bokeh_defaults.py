"""Let Bokeh remember its defaults.

It works a default out anew, through the class's ancestors and a validator, each time that one is
read, and it reads thousands to make and send one document. That was half the cost of a new tab.
"""

# ruff: noqa: SLF001

import re
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from typing import Any

from bokeh.core.has_props import HasProps
from bokeh.core.property.descriptors import PropertyDescriptor
from bokeh.core.property.wrappers import PropertyValueDict, PropertyValueList
from bokeh.core.serialization import Serializer
from bokeh.models import Plot

_CONSTANT = (type(None), bool, int, float, str)
_CONTAINERS = (PropertyValueList, PropertyValueDict)


@cache
def remember_defaults() -> bool:
    """Whether it could. This uses private parts, so unless a trial plot comes out the same with
    it, Bokeh is left as it was."""
    expected = _trial()
    with ExitStack() as undo, suppress(Exception):
        for owner, name, faster in (
            (HasProps, "themed_values", _without_an_exception),
            (HasProps, "properties_with_values", _only_those_set),
            (PropertyDescriptor, "has_unstable_default", _once_a_class),
            (PropertyDescriptor, "_get_default", _remembered),
        ):
            undo.callback(setattr, owner, name, own := getattr(owner, name))
            setattr(owner, name, faster(own))
        if _trial() == _trial() == expected:  # The second is made from what was remembered.
            undo.pop_all()
            return True
    return False


def _trial() -> str:
    """What is sent of a plot, themed and changed in place, beside one that is left alone."""
    changed, other = Plot(), Plot()
    changed.apply_theme({"width": 1})
    changed.tags.append("changed")
    sent = Serializer().encode([changed, other])
    return re.sub(r"'id': '[^']*'", "", repr((sent, changed.width, other.width, other.tags)))


def _without_an_exception(read: Callable[[Any], Any]) -> Callable[[Any], Any]:
    """Bokeh's own goes through one for each model that has no theme."""
    return lambda model: vars(model).get("__themed_values__")


def _once_a_class(ask: Callable[[Any, Any], bool]) -> Callable[[Any, Any], bool]:
    known: dict[tuple[type, str], bool] = {}

    def answer(self: Any, model: Any) -> bool:
        if (key := (type(model), self.name)) not in known:
            known[key] = ask(self, model)
        return known[key]

    return answer


def _remembered(work_out: Callable[[Any, Any], Any]) -> Callable[[Any, Any], Any]:
    constants: dict[tuple[type, str], Any] = {}
    empties: dict[tuple[type, str], Any] = {}

    def default(self: Any, model: Any) -> Any:
        key, themed = (type(model), self.name), model.themed_values()
        if themed and self.name in themed:
            return work_out(self, model)
        if key in constants:
            return constants[key]
        own = model._unstable_default_values
        if self.name in own:
            return own[self.name]
        if key in empties:
            value = own[self.name] = empties[key]()
            value._register_owner(model, self)
            return value
        value = work_out(self, model)
        if isinstance(value, _CONSTANT) and self.name not in own:
            constants[key] = value
        elif type(value) in _CONTAINERS and not value and self.name in own:
            empties[key] = type(value)
        return value

    return default


def _only_those_set(read: Callable[..., Any]) -> Callable[..., Any]:
    """To send a model, Bokeh reads every property, and then drops those at their default."""

    def values(self: Any, *, include_defaults: bool = True, **options: Any) -> Any:
        if include_defaults or self.themed_values():
            return read(self, include_defaults=include_defaults, **options)
        held = self._property_values.keys() | self._unstable_default_values.keys()
        return self.query_properties_with_values(
            lambda each: each.name in held and each.serialized, include_defaults=False, **options
        )

    return values
