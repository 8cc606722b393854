"""A dataflow that repeats its studies for the pinned scenario, and draws those curves faintly.

Its legends also name the chosen methods that cannot run.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial, wraps
from typing import Any

from ...figures.absent import with_absent
from ...figures.chart import Chart, Figure
from ...figures.pinned import over_pinned
from ...runtime.calls import Call, Result
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.card import Card
from ...wiring.dataflow import Dataflow, Options, Source


def _twin(name: str) -> str:
    return f"pinned_{name}"


def _pinned(state: State) -> State | None:
    return state["pinned"] and replace(state, scenario=state["pinned"])


class PinningDataflow(Dataflow):
    """Each source has a twin, which is computed only if a card with curves depends on it."""

    def __init__(self, session: Session, name: str) -> None:
        super().__init__(session, name)
        self._own: dict[str, Source] = {}
        self._drawn: set[str] = set()

    def instant(self, name: str, source: Source) -> None:
        self._declare(super().instant, name, source)

    def simulated(self, name: str, source: Source) -> None:
        self._declare(super().simulated, name, source)

    def _declare(self, declare: Callable[[str, Source], None], name: str, source: Source) -> None:
        self._own[name] = source
        declare(name, source)
        declare(_twin(name), partial(self._twin_call, name))

    def _twin_call(self, name: str, state: State) -> Call | None:
        if not (pinned := _pinned(state)):
            return None
        drawn = filter(None, (self._own[each](pinned) for each in self._drawn))
        wanted = name in self._drawn or any(name in each.needs for each in drawn)
        if not (wanted and (own := self._own[name](pinned))):
            return None
        args = (Result(_twin(arg.source)) if isinstance(arg, Result) else arg for arg in own.args)
        return replace(own, args=tuple(args))

    def card(
        self,
        figure: Figure,
        *sources: str,
        options: Options | None = None,
        on_tap: Callable[[float, float], None] | None = None,
        kind: str = "",
        data: str = "",
    ) -> Card:
        if on_tap:  # A picture, which has no curves.
            return super().card(
                figure, *sources, options=options, on_tap=on_tap, kind=kind, data=data
            )
        self._drawn.update(sources)
        count = len(sources)

        def both(state: State) -> dict[str, Any]:
            states = {"now": state, "then": _pinned(state) or state}
            chosen = {when: options(each) if options else {} for when, each in states.items()}
            return {**chosen, "methods": (state.estimators, state.absent(short=True))}

        @wraps(figure.function)
        def draw(*results: Any, now: dict[str, Any], then: dict[str, Any], methods: Any) -> Chart:
            chart, twins = figure.chart(*results[-count:], **now), results[1:-count]
            chart = with_absent(chart, *methods)
            return chart if twins[0] is None else over_pinned(chart, figure.chart(*twins, **then))

        # The first source decides whether there is anything to show, and the last is downloaded.
        names = sources[0], *map(_twin, sources), *sources
        paired = replace(figure, function=draw)
        return super().card(paired, *names, options=both, kind=kind, data=data)
