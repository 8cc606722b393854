"""The ``clutterscope`` command."""

import argparse
import io
import sys
from collections.abc import Sequence
from concurrent.futures import BrokenExecutor
from importlib import import_module

from .. import core
from ..core.errors import InputError
from .commands.negative_values import protect_negative_values
from .commands.plugins import add_plugin_argument, load_plugins

# Each is a module of ``commands``, with ``add_arguments`` and ``run``.
COMMANDS = {
    "serve": "open the dashboard (the default)",
    "estimate": "estimate a recording's covariance",
    "search": "find the targets in a recording",
    "scan": "scan a recording over range, at one angle and Doppler",
    "sweep": "run a long Monte Carlo study into a file",
    "simulate": "simulate a site's data cube into a file",
    "coverage": "find where a site's radar sees a target",
    "reproduce": "make the paper's figures and check its claims",
    "report": "write a scenario's brief as one HTML file",
}


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. Bad input gives status 2, and a short message on standard error."""
    words = list(sys.argv[1:] if argv is None else argv)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # A legacy code page has no γ.
    parser = argparse.ArgumentParser(
        prog="clutterscope", description="See how well a radar learns its clutter from few samples."
    )
    # Looking the version up takes longer than all the rest of --help.
    asked = any(word.startswith("--v") for word in words)
    parser.add_argument("--version", action="version", version=core.__version__ if asked else "")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    try:
        for name, summary in COMMANDS.items():
            command = commands.add_parser(name, help=summary)
            # Only the one that runs is imported, so that each starts as fast as it can.
            if name == words[0]:
                module = import_module(f".commands.{name}", __package__)
                command.description = module.__doc__
                command.set_defaults(run=module.run)
                module.add_arguments(command)
                add_plugin_argument(command)
        args = parser.parse_args(protect_negative_values(words))
        load_plugins(args.plugin)
        return args.run(args)
    except InputError as error:
        print(f"clutterscope: {error}", file=sys.stderr)
        return 2
    except BrokenPipeError:  # The reader, such as head, has seen enough.
        return 1
    except (OSError, MemoryError, BrokenExecutor) as error:
        cause = str(error) or "There is not enough memory. Use a smaller problem."
        print(f"clutterscope: {cause.splitlines()[0]}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
