"""The slide that says what a training sample is, and what shrinkage is."""

from markupsafe import Markup

from ....core.estimators.registry import RECOMMENDED, described
from ..common import words
from ..html import markup
from .findings import Findings


def explainer(found: Findings, pinned: Findings | None = None) -> Markup:
    s = found.scenario
    steps = {
        "A training sample": "is the echo from one nearby range, which holds clutter and no "
        f"target: {words.count(s.p, 'number')}, one for each channel and pulse. The ground changes "
        f"with range, so good samples are scarce. This radar has {s.n:,}.",
        "Shrinkage": "repairs what is learnt from few samples. Chance makes strong clutter look "
        "stronger than it is, and plain noise look like clutter. Shrinkage pulls the first back, "
        "and flattens the second.",
    }
    chosen = [described(name) for name in found.verdict.attrs["chosen"].split()]
    if found.lead == RECOMMENDED:
        steps["Auto"] = (
            "is our extension. It tries several methods on samples that they have not seen, and "
            "blends those that remove most clutter. It also measures the transmitter's errors."
        )
    elif any(entry.pulses_alike for entry in chosen):
        steps["Stationary shrinkage"] = (
            "is our extension. Clutter behaves the same from pulse to pulse, so each sample is cut "
            "into many short ones. It needs a transmitter whose pulses are all alike."
        )
    return markup.join(
        Markup("<section><h2>{}</h2><p>{}</p></section>").format(*step) for step in steps.items()
    )
