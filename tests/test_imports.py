"""Imports run one way, and each entry point loads only what it needs."""

import ast
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
SOURCES = sorted(path for top in ("core", "dashboard") for path in (ROOT / top).rglob("*.py"))

# A module may import from its own layer's package, and from any earlier row.
LAYERS = [
    ("core.units", "core.cache", "core.errors", "core.limits"),
    ("core.typed_numbers", "core.linalg", "core.terrain"),
    ("core.theory", "core.aperture", "core.specs"),
    ("core.steering_sets", "core.scene"),
    ("core.estimators", "core.site"),
    ("core.metrics", "core.recordings"),
    ("core.results",),
    ("core.simulation",),
    ("core.studies",),
    ("core",),
    ("dashboard.state", "dashboard.figures.common"),
    ("dashboard.runtime", "dashboard.figures.backends"),
    ("dashboard.figures",),
    ("dashboard.widgets",),
    ("dashboard.wiring",),
    ("dashboard.pages",),
    ("dashboard.server",),
    ("dashboard.commands",),
    ("dashboard",),
]
ROW = {package: row for row, packages in enumerate(LAYERS) for package in packages}
PLOTTING = {"bokeh", "holoviews", "matplotlib", "panel", "param", "tornado", "tqdm"}


def imports_of(path):
    package = ".".join(("clutterscope", *path.relative_to(ROOT).parent.parts))
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def layer_of(module):
    return max((package for package in ROW if f"{module}.".startswith(f"{package}.")), key=len)


def loaded_by(code):
    script = f"import sys\n{code}\nprint(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return set(done.stderr.split())


def test_imports_run_one_way():
    wrong = []
    for path in SOURCES:
        own = layer_of(".".join(path.relative_to(ROOT).with_suffix("").parts))
        for name in imports_of(path):
            if name.startswith(("clutterscope.core", "clutterscope.dashboard")):
                other = layer_of(name.removeprefix("clutterscope."))
                if other != own and ROW[other] >= ROW[own]:
                    wrong.append(f"{path.relative_to(ROOT)} imports {name}")
    assert len(SOURCES) > 50
    assert not wrong


@pytest.mark.parametrize(
    ("folder", "banned"),
    [
        ("core", PLOTTING),
        ("dashboard/state", PLOTTING),
        ("dashboard/figures", {"panel", "tornado"}),
    ],
)
def test_a_layer_names_no_library_from_above_it(folder, banned):
    paths = [path for path in SOURCES if path.is_relative_to(ROOT / folder)]
    assert paths
    assert not [
        (path, name) for path in paths for name in imports_of(path) if name.split(".")[0] in banned
    ]


def test_the_core_loads_no_plotting_library_and_no_slow_part_of_scipy():
    slow = {"scipy.stats", "scipy.optimize", "scipy.signal", "scipy.integrate", "distributed"}
    loaded = loaded_by("from clutterscope.core import *")
    assert {"scipy.linalg", "xarray", "clutterscope.core.studies.stress"} <= loaded
    assert not loaded & (PLOTTING | slow)


def test_the_core_loads_nothing_until_a_name_is_used():
    loaded = loaded_by("import clutterscope.core")
    assert "clutterscope.core" in loaded
    assert not [name for name in loaded if name.startswith(("numpy", "clutterscope.core."))]


def test_only_serve_loads_panel():
    commands = {path.stem for path in (ROOT / "dashboard" / "commands").glob("[a-z]*.py")}
    modules = ["cli", *(f"commands.{name}" for name in commands - {"serve"})]
    code = "\n".join(f"import clutterscope.dashboard.{module}" for module in modules)
    assert "panel" not in loaded_by(code)


def test_writing_a_report_with_its_figures_does_not_load_panel(tmp_path):
    words = ["report", "noise-only", "--trials", "2", "-o", str(tmp_path / "brief.html")]
    loaded = loaded_by(f"from clutterscope.dashboard.cli import main\nassert main({words}) == 0")
    assert "matplotlib" in loaded
    assert "panel" not in loaded
