"""Clutter covariance estimation on NumPy, SciPy and xarray. These names are the public ones."""

from .errors import InputError
from .estimators.from_data import estimate
from .estimators.tracker import Tracker
from .recordings import load_cube
from .scene.scenario import Scenario
from .scene.steering import steering
from .studies import stress
from .studies.explore import explore
from .studies.leaderboard import leaderboard
from .studies.monte_carlo import monte_carlo
from .studies.recorded.held_out import compare_held_out
from .studies.recorded.injection import inject_target
from .studies.recorded.model_check import check_model
from .studies.recorded.scan import scan
from .theory.losses import shrinker

__all__ = [
    "InputError",
    "Scenario",
    "Tracker",
    "check_model",
    "compare_held_out",
    "estimate",
    "explore",
    "inject_target",
    "leaderboard",
    "load_cube",
    "monte_carlo",
    "scan",
    "shrinker",
    "steering",
    "stress",
]
