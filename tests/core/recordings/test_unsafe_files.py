"""A file cannot run code, name another file to read, or fill the memory."""

import pickle
import tracemalloc
import zipfile

import h5py
import numpy as np
import pytest
from numpy.lib import format as npy_format
from recording_files import counts, write_mat5, write_mat73, write_sigmf

from clutterscope.core import InputError, load_cube
from clutterscope.core.recordings import open_recording

CUBE = counts(3, 4, 20)
HUGE = (64, 256, 100_000)


class MakesFile:
    def __init__(self, path):
        self.path = path

    def __reduce__(self):
        return open, (str(self.path), "w")


@pytest.mark.parametrize("name", ["x.npy", "x.npz", "x.pkl", "pickle.npy"])
def test_pickles_are_never_loaded(tmp_path, name):
    payload, path = np.array([MakesFile(tmp_path / "ran")]), tmp_path / name
    if name.startswith("x.np"):
        (np.save if name == "x.npy" else np.savez)(path, payload)
    else:
        path.write_bytes(pickle.dumps(payload))
    with pytest.raises(InputError, match="never loaded"):
        load_cube(path)
    assert not (tmp_path / "ran").exists()


def huge_npy(file):
    npy_format.write_array_header_1_0(
        file, {"descr": "<c16", "fortran_order": False, "shape": HUGE}
    )


@pytest.mark.parametrize("name", ["x.npy", "x.npz", "x.mat", "x.h5"])
def test_an_oversized_array_is_refused_from_its_header(tmp_path, name):
    path = tmp_path / name
    if name == "x.npy":
        with open(path, "wb") as file:
            huge_npy(file)
    elif name == "x.npz":
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as z, z.open("x.npy", "w") as file:
            huge_npy(file)
    elif name == "x.mat":
        write_mat5(path, "x", CUBE, compress=True, declared=HUGE)
    else:
        with h5py.File(path, "w") as file:
            file.create_dataset("x", HUGE, complex, compression="gzip")
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match=r"24\.4 GiB .* limit is 4 GiB"):
            load_cube(path)
        assert tracemalloc.get_traced_memory()[1] < 10e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("as_mat", [False, True])
@pytest.mark.parametrize("way", ["link", "soft link", "storage", "virtual"])
def test_hdf5_never_reaches_into_another_file(tmp_path, way, as_mat):
    other, path = tmp_path / "other.h5", tmp_path / "x.h5"
    with h5py.File(other, "w") as file:
        file["cube"] = CUBE
    CUBE.tofile(tmp_path / "other.bin")
    if as_mat:
        write_mat73(path, {})
    with h5py.File(path, "a") as file:
        if way == "link":
            file["x"] = h5py.ExternalLink(other, "cube")
        elif way == "soft link":
            file["there"] = h5py.ExternalLink(other, "/")
            file["x"] = h5py.SoftLink("/there/cube")
        elif way == "storage":
            place = [(str(tmp_path / "other.bin"), 0, CUBE.nbytes)]
            file.create_dataset("x", CUBE.shape, complex, external=place)
        else:
            layout = h5py.VirtualLayout(CUBE.shape, complex)
            layout[:] = h5py.VirtualSource(other, "cube", CUBE.shape)
            file.create_virtual_dataset("x", layout)
    with h5py.File(path) as file:
        np.testing.assert_array_equal(file["x"], CUBE)
    with pytest.raises(InputError, match="never followed"):
        load_cube(path, variable="x")


def test_a_group_that_holds_itself_is_listed_once(tmp_path):
    with h5py.File(tmp_path / "x.h5", "w") as file:
        file["g/cube"] = CUBE
        file["g/again"] = file["g"]
    assert [v.name for v in open_recording(tmp_path / "x.h5").variables] == ["g.cube"]


@pytest.mark.parametrize("absolute", [False, True])
def test_sigmf_metadata_cannot_name_a_file_elsewhere(tmp_path, absolute):
    write_sigmf(tmp_path / "other", CUBE)
    (tmp_path / "inner").mkdir()
    name = str(tmp_path / "other.sigmf-data") if absolute else "../other.sigmf-data"
    meta = write_sigmf(tmp_path / "inner" / "x", CUBE, **{"core:dataset": name})
    with pytest.raises(InputError, match="is not beside"):
        load_cube(meta)


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("x.mat", b"<html>Not found</html>", "not a .mat file: it holds text"),
        ("x.npy", bytes(range(200)), "not a .npy file"),
        ("x.h5", b"", "is empty"),
        ("x.csv", bytes(range(200)), "is not text"),
        ("x.bin", bytes(range(200)), "give --dtype"),
        ("x.sigmf-meta", b"{", "damaged"),
    ],
)
def test_a_file_that_is_not_what_it_claims_says_so(tmp_path, name, content, cause):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=cause):
        load_cube(tmp_path / name)


def test_a_missing_file_and_a_folder_are_told_apart(tmp_path):
    with pytest.raises(InputError, match="does not exist"):
        load_cube(tmp_path / "x.npy")
    with pytest.raises(InputError, match="is a folder"):
        load_cube(tmp_path)


def test_a_mat_cell_cannot_refer_to_values_in_another_file(tmp_path):
    np.ones(240).tofile(other := tmp_path / "other.bin")
    write_mat73(path := tmp_path / "x.mat", {"cube": CUBE})
    with h5py.File(path, "a") as file:
        stored = file.create_dataset("#refs#/z", (20, 4, 3), float, external=[(other, 0, 1920)])
        file.create_dataset("cells", data=[stored.ref], dtype=h5py.ref_dtype)
    with pytest.raises(InputError, match="never followed"):
        load_cube(path, variable="cells{1}")
