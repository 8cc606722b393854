"""A lesson, read from Markdown under a TOML heading. All that can be checked is, on reading."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from markupsafe import Markup

from ....core.errors import InputError, unknown_name
from ....core.specs import Choice, Number
from ...state.screen import State
from ...state.tabs import VIEW
from . import lesson_settings, prose
from .demonstrations import DEMONSTRATIONS, Demonstration
from .lesson_settings import Settings
from .play import Play, parse_play
from .terms import terms_in

_REQUIRED = {
    "title": str,
    "figure": str,
    "controls": list,
    "question": str,
    "choices": list,
    "correct": int,
    "answer": str,
}
_DEFAULTS: dict[str, Any] = {
    "label": "",
    "beside": "",
    "reading": "",
    "formula": "",
    "explore": "overview",
    "start": {},
    "reveal": {},
    "ranges": {},
    "play": {},
}
_KINDS = {str: "text in quotes", list: "a list in [ ]", int: "a whole number", dict: "a [table]"}
_FENCED = re.compile(r"\s*\+\+\+ *\n(.*?)^\+\+\+ *$(.*)", re.DOTALL | re.MULTILINE)


@dataclass(frozen=True)
class Lesson:
    """The keys of a lesson file, checked; ``docs/teaching.md`` describes them.

    Attributes
    ----------
    texts : the ``body``, ``reading`` and ``answer``, with their placeholders still in them.
    controls : each setting on show, with the range or the options that the file gives it.
    """

    name: str
    title: str
    label: str
    demo: Demonstration
    controls: Mapping[str, dict[str, Any]]
    start: State
    reveal: Settings
    texts: Mapping[str, Markup]
    question: str
    choices: tuple[str, ...]
    correct: int
    formula: str
    tab: str
    play: Play | None

    @property
    def terms(self) -> dict[str, str]:
        """The meanings of the terms in its words, on its controls and under its figure."""
        texts = (text.striptags() for text in self.texts.values())
        figures = (f"{each.figure.title} {each.figure.caption}" for each in self.demo.panels)
        labels = (lesson_settings.setting(name).spec.label for name in self.controls)
        asked = self.title, self.question, *self.choices, self.formula
        return terms_in(" ".join([*asked, *texts, *labels, *figures]))


def parse_lesson(name: str, text: str) -> Lesson:
    keys, body = _split(text)
    demo = _demonstration(keys["figure"])
    if keys["beside"]:
        demo = demo.next_to(_demonstration(keys["beside"]))
    if keys["explore"] not in (*VIEW.options, "site"):
        raise unknown_name("Explore tab", keys["explore"], [*VIEW.options, "site"])
    choices = tuple(keys["choices"])
    if len(choices) < 2:
        raise InputError("choices needs two answers or more to choose from.")
    Number("", "", 1, len(choices), whole=True).check("correct", keys["correct"])
    with _under("start"):
        start = lesson_settings.starting_state(keys["start"])
    with _under("reveal"):
        reveal = {
            n: lesson_settings.setting(n).spec.check(n, value)
            for n, value in keys["reveal"].items()
        }
        lesson_settings.applied(start, reveal)
    controls: dict[str, dict[str, Any]] = {
        n: {} for n in keys["controls"] if lesson_settings.setting(n)
    }
    with _under("ranges"):
        for control, given in keys["ranges"].items():
            if control not in controls:
                raise InputError(f"{control} is not among the controls. Add it there.")
            controls[control] = _range(control, given)
    with _under("play"):
        play = parse_play(keys["play"], start)
    written = {"body": body, "reading": keys["reading"], "answer": keys["answer"]}
    texts = {part: prose.to_html(markdown) for part, markdown in written.items()}
    for placeholder in prose.placeholders(Markup().join(texts.values())):
        if placeholder not in demo.placeholders:
            raise unknown_name("placeholder", placeholder, demo.placeholders)
    if fixed := prose.placeholders(Markup(" ").join([keys["title"], keys["question"], *choices])):
        raise InputError(
            f"{{{fixed[0]}}} is in the title, the question or a choice, which do not follow the "
            "controls. Write the number out."
        )
    return Lesson(
        name=name,
        title=keys["title"],
        label=keys["label"] or name.replace("-", " ").capitalize(),
        demo=demo,
        controls=controls,
        start=start,
        reveal=reveal,
        texts=texts,
        question=keys["question"],
        choices=choices,
        correct=keys["correct"],
        formula=keys["formula"].strip(),
        tab=keys["explore"],
        play=play,
    )


def _demonstration(figure: str) -> Demonstration:
    if figure not in DEMONSTRATIONS:
        raise unknown_name("figure", figure, DEMONSTRATIONS)
    return DEMONSTRATIONS[figure]


def _split(text: str) -> tuple[dict[str, Any], str]:
    """The heading's keys, each of the right kind, and the Markdown below it."""
    if not (found := _FENCED.fullmatch(text)):
        raise InputError("It must begin with its settings, between two lines that read +++.")
    try:
        # Blank lines in place of the fence keep TOML's line numbers those of the file.
        keys = tomllib.loads("\n" * text.count("\n", 0, found.start(1)) + found[1])
    except (ValueError, RecursionError) as error:
        raise InputError(f"Its settings are not valid TOML: {error}.") from None
    kinds = _REQUIRED | {key: type(default) for key, default in _DEFAULTS.items()}
    for key, value in keys.items():
        if key not in kinds:
            raise unknown_name("key", key, kinds)
        if type(value) is not kinds[key]:
            raise InputError(f"{key} must be {_KINDS[kinds[key]]}.")
        if isinstance(value, list) and not all(isinstance(entry, str) for entry in value):
            raise InputError(f"Each of {key} must be {_KINDS[str]}.")
    if missing := [key for key in _REQUIRED if key not in keys]:
        raise InputError(f"It has no {', '.join(missing)}. Add that above the first [table].")
    return _DEFAULTS | keys, found[2]


def _range(name: str, given: Any) -> dict[str, Any]:
    """What a control's description takes from the file: a slider's ends, or labelled options."""
    spec = lesson_settings.setting(name).spec
    if isinstance(spec, Choice) and isinstance(given, dict) and given:
        checked = {Choice.check(spec, name, value): label for value, label in given.items()}
        return {"options": [[str(value), str(label), ""] for value, label in checked.items()]}
    if isinstance(spec, Number) and isinstance(given, list) and len(given) == 2:
        low, high = (spec.check(name, end) for end in given)
        if low < high:
            return {"low": low, "high": high}
    raise InputError(
        f'Give {name} as [lowest, highest] if it is a number, or as {{ option = "Label" }}.'
    )


@contextmanager
def _under(table: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(f"Under [{table}]: {error}") from None
