"""Frames read alone, files that follow each other, and files that outgrew their headers."""

import struct
import tracemalloc

import h5py
import numpy as np
import pytest
from recording_files import counts, pairs, white, write_mat73, write_wav

from clutterscope.core import InputError, load_cube

NAMES = ["channel", "pulse", "range"]


def saved(folder, array, form):
    """The file's path, and the options that unpack it."""
    path, unpacking = folder / f"x.{form.split()[0]}", {"shape": array.shape}
    if form.startswith("npy"):
        np.save(path, np.asfortranarray(array) if "F" in form else array)
    elif form == "mat":
        write_mat73(path, {"x": array})
    elif form.startswith("h5"):
        with h5py.File(path, "w") as file:
            if "pairs" in form:
                file.create_dataset("x", array.shape, np.dtype(("f4", (2,))))[:] = pairs(array)
            else:
                file["x"] = array[None]
    else:
        array.ravel("F" if "F" in form else "C").tofile(path)
        kind = "rf32_le" if "real" in form else "float32"
        return path, unpacking | {"dtype": kind, "order": "F" if "F" in form else "C"}
    return path, {}


@pytest.mark.parametrize("axis", [0, 1, 3])
@pytest.mark.parametrize(
    "form", ["npy", "npy F", "mat", "h5", "h5 pairs", "bin", "bin F", "bin real"]
)
def test_one_frame_takes_little_more_than_its_own_memory(tmp_path, form, axis):
    frames = white(160, 3, 8, 256).astype("c8")
    path, options = saved(tmp_path, np.ascontiguousarray(np.moveaxis(frames, 0, axis)), form)
    options["axes"] = [*NAMES[:axis], "frame", *NAMES[axis:]]
    load_cube(path, **options)
    tracemalloc.start()
    cube = load_cube(path, frame=77, **options)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    np.testing.assert_array_equal(cube, frames[77])
    assert cube.frames == 160 and peak < frames.nbytes / 5


def test_joined_arrays_continue_in_time(tmp_path):
    cube = counts(2, 6, 32)
    for k, part in ((9, cube[:, :3]), (10, cube[:, 3:])):
        np.save(tmp_path / f"part{k}.npy", part)
    np.testing.assert_array_equal(load_cube(tmp_path, join=True), cube)
    frame = load_cube(tmp_path, join=True, axes=["frame", *NAMES], frame=1)
    np.testing.assert_array_equal(frame, cube[:, 3:])
    np.save(tmp_path / "part11.npy", cube[..., :20])
    with pytest.raises(InputError, match="cannot follow"):
        load_cube(tmp_path, join=True)


def test_joined_streams_are_one_stream(tmp_path):
    samples = counts(300, 3).real
    for k, part in enumerate(np.split(samples, [70, 200])):
        write_wav(tmp_path / f"{k}.wav", part)
    cube = load_cube(tmp_path, join=True, gates="50:250")
    np.testing.assert_array_equal(cube[:, 0], samples[50:250].T)


def test_a_wav_file_is_read_past_a_stale_length_but_not_into_its_last_chunk(tmp_path):
    write_wav(path := tmp_path / "x.wav", counts(1000, 2).real)
    data = path.read_bytes()
    path.write_bytes(data + b"LIST" + struct.pack("<I", 400) + b"INFO" * 100)
    assert load_cube(path).sizes["range"] == 1000
    at = data.index(b"data") + 4
    path.write_bytes(data[:at] + struct.pack("<I", 400) + data[at + 4 :])
    cube = load_cube(path)
    assert cube.sizes["range"] == 1000 and "only 100 samples" in cube.notes
