"""Each public function says what it returns, and has an example that runs."""

import doctest
import inspect
import pydoc

import numpy as np
import pytest
from support.methods import own_methods

import clutterscope
from clutterscope import core
from clutterscope.dashboard.cli import main
from clutterscope.dashboard.figures import spectrum
from clutterscope.sample_data import make_cube as sample

TOP = {name: getattr(core, name) for name in core.__all__}
MODULES = [thing for thing in TOP.values() if inspect.ismodule(thing)]
NAMES = TOP | {name: getattr(module, name) for module in MODULES for name in module.__all__}
METHODS = {
    f"{kind.__name__}.{name}": method
    for kind in (core.Scenario, core.Site, core.Tracker)
    for name, method in inspect.getmembers(kind, inspect.isroutine)
    if not name.startswith("_")
}
PUBLIC = {name: f for name, f in (NAMES | METHODS).items() if callable(f) and f != core.InputError}


@pytest.fixture(scope="module")
def cube():
    return core.load_cube(sample.PATH, chirp=sample.CHIRP)


@pytest.mark.parametrize("name", PUBLIC)
def test_it_has_returns_and_an_example_that_runs(name, cube, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text, report = inspect.getdoc(PUBLIC[name]), []
    assert "Returns\n---" in text or inspect.isclass(PUBLIC[name])
    test = doctest.DocTestParser().get_doctest(text, NAMES | {"np": np, "cube": cube}, name, "", 0)
    with own_methods():
        failed, tried = doctest.DocTestRunner(verbose=False).run(test, out=report.append)
    assert tried and not failed, "".join(report)


def test_help_shows_a_figures_signature_and_words():
    shown = pydoc.render_doc(spectrum.eigenvalues, renderer=pydoc.plaintext)
    assert "eigenvalues(draw" in shown
    assert spectrum.eigenvalues.caption in shown
    assert "Returns" in shown


def test_the_package_and_the_command_give_one_version(capsys):
    with pytest.raises(SystemExit):
        main(["--version"])
    assert capsys.readouterr().out.split()[-1] == clutterscope.__version__ == core.__version__
