"""What a file holds, known from its headers: the vocabulary that every reader answers in."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import islice
from math import prod
from pathlib import Path
from typing import Any

import numpy as np

from ..errors import InputError
from ..limits import MAX_ARRAY_BYTES

MAX_VARIABLES = 20_000
MAX_NESTING = 32

# Names of a real part and of its imaginary part, as fields, variables or columns.
PART_NAMES = (("real", "imag"), ("real", "imaginary"), ("re", "im"), ("r", "i"), ("i", "q"))


@dataclass(frozen=True)
class Variable:
    """One array of a file. Nothing is read until ``read`` is called.

    Attributes
    ----------
    shape : as the file's own program shows it.
    kind : the element type in a word, such as ``complex64``, ``int16`` or ``text``.
    read : returns the values; ``None`` where they are not numbers that can be read.
    dims : the file's names for the axes, where it has any.
    attrs : what the file says about this array.
    read_span : returns the values from a start to a stop, counted in C order, where the format
        can read a part alone.
    read_at : returns the values at one index of each of some axes, which keep a length of 1.
    inherited : for each of ``attrs`` that is a group's, how many levels above its own that is.
    warnings : what looks wrong with it.
    """

    name: str
    shape: tuple[int, ...]
    kind: str
    read: Callable[[], np.ndarray] | None = None
    dims: tuple[str, ...] = ()
    attrs: dict[str, Any] = field(default_factory=dict)
    read_span: Callable[[int, int], np.ndarray] | None = None
    read_at: Callable[[dict[int, int]], np.ndarray] | None = None
    inherited: dict[str, int] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    @property
    def size(self) -> int:
        return prod(self.shape)

    @property
    def is_complex(self) -> bool:
        return self.kind.startswith("complex")

    @property
    def decoded_bytes(self) -> int:
        """The size in complex double precision. A real axis of length 2 may be I and Q."""
        return self.size * (8 if not self.is_complex and 2 in self.shape else 16)

    @property
    def is_too_large(self) -> bool:
        return self.decoded_bytes > MAX_ARRAY_BYTES

    def check_numeric(self) -> None:
        if self.read is None:
            raise InputError(
                f"{self} holds {self.kind}, not an array of numbers. "
                "Choose another with --variable, or save the samples as a plain numeric array."
            )

    def check_readable(self) -> None:
        """Refuse, from the header, what is not numbers or is past the limit."""
        self.check_numeric()
        check_size(str(self), self.decoded_bytes)

    def values(self) -> np.ndarray:
        """The numbers, as a native complex or real array."""
        self.check_readable()
        assert self.read is not None
        with damage_explained(self.name):
            return _native(self.read())

    def span(self, start: int, stop: int) -> np.ndarray:
        """Some of ``values().ravel()``, without reading the rest."""
        assert self.read_span is not None
        with damage_explained(self.name):
            return _native(self.read_span(start, stop))

    def at(self, indices: dict[int, int]) -> np.ndarray:
        """The values at these indices by axis, without reading the rest."""
        assert self.read_at is not None
        with damage_explained(self.name):
            return _native(self.read_at(indices))

    def __str__(self) -> str:
        return f"{self.name[:80]} ({shape_text(self.shape)})"


@dataclass(frozen=True)
class Contents:
    """The variables of the file called ``name``, and what was assumed in listing them.

    Of a recording with one file a channel, ``members`` are the files, and the variables are those
    of the first. So they are where other files are ``following`` it in time. ``profile`` is a TI
    profile that came with the files.
    """

    name: str
    format: str
    variables: tuple[Variable, ...]
    notes: tuple[str, ...] = ()
    members: tuple["Contents", ...] = ()
    following: tuple["Contents", ...] = ()
    profile: Path | None = None

    def find(self, name: str) -> Variable | None:
        return next((variable for variable in self.variables if variable.name == name), None)

    def numbers(self, name: str) -> np.ndarray:
        """A small real variable, flattened. Empty where the file has none of that name."""
        variable = self.find(name)
        if not variable or not variable.read or variable.is_complex or variable.size > 10**6:
            return np.empty(0)
        return variable.values().astype(float).ravel()


def slices_at(indices: dict[int, int]) -> tuple[slice, ...]:
    """The NumPy index that ``Variable.read_at`` stands for."""
    return tuple(
        slice(indices[axis], indices[axis] + 1) if axis in indices else slice(None)
        for axis in range(max(indices) + 1)
    )


def shape_text(shape: tuple[int, ...]) -> str:
    return "x".join(map(str, shape)) or "scalar"


def check_size(what: str, decoded_bytes: int, remedy: str = "") -> None:
    if decoded_bytes > MAX_ARRAY_BYTES:
        raise InputError(
            f"{what} is too large: it would take {decoded_bytes / 2**30:,.1f} GiB in double "
            f"precision, and the limit is {MAX_ARRAY_BYTES // 2**30} GiB. "
            + (remedy or "Save one frame, or fewer gates, in a file of its own.")
        )


def check_count(count: int, most: int = MAX_VARIABLES) -> None:
    if count > most:
        raise InputError(
            f"The file holds more than {most:,} variables, which is the limit. "
            "Save the samples as one array in a file of their own."
        )


def counted(variables: Iterable[Variable]) -> list[Variable]:
    """The variables of a walk through a file, which stops once they are too many."""
    found = list(islice(variables, MAX_VARIABLES + 1))
    check_count(len(found))
    return found


def part_fields(dtype: np.dtype) -> tuple[str, str] | None:
    """The real and the imaginary field of a record type that stands for complex numbers."""
    names = {name.lower(): name for name in dtype.names or ()}
    for real, imag in PART_NAMES:
        if set(names) == {real, imag} and all(dtype[n].kind in "iuf" for n in names.values()):
            return names[real], names[imag]
    return None


def numeric_kind(dtype: np.dtype) -> str | None:
    """``Variable.kind`` for a NumPy type, or ``None`` where it does not hold numbers."""
    if parts := part_fields(dtype):
        return f"complex {dtype[parts[0]].name}"
    return dtype.name if dtype.kind in "iufc" else None


def _native(values: np.ndarray) -> np.ndarray:
    parts = part_fields(values.dtype)
    return join_parts(values[parts[0]], values[parts[1]]) if parts else values


def join_parts(real: np.ndarray, imag: np.ndarray) -> np.ndarray:
    """real + j imag, with no temporary, and with a NaN in one part kept out of the other."""
    joined = np.empty_like(real, dtype=np.complex128)
    joined.real, joined.imag = real, imag
    return joined


@contextmanager
def damage_explained(what: str) -> Iterator[None]:
    """Turn whatever a file library raises on broken bytes into one message."""
    try:
        yield
    except InputError:
        raise
    except MemoryError:
        raise InputError(f"There is not enough memory to read {what}. Save less of it.") from None
    except Exception as error:  # Each library has its own zoo of errors for a broken file.
        raise InputError(
            f"{what} cannot be read: the file is truncated or damaged. Copy or save it again."
        ) from error
