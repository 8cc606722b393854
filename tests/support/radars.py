"""Radars unlike the presets."""

from clutterscope.core import Scenario

_GROUND = Scenario(terrain=True, angle=0, transmit_elements=16)
# A ground radar with one channel, in wind-blown clutter.
ONE_CHANNEL = _GROUND.replace(
    channels=1, pulses=24, frequency=3e9, prf=1200, speed=0, cnr_db=48, clutter_motion=0.7
).replace(n=16, doppler=0.14, snr_db=15)
# Crab and a back lobe give two ridges, which fill most of any short run of pulses.
CRABBED = _GROUND.replace(
    channels=5, pulses=12, frequency=1.2e9, prf=1400, speed=135, crab=20, scene_width=360
).replace(cnr_db=45, transmit_elements=5, doppler=-0.25, snr_db=16, n=64)
# The ridge folds over several times, and leaves few dimensions to the noise.
FOLDED = _GROUND.replace(
    channels=6, pulses=8, frequency=4.5e8, prf=240, speed=125, cnr_db=50, clutter_motion=1
).replace(transmit_elements=6, doppler=0.3, n=400)
