"""Numbers as people read them."""

from collections.abc import Iterable

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def number(value: float, spec: str = ".2f") -> str:
    """With a true minus sign, and none on a value that rounds to zero."""
    sign, rest = ("+", spec[1:]) if spec.startswith("+") else ("", spec)
    return format(float(value), f"{sign}z{rest}").replace("-", "−")


def brief(value: float) -> str:
    """Three digits, with no exponent where a plain number will do."""
    return f"{float(f'{value:.3g}'):,.10g}"


def hertz(value: float) -> str:
    steps = (("GHz", 1e9), ("MHz", 1e6), ("kHz", 1e3), ("Hz", 1))
    unit, size = next(step for step in steps if value >= step[1] or step[0] == "Hz")
    return f"{brief(value / size)} {unit}"


def listed(names: Iterable[str]) -> str:
    """a, b and c."""
    *most, last = names
    return f"{', '.join(most)} and {last}" if most else last


def relative_error(ratio: float) -> str:
    """An estimate over the truth: +5.6%, or 2,700× once it is past double."""
    if ratio < 2:
        return number(ratio - 1, "+.1%")
    return f"{float(f'{ratio:.2g}'):,g}×" if ratio < 1e6 else f"{_scientific(ratio)} times"


def rate(value: float) -> str:
    """A small probability: 10⁻⁴, or 3.2×10⁻⁴."""
    return f"{float(value):.2g}" if value >= 0.095 or value == 0 else _scientific(value)


def _scientific(value: float) -> str:
    mantissa, exponent = f"{float(value):.1e}".split("e")
    power = "10" + str(int(exponent)).translate(_RAISED)
    return power if mantissa == "1.0" else f"{mantissa}×{power}"


def duration(seconds: float) -> str:
    unit, size = next(
        (unit, size)
        for unit, size in (("s", 1), ("ms", 1e-3), ("µs", 1e-6))
        if seconds >= size or unit == "µs"
    )
    scaled = float(seconds) / size
    return f"{scaled:.{0 if scaled >= 10 else 1}f} {unit}"


def count(how_many: int, noun: str) -> str:
    return f"{int(how_many):,} {noun}{'' if how_many == 1 else 's'}"


def trials(how_many: int, most: int = 0) -> str:
    """The label of a Monte Carlo mean, of which some points may have taken more trials."""
    fewest = f"{how_many:,} to " * (most > how_many)
    return f"Monte Carlo, {fewest}{count(max(how_many, most), 'trial')}"


def km_format(range_km: float) -> str:
    """Finer at short range, where gates are shorter too."""
    return ".1f" if abs(range_km) >= 100 else ".2f" if abs(range_km) >= 1 else ".4f"
