"""What every method learns from: one set of snapshots, in whichever form the method needs."""

from collections.abc import Callable, Hashable
from functools import cached_property, partial
from math import sqrt

import numpy as np

from ..aperture import PHYSICAL, Aperture, Basis
from ..errors import InputError
from ..units import ComplexArray, power
from .spectrum import Spectrum, scatter

NO_APERTURE = (
    "This needs to know which rows are channels and which are pulses. "
    "Pass a cube (channel, pulse, range), or give channels=."
)


class Training:
    """Training data. Each form of it is computed when it is first asked for.

    The ``spectrum`` is in the coordinates of ``basis``. ``covariance()``, ``factor()`` and
    ``snapshots()`` are always over (channel, pulse), and must not be changed.

    Parameters
    ----------
    n : the number of snapshots, mirror images included.
    basis : None where there is no way back to channels and pulses, as for the band model.
    real : S follows the real Wishart law; see ``Spectrum``.
    snapshots, factor : give Y (p, n), and any F with FFᴴ = nS, in the coordinates of ``basis``.
    independent : the snapshots are known to be independent, so their order tells nothing.
    """

    def __init__(
        self,
        p: int,
        n: int,
        spectrum: Callable[[], Spectrum],
        aperture: Aperture | None = None,
        basis: Basis | None = PHYSICAL,
        *,
        real: bool = False,
        snapshots: Callable[[], ComplexArray] | None = None,
        factor: Callable[[], ComplexArray] | None = None,
        independent: bool = False,
    ) -> None:
        self.p, self.n, self.real, self.independent = p, n, real, independent
        self._decompose, self._aperture, self._basis = spectrum, aperture, basis
        self._draw_snapshots, self._draw_factor = snapshots, factor
        self._spectrum: Spectrum | None = None
        self._arrays: dict[Hashable, ComplexArray] = {}

    @classmethod
    def of_snapshots(
        cls,
        snapshots: ComplexArray,
        aperture: Aperture | None = None,
        basis: Basis | None = PHYSICAL,
        *,
        real: bool = False,
        decompose: Callable[..., Spectrum] = Spectrum.of_snapshots,
    ) -> "Training":
        spectrum = partial(decompose, snapshots, real=real)
        source = partial(np.asarray, snapshots, complex)
        p, n = snapshots.shape
        return cls(p, n, spectrum, aperture, basis, real=real, snapshots=source)

    @classmethod
    def of_spectrum(
        cls, spectrum: Spectrum, aperture: Aperture | None = None, basis: Basis | None = None
    ) -> "Training":
        p, n, real, snapshots = spectrum.p, spectrum.n, spectrum.real, spectrum.snapshots
        return cls(p, n, lambda: spectrum, aperture, basis, real=real, snapshots=snapshots)

    @property
    def spectrum(self) -> Spectrum:
        if self._spectrum is None:
            self._spectrum = self._decompose()
        return self._spectrum

    @property
    def aperture(self) -> Aperture:
        if self._aperture is None:
            raise InputError(NO_APERTURE)
        return self._aperture

    @property
    def extent(self) -> Aperture | int:
        """The aperture, or only p where the rows are not known to be its channels and pulses."""
        return self._aperture if self._aperture and self._aperture.p == self.p else self.p

    @property
    def basis(self) -> Basis:
        if self._basis is None:
            raise TypeError("This training data has no physical basis, so only spectral methods.")
        return self._basis

    @property
    def has_snapshots(self) -> bool:
        return self._draw_snapshots is not None

    @property
    def nbytes(self) -> int:
        arrays = sum(array.nbytes for array in list(self._arrays.values()))
        return arrays + (self._spectrum.nbytes if self._spectrum else 0)

    @cached_property
    def gate_correlation(self) -> float:
        """Of neighbours, with the channels whitened to count equally; 0 unless it is clear."""
        if self.independent or not self.has_snapshots or self.n < 4:
            return 0.0
        channels = self.extent.channels if isinstance(self.extent, Aperture) and self._basis else 1
        rows = (self.snapshots() if channels > 1 else self.in_basis()).reshape(channels, -1)
        values, vectors = np.linalg.eigh(rows @ rows.conj().T)
        whiten = vectors.conj().T / np.sqrt(np.maximum(values, 1e-14 * values[-1]))[:, None]
        gates = (whiten @ rows).reshape(self.p, -1)
        alike = abs(np.vecdot(gates[:, :-1], gates[:, 1:]).sum()) / power(gates).sum()
        return min(float(alike), 0.99) if alike > max(0.2, 4 / sqrt(self.n * channels)) else 0.0

    @property
    def output_variance(self) -> float:
        """The relative variance of the mean of all outputs. Mirror images repeat theirs, and
        correlated gates nearly do."""
        alike = self.gate_correlation**2
        return min((2 if self.real else 1) * (1 + alike) / (1 - alike) / self.n, 1)

    def subset(self, columns: np.ndarray) -> "Training":
        """The training on these snapshots alone."""
        return _Subset(self, columns)

    @property
    def whole(self) -> "Training":
        """The training that this is a ``subset`` of, or itself."""
        return self

    def left_out(self) -> ComplexArray:
        """The ``snapshots`` of the whole that this lacks."""
        return np.empty((self.p, 0), complex)

    def scaled(self, gains: ComplexArray) -> "Training":
        """With each row, over (channel, pulse), times its gain."""
        return _Scaled(self, gains)

    def in_basis(self) -> ComplexArray:
        """Y (p, n) in the coordinates of ``basis``."""
        if (draw := self._draw_snapshots) is None:
            raise InputError(
                "This method needs each snapshot, and a covariance matrix has none. "
                "Pass the snapshots, or choose another method."
            )
        return self.kept("in basis", draw)

    def snapshots(self) -> ComplexArray:
        """Y (p, n), in the order of range."""
        return self.kept("snapshots", lambda: self.basis.to_radar(self.in_basis()))

    def factor_in_basis(self) -> ComplexArray:
        """F (p, k) with FFᴴ = nS: the snapshots, or fewer columns that stand for them."""
        if self._draw_factor is None and self.has_snapshots:
            return self.in_basis()
        return self.kept("factor in basis", self._draw_factor or self._spectral_factor)

    def factor(self) -> ComplexArray:
        """The same over (channel, pulse)."""
        if self._draw_factor is None and self.has_snapshots:
            return self.snapshots()
        return self.kept("factor", lambda: self.basis.to_radar(self.factor_in_basis()))

    def covariance(self) -> ComplexArray:
        """S (p, p)."""

        def whole() -> ComplexArray:
            lower = scatter(self.factor(), 1 / self.n)
            both = np.conjugate(lower.T)
            np.fill_diagonal(both, 0)
            return np.add(both, lower, out=both)

        return self.kept("covariance", whole)

    def _spectral_factor(self) -> ComplexArray:
        values = self.spectrum.nonzero
        return self.spectrum.vectors(len(values)) * np.sqrt(self.n * values)

    def kept(self, name: Hashable, compute: Callable[[], ComplexArray]) -> ComplexArray:
        """An array that is computed once, for all the methods that learn from this."""
        if name not in self._arrays:
            view = compute().view()
            view.flags.writeable = False
            self._arrays[name] = view
        return self._arrays[name]


class _Scaled(Training):
    def __init__(self, plain: Training, gains: ComplexArray) -> None:
        self._plain, self._gains = plain, gains[:, None]
        super().__init__(
            plain.p,
            plain.n,
            lambda: Spectrum.of_covariance(self.covariance(), plain.n, real=plain.real),
            plain.aperture,
            real=plain.real,
            snapshots=(lambda: self._gains * plain.snapshots()) if plain.has_snapshots else None,
        )
        self.gate_correlation = plain.gate_correlation

    def covariance(self) -> ComplexArray:
        return self._plain.covariance() * (self._gains * self._gains.T.conj())


class _Subset(Training):
    """It keeps no array of its own: a fit may have many of these, and each is quick to make."""

    def __init__(self, whole: Training, columns: np.ndarray) -> None:
        vars(self).update(vars(whole))
        self.n, self._whole, self._columns = len(columns), whole, columns
        self._arrays, self._spectrum, self._draw_factor = {}, None, None
        self._decompose = lambda: Spectrum.of_columns(whole.in_basis()[:, columns], real=whole.real)
        self.gate_correlation = whole.gate_correlation

    @property
    def whole(self) -> Training:
        return self._whole

    def left_out(self) -> ComplexArray:
        return np.delete(self._whole.snapshots(), self._columns, axis=1)

    def in_basis(self) -> ComplexArray:
        return self._whole.in_basis()[:, self._columns]

    def snapshots(self) -> ComplexArray:
        return self._whole.snapshots()[:, self._columns]

    def covariance(self) -> ComplexArray:
        rest = self.left_out()
        if rest.shape[1] >= self.n:
            return self.snapshots() @ self.snapshots().conj().T / self.n
        total = rest @ (rest.conj().T / -self._whole.n)
        total += self._whole.covariance()
        total *= self._whole.n / self.n
        return total
