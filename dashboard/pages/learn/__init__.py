"""Learn: short lessons from Markdown files, on the figures and studies of Explore."""

from collections.abc import Callable
from functools import partial

from markupsafe import Markup

from ....core.errors import InputError, unknown_name
from ...runtime.components import Box, Text
from ...runtime.session import Session
from ...state.screen import State
from ...widgets.controls import button, segments
from ...widgets.form import Description, Form, live_form
from ...wiring.views import View, switcher
from . import lesson_settings
from .course import Broken, read_course
from .hand_over import HandOver
from .lesson import Lesson
from .lesson_view import lesson_view

Course = dict[str, Lesson | Broken]


def view(session: Session) -> View:
    course, hand_over = read_course(), HandOver(session)
    builders: dict[str, Callable[[Session], View]] = {
        name: partial(_broken_view, entry)
        if isinstance(entry, Broken)
        else partial(lesson_view, entry, f"Lesson {number} of {len(course)}", hand_over)
        for number, (name, entry) in enumerate(course.items(), start=1)
    }
    lessons = switcher(session, "lesson", builders)
    arrived = False

    def set_visible(visible: bool) -> None:
        nonlocal arrived
        if visible and not (arrived and session.state["lesson"] in course):
            arrived = True
            _settle_link(session, course)
        lessons.set_visible(visible)

    layout = Box("lessons", _contents(session, course, hand_over), lessons.layout)
    return View(layout, set_visible, lessons.script, lessons.scenario)


def _settle_link(session: Session, course: Course) -> None:
    """Name and drop what the link says that these lessons cannot do."""
    name, text, complaints = session.state["lesson"], session.state["lesson_settings"], []
    if name not in course:
        if name:
            complaints.append(
                f"The link's lesson was ignored: {unknown_name('lesson', name, course)}"
            )
        name, text = next(iter(course)), ""
    if isinstance(lesson := course[name], Lesson):
        settings, refused = lesson_settings.decode(text, lesson.start)
        text, complaints = lesson_settings.encode(settings), complaints + refused[:5]
    session.set(lesson=name, lesson_settings=text)
    if complaints:
        session.tell(" ".join([session.browser.notice.get("text", ""), *complaints]).strip())


def _contents(session: Session, course: Course, hand_over: HandOver) -> Form:
    """The row of lessons. Each keeps its settings while another is open."""
    names, kept = list(course), dict[str, str]()
    labels = {
        name: f"{number}. {entry.label}{' (broken)' if isinstance(entry, Broken) else ''}"
        for number, (name, entry) in enumerate(course.items(), start=1)
    }

    def change(control: str, name: str, final: bool) -> None:
        current = session.state["lesson"]
        if control == "restore":
            return hand_over.restore()
        if control != "lesson":
            name = names[(names.index(current) + (1 if control == "next" else -1)) % len(names)]
        if name not in course:
            raise unknown_name("lesson", name, course)
        kept[current] = session.state["lesson_settings"]
        return session.set(lesson=name, lesson_settings=kept.get(name, ""))

    def describe(state: State) -> Description:
        restore = button("restore", "Restore my scenario", "What Explore had before the lesson.")
        return [
            segments("lesson", "Lessons", labels, "tabs"),
            *([restore] if hand_over.replaced else []),
            button("previous", "Back", "The lesson before (left arrow key).", key="ArrowLeft"),
            button("next", "Next", "The next lesson (right arrow key).", key="ArrowRight"),
        ], {"lesson": state["lesson"]}

    return live_form(session, describe, change, "lesson-contents")


def _broken_view(broken: Broken, session: Session) -> View:
    def no_script() -> str:
        raise InputError("This lesson cannot be opened, so it has no script. Choose another.")

    message = Markup(
        "<h2>This lesson cannot be opened</h2><p>{}</p>"
        "<p>Mend it and reload the page. The other lessons are not affected.</p>"
    ).format(broken.message)
    return View(Text(message, "lesson-text lesson-broken"), lambda visible: None, no_script)
