"""A lesson's question, and what follows a guess. A guess stays out of the link: no spoilers."""

from collections.abc import Callable

from markupsafe import Markup

from ...runtime.components import Box, Text
from ...widgets.controls import segments
from ...widgets.form import Form
from . import lesson_settings, prose
from .lesson import Lesson
from .lesson_session import LessonSession


def quiz_of(
    session: LessonSession, lesson: Lesson, answer: Text, on_guess: Callable[[bool], None]
) -> tuple[Box, Callable[[], None]]:
    """The question, and how to take a guess back. ``on_guess`` hears whether there is one."""
    verdict, guessed = Text(kind="lesson-verdict"), ""
    asked_about = lesson_settings.applied(lesson.start, lesson.reveal)

    def follow() -> None:
        verdict.show(_verdict(lesson, guessed, session.state == asked_about) if guessed else "")
        choices.values = {"guess": guessed}
        verdict.visible = answer.visible = bool(guessed)

    def guess(name: str, text: str, final: bool) -> None:
        nonlocal guessed
        guessed = text
        on_guess(bool(text))
        if text and lesson.reveal:
            session.go_to(lesson.reveal)
        follow()

    options = {str(number): text for number, text in enumerate(lesson.choices, start=1)}
    choices = Form(session, [segments("guess", lesson.question, options)], guess, "lesson-choices")
    session.follow(follow)
    question = Markup("<h3>Predict first</h3><p>{}</p>").format(prose.unbroken(lesson.question))
    box = Box(
        "lesson-quiz", Text(question, "lesson-text lesson-question"), choices, verdict, answer
    )
    return box, lambda: guess("guess", "", True)


def _verdict(lesson: Lesson, guessed: str, on_show: bool) -> Markup:
    right = guessed == str(lesson.correct)
    moved = "The figure has moved on: choose again to bring that case back."
    return Markup('<p role="status"><span class="{}">{}</span> {} {}</p>').format(
        "good" if right else "warn",
        "Right" if right else "Not quite",
        "" if right else f"The answer is “{lesson.choices[lesson.correct - 1]}”.",
        "" if not lesson.reveal else "The figure now shows it." if on_show else moved,
    )
