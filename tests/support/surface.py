"""What programs can rely on, as plain data.

Run under a release, this prints the file that later releases are held to:
``python tests/support/surface.py MODULE``, where MODULE holds the ``SPECS`` of the link.
"""

import argparse
import inspect
import io
import json
import pkgutil
import tempfile
from contextlib import redirect_stdout
from importlib import import_module
from pathlib import Path

import numpy as np

from clutterscope import core
from clutterscope.core import Scenario, briefing, stress, teaching
from clutterscope.dashboard import cli, figures
from clutterscope.dashboard.figures.chart import Figure

SHOWN_IN_THE_MANUAL = {
    "core.estimators.registry": "ESTIMATORS Estimator",
    "core.estimators.result": "Estimate",
    "core.estimators.shrinkage": "median_fit",
    "dashboard.figures.chart": "SINGLE_DRAW Axis Chart Line figure",
    "dashboard.figures.export": "to_picture",
    "sample_data.make_cube": "make_cube",
}
PRESETS = ("coastal", "ward", "textbook", "noise-only")
SPECTRAL = ["shrinkage", "rcml-el", "sample", "shrinkage-debiased", "loading", "fml"]
SPECTRAL += ["ledoit-wolf", "tyler"]
STRUCTURED = ["shrinkage-stationary", "staggered", "adjacent-bin", "jdl", "unadapted"]
LOOK = {"angle": 20, "doppler": 0.3}


def arguments(function):
    """Name, kind and default of each. A default that is no plain value is only known to exist."""

    def default(value):
        if value is inspect.Parameter.empty:
            return "required"
        return repr(value) if isinstance(value, str | int | float | tuple | None) else "some"

    if not callable(function) or function is core.InputError:
        return []
    parameters = inspect.signature(getattr(function, "function", function)).parameters
    return [[name, each.kind.name, default(each.default)] for name, each in parameters.items()]


def signatures():
    found = {}
    for name in core.__all__:
        thing = getattr(core, name)
        found[f"core:{name}"] = arguments(thing)
        members = getattr(thing, "__all__", [])
        if thing in (Scenario, core.Tracker):
            members = [member for member in dir(thing) if not member.startswith("_")]
        found |= {f"core:{name}.{each}": arguments(getattr(thing, each)) for each in members}
    for path, names in SHOWN_IN_THE_MANUAL.items():
        module = import_module(f"clutterscope.{path}")
        found |= {f"{path}:{name}": arguments(getattr(module, name)) for name in names.split()}
    for listed in pkgutil.walk_packages(figures.__path__, f"{figures.__name__}."):
        for name, thing in vars(import_module(listed.name)).items():
            if isinstance(thing, Figure) and thing.function.__module__ == listed.name:
                found[f"{listed.name.removeprefix('clutterscope.')}:{name}"] = arguments(thing)
    return found


def cube():
    rng = np.random.default_rng(0)
    values = rng.standard_normal((4, 6, 2 * 90)).view(complex)
    values += 10 * rng.standard_normal(2 * 90).view(complex)
    values[..., 40] += 5 * core.steering(4, 6, **LOOK).reshape(4, 6)
    return values


def results():
    s = Scenario.preset("ward").replace(channels=4, pulses=6, transmit_elements=4, n=60, jammers=())
    quick = {"trials": 2, "workers": 1}
    runs, law = core.monte_carlo(s, **quick, bounds=True), core.spike_law(s, **quick)
    assessed, edge = briefing.assess(s, **quick), teaching.noise_edge(s, **quick)
    predicted = core.predict_scnr(s, [30, 60])
    found = [runs, law, assessed, edge, predicted, core.timing(s, [30], 1), core.plan(s, trials=0)]
    found += [
        core.summarise_trials(runs),
        core.detection_curves(runs, "shrinkage"),
        teaching.phase_map(),
    ]
    found += [core.operating_point(runs, 10, 1e-3), briefing.judge(assessed, 10, 1e-3)]
    found += [core.at_equal_false_alarms(runs, 1e-3), teaching.sample_price(predicted)]
    found += [teaching.wobble_histograms(edge, law), teaching.phase_draws(s, workers=1)]
    found += [
        study(s)
        for study in (
            *(core.explore, core.scnr_cut, core.beam_pattern, core.spectrum_details),
            *(teaching.eigenvalue_pile, teaching.likelihood_by_rank, teaching.statistic_laws),
            *(teaching.top_spike, teaching.visibility, teaching.wobble_laws, briefing.echoes),
        )
    ]
    found += [
        study(s, **quick)
        for study in (
            *(core.leaderboard, core.mean_scnr, core.false_alarm_map, stress.tracking),
            *(stress.discretes, stress.target_leak, stress.heavy_tails, stress.clutter_motion),
            *(stress.channel_mismatch, stress.correlated_gates),
        )
    ]
    found += [core.scan(cube(), **LOOK), core.compare_held_out(cube(), **LOOK)]
    found += [core.check_model(cube()), core.fit_recording(cube(), matrices=True, look=(20, 0.3))]
    if hasattr(core, "search"):
        found += [core.search(cube()), core.sinr_loss(s, **quick), stress.pulse_phase(s, **quick)]
        found += [briefing.judge(briefing.assess(s, **quick, estimators=["shrinkage"]), 10, 1e-3)]
        found += [core.monte_carlo(s, **quick, estimators=["jdl"]), briefing.echoes(s, ["jdl"])]
    return {
        f"{number} {result.attrs.get('study', '')}": {
            **{name: list(variable.dims) for name, variable in result.variables.items()},
            **{f"attrs.{name}": [] for name in result.attrs},
        }
        for number, result in enumerate(found)
    }


def flags():
    found = {}
    for name in cli.COMMANDS:
        parser = argparse.ArgumentParser()
        import_module(f"clutterscope.dashboard.commands.{name}").add_arguments(parser)
        found[name] = sorted(
            flag for action in vars(parser)["_actions"] for flag in action.option_strings
        )
    return found


def json_keys():
    def paths(value, start=""):
        if isinstance(value, dict):
            return [p for key, each in value.items() for p in paths(each, f"{start}/{key}")]
        return paths(value[0], f"{start}/") if value and isinstance(value, list) else [start]

    found = {}
    with tempfile.TemporaryDirectory() as folder:
        np.save(path := Path(folder) / "cube.npy", cube())
        commands = ["estimate --compare", "estimate --list", "scan --angle 20 --doppler 0.3"]
        for words in commands + ["search"] * hasattr(core, "search"):
            with redirect_stdout(io.StringIO()) as out:
                assert cli.main([*words.split(), str(path), "--json"]) == 0
            found[words] = sorted(paths(json.loads(out.getvalue())))
    return found


def link_keys(specs):
    """Each key, with the values that it can take if they are a list."""
    return {name: list(map(str, getattr(spec, "options", []))) for name, spec in specs.items()}


def seeded_numbers(preset):
    s = Scenario.preset(preset)
    draw = core.explore(s, SPECTRAL[:-1] if s.p > 200 else SPECTRAL)
    runs = core.monte_carlo(s, trials=2, workers=1)
    numbers = {f"explore {name}": draw[name] for name in ("rank", "noise_power", "target_scnr")}
    numbers["explore scnr"] = draw.scnr.mean(["angle", "doppler"])
    numbers["explore eigenvalue"] = draw.eigenvalue[:, :3]
    numbers |= {f"trials {name}": runs[name] for name in ("rank", "target_scnr", "mvdr_variance")}
    numbers["trials false_alarm_rate"] = runs.false_alarm_rate.sel(pfa=1e-4)
    if hasattr(core, "search"):
        few = core.monte_carlo(s, 16, 2, STRUCTURED, detectors=(), workers=1)
        numbers["structured target_scnr"] = few.target_scnr
    return {name: values.values.ravel().tolist() for name, values in numbers.items()}


if __name__ == "__main__":
    import sys

    specs = import_module(sys.argv[1]).SPECS
    surface = {"signatures": signatures(), "results": results(), "flags": flags()}
    surface |= {"json": json_keys(), "link": link_keys(specs)}
    surface["numbers"] = {preset: seeded_numbers(preset) for preset in PRESETS}
    parts = (
        ",\n".join(f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in part.items())
        for part in surface.values()
    )
    print(
        "{"
        + ",\n".join(f'"{name}": {{\n{text}\n}}' for name, text in zip(surface, parts, strict=True))
        + "}"
    )
