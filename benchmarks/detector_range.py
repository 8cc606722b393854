"""Where the corrected detector keeps its false-alarm rate: ``python -m benchmarks.detector_range``.

It draws radars and scenes at random, and rewrites the table in docs/mathematics.md.
"""

from itertools import pairwise

import numpy as np

from clutterscope.core import Scenario
from clutterscope.core.estimators.registry import fit
from clutterscope.core.linalg.threads import one_thread
from clutterscope.core.metrics.detectors import train
from clutterscope.core.scene.assumptions import crowding_warning
from clutterscope.core.simulation.sampler import Sampler
from clutterscope.core.steering_sets import SteeringGrid

from .page_tables import markdown, write_tables

SCENES, TRIALS, RATES = 120, 200, (1e-2, 1e-4, 1e-6)
# The samples left once the clutter's rank r is paid for, n − r, set the scatter of the scale.
SPARE_SAMPLES = (0, 50, 100, 200, 400, np.inf)


def scenes() -> list[Scenario]:
    rng, found = np.random.default_rng(0), list[Scenario]()
    while len(found) < SCENES:
        channels = int(rng.integers(4, 11))
        s = Scenario.preset("ward").replace(
            channels=channels,
            transmit_elements=channels,
            pulses=int(rng.integers(8, 17)),
            speed=rng.uniform(25, 100),
            cnr_db=rng.uniform(0, 50),
            texture_db=rng.choice([0, 8]),
            jammers=[(rng.uniform(-60, 60), 30)] * int(rng.integers(2)),
            n=round(10 ** rng.uniform(1.7, 3)),
            seed=len(found),
        )
        if not crowding_warning(s) and s.n >= 2 * Sampler.of(s).truth.rank:
            found.append(s)
    return found


@one_thread()
def extremes(s: Scenario) -> np.ndarray:
    """Least and greatest achieved over nominal Pfa over the plane, (2, rates)."""
    sampler = Sampler.of(s)
    plane = np.linspace(-80, 80, 33), np.linspace(-0.5, 0.5, 33)
    grid, total = SteeringGrid(s.aperture, *plane, sampler.basis), 0
    for trial in range(TRIALS):
        estimate = fit(sampler.training(trial, s.n), "shrinkage")
        law = train("lr-anmf-corrected", "shrinkage", estimate, grid).law(sampler.truth)
        total += np.array([law.false_alarm_rate(pfa).ravel() / pfa for pfa in RATES]) / TRIALS
    return np.array([np.min(total, axis=1), np.max(total, axis=1)])


def main() -> None:
    drawn = scenes()
    ratios = np.array([extremes(s) for s in drawn])
    group = np.digitize([s.n - Sampler.of(s).truth.rank for s in drawn], SPARE_SAMPLES) - 1
    rows = []
    for k, (low, high) in enumerate(pairwise(SPARE_SAMPLES)):
        least, most = ratios[group == k, 0].min(axis=0), ratios[group == k, 1].max(axis=0)
        span = f"{low} or more" if np.isinf(high) else f"{low} to {high - 1}"
        cells = (f"{a:.2f} to {b:.{1 if b < 10 else 0}f}" for a, b in zip(least, most, strict=True))
        rows.append((span, str(np.sum(group == k)), *cells))
    table = markdown(("n − r", "Scenes", "Pfa 10⁻²", "10⁻⁴", "10⁻⁶"), rows)
    print(table)
    write_tables("mathematics.md", {"corrected": table})


if __name__ == "__main__":
    main()
