"""Find where a site's radar sees a target, with each method trained on the neighbouring gates."""

import argparse
from collections.abc import Callable

import xarray as xr

from ...core.estimators.registry import ESTIMATORS
from ...core.results import export
from ...core.site.site import Site
from ...core.studies.site import coverage as study
from ...core.studies.site import settings
from ...core.studies.site.pictures import range_doppler
from .method_arguments import DEFAULT
from .recording_arguments import print_remarks, printable, progress_bar
from .site_arguments import add_site_arguments, checked_output, read_site


def _report(result: xr.Dataset, site: Site) -> bytes:
    from ..figures.site.frames import first_range, gates_around
    from ..figures.site.report import coverage_report  # Matplotlib is slow to import.

    # The pictures show the first method, as it was trained here.
    first, how = (
        result.isel(estimator=min(result.sizes["estimator"] - 1, 1)),
        {name: result.attrs[name] for name in ("warp", "guard")},
    )
    pictures = None
    if train := int(first.train):
        name = first.estimator.item()
        pictures = range_doppler(
            site,
            name,
            train,
            bool(how["warp"]),
            guard=how["guard"],
            **gates_around(site, first_range(site)),
        )
    return coverage_report(site, result, pictures).encode()


_WRITERS: dict[str, Callable[[xr.Dataset, Site], bytes]] = {
    ".nc": lambda result, site: export.encode(result, ".nc"),
    ".html": _report,
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_site_arguments(parser, "OUT" + "|".join(_WRITERS))
    add, defaults = parser.add_argument, " and ".join(settings.DEFAULT_ESTIMATORS)
    add(
        "--method",
        action="append",
        metavar="M",
        help=f"one of {', '.join(ESTIMATORS)}; may be repeated (default: {defaults})",
    )
    add(
        "--train",
        type=_train,
        default=settings.DEFAULT_TRAIN,
        metavar="N",
        help=f"the nearest gates to train on, or {study.BEST} to find each method's {DEFAULT}",
    )
    add("--warp", action="store_true", help=settings.WARP.help)
    for flag, kind, default, metavar, text in (
        ("--guard", int, settings.DEFAULT_GUARD, "G", settings.GUARD.help),
        ("--rcs", float, study.DEFAULT_RCS, "M2", "the target's cross-section in square metres"),
        ("--target-speed", float, study.DEFAULT_SPEED, "V", "closing, over the ground, in m/s"),
        ("--ranges", int, study.DEFAULT_RANGES, "N", settings.RANGES.help),
        ("--trials", int, study.DEFAULT_TRIALS, "T", "draws at each range"),
    ):
        add(flag, type=kind, default=default, metavar=metavar, help=f"{text} {DEFAULT}")
    add("--range-km", type=float, nargs="+", metavar="KM", help="test at just these ranges")
    add("--workers", type=int, metavar="W", help="processes (default: all cores)")
    add("--scheduler", metavar="ADDRESS", help="run on the Dask cluster at this address")


def _train(text: str) -> int | str:
    try:
        return text if text == study.BEST else int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"give a number of gates, or {study.BEST}") from None


def run(args: argparse.Namespace) -> int:
    site, suffix = read_site(args), checked_output(args, _WRITERS)
    names = "train", "warp", "rcs", "range_km", "trials", "ranges", "target_speed", "guard"
    with progress_bar("step") as bar:
        result = study.coverage(
            site,
            args.method,
            **{name: getattr(args, name) for name in (*names, "workers", "scheduler")},
            progress=lambda progress: bar(progress.done, progress.total),
        )
    export.save(args.output, _WRITERS[suffix](result, site), overwrite=args.force)
    _print(result)
    print(printable(f"Wrote {args.output}."))
    return 0


def _print(result: xr.Dataset) -> None:
    print(
        f"Where a target of {result.attrs['rcs']:g} m2 that closes at "
        f"{result.attrs['target_speed']:g} m/s is found, of {result.swath_km2.item():.1f} km2 "
        "under the main lobe:\n"
    )
    areas = "".join(f"{f'km2 at Pd {least:g}':>15}" for least in result.least_pd.values)
    print(f"{'estimator':<22}{'gates':>6}{areas}{'mean loss (dB)':>16}{'achieved Pfa':>14}")
    for name in result.estimator.values:
        one = result.sel(estimator=name)
        areas = "".join(f"{area:>15.1f}" for area in one.area_km2.values)
        loss, rate = one.sinr_loss_db.mean().item(), one.false_alarm_rate.mean().item()
        print(f"{name:<22}{one.train.item() or '':>6}{areas}{loss:>16.2f}{rate:>14.1e}")
    print()
    print_remarks(result)
