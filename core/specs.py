"""The kinds of scenario field. Each checks a value, and reads and writes it as one line of text."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import islice
from numbers import Real
from typing import Any

import numpy as np

from .errors import InputError, unknown_name
from .typed_numbers import readings


def shown(value: Any) -> str:
    """A value, short enough to stand in a message."""
    try:
        text = repr(value.item() if isinstance(value, np.generic) else value)
    except ValueError:  # Python refuses to print an integer of thousands of digits.
        return "a number that large"
    return text if len(text) <= 40 else text[:39] + "…"


@dataclass(frozen=True)
class Spec:
    label: str
    help: str

    def check(self, name: str, value: Any) -> Any:
        """The value in its stored form; raises InputError if it is not allowed."""
        raise NotImplementedError

    def parse(self, name: str, text: str) -> Any:
        return self.check(name, text)

    def format(self, value: Any) -> str:
        return str(value)


@dataclass(frozen=True)
class Number(Spec):
    low: float
    high: float
    unit: str = ""
    step: float = 1
    whole: bool = False

    def check(self, name: str, value: Any) -> Any:
        # NaN fails the comparison, as it should.
        if (
            isinstance(value, bool)
            or not isinstance(value, Real)
            or not self.low <= value <= self.high  # type: ignore[operator]
            or (self.whole and value % 1)
        ):
            kind = "a whole number" if self.whole else "a number"
            span = f"from {self.low:.10g} to {self.high:.10g} {self.unit}".rstrip()
            raise InputError(f"{name} must be {kind} {span}, not {shown(value)}.")
        return int(float(value)) if self.whole else float(value)

    def parse(self, name: str, text: str) -> Any:
        numbers = readings(text, self.unit)
        if len(numbers) > 1:
            # Nobody writes a count with three decimals, and the bounds may rule one reading out.
            allowed = [number for number in numbers if self.low <= number <= self.high]
            numbers = numbers[-1:] if self.whole or not allowed else allowed
        if len(numbers) > 1:
            either, other = map(self.format, numbers)
            raise InputError(f"{name}: {shown(text)} can mean {either} or {other}. Write one.")
        if not numbers:
            return self.check(name, text)
        (number,) = numbers
        return self.check(name, int(number) if self.whole and number.is_integer() else number)

    def format(self, value: Any) -> str:
        return repr(value).removesuffix(".0")


@dataclass(frozen=True)
class Switch(Spec):
    def check(self, name: str, value: Any) -> bool:
        if not isinstance(value, bool | np.bool_):
            raise InputError(f"{name} must be true or false, not {shown(value)}.")
        return bool(value)

    def parse(self, name: str, text: str) -> bool:
        words = {"true": True, "1": True, "false": False, "0": False}
        return self.check(name, words.get(text.strip().lower(), text))

    def format(self, value: Any) -> str:
        return str(value).lower()


@dataclass(frozen=True)
class Text(Spec):
    length: int = 120

    def check(self, name: str, value: Any) -> str:
        if not isinstance(value, str) or len(value) > self.length:
            raise InputError(f"{name} must be text of at most {self.length} characters.")
        if re.search(r"[\x00-\x1f\x7f\ud800-\udfff]", value):
            raise InputError(f"{name} must be one line of text, without control characters.")
        return value


@dataclass(frozen=True)
class Choice(Spec):
    options: Mapping[Any, str]

    def check(self, name: str, value: Any) -> Any:
        by_text = {str(option): option for option in self.options}
        text = str(value) if isinstance(value, str) else shown(value)
        if text not in by_text:
            raise unknown_name(name, text, by_text)
        return by_text[text]


@dataclass(frozen=True)
class Numbers(Spec):
    """A list, written ``20, 6, 3``."""

    item: Spec
    most: int

    def check(self, name: str, value: Any) -> tuple[Any, ...]:
        if isinstance(value, str | Mapping) or not np.iterable(value):
            raise InputError(f"{name} must be a list, not {shown(value)}.")
        entries = list(islice(value, self.most + 1))
        if len(entries) > self.most:
            raise InputError(f"{name} has too many entries; the limit is {self.most}.")
        return tuple(self.item.check(f"Each of {name}", entry) for entry in entries)

    def parse(self, name: str, text: str) -> tuple[Any, ...]:
        text = re.sub(r" ?: ?", ":", re.sub(r" (?=dB|deg|°)", "", " ".join(text.split())))
        parts = re.split(r"[,; ]+", text)
        # A record has a fixed length, so a comma that would cut one short is a decimal comma.
        if isinstance(self.item, Record) and any(
            part.count(":") + 1 != len(self.item.columns) for part in parts if part
        ):
            parts = re.split(r",?[; ]+", text)
        return self.check(name, [self.item.parse(f"Each of {name}", p) for p in parts if p])

    def format(self, value: Any) -> str:
        return ", ".join(map(self.item.format, value))


@dataclass(frozen=True)
class Record(Spec):
    """A named tuple of numbers, written ``-40:35``."""

    kind: Any
    columns: Mapping[str, Number]

    def check(self, name: str, value: Any) -> Any:
        if isinstance(value, np.ndarray):
            value = value.tolist()
        if isinstance(value, Mapping):
            for key in value.keys() - self.columns.keys():
                raise unknown_name(f"{self.label} key", key, self.columns)
            value = {**self.kind._field_defaults, **value}
            is_whole = value.keys() == self.columns.keys()
            value = [value[key] for key in self.columns] if is_whole else value
        return self.kind(*(spec.check(key, part) for key, spec, part in self._pair(name, value)))

    def parse(self, name: str, text: str) -> Any:
        parts = self._pair(name, text.split(":"))
        return self.kind(*(spec.parse(key, part) for key, spec, part in parts))

    def format(self, value: Any) -> str:
        return ":".join(spec.format(part) for _, spec, part in self._pair("", value))

    def _pair(self, name: str, parts: Any) -> list[tuple[str, Number, Any]]:
        """The last columns may be left out, as far as they have defaults."""
        least = len(self.columns) - len(self.kind._field_defaults)
        if not isinstance(parts, list | tuple) or not least <= len(parts) <= len(self.columns):
            raise InputError(f"{name} needs {':'.join(self.columns)}, not {shown(parts)}.")
        return [
            (f"A {self.label}'s {key}", spec, part)
            for (key, spec), part in zip(self.columns.items(), parts, strict=False)
        ]
