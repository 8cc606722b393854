"""Install the project afresh on other versions of its libraries, and test it there.

``lowest`` takes pyproject.toml's lower bounds on Python 3.11. ``newest`` is a plain
``pip install .`` on the newest Python on the PATH or in pyenv. With no argument, both run.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
# What leans most on the libraries' own behaviour.
PAGE = [
    "tests/browser/test_versions.py",
    "tests/browser/test_connection.py",
    "tests/dashboard/figures/test_figures.py",
]
CORE = [
    "tests/core/linalg/test_eigensolvers.py",
    "tests/core/recordings",
    "tests/core/studies/single_draw/test_explore.py",
    "tests/core/results/test_netcdf.py",
    "tests/core/linalg/test_threads.py",
]
RECORDED = "tests/browser/test_recordings.py::test_the_real_recordings_give_their_known_answers"
# The lower bounds also get all below the studies, and the contract that runs every study once.
FOUNDATIONS = [
    *(str(each) for each in sorted(ROOT.glob("tests/core/[!_]*")) if each.name != "studies"),
    "tests/core/studies/test_contract.py",
    "tests/core/studies/single_draw",
]
TESTS = {"lowest": [*PAGE, *FOUNDATIONS], "newest": [*PAGE, RECORDED, *CORE]}
SHOWN = ("bokeh", "panel", "holoviews", "tornado", "numpy", "scipy", "xarray")


def pythons():
    """Each working, released CPython that the project allows, by version."""
    folders = [Path(folder) for folder in os.get_exec_path()]
    if shutil.which("pyenv"):
        pyenv = subprocess.run(["pyenv", "root"], capture_output=True, text=True).stdout.strip()
    else:
        pyenv = os.environ.get("PYENV_ROOT", Path.home() / ".pyenv")
    folders += Path(pyenv).glob("versions/*/bin")
    named = re.compile(r"python(3(\.\d\d+)?)?(\.exe)?")
    listed = [Path(sys.executable), *(path for each in folders for path in each.glob("python*"))]
    paths = {path.resolve() for path in listed if named.fullmatch(path.name) and path.exists()}
    ask = "import ensurepip, sys; print(sys.implementation.name, *sys.version_info[:4])"
    found = {}
    for path in sorted(paths):
        answer = subprocess.run([path, "-c", ask], capture_output=True, text=True).stdout
        if version := re.fullmatch(r"cpython (\d+) (\d+) (\d+) final\s*", answer):
            found[tuple(map(int, version.groups()))] = path
    return {version: path for version, path in found.items() if version >= (3, 11)}


def lower_bounds():
    requirements = [*PROJECT["dependencies"], *PROJECT["optional-dependencies"]["cluster"]]
    bounds = (re.match(r"([\w-]+)(?:\[\w+\])?>=([\d.]+)", each) for each in requirements)
    return "".join("{}=={}\n".format(*bound.groups()) for bound in bounds if bound)


def run(*command):
    if subprocess.run(command, cwd=ROOT).returncode:
        sys.exit(f"Failed: {' '.join(map(str, command))}")


def check(which, folder):
    found = pythons()
    fitting = [version for version in found if which == "newest" or version[:2] == (3, 11)]
    if not fitting:
        sys.exit("The lower bounds need Python 3.11, which is not on the PATH or in pyenv.")
    run(found[max(fitting)], "-m", "venv", folder / "venv")
    python = folder / "venv" / ("Scripts" if os.name == "nt" else "bin") / "python"
    # From a copy, so that no build folder is left in the checkout, or reused from it.
    source = shutil.copytree(ROOT, folder / "source", ignore=shutil.ignore_patterns(".*", "build"))
    install = [python, "-m", "pip", "install", "--quiet", "--no-compile"]
    if which == "lowest":
        (folder / "lowest.txt").write_text(lower_bounds())
        run(*install, "--constraint", folder / "lowest.txt", f"{source}[test,cluster]")
    else:
        run(*install, f"{source}[test]")
    versions = f"*(name + ' ' + version(name) for name in {SHOWN}), sep=', '"
    heading = f"{which}: Python {'.'.join(map(str, max(fitting)))}"
    run(python, "-c", f"from importlib.metadata import version; print({heading!r}, {versions})")
    pytest = [python, "-m", "pytest", "--quiet", "--numprocesses=2", "--dist=worksteal"]
    run(*pytest, "-m", "not slow or versions", *TESTS[which])


if __name__ == "__main__":
    # The libraries are compiled when first imported, and must not be again in every process.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    for name in sys.argv[1:] or TESTS:
        if name not in TESTS:
            sys.exit(__doc__)
        with tempfile.TemporaryDirectory() as scratch:
            check(name, Path(scratch))
