"""Small pieces of HTML. A plain string is always escaped; only ``Markup`` passes as it is."""

from collections.abc import Iterable, Sequence
from functools import lru_cache

import xarray as xr
from markupsafe import Markup

from ....core.scene.assumptions import CROWDED
from ..common.layers import Band, Bars, Chart, Image, Line, Points, Shape
from ..common.style import DASHES, INK, WHITE, Style, estimator_label, estimator_style
from ..common.words import number

_SHAPES = {
    "circle": '<circle cx="11" cy="6" r="3.5"/>',
    "ring": '<circle cx="11" cy="6" r="4" fill="none" stroke-width="1.8"/>',
    "square": '<path d="M8 3h6v6H8z"/>',
    "triangle": '<path d="M11 2l4 7H7z"/>',
    "diamond": '<path d="M11 1.5L14.5 6 11 10.5 7.5 6z"/>',
    "cross": '<path d="M7.5 2.5l7 7m0-7l-7 7" stroke-width="1.8"/>',
}


def join(parts: Iterable[str]) -> Markup:
    return Markup("").join(parts)


def swatch(style: Style, kind: type = Line) -> Markup:
    """A legend key for a layer of this kind."""
    return _swatch(style, kind)


@lru_cache(256)
def _swatch(style: Style, kind: type) -> Markup:
    if kind is Points:
        shape = Markup(_SHAPES[style.marker])
    elif kind in (Band, Bars, Shape):
        shape = Markup('<path d="M3 1h16v10H3z" opacity=".45" stroke="none"/>')
    else:
        dashes = " ".join(f"{0.75 * length:g}" for length in DASHES[style.dash]) or "none"
        shape = Markup('<path d="M0 6h22" stroke-width="{}" stroke-dasharray="{}"/>').format(
            style.width, dashes
        )
    color = "currentColor" if style.color in (INK, WHITE) else style.color
    return Markup(
        '<svg class="swatch" viewBox="0 0 22 12" fill="{0}" stroke="{0}" opacity="{2}" '
        'aria-hidden="true">{1}</svg>'
    ).format(color, shape, max(style.alpha, 0.4))


def _scale(image: Image) -> Markup:
    """A colour bar, for a plot that has no room for its own."""
    from ..common.palettes import PALETTES  # It loads Bokeh, which the commands do without.

    colours = PALETTES[image.palette]
    low, high = (number(end, "g") for end in image.limits)
    return Markup(
        '<li class="scale">{} <b>{}</b><i style="--ramp: linear-gradient(90deg, {})"></i>'
        "<b>{}</b></li>"
    ).format(image.name, low, ", ".join([*colours[::16], colours[-1]]), high)


def legend(chart: Chart) -> Markup:
    return join(
        _scale(layer)
        if isinstance(layer, Image)
        else Markup("<li>{}{}</li>").format(swatch(layer.style, type(layer)), layer.name)
        for layer in chart.layers
        if layer.legend
    )


def estimator_key(name: str) -> Markup:
    """An estimator's name behind its line."""
    return swatch(estimator_style(name)) + estimator_label(name)


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    """A table whose first column names the rows. It scrolls, by keyboard too, if it must.

    The last cell of a short row spans the remaining columns.
    """

    def cells(texts: Sequence[str]) -> Markup:
        spare = len(header) - 1 - len(texts)
        starts = [Markup("<td>")] * len(texts)
        if texts and spare > 0:
            starts[-1] = Markup('<td colspan="{}">').format(spare + 1)
        return join(Markup("{}{}</td>").format(*pair) for pair in zip(starts, texts, strict=True))

    head = join(Markup('<th scope="col">{}</th>').format(cell) for cell in header)
    body = join(
        Markup('<tr><th scope="row">{}</th>{}</tr>').format(first, cells(rest))
        for first, *rest in rows
    )
    return Markup(
        '<div class="table" tabindex="0" role="group" aria-label="{}">'
        "<table><thead><tr>{}</tr></thead><tbody>{}</tbody></table></div>"
    ).format(title, head, body)


def titled(title: str, basis: str, body: str, caption: str = "") -> Markup:
    """A table or text under the same heading, label and caption as a figure has."""
    return Markup(
        '<header><h2>{}</h2><span class="basis">{}</span></header>{}<p class="caption">{}</p>'
    ).format(title, basis, body, caption)


def note_lines(result: xr.Dataset) -> list[str]:
    """A result's notes, less the warning that stands above every tab."""
    return [line for line in result.attrs["notes"].splitlines() if not line.endswith(CROWDED)]


def notes_of(result: xr.Dataset) -> str:
    return " ".join(note_lines(result))


def headline(sentence: str, notes: str = "") -> Markup:
    return Markup('<p class="lead">{}</p><p class="notes">{}</p>').format(sentence, notes)
