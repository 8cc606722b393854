"""Random radars, from the whole range that the controls offer."""

import numpy as np

from clutterscope.core import Scenario

SPEED_OF_LIGHT = 299_792_458.0


def random_radar(seed: int, number: int) -> Scenario:
    """Most are small, since each is drawn thousands of times. One in ten has p up to 192."""
    rng = np.random.default_rng([seed, number])

    def between(low: float, high: float) -> float:
        return float(f"{np.exp(rng.uniform(np.log(low), np.log(high))):.3g}")

    def sometimes(chance: float, value: float) -> float:
        return value if rng.random() < chance else 0.0

    most = 192 if rng.random() < 0.1 else 64
    channels = int(rng.choice([1, 1, 2, 3, 4, 5, 6, 8, 12, 16]))
    pulses = round(between(2 if channels > 1 else 6, min(most // channels, 48)))
    frequency, prf = between(3e8, 2e10), between(250, 8000)
    spacing = float(rng.choice([0.5, 0.5, 0.5, 0.35, 0.7, 1.0]))
    # The ridge's slope. Above 1 it folds onto itself.
    slope = sometimes(0.9, between(0.2, 4))
    per_speed = 2 * frequency / (SPEED_OF_LIGHT * prf)
    look = float(rng.integers(-60, 61))
    jammers = [
        (float(rng.integers(-80, 81)), float(rng.integers(10, 46)))
        for _ in range(rng.choice([0, 0, 0, 1, 2, 3]) if channels > 1 else 0)
    ]
    return Scenario().replace(
        n=round(between(4, 10 * channels * pulses)),
        seed=int(rng.integers(2**31)),
        angle=look,
        doppler=round(rng.uniform(-0.5, 0.5), 2),
        snr_db=float(rng.integers(11, 31)),
        pfa=float(rng.choice([1e-2, 1e-3, 1e-4, 1e-4, 1e-6])),
        swerling=int(rng.integers(2)),
        channels=channels,
        pulses=pulses,
        frequency=frequency,
        prf=prf,
        speed=min(float(f"{slope * spacing / per_speed:.3g}"), 1e4),
        spacing=spacing,
        crab=sometimes(0.5, float(rng.choice([rng.integers(-10, 11), rng.integers(-90, 91), 90]))),
        look_angle=look,
        transmit_elements=int(rng.choice([1, channels, channels, 32])),
        mismatch=sometimes(0.3, between(0.3, 10)),
        terrain=True,
        cnr_db=float(rng.integers(5, 61)),
        scene_width=float(rng.choice([20, 90, 180, 180, 360, 360])),
        texture_db=sometimes(0.3, between(2, 12)),
        terrain_seed=int(rng.integers(2**31)),
        clutter_motion=sometimes(0.4, min(float(f"{between(0.001, 0.03) / per_speed:.2g}"), 50)),
        jammers=jammers,
        heavy_tails=sometimes(0.25, between(0.25, 8)),
        tails_cover_noise=bool(rng.random() < 0.2),
        gate_correlation=sometimes(0.2, round(rng.uniform(0.2, 0.9), 2)),
        forward_backward=bool(rng.random() < 0.1),
        pulse_phase=(phase := sometimes(0.6, between(0.1, 4))),
        pulse_gain_db=sometimes(0.5, round(0.15 * phase, 2)),
    )
