from html.parser import HTMLParser

import pytest

from clutterscope.core import Scenario
from clutterscope.dashboard.cli import main

TITLE = '<script>alert("x")</script> & {co} $a^$'


class Page(HTMLParser):
    def __init__(self, path):
        super().__init__()
        self.tags, self.addresses, self.texts = [], [], []
        self.feed(path.read_text(encoding="utf-8"))

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self.addresses += [value for name, value in attributes if name in ("src", "href")]

    def handle_data(self, data):
        self.texts.append(data)


@pytest.fixture
def scenario(tmp_path):
    s = Scenario.preset("ward").replace(channels=4, pulses=8, n=64, jammers=(), title=TITLE)
    s.save(tmp_path / "mine.toml")
    return s


def report(*words):
    return main(["report", *map(str, words)])


def test_the_report_stands_alone_and_keeps_a_title_as_text(scenario, tmp_path, capsys):
    out = tmp_path / "brief.html"
    words = tmp_path / "mine.toml", "-o", out, "--trials", 4, "--n", 96, "--pd", 0.9
    assert report(*words, "--pinned", "noise-only") == 0
    page = Page(out)
    assert "script" not in page.tags
    assert page.tags.count("input") == 10 and page.tags.count("img") == 12
    assert out.stat().st_size < 5e6
    assert any(text.startswith("Simulated radar: 4 channels × 8 pulses") for text in page.texts)
    assert all(address.startswith("data:") for address in page.addresses)
    assert f"Brief: {TITLE}" in page.texts
    assert "at least 90% of the time" in page.texts
    assert capsys.readouterr().out.splitlines()[0] in page.texts
    saved = [Scenario.from_toml(text) for text in page.texts if "format = 1" in text]
    assert saved == [scenario.replace(n=96), Scenario.preset("noise-only")]


def test_a_file_is_overwritten_only_by_force(scenario, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr("clutterscope.dashboard.commands.report.ladder", lambda *a, **k: [])
    out = tmp_path / "brief.html"
    out.write_text("mine")
    words = tmp_path / "mine.toml", "-o", out, "--trials", 2
    assert report(*words) == 2
    assert "--force" in capsys.readouterr().err
    assert out.read_text() == "mine"
    assert report(*words, "--force") == 0
    assert "h1" in Page(out).tags


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["wards", "-o", "a.html"], "Did you mean 'ward'"),
        (["ward", "-o", "a.pdf"], ".html"),
        (["ward", "-o", "missing/a.html"], "existing folder"),
        (["ward", "-o", "a.html", "--pd", "90"], "--pd must be"),
        (["ward", "-o", "a.html", "--trials", "0"], "trials must be"),
    ],
)
def test_bad_input_is_explained_and_writes_nothing(words, message, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert report(*words) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
