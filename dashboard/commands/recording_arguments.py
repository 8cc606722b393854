"""What the commands on a recording share: reading options, the output file and the remarks."""

import argparse
import glob
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import fields
from pathlib import Path

import xarray as xr
from tqdm import tqdm

from ...core.errors import InputError
from ...core.recordings import ReadingOptions, open_recording, read_recording, remarks
from ...core.recordings.channel_files import channel_files
from ...core.recordings.contents import shape_text
from ...core.recordings.options import flag
from ...core.results import export


def add_recording_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        type=Path,
        nargs="+",
        metavar="FILE",
        help="the recording; several files, or a folder, are one channel each, in natural order",
    )
    parser.add_argument("--json", action="store_true", help="print the result as JSON")
    parser.add_argument(
        "-o", "--output", type=Path, metavar="OUT", help="save as .nc, .mat, .npz or .csv"
    )
    parser.add_argument("--force", action="store_true", help="overwrite OUT if it exists")
    group = parser.add_argument_group("reading options")
    for option in fields(ReadingOptions):
        form, text = option.metadata["form"], option.metadata["help"]
        if form:
            group.add_argument(flag(option.name), metavar=form, help=text)
        else:
            group.add_argument(flag(option.name), action="store_true", help=text)


def reading_options(args: argparse.Namespace) -> ReadingOptions:
    given = {option.name: getattr(args, option.name) for option in fields(ReadingOptions)}
    return ReadingOptions(**given).with_paths()


def paths(args: argparse.Namespace) -> list[Path]:
    """The files named, with wildcards filled in: the shells of Windows leave that to us."""
    found: list[Path] = []
    for path in args.files:
        found += ([] if path.exists() else [*map(Path, glob.glob(str(path)))]) or [path]
    return found


def check_output(args: argparse.Namespace) -> None:
    if args.output:
        export.check_destination(args.output, args.force)
        read_files = [*paths(args), *reading_options(args).files()]
        read_files += channel_files(paths(args))[0] if args.output.exists() else []
        if args.output.exists() and any(
            path.exists() and args.output.samefile(path) for path in read_files
        ):
            raise InputError(f"{args.output} is the recording itself. Choose another name.")


def read(args: argparse.Namespace) -> xr.DataArray:
    """The recording that the arguments name, once it is clear that the output can be saved."""
    check_output(args)
    options = reading_options(args)
    return read_recording(open_recording(paths(args), options), options)


def write(
    args: argparse.Namespace,
    result: xr.Dataset,
    table: list[str] | tuple[export.Table, Sequence[str]],
) -> None:
    """Save the result if asked to. A CSV file gets ``table``: variables, or rows and columns."""
    if args.output:
        suffix = args.output.suffix.lower()
        if suffix == ".csv":
            rows = export.as_table(result, table) if isinstance(table, list) else table
            content = export.encode_table(*rows)
        else:
            content = export.encode(result, suffix)
        export.save(args.output, content, overwrite=args.force)


def headline(data: xr.DataArray) -> str:
    return printable(
        f"{data.attrs['source']}: {shape_text(data.shape)} ({', '.join(map(str, data.dims))})"
    )


def print_remarks(result: xr.Dataset) -> None:
    for kind, title in (("notes", "Note"), ("warnings", "Warning")):
        for line in remarks(result, kind):
            print(f"{title}: {printable(line)}")


def printable(text: str) -> str:
    """Text from a file, without the control characters that a terminal would obey."""
    return "".join(character if character.isprintable() else "?" for character in text)


@contextmanager
def progress_bar(unit: str) -> Iterator[Callable[[int, int], None]]:
    """A callback (done, total) that draws a bar on a terminal, once the job proves long."""
    with tqdm(unit=unit, delay=2, disable=None, leave=False) as bar:

        def report(done: int, total: int) -> None:
            bar.total = total
            bar.update(done - bar.n)

        yield report
