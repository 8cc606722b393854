"""A figure as plain columns: its axes and its layers."""

from collections.abc import Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .style import Style

SINGLE_DRAW = "Single draw"
THEORY = "Theory"


@dataclass(frozen=True)
class Axis:
    """
    Attributes
    ----------
    label : name and unit.
    limits : fixed ends. One that is None follows the data, in round steps.
    include : values that stay in view, which keeps a quiet curve from being magnified.
    ticks : text for positions, in place of numbers.
    """

    label: str
    limits: tuple[float | None, float | None] = (None, None)
    log: bool = False
    include: tuple[float, ...] = ()
    ticks: Mapping[Any, str] | None = None


@dataclass(frozen=True, eq=False)
class Layer:
    """Columns x and y, which broadcast. ``legend`` is False for a layer that needs no entry."""

    name: str
    x: Any
    y: Any
    style: Style = field(default_factory=Style)
    _: KW_ONLY
    legend: bool = True

    def columns(self) -> dict[str, NDArray[Any]]:
        x, y = np.broadcast_arrays(np.atleast_1d(self.x), np.atleast_1d(self.y))
        return {"x": x.astype(float), "y": y.astype(float)}

    def extent(self, axis: str) -> NDArray[Any]:
        return self.columns()[axis]


class Line(Layer):
    """A curve. NaN breaks it."""


class Points(Layer):
    """Markers."""


class Shape(Layer):
    """A filled polygon."""


class Bars(Layer):
    """A histogram: heights y over evenly spaced bin centres x."""

    def edges(self) -> NDArray[Any]:
        return _edges(self.columns()["x"])

    def extent(self, axis: str) -> NDArray[Any]:
        return self.edges() if axis == "x" else np.append(super().extent("y"), 0)


@dataclass(frozen=True, eq=False, kw_only=True)
class Band(Layer):
    """The area from y up to ``upper``."""

    upper: Any
    legend: bool = False

    def columns(self) -> dict[str, NDArray[Any]]:
        columns = super().columns()
        return columns | {"upper": np.broadcast_to(self.upper, columns["x"].shape).astype(float)}

    def extent(self, axis: str) -> NDArray[Any]:
        columns = self.columns()
        return columns["x"] if axis == "x" else np.append(columns["y"], columns["upper"])


@dataclass(frozen=True, eq=False, kw_only=True)
class Labels(Layer):
    """Short texts at points."""

    text: Sequence[str]
    legend: bool = False

    def columns(self) -> dict[str, NDArray[Any]]:
        return super().columns() | {"text": np.array(self.text, dtype=object)}


@dataclass(frozen=True, eq=False, kw_only=True)
class Tags(Labels):
    """White texts on the style's colour, ``shift`` pixels to the right of their points, or left."""

    shift: int


@dataclass(frozen=True, eq=False, kw_only=True)
class Image(Layer):
    """Values z (len(y), len(x)) on evenly spaced x and y. ``name`` titles the colour bar.

    ``palette`` is a key of ``PALETTES``. ``smooth`` is for a
    continuous function on a coarse grid: it is interpolated for display, and exported as it is.
    """

    z: Any
    limits: tuple[float, float]
    palette: str = "sea"
    smooth: bool = False
    legend: bool = False

    def columns(self) -> dict[str, NDArray[Any]]:
        return {name: np.asarray(getattr(self, name), dtype=float) for name in "xyz"}

    def pixels(self) -> NDArray[Any]:
        z = self.columns()["z"]
        for _ in "xy":
            if self.smooth and len(z) < 100:
                # Three pixels a cell: the middle one as it is, the outer a third towards the next.
                padded = np.concatenate([z[:1], z, z[-1:]])
                thirds = [(2 * z + padded[:-2]) / 3, z, (2 * z + padded[2:]) / 3]
                z = np.stack(thirds, axis=1).reshape(3 * len(z), -1)
            z = z.T
        return z

    def extent(self, axis: str) -> NDArray[Any]:
        return _edges(self.columns()[axis])[[0, -1]]


@dataclass(frozen=True, eq=False, kw_only=True)
class Backdrop(Layer):
    """Colours (len(y), len(x), 4), as bytes, on evenly spaced x and y. They stand for no value."""

    rgba: NDArray[np.uint8]
    legend: bool = False

    def columns(self) -> dict[str, NDArray[Any]]:
        return {"x": np.asarray(self.x, float), "y": np.asarray(self.y, float)}

    def extent(self, axis: str) -> NDArray[Any]:
        return _edges(self.columns()[axis])[[0, -1]]


@dataclass(frozen=True, eq=False)
class Chart:
    """
    Attributes
    ----------
    basis : what the numbers are: theory, a single draw, or a mean of so many trials.
    caption : replaces the figure's own, where it holds computed values.
    message : shown over the plot when there is nothing to draw, and says why.
    """

    x: Axis
    y: Axis
    layers: Sequence[Layer]
    basis: str = ""
    title: str = ""
    caption: str = ""
    formula: str = ""
    message: str = ""

    @property
    def heading(self) -> str:
        return " · ".join(filter(None, (self.title, self.basis)))

    @property
    def structure(self) -> tuple[Any, ...]:
        """Equal for two charts that differ only in what can be pushed into a drawn plot."""
        axes = [(a.label, a.log, tuple((a.ticks or {}).items())) for a in (self.x, self.y)]
        layers = [(type(k), k.name, k.style, getattr(k, "palette", "")) for k in self.layers]
        return (*axes, *layers)

    def limits(self, name: str) -> tuple[float, float]:
        """The range of axis ``x`` or ``y``."""
        axis: Axis = getattr(self, name)
        low, high = axis.limits
        if low is not None and high is not None:
            return low, high
        images = [layer for layer in self.layers if isinstance(layer, Image)]
        if images:
            first, last = images[0].extent(name)
            return float(first), float(last)
        fixed = [end for end in axis.limits if end is not None]
        values = np.concatenate([*(k.extent(name) for k in self.layers), axis.include, fixed])
        values = np.clip(values[np.isfinite(values)], -np.inf if low is None else low, high)
        if axis.log:
            ends = [10**end for end in _round_out(np.log10(values[values > 0]))]
        else:
            ends = list(_round_out(values))
        return ends[0] if low is None else low, ends[1] if high is None else high


@dataclass(frozen=True, eq=False, kw_only=True)
class Map(Chart):
    """A chart over longitude and latitude, drawn with a km as long each way.

    Its axes' limits are what must stay in view. ``grip`` is the point that a user may drag.
    ``zoom`` is the west, east, south and north that the user has in view. A ``large`` map is
    saved at the width of two figures.
    """

    grip: tuple[float, float] | None = None
    zoom: tuple[float, float, float, float] | None = None
    large: bool = False

    def zoomed(self) -> "Map":
        if self.zoom is None:
            return self
        x, y = replace(self.x, limits=self.zoom[:2]), replace(self.y, limits=self.zoom[2:])
        return replace(self, x=x, y=y)

    @property
    def squeeze(self) -> float:
        """A degree of longitude over one of latitude, in the middle of the map."""
        return max(float(np.cos(np.radians(np.mean(self.limits("y"))))), 0.02)

    @property
    def structure(self) -> tuple[Any, ...]:
        """Its image may turn into another, so that the map keeps its zoom."""
        return tuple(Image if part[0] is Image else part for part in super().structure)


def _edges(centres: NDArray[Any]) -> NDArray[Any]:
    half = (centres[1] - centres[0]) / 2 if len(centres) > 1 else 0.5
    return np.append(centres - half, centres[-1:] + half)


def _round_out(values: NDArray[Any]) -> tuple[float, float]:
    """Round ends a little beyond the values, so that an axis holds still under small changes."""
    if not len(values):
        return 0.0, 1.0
    low, high = float(values.min()), float(values.max())
    span = high - low or abs(high) or 1.0
    step = 10 ** np.floor(np.log10(span / 8))
    step *= max(factor for factor in (1, 2, 5) if factor == 1 or factor * step <= span / 8)
    margin = 0.03 * span
    return np.floor((low - margin) / step) * step, np.ceil((high + margin) / step) * step
