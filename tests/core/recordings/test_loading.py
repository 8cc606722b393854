"""Choosing, shaping and selecting: what is assumed is said, and what is unclear is asked."""

import os
from dataclasses import fields

import numpy as np
import pytest
import xarray as xr
from recording_commands import run
from recording_files import FMCW, MOUNTAIN_TOP, counts, measured, white, write_mat4

from clutterscope.core import InputError, load_cube
from clutterscope.core.recordings import ReadingOptions

CUBE = counts(3, 4, 20)


@pytest.fixture
def load(tmp_path):
    def saved_and_loaded(array, **options):
        np.save(tmp_path / "x.npy", array)
        return load_cube(tmp_path / "x.npy", **options)

    return saved_and_loaded


def test_two_likely_variables_are_both_named(tmp_path):
    np.savez(tmp_path / "x.npz", rx=CUBE, ref=CUBE, prf=1e3)
    with pytest.raises(InputError, match=r"rx \(3x4x20\), ref \(3x4x20\).*--variable"):
        load_cube(tmp_path / "x.npz")
    with pytest.raises(InputError, match=r"no variable 'tx'.*rx \(3x4x20\)"):
        load_cube(tmp_path / "x.npz", variable="tx")


def test_a_variable_that_was_preferred_to_others_is_named(tmp_path):
    np.savez(tmp_path / "x.npz", rx=CUBE, pattern=np.ones((9, 9)))
    assert "Took the variable rx" in load_cube(tmp_path / "x.npz").notes


@pytest.mark.parametrize("order", [(0, 1, 2), (2, 1, 0), (1, 2, 0), (2, 0, 1)])
def test_an_assumed_axis_order_is_stated(load, order):
    cube = load(CUBE.transpose(order))
    np.testing.assert_array_equal(cube, CUBE)
    assert ",".join(cube.dims[k] for k in order) in cube.notes
    assert load(CUBE.transpose(order), axes=[cube.dims[k] for k in order]).notes == ""


def test_a_snapshot_matrix_has_one_pulse(load):
    assert load(CUBE[:, 0]).shape == (3, 1, 20)
    assert load(CUBE[:, 0], axes="range,channel").shape == (20, 1, 3)
    assert load(CUBE[0], axes="pulse,range").shape == (1, 4, 20)


@pytest.mark.parametrize(
    ("shape", "options", "message"),
    [
        ((9, 4, 9), {}, "cannot be guessed.*--axes pulse,channel,range"),
        ((9, 9), {}, "--covariance"),
        ((240,), {}, "flat list of 240 samples.*--shape"),
        ((3, 3, 4, 20), {}, "--axes frame,channel,pulse,range"),
        ((240,), {"shape": "3,4,21"}, "needs 252 values, but x.npy has 240"),
        ((240,), {"shape": "7,-1"}, "a multiple of 7"),
        ((3, 4, 20), {"axes": "channel,range"}, "2 names, but the array is 3x4x20"),
        ((3, 4, 20), {"axes": "channel,puls,range"}, "Did you mean 'pulse'"),
        ((3, 2, 20), {"axes": "channel,iq,range"}, "in a real array can be iq"),
        ((3, 4, 20), {"axes": "frame,pulse,range", "frame": 3}, "no frame 3"),
        ((3, 4, 20), {"gates": "30:40"}, "the recording has 20"),
        ((3, 4, 20), {"channels": "a:b"}, "--channels takes START:STOP"),
        ((3, 4, 20), {"chirp": (1e5, 1e-3, 1e6)}, "1000 samples long"),
        ((3, 4, 20), {"chirp": "1e6,1e-5"}, "--chirp takes"),
        ((3, 4, 20), {"chirp": "1e5,1e-5,1e6", "range_fft": True}, "both make range gates"),
        ((3, 4, 20), {"as_int16": True}, "whole 16-bit counts"),
        ((3, 4, 20), {"dtype": "int16"}, "states its own sample type"),
        ((3, 4, 20), {"chanels": "0:2"}, "Did you mean 'channels'"),
        ((3, 0, 20), {}, "is empty"),
    ],
)
def test_what_is_unclear_or_wrong_names_the_way_on(load, shape, options, message):
    with pytest.raises(InputError, match=message):
        load(white(*shape), **options)


def test_a_selection_keeps_the_files_own_numbers(load):
    cube = load(CUBE, channels=[0, 2], pulses=slice(1, None), gates="2:5,10::5")
    assert cube["range"].values.tolist() == [2, 3, 4, 10, 15]
    np.testing.assert_array_equal(cube, CUBE[::2, 1:][..., [2, 3, 4, 10, 15]])


def test_nan_gates_are_named_and_can_be_left_out(load):
    spoiled = CUBE.copy()
    spoiled[1, 2, [5, 6, 17]] = np.nan
    with pytest.raises(InputError, match=r"gate 5:7,17\).*--drop-bad-gates"):
        load(spoiled)
    cube = load(spoiled, drop_bad_gates=True)
    np.testing.assert_array_equal(cube, np.delete(CUBE, [5, 6, 17], axis=2))
    assert "Left out 3 of 20 gates" in cube.warnings
    spoiled[1] = np.inf
    with pytest.raises(InputError, match=r"in channel 1.*--channels 0,2"):
        load(spoiled)


def test_zeros_are_named(load):
    with pytest.raises(InputError, match="all zeros"):
        load(0 * CUBE)
    assert "hold only zeros" in load(CUBE * (np.arange(20) > 3)).warnings


@pytest.mark.parametrize("bandwidth", [4e5, -4e5])
def test_a_chirp_compresses_to_its_start_with_its_whole_energy(load, bandwidth):
    time = np.arange(50) / 1e6 - 25e-6
    samples = np.zeros(200, complex)
    samples[70:120] = np.exp(1j * np.pi * bandwidth / 50e-6 * time**2)
    gates = np.abs(load(samples, axes="range", chirp=(bandwidth, 50e-6, 1e6)).values.ravel()) ** 2
    assert (len(gates), gates.argmax(), gates.max()) == (151, 70, pytest.approx(50))
    assert (np.abs(load(samples, axes="range", chirp=(-bandwidth, 50e-6, 1e6))) ** 2).max() < 10


def test_a_nan_sample_spoils_only_the_gates_that_it_overlaps(load):
    spoiled, chirp = CUBE.copy(), (5e5, 4e-6, 1e6)
    spoiled[0, 0, 10] = np.nan
    kept = load(spoiled, chirp=chirp, drop_bad_gates=True)
    expected = load(CUBE, chirp=chirp).drop_sel(range=[7, 8, 9, 10])
    xr.testing.assert_allclose(kept, expected)


def test_a_beat_tone_lands_in_its_range_bin(load):
    tone = np.exp(2j * np.pi * 5 * np.arange(32) / 32)
    np.testing.assert_allclose(
        load(tone, axes="range", range_fft=True, window="none")[0, 0],
        32**0.5 * np.eye(32)[5],
        atol=1e-12,
    )


def test_a_covariance_matrix_needs_to_be_one(load):
    matrix = np.cov(white(4, 30))
    found = load(matrix, covariance=30)
    assert (found.dims, found.n) == (("row", "column"), 30)
    np.testing.assert_allclose(found, matrix)
    for array, message in ((white(4, 4), "not Hermitian"), (white(4, 5), "is square")):
        with pytest.raises(InputError, match=message):
            load(array, covariance=30)


def test_the_first_of_several_cpis_is_taken_with_its_own_metadata(tmp_path):
    second = counts(3, 5, 16)
    arrays = {
        "cpi2": second.transpose(1, 2, 0).reshape(80, 3),
        "cpi1": CUBE.transpose(1, 2, 0).reshape(80, 3),
        "npulses": np.array([4, 5]),
        "trecord": np.array([100, 200]),
    }
    write_mat4(tmp_path / "x.mat", arrays, ">")
    cube = load_cube(tmp_path / "x.mat")
    np.testing.assert_array_equal(cube, CUBE)
    assert "2 CPIs; took the first" in cube.notes
    cube = load_cube(tmp_path / "x.mat", variable="cpi2")
    np.testing.assert_array_equal(cube, second)
    assert cube.range_km[0] == pytest.approx(29.98, abs=0.01)

    write_mat4(tmp_path / "x.mat", {"cpi1": arrays["cpi1"]}, "<")
    with pytest.raises(InputError, match=r"npulses is missing.*--shape"):
        load_cube(tmp_path / "x.mat")


def test_mountain_top_is_recognised_and_asks_for_its_chirp():
    cube = load_cube(measured(MOUNTAIN_TOP))
    assert cube.shape == (14, 16, 403)
    assert cube.element_spacing == pytest.approx(0.5, abs=1e-3)
    chirp = cube.warnings.split("--chirp ")[1].rstrip(".")
    assert load_cube(measured(MOUNTAIN_TOP), chirp=chirp).shape == (14, 16, 304)


def test_the_fmcw_frame_asks_for_its_axes_and_its_cast():
    with pytest.raises(InputError, match="--axes pulse,channel,range"):
        load_cube(measured(FMCW))
    assert "give --as-int16" in load_cube(measured(FMCW), axes="pulse,channel,range").warnings


def test_load_cube_documents_every_option():
    assert [f.name for f in fields(ReadingOptions) if f.name not in load_cube.__doc__] == []


def test_an_axis_of_one_amid_three_others_stops_with_the_candidates(load):
    with pytest.raises(InputError, match="--axes frame,channel,pulse,range or"):
        load(CUBE[:, None])
    with pytest.raises(InputError, match="two receivers, or I and Q"):
        load(np.ones((3, 2, 4, 20), "u2"))
    for same in (CUBE[None], CUBE[..., None], np.stack([CUBE.real, CUBE.imag], axis=1)):
        np.testing.assert_array_equal(load(same), CUBE)
    assert load(CUBE[:1]).shape == (1, 4, 20)


@pytest.mark.parametrize("header", ["", "timestamp,a,b,c", "k,a,b,c", "a,b,c,Time (s)"])
def test_a_time_column_is_no_channel(load, tmp_path, header):
    samples, times = CUBE[:, 0].real, 1.7e9 + np.arange(20) // 1.5 / 1e3
    table = np.column_stack([*samples, times] if header[:1] == "a" else [times, *samples])
    np.savetxt(tmp_path / "x.csv", table, delimiter=",", header=header, comments="")
    for cube in (load_cube(tmp_path / "x.csv"), load(table), load(table.T)):
        np.testing.assert_array_equal(cube[:, 0], samples)


@pytest.mark.parametrize("suffix", [".nc", ".mat", ".npz", ".csv"])
def test_a_result_is_saved_whatever_the_recordings_name(tmp_path, capsys, suffix):
    try:
        np.save(path := tmp_path / os.fsdecode(b"m\xe4rz.npy"), white(3, 4, 64))
    except (OSError, UnicodeError):
        pytest.skip("This file system holds only Unicode names.")
    status, _, err = run(capsys, "estimate", path, "-o", saved := tmp_path / f"out{suffix}")
    assert status == 0, err
    if suffix == ".npz":
        with np.load(saved) as arrays:
            assert arrays["source"] == "m?rz.npy" and "allow_pickle" not in arrays
