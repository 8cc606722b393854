"""A study call as a value: it is the key that says what changed, and a line of the script."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from inspect import signature
from typing import TYPE_CHECKING, Any

from ... import core
from ...core.scene import fields
from ...core.scene.scenario import Scenario
from ...core.site import fields as site_fields

if TYPE_CHECKING:
    from ...core.site.site import Site


@dataclass(frozen=True)
class Result:
    """Stands, in a call, for the result of another source."""

    source: str


@dataclass(frozen=True)
class Call:
    """A ``costly`` one holds a method that the screen's other calls must not wait for.

    An ``instant`` one has no partial results, and reports no progress.
    """

    function: Callable[..., Any]
    args: tuple[Any, ...]
    kwargs: Mapping[str, Any]
    costly: bool = False
    instant: bool = False

    @property
    def needs(self) -> list[str]:
        return [arg.source for arg in self.args if isinstance(arg, Result)]

    def argument(self, name: str, missing: Any = None) -> Any:
        """As given, or else the function's default; ``missing`` if it has no such parameter."""
        bound = signature(self.function).bind_partial(*self.args, **self.kwargs)
        bound.apply_defaults()
        return bound.arguments.get(name, missing)

    def with_argument(self, name: str, value: Any) -> "Call":
        """The same call, with this argument in its place, or added by name."""
        names = list(signature(self.function).parameters)[: len(self.args)]
        if name not in names:
            return Call(self.function, self.args, {**self.kwargs, name: value})
        args = (value if key == name else arg for key, arg in zip(names, self.args, strict=True))
        return Call(self.function, tuple(args), self.kwargs)

    def given(self, results: Mapping[str, Any]) -> "Call":
        """The same call, with these results in the place of each ``Result``."""
        args = (results[arg.source] if isinstance(arg, Result) else arg for arg in self.args)
        return replace(self, args=tuple(args))

    def run(self, results: Mapping[str, Any], **more: Any) -> Any:
        return self.function(*self.given(results).args, **self.kwargs, **more)


def call(function: Callable[..., Any], *args: Any, **kwargs: Any) -> Call:
    """Arguments are scenarios, sites, ``Result``s, and plain values whose ``repr`` is Python."""
    return Call(function, args, kwargs)


def script(scenario: "Scenario | Site | None", calls: Mapping[str, Call]) -> str:
    """Python that makes the same numbers. Users' text enters only as string literals."""
    imports, lines = set(), []
    sites = [arg for each in calls.values() for arg in each.args if isinstance(arg, core.Site)]
    if (scenario := sites[0] if sites else scenario) is not None:
        imports, lines = {type(scenario).__name__}, [f"s = {_written(scenario, None)}", ""]
    for name, each in calls.items():
        function = _public_name(each.function)
        imports.add(function.partition(".")[0])
        arguments = [_written(arg, scenario) for arg in each.args]
        arguments += [f"{key}={_written(value, scenario)}" for key, value in each.kwargs.items()]
        lines.append(f"{name} = {function}({', '.join(arguments)})")
    head = f"from clutterscope.core import {', '.join(sorted(imports))}"
    return "\n".join([head, "", *lines, "", *(f"print({name})" for name in calls), ""])


def _public_name(function: Callable[..., Any]) -> str:
    """People keep these scripts, so they may use only names that every later release keeps."""
    name = function.__name__
    if function is getattr(core.Site, name, None):
        return f"Site.{name}"
    for prefix in ("", *core.__all__):
        home = getattr(core, prefix) if prefix else core
        if name in getattr(home, "__all__", ()) and getattr(home, name) is function:
            return f"{prefix}.{name}".lstrip(".")
    raise LookupError(f"{name} is not exported by clutterscope.core.")


def _written(value: Any, known: "Scenario | Site | None") -> str:
    if isinstance(value, Result):
        return value.source
    if isinstance(value, tuple):
        return f"[{', '.join(_written(entry, known) for entry in value)}]"
    if not isinstance(value, Scenario | core.Site):
        return ascii(value)
    if known is not None and known.origin == value.origin:
        name, start = "s", known
    else:
        name, start = f"{type(value).__name__}.preset({value.origin!r})", value.preset(value.origin)
    differences = (fields if isinstance(value, Scenario) else site_fields).differences
    changes = [f"{key}={_written(each, None)}" for key, each in differences(value, start).items()]
    return f"{name}.replace({', '.join(changes)})" if changes else name
