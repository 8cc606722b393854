"""Simulate a site's data cube, with its true targets, into a netCDF file."""

import argparse

from ...core.results import export
from ...core.studies.site.simulate import simulate
from .recording_arguments import print_remarks, printable, progress_bar
from .site_arguments import add_site_arguments, checked_output, read_site
from .true_targets import print_true_targets


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_site_arguments(parser, "CUBE.nc")


def run(args: argparse.Namespace) -> int:
    site, suffix = read_site(args), checked_output(args, [".nc"])
    with progress_bar("gate") as progress:
        cube = simulate(site, progress=progress)
    export.save(args.output, export.encode(cube.to_dataset(), suffix), overwrite=args.force)
    shape = " x ".join(map(str, cube.shape))
    print(printable(f"{args.output} holds {shape} (channel, pulse, range)."), end="\n\n")
    table = site.true_targets().to_dataframe()
    print_true_targets([{"number": k + 1, **row} for k, row in table.to_dict("index").items()])
    print_remarks(cube.to_dataset(promote_attrs=True))
    return 0
