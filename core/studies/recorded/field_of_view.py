"""The directions that an array can tell apart, in coordinates in which its beam keeps its width."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ...aperture import FLAT, Angles, Aperture, directions
from ...errors import InputError
from ...units import FloatArray

_MOST_DIRECTIONS = 2**16
_ACROSS, _UP, _FORWARD = np.eye(3)
# Cells on a sphere are cut from cubes, so they come out smaller than these.
_CUBE, _SAMPLES_A_CELL = 1.15, 3


@dataclass(frozen=True, eq=False)
class FieldOfView:
    """A *place* is a direction's cosines along the array's own axes: one for a line, two for a
    plane and three otherwise. What lies across those axes makes no difference to its phases."""

    aperture: Aperture

    @cached_property
    def axes(self) -> FloatArray:
        """(k, 3), the longest first."""
        centred = self._centred / np.sqrt(self.aperture.channels)
        _, spreads, axes = np.linalg.svd(centred, full_matrices=False)
        is_across = self.aperture.is_lattice or spreads[0] <= FLAT
        return _ACROSS[None] if is_across else axes[spreads > FLAT]

    @cached_property
    def _centred(self) -> FloatArray:
        return np.array(self.aperture.positions) - np.mean(self.aperture.positions, axis=0)

    @cached_property
    def positions(self) -> FloatArray:
        """The channels (channels, k) along those axes."""
        return self._centred @ self.axes.T

    @cached_property
    def facing(self) -> FloatArray:
        """The side of a line or a plane that a source is taken to be on, by choice the front."""
        for side in (_FORWARD, _ACROSS, _UP):
            if (length := np.linalg.norm(rest := side - self.axes @ side @ self.axes)) > 0.3:
                return rest / length
        return np.zeros(3)

    @property
    def freedom(self) -> int:
        """How many numbers a direction has, to this array."""
        return min(len(self.axes), 2)

    @cached_property
    def period(self) -> float:
        """After which a lattice's places repeat."""
        if not self.aperture.is_lattice:
            return np.inf
        return 1 / max(np.gcd.reduce(self.aperture.elements), 1) / self.aperture.spacing

    @cached_property
    def widths(self) -> FloatArray:
        """The resolution cell along each axis. It is infinite for a single channel."""
        spreads = self.positions.std(axis=0)
        if not spreads[0] or (spreads[0] <= FLAT and not self.aperture.is_lattice):
            return np.array([np.inf])
        if self.aperture.is_lattice:
            return 1 / (np.ptp(self.positions, axis=0) + 1 / self.period)
        return 1 / (np.sqrt(12) * spreads)

    @property
    def is_blind(self) -> bool:
        return not np.isfinite(self.widths[0])

    @cached_property
    def grid(self) -> FloatArray:
        """Places (A, k), two to a resolution cell along each axis."""
        if self.is_blind:
            return np.zeros((1, 1))
        if self.aperture.is_lattice:
            half = round(self.period / self.widths[0])
            self._check_size(2 * half * min(2 / self.period, 1))
            places = np.arange(-half, half) * self.period / (2 * half)
            return places[np.abs(places) <= 1 + 1e-12, None]
        steps = np.minimum(self.widths / 2, 1)
        self._check_size(float(np.prod(2 / steps[:2])))
        if len(steps) == 3:
            return _on_a_sphere(_CUBE * steps)
        lines = [step * np.arange(-(k := round(1 / step)), k + 1) for step in steps]
        places = np.stack(np.meshgrid(*lines, indexing="ij"), axis=-1).reshape(-1, len(steps))
        inner = np.maximum(np.abs(places) - steps / 2, 0)
        return self.visible(places[(inner**2).sum(axis=1) < 1])

    def _check_size(self, count: float) -> None:
        if count > _MOST_DIRECTIONS:
            raise InputError(
                f"This array is {np.ptp(self.positions[:, 0]):,.0f} wavelengths wide, which makes "
                f"over {_MOST_DIRECTIONS:,} directions to search. Check that --positions is in "
                "wavelengths, or keep a part of it with --channels."
            )

    def folded(self, places: FloatArray) -> FloatArray:
        """Of a lattice's aliases, the one nearest broadside."""
        period = self.period
        return (places + period / 2) % period - period / 2 if np.isfinite(period) else places

    def visible(self, places: FloatArray) -> FloatArray:
        """The places (..., k) nearest to these, in resolution cells, that are real directions."""
        if len(self.axes) == 1:
            return np.minimum(np.maximum(self.folded(places), -1), 1)
        if len(self.axes) == 3:
            return places / np.linalg.norm(places, axis=-1, keepdims=True)
        places, outside = places.copy(), (places**2).sum(axis=-1) > 1
        if outside.any():
            # Newton's method on the Lagrange multiplier, in which 1/length is nearly linear.
            far, give = places[outside], self.widths**2
            pull = np.zeros((len(far), 1))
            for _ in range(6):
                near = far / (1 + pull * give)
                length = np.linalg.norm(near, axis=1, keepdims=True)
                slope = (near**2 * give / (1 + pull * give)).sum(axis=1, keepdims=True)
                pull += (length - 1) * length**2 / slope
            places[outside] = near / length
        return places

    def steps(self, places: FloatArray) -> FloatArray:
        """Moves (freedom, k) of one resolution cell each, for each place where they differ."""
        if len(self.axes) < 3:
            return self._flat_steps
        tangents = np.linalg.svd(places[..., None, :])[2][..., 1:, :]
        bends, turns = np.linalg.eigh(tangents / self.widths**2 @ tangents.mT)
        return turns.mT @ tangents / np.sqrt(np.maximum(bends, 1))[..., None]

    @cached_property
    def _flat_steps(self) -> FloatArray:
        most = np.inf if self.aperture.is_lattice else 2
        return np.diag(np.zeros(1) if self.is_blind else np.minimum(self.widths, most))

    def apart(self, one: FloatArray, other: FloatArray) -> FloatArray:
        """In resolution cells."""
        return np.linalg.norm(self.folded(one - other) / self.widths, axis=-1)

    def cosines(self, places: FloatArray) -> FloatArray:
        """Across, up and forward, (..., 3). Beyond a plane's horizon they are longer than 1."""
        if len(self.axes) == 3:
            return self.visible(places) @ self.axes
        rest = np.sqrt(np.maximum(1 - (places**2).sum(axis=-1, keepdims=True), 0))
        return places @ self.axes + rest * self.facing

    def looks(self, places: FloatArray) -> Angles:
        """As the steering vectors take them."""
        if self.aperture.is_lattice:
            return np.degrees(np.arcsin(self.visible(places)[..., 0]))
        return directions(self.cosines(places))

    def angles(self, places: FloatArray) -> tuple[FloatArray, FloatArray]:
        """Azimuth and elevation in degrees. The azimuth is NaN where the array cannot tell it."""
        across, up, forward = np.moveaxis(self.cosines(places), -1, 0)
        forward = forward if self.aperture.sees_behind else np.abs(forward)
        is_upright = len(self.axes) == 1 and self._centred[:, ::2].std(axis=0).max() <= FLAT
        azimuth = np.degrees(np.arctan2(across, forward))
        elevation = np.degrees(np.arcsin(np.clip(up, -1, 1)))
        return azimuth + (np.nan if is_upright or self.is_blind else 0), elevation


def _on_a_sphere(sizes: FloatArray) -> FloatArray:
    """Of many even points, the one nearest the middle of each box of these sizes."""
    count = min(int(4 * np.pi * (_SAMPLES_A_CELL / sizes.min()) ** 2), 16 * _MOST_DIRECTIONS)
    k = np.arange(count)
    height, turn = (2 * k + 1) / count - 1, np.pi * (3 - np.sqrt(5)) * k
    ring = np.sqrt(1 - height**2)
    points = np.column_stack([height, ring * np.cos(turn), ring * np.sin(turn)])
    boxes = np.round(points / sizes)
    order = np.argsort(((points / sizes - boxes) ** 2).sum(axis=1))
    numbers = boxes[order] @ np.array([1, 2.0**17, 2.0**34])
    return points[order[np.unique(numbers, return_index=True)[1]]]
