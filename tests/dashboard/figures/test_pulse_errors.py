import numpy as np
import xarray as xr
from pytest import approx
from recording_files import MOUNTAIN_TOP, measured, white
from scipy import signal

from clutterscope.core import calibrate_pulses, load_cube
from clutterscope.dashboard.figures.pulse_errors import pulse_gains, pulse_phases


def cube_with(gains_db):
    """A strong ridge of clutter, seen through these gains."""
    pulses = len(gains_db)
    ridge = white(4 + pulses, 400, seed=1)[np.add.outer(range(4), range(pulses))]
    echoes = 100 * ridge * 10 ** (np.array(gains_db)[:, None] / 20)
    return xr.DataArray(echoes + white(4, pulses, 400), dims=("channel", "pulse", "range"))


def test_the_points_are_the_errors_and_the_caption_finds_their_period():
    pattern = np.tile([1, -1, -1, 1], 3)
    found = calibrate_pulses(cube_with(pattern))
    chart = pulse_gains.chart(found)
    off = chart.layers[-1].y - pattern
    # A ramp is told from the pulses' powers alone, and so less surely than the rest.
    assert signal.detrend(off) == approx(0, abs=0.05)
    assert (abs(off) < 3 * found.gain_db_error).all()
    assert "1\N{NO-BREAK SPACE}dB RMS, and the pattern repeats every 4 pulses" in chart.caption
    assert pulse_phases.chart(found).caption.startswith("No error stands out")


def test_errors_at_random_are_given_no_period():
    found = calibrate_pulses(cube_with(np.random.default_rng(0).standard_normal(12)))
    assert "dB RMS. " in pulse_gains.chart(found).caption


def test_it_says_why_it_cannot_tell():
    noise = xr.DataArray(white(2, 8, 60), dims=("channel", "pulse", "range"))
    assert "too weak" in pulse_phases.chart(calibrate_pulses(noise)).caption
    assert pulse_gains.chart(xr.Dataset(), None, "One pulse.").message == "One pulse."


def test_mountain_tops_gains_repeat_every_third_pulse():
    cube = load_cube(measured(MOUNTAIN_TOP), chirp="500e3,100e-6,1e6")
    assert "every 3 pulses" in pulse_gains.chart(calibrate_pulses(cube)).caption
