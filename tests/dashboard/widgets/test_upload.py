import base64
import tempfile

import pytest

from clutterscope.core import InputError
from clutterscope.dashboard.runtime.session import Session
from clutterscope.dashboard.state.screen import State
from clutterscope.dashboard.widgets.upload import Upload


@pytest.fixture
def session(tmp_path, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    return Session(lambda callback: callback(), State())


def send(upload, name, *chunks, size=0):
    upload.on_message({"names": [name], "size": size})
    for chunk in chunks:
        upload.on_message({"file": 0, "chunk": base64.b64encode(chunk).decode()})
    upload.on_message({"done": True})


@pytest.mark.parametrize("name", ["куб 1.MAT", "../../x.npy", "..", "C:\\x\\nul.txt", "é" * 300])
def test_a_file_arrives_whole_inside_its_folder_and_goes_with_the_tab(session, tmp_path, name):
    got = []
    send(Upload(session, "", got.extend), name, b"ab", b"cd")
    assert got[0].read_bytes() == b"abcd"
    assert got[0].resolve().parent.parent == tmp_path
    session.close()
    assert not list(tmp_path.iterdir())


def test_the_limit_counts_the_bytes_that_arrive(session, tmp_path):
    got = []
    upload = Upload(session, "", got.extend, limit=5)
    upload.on_message({"names": ["a"], "size": 1})
    upload.on_message({"file": 0, "chunk": base64.b64encode(b"123456").decode()})
    assert "the limit is" in session.browser.notice["text"]
    upload.on_message({"done": True})
    assert not got
    assert not list(tmp_path.iterdir())


def test_an_announced_size_over_the_stated_limit_is_refused_at_once(session, tmp_path):
    Upload(session, "", print).on_message({"names": ["a"], "size": 513 * 10**6})
    assert "512 MB" in session.browser.notice["text"]
    assert not list(tmp_path.iterdir())


def test_an_older_drop_stays_only_while_it_is_in_use(session, tmp_path):
    got = []
    upload = Upload(session, "", got.extend, in_use=lambda: got[:1])
    for name in "abcde":
        send(upload, name, b"x")
    assert sorted(path.name for path in tmp_path.glob("*/*")) == ["a", "d", "e"]


def test_a_refused_file_is_deleted_and_the_one_before_stays(session, tmp_path):
    def take(paths):
        if paths[0].name == "bad":
            raise InputError("Not a recording.")

    upload = Upload(session, "", take)
    for name in ("good", "bad", "bad", "bad"):
        send(upload, name, b"x")
    assert [path.name for path in tmp_path.glob("*/*")] == ["good"]
