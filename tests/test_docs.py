"""Every example in the manual runs: its Python, its commands, its TOML and the notebook."""

import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import pytest
from support.serving import SERVE, serving

from clutterscope import core
from clutterscope.core import Scenario, Site
from clutterscope.dashboard import cli

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def blocks(page):
    """Language, optional file name and text of each fenced block."""
    text = page.read_text(encoding="utf-8")
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```$", text, re.MULTILINE | re.DOTALL)


def anchors(page):
    headings = re.findall(r"^#+ (.+)$", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings]


def run_command(words, capsys):
    if len(words) > 1 and words[1] != "serve":
        assert cli.main(words[1:]) == 0, capsys.readouterr().err
    else:
        # Whatever address an example shares on, the test stays on loopback: the last flag wins.
        with serving("--address", "127.0.0.1", command=[*SERVE, *words[2:]], cwd=Path.cwd()):
            pass


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
@pytest.mark.slow
def test_the_examples_run(page, tmp_path, monkeypatch, capsys):
    """In order, in one empty folder. A block with a file name is saved there first."""
    monkeypatch.chdir(tmp_path)
    program = []

    def run_python():
        if program:
            command = [sys.executable, "-W", "error::RuntimeWarning", "-c", "\n".join(program)]
            finished = subprocess.run(command, capture_output=True, text=True)
            assert finished.returncode == 0, finished.stderr
            program.clear()

    for language, name, text in blocks(page):
        if name:
            Path(name).write_text(text, encoding="utf-8")
        if language == "python":
            program.append(text)
        elif language == "toml":
            (Site if 'kind = "site"' in text else Scenario).from_toml(text)
        elif language == "console":
            run_python()
            for line in text.replace("\\\n", " ").splitlines():
                words = shlex.split(line.removeprefix("$ "), comments=True)
                if words[:1] == ["clutterscope"]:
                    run_command(words, capsys)
    run_python()


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_the_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / (name or page.name)
        assert target.exists(), name
        assert not anchor or anchor in anchors(target), f"{name}#{anchor}"


def test_the_manual_names_every_page_and_public_name():
    readme, manual = PAGES[0].read_text("utf-8"), (ROOT / "docs/python.md").read_text("utf-8")
    assert [page.name for page in PAGES[1:] if f"docs/{page.name}" not in readme] == []
    assert [name for name in core.__all__ if not re.search(rf"`{name}\b", manual)] == []


def test_the_reference_tables_are_those_of_the_code(monkeypatch):
    monkeypatch.syspath_prepend(ROOT)
    from benchmarks.page_tables import with_tables
    from benchmarks.reference_tables import tables

    text = (ROOT / "docs/reference.md").read_text("utf-8")
    assert text == with_tables(text, tables()), "Run: python -m benchmarks.reference_tables"


@pytest.mark.slow
def test_the_figures_work_in_a_notebook(tmp_path):
    notebook = nbformat.read(ROOT / "docs/notebook.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=300)
    shown = [out for cell in notebook.cells for out in cell.get("outputs", []) if "data" in out]
    plots = [out.data["text/html"] for out in shown if out.output_type == "execute_result"]
    assert "Power over noise (dB)" in plots[0]
    assert "Detection probability" in plots[1]
