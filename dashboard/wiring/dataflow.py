"""A screen's wiring: which studies it calls for a state, and which figures show their results."""

from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import xarray as xr

from ...core.errors import InputError
from ..figures.chart import Figure
from ..runtime.calls import Call, script
from ..runtime.components import Text
from ..runtime.jobs import LatestJob
from ..runtime.session import Session, explain
from ..state.screen import State
from ..widgets.card import Card
from .simulations import Simulations
from .stages import following, in_stages, own_name, stand_in

Source = Callable[[State], Call | None]
Options = Callable[[State], Mapping[str, Any]]


@dataclass
class _Output:
    """``prepare`` runs in a thread and returns what to do on the loop.

    Its last argument is true while the results lack a costly method.
    """

    sources: tuple[str, ...]
    options: Options | None
    prepare: Callable[[list[Any], Mapping[str, Any], bool], Callable[[], None]]
    clear: Callable[[str], None]
    is_card: bool = False
    shown: Any = None


@dataclass(frozen=True)
class _Stage:
    """A screen without its costly methods, or with them. ``ready`` is what is not computed here.

    ``looks`` has the first look at each simulation that is still without a result.
    """

    state: State
    calls: dict[str, Call]
    ready: dict[str, Any]
    looks: dict[str, Call] = field(default_factory=dict)


class Dataflow:
    """Declare sources, then cards and texts. While it is visible, it keeps them up to date.

    A source is a function from the state to a ``call``, or to None for no result. A figure gets
    its sources' results in order; each but the first may be None, while a simulation has nothing
    yet. Without its first, the figure shows nothing.

    Each source is also asked for the ``quick`` state. Where its call then differs, that one is
    shown first, and the full one runs in the background. A figure moves on to the full results
    when it has them all. So take methods from ``state.estimators``, or through ``state.among``.

    A change that makes a study fail is undone. Settings that fail on arrival, from a link or from
    another screen, are kept, and the figures stay empty until they are mended.
    """

    def __init__(self, session: Session, name: str, waits: bool = False) -> None:
        """``waits`` says that its studies run in a worker: see ``LatestJob``."""
        self.session, self.name = session, name
        self.simulations = Simulations(session, self.refresh)
        self._sources: dict[str, Source] = {}
        self._simulated: set[str] = set()
        self._apart: set[str] = set()
        self._looks: dict[str, tuple[Source, bool]] = {}
        self._given: dict[str, Callable[[], tuple[Call, Any] | None]] = {}
        self._held: dict[str, tuple[Call, Any]] = {}
        self._outputs: list[_Output] = []
        self._memo: dict[tuple[str, str], tuple[Call, list[Any], Any]] = {}
        self._job = LatestJob(session, waits)
        self._visible, self._opening = False, True
        self._undo: Callable[[], None] | None = None
        self._mark_busy = partial(session.browser.mark_busy, name)
        session.watch(self.refresh)

    def instant(self, name: str, source: Source) -> None:
        """A quick study. Its call may take earlier sources as ``Result`` arguments."""
        self._sources[name] = source

    def simulated(self, name: str, source: Source) -> None:
        """A study that takes ``progress``. Place ``flow.simulations.bar`` on the screen."""
        self._sources[name] = source
        self._simulated.add(name)

    def first_look(self, name: str, source: Source, in_texts: bool = True) -> None:
        """A quick study that stands in for this simulation until its first trials arrive."""
        self._looks[name] = source, in_texts

    def apart(self, *names: str) -> None:
        """These simulations may lack a method that a figure's other sources have.

        No figure waits for their costly methods, which come only when they are finished.
        """
        self._apart.update(names)

    def given(self, name: str, supply: Callable[[], tuple[Call, Any] | None]) -> None:
        """A result that the page holds itself, such as an upload, with the call that scripts make.

        Call ``refresh`` when it changes.
        """
        self._given[name] = supply
        self._sources[name] = lambda state: self._held[name][0] if name in self._held else None

    def card(
        self,
        figure: Figure,
        *sources: str,
        options: Options | None = None,
        on_tap: Callable[[float, float], None] | None = None,
        kind: str = "",
        data: str = "",
    ) -> Card:
        """``data`` names the source that downloads as netCDF; by default, the last at hand."""
        return self.feed(
            Card(self.session, figure, on_tap, kind), *sources, options=options, data=data
        )

    def feed(
        self, card: Card, *sources: str, options: Options | None = None, data: str = ""
    ) -> Card:
        """Keep a card that was made elsewhere up to date."""

        def prepare(
            results: list[Any], chosen: Mapping[str, Any], early: bool
        ) -> Callable[[], None]:
            offered = [results[sources.index(data)]] if data else reversed(results)
            dataset = next((r for r in offered if isinstance(r, xr.Dataset)), None)
            return card.prepare(card.figure.chart(*results, **chosen), dataset, early)

        self._outputs.append(_Output(sources, options, prepare, card.clear, is_card=True))
        return card

    def text(
        self,
        write: Callable[..., str],
        *sources: str,
        options: Options | None = None,
        kind: str = "",
    ) -> Text:
        """``write`` returns Markup, or a plain string, which is escaped."""
        text = Text(kind=kind)

        def prepare(
            results: list[Any], chosen: Mapping[str, Any], early: bool
        ) -> Callable[[], None]:
            return partial(text.show, write(*results, **chosen))

        self._outputs.append(_Output(sources, options, prepare, text.show))
        return text

    def set_visible(self, visible: bool) -> None:
        """Only a visible dataflow computes."""
        was, self._visible = self._visible, visible
        if visible and not was:
            self.refresh(resume=True)
        elif was and not visible:
            self.simulations.cancel()
            self._undo = None
            self._mark_busy(False)

    def script(self) -> str:
        """A simulation that stopped at its precision is written with the trials that it used."""
        state = self.session.state
        calls = self._calls(state)
        for name, run in self.simulations.runs.items():
            if run.finished and run.stopped_at and name in calls:
                calls[name] = calls[name].with_argument("trials", run.stopped_at)
        return script(state.scenario, calls)

    def refresh(self, resume: bool = False) -> None:
        if not self._visible:
            return
        state = self.session.state
        try:
            calls, quick_calls = (
                self._calls(state),
                self._calls(quick := replace(state, quick=True)),
            )
            given = {name: result for name, (_, result) in self._held.items()}
            self.simulations.want(self._long_calls(quick_calls, calls, given), resume)
            looks = self._first_looks(quick)
        except Exception as error:
            self.simulations.want({})
            self.session.post(self._failed, state, error)
            return
        first = _Stage(quick, quick_calls, dict(given), looks)
        full = _Stage(state, calls, dict(given))
        runs = self.simulations.runs
        for name, run in runs.items():
            if not run.call.costly:
                first.ready[own_name(name)] = run.result
            else:
                quicker = runs.get(stand_in(name), run)
                matched = quicker.finished and run.done >= (quicker.stopped_at or quicker.total) > 1
                ready = run.finished if name in self._apart else run.steady or matched
                full.ready[name] = run.result if ready else None
        used = {name: run.call for name, run in runs.items() if run.result is not None}
        self._mark_busy(True)
        self._job.run(
            partial(self._compute, first, full, partial(self.session.post, self._draw, used)),
            partial(self._show, self.session.checkpoint(), used),
            partial(self._failed, state),
        )

    def _calls(self, state: State) -> dict[str, Call]:
        self._held = {name: held for name, supply in self._given.items() if (held := supply())}
        calls: dict[str, Call] = {}
        for name, source in self._sources.items():
            if (each := source(state)) and all(need in calls for need in each.needs):
                calls[name] = each
        return calls

    def _first_looks(self, state: State) -> dict[str, Call]:
        runs = self.simulations.runs.items()
        empty = {
            own_name(name)
            for name, run in runs
            if run.active and not run.call.costly and run.result is None
        }
        looks = {name: self._looks[name][0](state) for name in empty & self._looks.keys()}
        return {name: each for name, each in looks.items() if each}

    def _long_calls(
        self, quick: dict[str, Call], full: dict[str, Call], given: dict[str, Any]
    ) -> dict[str, Call]:
        """The simulations, and the instant studies that fit a costly method."""
        wanted = {}
        for name, each in in_stages(quick, full).items():
            if own_name(name) in self._simulated:
                wanted[name] = each
            elif each.costly and all(need in given for need in each.needs):
                wanted[name] = replace(each.given(given), instant=True)
        return wanted

    def _results(self, stage: _Stage, settled: dict[str, Any], wanted: set[str]) -> dict[str, Any]:
        ready = settled | stage.ready
        results = dict.fromkeys(self._sources) | ready
        for name, each in stage.calls.items():
            inputs = [results[need] for need in each.needs]
            if name in wanted - ready.keys() and not any(value is None for value in inputs):
                results[name] = self._run(name, "quick" if stage.state.quick else "", each, results)
        return results

    def _run(self, name: str, kind: str, each: Call, results: dict[str, Any]) -> Any:
        inputs, known = [results[need] for need in each.needs], self._memo.get((name, kind))
        if not (known and known[0] == each and _identical(known[1], inputs)):
            known = self._memo[name, kind] = each, inputs, each.run(results)
        return known[2]

    def _compute(self, first: _Stage, full: _Stage, draw: Callable[[list[Any]], None]) -> list[Any]:
        if not self._visible:  # It was left while this job waited for its turn.
            return []
        lead = next((output for output in self._outputs if output.is_card), None)
        if lead and self._opening:
            # The browser builds all the plots of one message before it paints any.
            self._opening = False
            draw(self._updates(first, full, [lead], _with_needs(lead.sources, first, full)))
            rest = [output for output in self._outputs if output is not lead]
            return self._updates(first, full, rest, set(self._sources))
        return self._updates(first, full, self._outputs, set(self._sources))

    def _updates(
        self, first: _Stage, full: _Stage, outputs: list[_Output], wanted: set[str]
    ) -> list[Any]:
        late, quick = following(first.calls, full.calls), self._results(first, {}, wanted)
        settled = {name: quick[name] for name in full.calls.keys() - late}
        whole = self._results(full, settled, wanted)
        awaited = {name for name in late if whole[name] is None}
        whole |= {name: quick[name] for name in awaited & self._apart}
        looks = {}
        for name in wanted & first.looks.keys():
            with suppress(InputError):  # The simulation will say so itself.
                looks[name] = self._run(name, "first look", first.looks[name], {})
        updates: list[Any] = []
        for output in outputs:
            # One figure never mixes the two: its sources must agree on their methods.
            early = not (awaited - self._apart).isdisjoint(output.sources)
            state, results = (first.state, quick) if early else (full.state, whole)
            results = results | {
                k: v for k, v in looks.items() if output.is_card or self._looks[k][1]
            }
            inputs = [results[name] for name in output.sources]
            chosen = output.options(state) if output.options else {}
            if inputs and inputs[0] is None:
                updates.append((output, None, None))
            elif not (
                output.shown and _identical(output.shown[0], inputs) and output.shown[1] == chosen
            ):
                updates.append((output, (inputs, chosen), output.prepare(inputs, chosen, early)))
        return updates

    def _show(self, undo: Callable[[], None], used: dict[str, Call], updates: list[Any]) -> None:
        self._undo = undo if self._visible else None
        if self._is_stale(used):
            return
        self._draw(used, updates)
        self._mark_busy(self._visible and self._job.has_more)
        if not self._job.has_more:
            self.simulations.painted()

    def _is_stale(self, used: dict[str, Call]) -> bool:
        """A single draw may trail a drag by a step, but trials of older settings never show."""
        wanted = self.simulations.calls
        return any(wanted.get(name) != each for name, each in used.items())

    def _draw(self, used: dict[str, Call], updates: list[Any]) -> None:
        if self._is_stale(used):
            return
        for output, shown, update in updates:
            output.shown = shown
            try:
                (update or partial(output.clear, self._why_empty()))()
            except Exception as error:
                output.shown = None
                self.session.tell(explain(error))
                self.session.attempt(output.clear, "This could not be drawn.")

    def _why_empty(self) -> str:
        runs = self.simulations.runs.values()
        if self.simulations.running or all(run.finished for run in runs):
            return "Simulating…" if self.simulations.running else ""
        return next((run.error for run in runs if run.error), "Stopped before the first trials.")

    def _failed(self, state: State, error: Exception) -> None:
        self._mark_busy(self._visible and self._job.has_more)
        if state != self.session.state or not self._visible:
            return
        self.session.tell(explain(error))
        if self._undo:
            self.session.attempt(self._undo)
        if state == self.session.state:
            self.simulations.cancel()
            for output in self._outputs:
                output.shown = None
                self.session.attempt(output.clear, "Nothing to show for these settings.")


def _with_needs(names: Iterable[str], *stages: _Stage) -> set[str]:
    needs = {n for s in stages for name in names if name in s.calls for n in s.calls[name].needs}
    return {*names, *(_with_needs(needs, *stages) if needs else ())}


def _identical(first: list[Any], second: list[Any]) -> bool:
    return all(a is b for a, b in zip(first, second, strict=True))
