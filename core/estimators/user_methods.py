"""A user's own method: from a function of plain arrays to an entry of the registry."""

import inspect
import re
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.linalg import LinAlgError

from ..errors import InputError, unknown_name
from ..limits import MAX_SAMPLES
from ..specs import Number, Text
from ..units import ComplexArray, FloatArray
from .covariance_estimate import CovarianceEstimate, Factored
from .fitted import Fit
from .registry import BUILT_IN, ESTIMATORS, NAME, Estimator, Kind
from .result import Estimate, Tuning
from .shrinkage import median_fit
from .spectrum import Spectrum
from .training import Training
from .weights_estimate import Weights, WeightsEstimate

_FEWEST = Number("Fewest samples", "", 2, MAX_SAMPLES, whole=True)
_TEXT = Text("Label", "", 120)


def register_estimator(
    name: str,
    function: Callable[..., Any],
    *,
    kind: str = "covariance",
    label: str = "",
    summary: str = "",
    fewest_samples: int = 2,
) -> None:
    """Make your own method known to every study, in worker processes and on a cluster too.

    Snapshots are (p, n), and their row is channel·pulses + pulse. A function that has a parameter
    named ``channels`` or ``pulses`` is given that count. Registering a name again replaces it.

    Parameters
    ----------
    name : lower-case letters, digits and hyphens, as in ``my-method``.
    function : for the kind ``covariance``, from snapshots to a positive definite (p, p) matrix.
        For ``weights``, from snapshots and steering vectors (p, m) to weights (p, m). For
        ``spectral``, from the sample eigenvalues (p,), descending, and n to new eigenvalues.
    label, summary : what figures call it, and one line about it.
    fewest_samples : below this n it is left out, with that reason.

    Returns
    -------
    None.

    Example
    -------
    >>> def diagonal(snapshots):
    ...     return np.diag(np.mean(abs(snapshots) ** 2, axis=1))
    >>> register_estimator("diagonal", diagonal)
    >>> explore(Scenario.preset("textbook"), ["diagonal"]).target_scnr.shape
    (1,)
    """
    if not (isinstance(name, str) and re.fullmatch(NAME, name)):
        raise InputError(
            f"A method's name has up to 40 lower-case letters, digits and hyphens, not {name!r}."
        )
    if name in BUILT_IN or name in ("optimum", "pinned"):
        raise InputError(f"The name {name} is Clutterscope's own. Choose another.")
    if not callable(function):
        raise InputError(f"{name} needs a function, not {type(function).__name__}.")
    if kind not in list(Kind):
        raise unknown_name("kind", kind, Kind)
    ESTIMATORS[name] = Estimator(
        UserMethod(name, function, Kind(kind)),
        _TEXT.check("label", label) or name,
        _TEXT.check("summary", summary) or "Your own method",
        needs_snapshots=kind != Kind.SPECTRAL,
        kind=Kind(kind),
        fewest_samples=_FEWEST.check("fewest_samples", fewest_samples),
    )


@dataclass(frozen=True, eq=False)
class UserMethod:
    name: str
    function: Callable[..., Any]
    kind: Kind

    def __call__(self, data: Any, tuning: Tuning) -> Fit:
        if self.kind is Kind.SPECTRAL:
            return self._spectral(data)
        return self._covariance(data) if self.kind is Kind.COVARIANCE else self._weights(data)

    def _spectral(self, spectrum: Spectrum) -> Estimate:
        values = self._run((spectrum.p,), spectrum.values.copy(), spectrum.n)
        if values.imag.any() or values.real.min() <= 0:
            raise InputError(
                f"{self.name} must return positive eigenvalues. Add a floor or a load."
            )
        if (values[spectrum.n :] != values[-1]).any():
            raise InputError(
                f"{self.name} must give all zero eigenvalues one value: their eigenvectors are "
                "arbitrary."
            )
        return Estimate(spectrum, values.real, *median_fit(spectrum), textbook_amf=False)

    def _covariance(self, training: Training) -> CovarianceEstimate:
        snapshots = training.snapshots().copy()
        matrix = self._run((training.p, training.p), snapshots, **self._counts(training))
        if np.abs(matrix - matrix.conj().T).max() > 1e-6 * np.abs(matrix).max():
            raise InputError(f"{self.name} must return a Hermitian matrix. Check its conjugates.")
        try:
            return CovarianceEstimate(Factored((matrix + matrix.conj().T) / 2))
        except LinAlgError:
            raise InputError(
                f"{self.name} gave a matrix that is not positive definite at n = {training.n}. "
                "Add a diagonal load, or register it with fewest_samples."
            ) from None

    def _weights(self, training: Training) -> WeightsEstimate:
        aperture = training.aperture

        def adapt(angles: FloatArray, dopplers: FloatArray) -> Weights:
            shape = len(dopplers), angles.shape[1]
            steering = aperture.steering(angles, dopplers[:, None])
            weights = self._run(
                steering.shape, training.snapshots().copy(), steering, **self._counts(training)
            )
            if not weights.any(axis=0).all():
                raise InputError(f"{self.name} gave weights that are all zeros.")
            every_pulse = np.broadcast_to(
                np.eye(aperture.pulses, dtype=complex), (shape[0], *[aperture.pulses] * 2)
            )
            return Weights(every_pulse, weights.reshape(-1, *shape).swapaxes(0, 1))

        return WeightsEstimate(adapt)

    def _counts(self, training: Training) -> dict[str, int]:
        try:
            wanted = inspect.signature(self.function).parameters.keys() & {"channels", "pulses"}
        except ValueError:  # A compiled function may have no signature.
            return {}
        return {name: getattr(training.aperture, name) for name in wanted}

    def _run(self, shape: tuple[int, ...], *arguments: Any, **counts: int) -> ComplexArray:
        try:
            result = np.asarray(self.function(*arguments, **counts), complex)
        except Exception as error:
            raise InputError(f"{self.name} failed with {type(error).__name__}: {error}") from error
        if result.shape != shape:
            raise InputError(f"{self.name} must return the shape {shape}, not {result.shape}.")
        if not np.isfinite(result).all():
            raise InputError(f"{self.name} returned NaN or infinite values.")
        return result
