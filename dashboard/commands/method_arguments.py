"""The flags that say how a method is trained and tuned on a recording."""

import argparse
from typing import Any

from ...core.estimators.registry import ESTIMATORS
from ...core.estimators.result import Tuning
from ...core.studies.recorded.training import DEFAULT_GUARD, GUARD, TRAIN
from ...core.theory.losses import LOSSES

DEFAULT = "(default: %(default)s)"


def add_training_arguments(parser: argparse.ArgumentParser, method: str = "shrinkage") -> None:
    add = parser.add_argument
    add("--method", default=method, metavar="M", help=f"{', '.join(ESTIMATORS)} {DEFAULT}")
    add("--train", type=int, metavar="N", help=f"{TRAIN.label}. {TRAIN.help} (default: all)")
    add("--guard", type=int, default=DEFAULT_GUARD, help=f"{GUARD.help} {DEFAULT}")


def add_tuning_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("tuning").add_argument
    add("--loss", default=Tuning.loss, help=f"of shrinkage: {', '.join(LOSSES)} {DEFAULT}")
    add(
        "--loading-db",
        type=float,
        default=Tuning.loading_db,
        metavar="DB",
        help=f"the diagonal load over the noise power {DEFAULT}",
    )
    add(
        "--pulse-window",
        type=int,
        metavar="K",
        help="adjacent pulses that shrinkage-stationary learns from (default: the data chooses)",
    )


def tuning(args: argparse.Namespace) -> dict[str, Any]:
    """As the studies' keywords."""
    return {"loss": args.loss, "loading_db": args.loading_db, "window": args.pulse_window}
