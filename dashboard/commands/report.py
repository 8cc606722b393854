"""Write a scenario's brief as one HTML file, which opens with no network and prints cleanly."""

import argparse
from functools import partial
from pathlib import Path

from ...core.errors import InputError
from ...core.results import export
from ...core.scene.fields import PRESETS
from ...core.scene.scenario import Scenario
from ...core.studies.briefing.assessment import (
    CANDIDATES,
    PLAN_TRIALS,
    assess,
    most_trials,
    planned,
)
from ...core.studies.briefing.echoes import echoes
from ...core.studies.briefing.margins import PULSE_TRIALS, by_pulse_error
from ...core.studies.briefing.sample_ladder import ladder
from ...core.studies.briefing.verdicts import DEFAULT_PD, PD, judge
from ...core.studies.planning.plan import DEFAULT_LOSS_DB, LOSS, plan
from ...core.studies.site.coverage import coverage
from ...core.studies.trials.precision import until_precise
from ..figures.brief.findings import Findings
from ..figures.brief.report import report
from ..figures.brief.sentences import closing
from ..figures.exhibits import site_section
from .recording_arguments import progress_bar
from .simulation_arguments import read_scenario
from .site_arguments import find_site


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add, default = parser.add_argument, "(default: %(default)s)"
    add("scenario", metavar="PRESET|FILE", help=f"{', '.join(PRESETS)}, or a scenario file")
    add("-o", "--output", type=Path, required=True, metavar="OUT.html", help="the report")
    add("--pd", type=float, default=DEFAULT_PD, help=f"required detection probability {default}")
    add("--pfa", type=float, help="false-alarm rate (default: the scenario's)")
    add("--loss-db", type=float, default=DEFAULT_LOSS_DB, help=f"greatest SCNR loss {default}")
    add("--n", type=int, help="training samples at hand (default: the scenario's)")
    add(
        "--method",
        action="append",
        metavar="M",
        help=f"a method to put forward; may be repeated (default: {', '.join(CANDIDATES)})",
    )
    add("--pinned", metavar="PRESET|FILE", help="a second scenario to compare with")
    add("--site", metavar="PRESET|FILE", help="a site whose coverage map to take in")
    add("--trials", type=int, metavar="T", help="draws (default: until the verdict is precise)")
    add("--force", action="store_true", help="overwrite OUT if it exists")


def run(args: argparse.Namespace) -> int:
    if args.output.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is a web page, so end {args.output.name} in .html.")
    export.check_place(args.output, args.force)
    pd, loss_db = PD.check("--pd", args.pd), LOSS.check("--loss-db", args.loss_db)
    given = {name: value for name in ("n", "pfa") if (value := getattr(args, name)) is not None}
    s = read_scenario(args.scenario).replace(**given)
    pinned = read_scenario(args.pinned).replace(pfa=s.pfa) if args.pinned else None
    site = find_site(args.site) if args.site else None
    methods = args.method or CANDIDATES

    def findings(each: Scenario) -> Findings:
        study = partial(assess, each, estimators=methods)
        if args.trials is None:
            runs, _ = until_precise(partial(study, most_trials(each, methods)))
        else:
            runs = study(args.trials)
        verdict = judge(runs, each.snr_db, each.pfa, pd, loss_db)
        needs = plan(each, loss_db, planned(each, methods), PLAN_TRIALS)
        costs = by_pulse_error(each, methods, min(args.trials or PULSE_TRIALS, PULSE_TRIALS))
        return Findings(each, verdict, needs, costs)

    found, other = findings(s), findings(pinned) if pinned else None
    with progress_bar("trial") as bar:
        others = ladder(s, found.verdict, progress=lambda run: bar(run.done, run.total))
    exhibits = [site_section(site, coverage(site))] if site else []
    page = report(echoes(s, methods), found, other, others, exhibits)
    export.save(args.output, page.encode(), overwrite=args.force)
    print(*closing(found), f"Wrote {args.output}.", sep="\n")
    return 0
