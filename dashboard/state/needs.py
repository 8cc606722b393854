"""Why a method cannot run on a scenario, in words that follow its name."""

from ...core.estimators.registry import lookup
from ...core.scene.scenario import Scenario
from ...core.simulation.sampler import most_samples, why_not_simulated


def unmet_need(s: Scenario, method: str, short: bool = False) -> str:
    """Empty if it runs."""
    if not why_not_simulated(s, method):
        return ""
    fewest = -(-lookup(method).fewest(s.p) * s.n // s.effective_n)
    if s.n < fewest:
        return f"needs n ≥ {fewest:,}" if short else f"needs at least {fewest:,} samples"
    if s.n > (most := most_samples(s, method)):
        return f"needs n ≤ {most:,}" if short else f"is simulated on at most {most:,} samples"
    return lookup(method).why_not(s.aperture, s.effective_n).removesuffix(".")
