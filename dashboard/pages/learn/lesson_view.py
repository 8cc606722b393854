"""One lesson on the screen: its words and question beside its controls and figure."""

from functools import partial
from typing import Any

from markupsafe import Markup

from ...figures.html import markup
from ...runtime.calls import script
from ...runtime.components import Box, Text
from ...runtime.session import Session
from ...widgets.card import Card
from ...widgets.controls import button
from ...widgets.form import Form
from ...wiring.dataflow import Dataflow
from ...wiring.views import View
from . import prose
from .controls import lesson_controls, play_button
from .demonstrations import Demonstration
from .hand_over import HandOver
from .lesson import Lesson
from .lesson_session import LessonSession
from .quiz import quiz_of
from .studies import SCENARIO, SOURCES, site_of


def lesson_view(lesson: Lesson, place: str, hand_over: HandOver, tab: Session) -> View:
    session, demo = LessonSession(tab, lesson), lesson.demo
    flow = Dataflow(session, f"lesson {lesson.name}")
    flow.instant("scenario", SCENARIO.call)
    for name in demo.sources:
        declare = flow.simulated if SOURCES[name].simulated else flow.instant
        declare(name, SOURCES[name].call)

    def live(part: str) -> Text:
        def write(*results: Any) -> Markup:
            return prose.filled(lesson.texts[part], demo.numbers(*results))

        text = flow.text(write, "scenario", *demo.sources, kind=f"lesson-text lesson-{part}")
        text.show(prose.filled(lesson.texts[part], {}))
        return text

    def python() -> str:
        return script(session.state.scenario, demo.calls(session.state))

    def start_again() -> None:
        session.go_to({})
        forget_guess()

    play, allow_play = play_button(session, lesson)
    quiz, forget_guess = quiz_of(session, lesson, live("answer"), allow_play)
    heading = Markup('<p class="place">{}</p><h2>{}</h2>').format(place, lesson.title)
    words = Box("lesson-words", Text(heading, "lesson-title"), live("body"), quiz, _folds(lesson))
    cards = [_card(flow, panel) for panel in demo.panels]
    actions = {
        "again": start_again,
        "explore": lambda: hand_over.open(session.state, lesson.tab),
        "open_site": lambda: hand_over.open_site(session.state),
        "lesson_python": lambda: tab.browser.offer_copy("This lesson, in Python", python()),
    }
    buttons = [
        button("open_site", "Open this in Site", "The same radar, on a map.")
        if lesson.tab == "site"
        else button("explore", "Open this in Explore", "The same settings, with every control."),
        button("lesson_python", "Copy as Python", "A script that repeats the figure's numbers."),
        button("again", "Start again", "Back to the lesson's first settings and its question."),
    ]
    footer = Form(session, buttons, lambda name, text, final: actions[name](), "row lesson-ways-on")
    bench = Box(
        "lesson-bench",
        Box("lesson-controls", play, lesson_controls(session, lesson)),
        Box("lesson-figures pair" if demo.beside else "lesson-figures", *cards),
        live("reading"),
        Box("lesson-bench-foot", footer, flow.simulations.bar),
    )
    subject = site_of if lesson.tab == "site" else lambda state: state.scenario
    return View(
        Box("lesson", words, bench), flow.set_visible, python, lambda: subject(session.state)
    )


def _card(flow: Dataflow, demo: Demonstration) -> Card:
    return flow.card(
        demo.figure,
        *demo.shown,
        options=lambda state: {name: state[name] for name in demo.options},
        on_tap=partial(demo.tap, flow.session) if demo.tap else None,
    )


def _folds(lesson: Lesson) -> Text:
    """The formula and the terms, each one click away."""
    lines = [Markup("<p>{}</p>").format(line) for line in lesson.formula.splitlines()]
    terms = [Markup("<dt>{}</dt><dd>{}</dd>").format(*term) for term in lesson.terms.items()]
    folds = ("Show the formula", "div", lines), ("Explain the terms", "dl", terms)
    fold = Markup("<details><summary>{0}</summary><{1}>{2}</{1}></details>")
    made = (fold.format(title, tag, markup.join(parts)) for title, tag, parts in folds if parts)
    return Text(markup.join(made), "lesson-formula")
