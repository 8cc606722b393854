"""Geometry, gains and the radar's settings: from lists, from SigMF, and from beside the array."""

import json

import h5py
import numpy as np
import pytest
import xarray as xr
from pytest import approx
from recording_files import counts, white
from scipy.io import savemat

from clutterscope.core import InputError, load_cube

CUBE = counts(3, 4, 32)
PLACES = [[0, 0, 0], [0.5, 0.25, 0], [1.5, 0, -0.5]]
GAINS = np.array([1, 0.5 + 0.5j, -2j])
LIGHT, CARRIER = 299_792_458.0, 600e6


@pytest.fixture
def load(tmp_path):
    np.save(path := tmp_path / "x.npy", CUBE)
    return lambda **options: load_cube(path, **options)


def places_of(cube):
    return np.stack([cube.across, cube.up, cube.forward], axis=1)


@pytest.mark.parametrize(
    "text",
    [
        "0,0,0\n0.5,0.25,0\n1.5,0,-0.5\n",
        "0,0;0.5,0.25;1.5,0,-0.5\n",
        "\ufeff# my array\r\n0 0 0\r\n0.5 0.25 0\r\n1.5 0 \u22120.5\r\n\r\n",
        "channel;up;across;forward\n2;0;1,5;-0,5\n0;0;0;0\n1;0,25;0,5;0\n",
        "name,x,y,z\nrx a,0,0,0\nrx b,0.5,0.25,0\nrx c,1.5,0,-0.5\n",
    ],
)
def test_positions_are_read_as_people_write_them(load, tmp_path, text):
    (path := tmp_path / "places.csv").write_bytes(text.encode())
    np.testing.assert_array_equal(places_of(load(positions=str(path))), PLACES)


def test_positions_follow_the_channels_that_are_kept(load, tmp_path):
    np.save(path := tmp_path / "places.npy", PLACES)
    for given in (PLACES, path, PLACES[::2], "0;1.5,0,-0.5"):
        cube = load(positions=given, channels="0,2", transmitters=3)
        np.testing.assert_array_equal(places_of(cube), PLACES[::2])
        assert cube.time_offset.values == approx([0, 2 / 3])
    assert not {"across", "time_offset"} & set(load(transmitters=1).coords)


def test_a_long_line_of_rising_positions_is_no_clock(tmp_path):
    np.save(tmp_path / "x.npy", white(16, 64))
    np.savetxt(path := tmp_path / "line.txt", np.c_[np.arange(16) / 2, np.arange(16) % 2])
    assert load_cube(tmp_path / "x.npy", positions=path).across.values == approx(np.arange(16) / 2)


def test_a_saved_cube_keeps_the_gaps_in_its_line(load, tmp_path):
    load(channels="0,2", spacing=0.4).to_netcdf(path := tmp_path / "x.nc", engine="h5netcdf")
    assert load_cube(path).across.values == approx([0, 0.8])


@pytest.mark.parametrize(
    "text",
    [
        "1\n0.5+0.5j\n-2j\n",
        "1, 0.5 + 0.5i, 0-2i",
        "1 0\n0.5 0.5\n0 -2\n",
        "ch,imag,real\n0,0,1\n1,0.5,0.5\n2,-2,0\n",
    ],
)
def test_listed_gains_are_divided_out(load, tmp_path, text):
    (path := tmp_path / "gains.txt").write_text(text)
    savemat(mat := tmp_path / "gains.mat", {"g": GAINS, "fc": 1e9})
    for given in (path, mat, GAINS, "1,0.5+0.5i,-2j"):
        cube = load(calibration=given, channels="1:")
        np.testing.assert_allclose(cube, (CUBE / GAINS[:, None, None])[1:])


@pytest.mark.parametrize(
    ("option", "text", "message"),
    [
        ("positions", "0,0\n1,0\n", "describes 2 channel"),
        ("positions", "x (mm),y (mm)\n0,0\n2,0\n4,0\n", "is in mm"),
        ("positions", "0,0\n1,x\n2,0\n", "line 2"),
        ("calibration", "1\n0\n1\n", "channel 1 has no gain"),
        ("calibration", "gain_db,phase\n0,0\n1,20\n2,40\n", "no list of complex gains"),
        ("calibration", "phase (deg)\n10\n20\n40\n", "no list of complex gains"),
    ],
)
def test_a_list_that_does_not_fit_is_refused(load, tmp_path, option, text, message):
    (path := tmp_path / "list.csv").write_text(text)
    with pytest.raises(InputError, match=message):
        load(**{option: path})


def received(metres, azimuth, elevation=0.0, samples=400):
    """A far source at antennas with SigMF's x ahead, y to the left and z up, (channel, sample)."""
    az, el = np.radians([azimuth, elevation])
    source = 1e5 * np.array([np.cos(el) * np.cos(az), -np.cos(el) * np.sin(az), np.sin(el)])
    delays = np.linalg.norm(source - np.array(metres), axis=1) / LIGHT
    signal = np.exp(-2j * np.pi * CARRIER * delays)[:, None] * white(samples)
    return signal + 0.01 * white(len(metres), samples, seed=1)


def fit(cube, azimuth, elevation=0.0):
    az, el = np.radians([azimuth, elevation])
    toward = [np.cos(el) * np.sin(az), np.sin(el), np.cos(el) * np.cos(az)]
    wave, samples = np.exp(2j * np.pi * places_of(cube) @ toward), cube.values[:, 0]
    return np.sum(abs(wave.conj() @ samples) ** 2) / len(wave) / np.sum(abs(samples) ** 2)


METRES = [[0, 0, 0], [0.1, 0.2, 0], [0, -0.15, 0.2], [-0.2, 0.1, 0.1]]


def test_a_source_at_broadside_calibrates_an_array_with_depth(tmp_path):
    errors = np.array([1, 0.6j, -1.3, 0.8 - 0.8j])[:, None]
    for name, azimuth in (("a.npy", 40), ("b.npy", 0)):
        np.save(tmp_path / name, errors * received(METRES, azimuth))
    np.save(noise := tmp_path / "noise.npy", white(4, 400))
    places = [(-y, z, x) for x, y, z in np.array(METRES) * CARRIER / LIGHT]
    cube = load_cube(tmp_path / "a.npy", positions=places, calibration=tmp_path / "b.npy")
    assert fit(cube, 40) > 0.999 and not cube.warnings
    assert "may be wrong" in load_cube(tmp_path / "a.npy", calibration=noise).warnings


def write(stem, samples, about=(), captures=({},)):
    samples.T.astype("<c8").tofile(stem.with_suffix(".sigmf-data"))
    about = {"core:datatype": "cf32_le", "core:sample_rate": 1e6, **dict(about)}
    captures = [{"core:sample_start": 0, "core:frequency": CARRIER} | c for c in captures]
    meta = {"global": about | {"core:num_channels": len(samples)}, "captures": captures}
    stem.with_suffix(".sigmf-meta").write_text(json.dumps(meta))
    return stem.with_suffix(".sigmf-meta")


@pytest.mark.parametrize("where", ["one file", "own", "whole", "collection"])
def test_sigmf_geometry_and_phase_offsets_give_the_true_direction(tmp_path, where):
    samples, points = received(METRES, 40, 15), [{"point": point} for point in METRES]
    if where == "one file":
        write(tmp_path / "x", samples, captures=[{"spatial:element_geometry": points}])
    for k, name in enumerate("dcba" * (where != "one file")):
        stated = {"own": points[k : k + 1], "whole": points, "collection": None}[where]
        captures = [
            {"core:sample_start": start, "spatial:phase_offset": turn * k}
            | {"spatial:element_geometry": stated}
            for start, turn in ((0, 50), (150, -80))
        ]
        turned = samples[k] * np.exp(1j * k * np.radians(np.repeat([50, -80], [150, 250])))
        write(tmp_path / name, turned[None], {"spatial:channel_index": k}, captures)
    if where == "collection":
        listed = {"core:streams": [{"name": n} for n in "dcba"], "spatial:element_geometry": points}
        (tmp_path / "all.sigmf-collection").write_text(json.dumps({"collection": listed}))
    cube = load_cube(tmp_path, channels="1:", gates="100:")
    assert fit(cube, 40, 15) > 0.999 and not cube.warnings


def test_what_sigmf_requires_and_is_not_used_gives_a_warning(tmp_path):
    listed = [
        {"name": name, "optional": name == "antenna"} for name in ("antenna", "spatial", "odd")
    ]
    unknown = [{"spatial:element_geometry": [{"unknown": True}] * 4}]
    cube = load_cube(write(tmp_path / "x", white(4, 64), {"core:extensions": listed}, unknown))
    assert "extension odd, which" in cube.warnings and "geometry was not used" in cube.warnings


@pytest.mark.parametrize("key", ["core:global_index", "core:datetime"])
@pytest.mark.parametrize(("step", "pulses"), [(100, 1), (250, 4)])
def test_captures_with_no_gap_between_them_are_one_stream(tmp_path, key, step, pulses):
    stamps = [
        k * step if "index" in key else f"2024-01-01T00:00:00.{k * step:06}Z" for k in range(4)
    ]
    captures = [{"core:sample_start": 100 * k, key: stamp} for k, stamp in enumerate(stamps)]
    path = write(tmp_path / "x", white(2, 400), captures=captures)
    assert load_cube(path).shape == (2, pulses, 400 // pulses)
    assert load_cube(path, axes="pulse,range,channel").shape == (2, 4, 100)


def write_groups(path, tree):
    def fill(group, members):
        for name, value in members.items():
            if isinstance(value, dict):
                fill(group.create_group(name), value)
            else:
                (group.attrs if name[0] == "@" else group)[name.lstrip("@")] = value

    if path.suffix == ".mat":
        savemat(path, as_structs(tree))
    else:
        with h5py.File(path, "w") as file:
            fill(file, tree)


def as_structs(tree):
    return {k.lstrip("@"): as_structs(v) if isinstance(v, dict) else v for k, v in tree.items()}


@pytest.mark.parametrize("suffix", [".mat", ".h5"])
@pytest.mark.parametrize(
    ("tree", "frequency"),
    [
        ({"a": {"cube": CUBE, "fc": 1e9}, "b": {"cube": CUBE, "fc": 2e9}}, 2e9),
        ({"a": {"cube": CUBE, "fc": 1e9}, "b": {"cube": CUBE}}, None),
        ({"a": {"fc": 1e9}, "b": {"cube": CUBE}}, None),
        ({"@fc": 1e9, "b": {"cube": CUBE, "carrier": 2e9}}, 2e9),
        ({"@carrier": 1e9, "b": {"cube": CUBE, "@fc": 2e9}}, 2e9),
        ({"fc": 1e9, "b": {"cube": CUBE, "mine": {"fc": 2e9}}}, 2e9),
        ({"fc": 1e9, "b": {"cube": CUBE}}, 1e9),
        ({"params": {"fc": 1e9}, "b": {"cube": CUBE}}, 1e9),
        ({"b": {"cube": CUBE, "x": {"fc": 1e9}, "y": {"fc": 2e9}}}, None),
    ],
)
def test_settings_come_from_beside_the_array(tmp_path, suffix, tree, frequency):
    write_groups(path := tmp_path / f"x{suffix}", tree)
    cube = load_cube(path, variable="b.cube")
    assert cube.attrs.get("frequency") == frequency
    assert ("Did not take" in cube.notes) == (frequency is None)


def test_ranges_come_from_beside_the_array(tmp_path):
    ranges = np.arange(32.0)
    tree = {"cube": CUBE, "range_km": ranges, "b": {"cube": CUBE, "range_km": 2 * ranges}}
    write_groups(path := tmp_path / "x.h5", tree)
    assert load_cube(path, variable="b.cube").range_km.values == approx(2 * ranges)


@pytest.mark.parametrize(
    ("hertz", "factor", "metres", "km"),
    [
        ("s-1", 1, "meters", 1e-3),
        ("1/s", 1, "km", 1),
        ("ms^-1", 1e3, "m", 1e-3),
        ("GHz", 1e9, "m s-1", 0),
    ],
)
def test_units_are_read_as_the_cf_conventions_write_them(tmp_path, hertz, factor, metres, km):
    data = xr.Dataset(
        {
            "cube": (("frame", "channel", "pulse", "range"), np.stack([CUBE] * 3)),
            "frequency": ((), 5.0, {"units": hertz}),
            "prt": ((), 2.0, {"units": "milliseconds"}),
        },
        {
            "range": ("range", np.arange(32.0), {"units": metres}),
            "time": ("frame", [7, 9, 14], {"units": "seconds since 2024-01-01"}),
        },
    )
    data.to_netcdf(path := tmp_path / "x.nc", engine="h5netcdf")
    cube = load_cube(path, frame=2)
    assert (cube.frequency, cube.prf, cube.frame_time) == approx((5 * factor, 500, 7))
    assert np.max(cube.coords.get("range_km", 0)) == approx(31 * km)
