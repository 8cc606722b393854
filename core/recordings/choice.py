"""Which of a file's variables holds the samples."""

import re
from math import prod

from ..errors import InputError
from .contents import PART_NAMES, Contents, Variable, join_parts
from .options import ReadingOptions

# Smaller arrays beside others are settings, not recordings.
MIN_VALUES = 16
_MOST_NAMED = 8


def choose_variable(contents: Contents, options: ReadingOptions) -> tuple[Variable, list[str]]:
    """The variable that the options name, or else the only likely one, and what was assumed."""
    if options.variable is not None:
        return _named(contents, options.variable, options), []
    if len(contents.variables) == 1:
        return contents.variables[0], []
    arrays = readable_arrays(contents)
    variable = _only_likely(contents, arrays, options)
    if contents.find(variable.name) is None:
        return variable, [f"Took {variable} as the real and imaginary parts."]
    if sum(bool(_rank(other, options)) for other in arrays) > 1:
        return variable, [f"Took the variable {variable}. --variable chooses another."]
    return variable, []


def readable_arrays(contents: Contents) -> list[Variable]:
    """The numeric variables, after those that pairs of real ones make by their names."""
    numeric = [variable for variable in contents.variables if variable.read]
    real = {v.name.lower(): v for v in numeric if not v.is_complex and v.size >= MIN_VALUES}
    pairs = [
        _joined(variable, partner)
        for name, variable in real.items()
        for other in _imaginary_names(name)
        if (partner := real.get(other)) and partner.shape == variable.shape
    ]
    return pairs + numeric


def _imaginary_names(name: str) -> set[str]:
    """The names that the imaginary part would have, if ``name`` were a real part."""
    return {
        name[: match.start()] + imag + name[match.end() :]
        for real, imag in PART_NAMES
        for match in re.finditer(rf"(?:^|(?<=[._])){real}|{real}(?=$|[._\d])", name)
    }


def _joined(real: Variable, imag: Variable) -> Variable:
    if real.shape != imag.shape or real.is_complex or imag.is_complex:
        raise InputError(
            f"{real} and {imag} cannot be the two parts of one array. "
            "Name two real arrays of the same shape."
        )
    return Variable(
        f"{real.name},{imag.name}",
        real.shape,
        f"complex {real.kind}",
        lambda: join_parts(real.values(), imag.values()),
        real.dims,
        real.attrs,
        read_at=(lambda at: join_parts(real.at(at), imag.at(at))) if real.read_at else None,
        inherited=real.inherited,
    )


def _named(contents: Contents, name: str, options: ReadingOptions) -> Variable:
    path = name.strip("/").replace("/", ".")
    if variable := contents.find(name) or contents.find(path):
        return variable
    if name.count(",") == 1:
        real, imag = (_named(contents, part.strip(), options) for part in name.split(","))
        return _joined(real, imag)
    arrays = readable_arrays(contents)
    inside = [v for v in arrays if v.name.startswith((f"{path}.", f"{path}(", f"{path}{{"))]
    if inside:
        return _only_likely(contents, inside, options)
    raise InputError(
        f"{contents.name} has no variable '{name[:80]}'. Its largest arrays are "
        f"{_largest(arrays) or 'none'}. Choose one with --variable."
    )


def _rank(variable: Variable, options: ReadingOptions) -> tuple[bool, ...]:
    """How much the variable looks like what the options describe; empty if not at all."""
    lengths = [length for length in variable.shape if length > 1]
    if options.covariance:
        return (True,) if len(lengths) == 2 and lengths[0] == lengths[1] else ()
    if variable.size < MIN_VALUES:
        return ()
    if options.shape:
        wanted = prod(options.shape)
        fits = variable.size % wanted == 0 if wanted < 0 else variable.size in (wanted, 2 * wanted)
        return fits, variable.is_complex
    fits = options.axes is not None and len(options.axes) in (len(lengths), len(variable.shape))
    if len(lengths) < 2 and not variable.is_complex:
        return ()
    return len(lengths) > 1, variable.is_complex, fits, len(lengths) > 2


def _only_likely(contents: Contents, arrays: list[Variable], options: ReadingOptions) -> Variable:
    best = max((_rank(variable, options) for variable in arrays), default=())
    if not best:
        found = f"The largest are {_largest(arrays)}. " if arrays else ""
        pickled = any(variable.kind.startswith("pickled") for variable in contents.variables)
        wanted = "square matrix" if options.covariance else "array that could be a radar recording"
        raise InputError(
            f"{contents.name} holds no {wanted}. {found}"
            + "Pickled objects are never loaded. " * pickled
            + "Save the samples as a numeric array (channel x pulse x range), "
            "or name one with --variable."
        )
    likely = [variable for variable in arrays if _rank(variable, options) == best]
    if len(likely) > 1:
        kind = "complex" if likely[0].is_complex else "real"
        raise InputError(
            f"{contents.name} holds {len(likely)} {kind} arrays: {_largest(likely)}. Choose one "
            "with --variable" + ("." if likely[0].is_complex else ", or two as REAL,IMAG.")
        )
    return likely[0]


def _largest(variables: list[Variable]) -> str:
    named = sorted(variables, key=lambda variable: -variable.size)[:_MOST_NAMED]
    rest = len(variables) - len(named)
    return ", ".join(map(str, named)) + f" and {rest:,} more" * bool(rest)
