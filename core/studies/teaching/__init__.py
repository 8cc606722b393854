"""Small studies that each isolate one effect, for the lessons."""

from .eigenvalue_histogram import eigenvalue_pile
from .fluctuations import fluctuation_histograms, fluctuation_laws, noise_edge
from .likelihood import likelihood_by_rank
from .phase_map import phase_draws, phase_map
from .sample_price import sample_price
from .statistic import statistic_laws
from .top_spike import top_spike
from .visibility import visibility

# Their first public names, which their results still carry as ``study``.
wobble_histograms, wobble_laws = fluctuation_histograms, fluctuation_laws

__all__ = [
    "eigenvalue_pile",
    "fluctuation_histograms",
    "fluctuation_laws",
    "likelihood_by_rank",
    "noise_edge",
    "phase_draws",
    "phase_map",
    "sample_price",
    "statistic_laws",
    "top_spike",
    "visibility",
    "wobble_histograms",
    "wobble_laws",
]
