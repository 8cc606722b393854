"""A peak in a short stretch of bright ground is told from a target on even ground."""

import numpy as np

from clutterscope.core.studies.recorded.search.patches import in_a_patch

GATES, THRESHOLD = 2400, 18.0
PEAKS = np.arange(110, GATES, 200)


def marked_share(ground, peak):
    rng, count = np.random.default_rng(0), 0
    for _ in range(20):
        row = ground * rng.exponential(size=GATES) / ground.mean()
        row[PEAKS] = peak
        count += len(in_a_patch(row[None, None], PEAKS, np.full(GATES, THRESHOLD), 1.0))
    return count / (20 * len(PEAKS))


def test_only_a_weak_peak_on_bright_ground_is_marked():
    slopes = np.where(np.abs(np.arange(GATES) % 200 - 110) < 8, 4.0, 1.0)
    assert marked_share(slopes, 22) > 0.95
    assert marked_share(slopes, 200) == 0
    assert marked_share(np.ones(GATES), 19) < 0.02


def test_a_row_of_vehicles_at_one_speed_is_no_patch():
    row, convoy = np.random.default_rng(1).exponential(size=GATES), np.arange(500, 530, 2)
    row[convoy] = 25
    assert not len(in_a_patch(row[None, None], convoy, np.full(GATES, THRESHOLD), 1.0))
