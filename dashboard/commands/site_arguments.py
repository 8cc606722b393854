"""What the commands on a site share: the site, changes to its fields, and the file to write."""

import argparse
from collections.abc import Collection
from pathlib import Path

from ...core.errors import InputError, unknown_name
from ...core.results.export import check_place
from ...core.scene.fields import PRESETS as SCENARIOS
from ...core.site.fields import FIELDS, PRESETS, differences
from ...core.site.placing import placed_over
from ...core.site.site import Site


def add_site_arguments(parser: argparse.ArgumentParser, output: str) -> None:
    add = parser.add_argument
    add("site", metavar="PRESET|FILE", help=f"{', '.join(PRESETS)}, or a site file")
    add("-o", "--output", type=Path, required=True, metavar=output, help="the file to write")
    add(
        "--set",
        action="append",
        default=[],
        metavar="FIELD=VALUE",
        help="change a field, as in channels=32 or terrain=N32W118.hgt; may be repeated",
    )
    add("--force", action="store_true", help="overwrite an existing file")


def read_site(args: argparse.Namespace) -> Site:
    """A preset by its name, or else a site file, with the changes of ``--set``."""
    changes = {}
    for change in args.set:
        field, equals, text = (part.strip() for part in change.partition("="))
        if not equals:
            raise InputError(f"--set takes FIELD=VALUE, as in channels=32, not {change[:40]!r}.")
        if field not in FIELDS:
            raise unknown_name("site field", field, FIELDS)
        changes[field] = FIELDS[field].parse(field, text)
    return _on_its_tile(find_site(args.site).replace(**changes))


def _on_its_tile(site: Site) -> Site:
    """A swath that leaves its elevation file is refused, with a place from which it would not."""
    if site.tile is None:
        return site
    try:
        site.ground(2, 2, 1)
    except InputError as error:
        moved = differences(placed_over(site, site.tile)[0], site)
        flags = (f"--set {k}={v:.10g}" for k, v in moved.items() if isinstance(v, int | float))
        raise InputError(f"{error} It would fit with {' '.join(flags)}.") from None
    return site


def find_site(name: str) -> Site:
    if name in PRESETS or (name in SCENARIOS and not Path(name).exists()):
        return Site.preset(name)
    if Path(name).stem == name and not Path(name).exists():
        raise unknown_name("preset or file", name, PRESETS)
    return Site.load(name)


def checked_output(args: argparse.Namespace, suffixes: Collection[str]) -> str:
    """Its suffix. It fails now, and not after the work."""
    if (suffix := args.output.suffix.lower()) not in suffixes:
        raise InputError(f"End the name {args.output.name} with {' or '.join(suffixes)}.")
    check_place(args.output, args.force)
    return suffix
