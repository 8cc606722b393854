"""How loss, detection and rank change along a stress study's sweep.

Each takes the result of any study in ``core.stress`` but ``tracking``. That of ``discretes`` is
shown for one ``place``, over the number at the greatest strength, or over strength for one number.
"""

from collections.abc import Iterable, Mapping

import numpy as np
import xarray as xr
from markupsafe import Markup

from ...core.metrics.detectors import DETECTORS, detector_for
from ...core.results.datasets import scenario_of
from ...core.units import FloatArray, to_db
from .absent import NEEDS_TWO, Absent, absent_rows
from .chart import Axis, Chart, Layer, Line, Points, figure
from .common import words
from .common.axes import PD, basis_of, level
from .common.bands import PLAIN_LOG_TICKS, banded, interval, margin, paired_ratio
from .common.style import detector_label, estimator_label, estimator_style, own_rows
from .html import markup
from .html.overview import NEGLIGIBLE_DB

# Each swept dimension's axis label, and its value in a sentence.
_SWEPT = {
    "discretes": ("Number of discretes", "{} discretes"),
    "power_db": ("Strength of each discrete (dB)", "discretes of {} dB"),
    "gates": ("Training gates that hold the target", "the target in {} training gates"),
    "heavy_tails": ("Variance of the clutter's power", "a texture variance of {}"),
    "clutter_motion": ("Internal motion (m/s)", "{} m/s of internal motion"),
    "mismatch": ("RMS phase error (°)", "{}° of channel mismatch"),
    "pulse_phase": ("RMS phase error of a pulse (°)", "{}° of pulse-to-pulse phase error"),
    "gate_correlation": ("Correlation of neighbouring gates", "a gate correlation of {}"),
}
_WHERE = {"training": " in training", "test": " in the test cell", "both": " in training and test"}
_RATES = (
    "Pfa = exp(−δ/κ), with δ = −ln(nominal Pfa)\nκ is the statistic's true mean without a target.\n"
    "Pd and Pfa are exact for each training draw, and averaged over\n"
    "the draws and, with heavy tails, over the test cell's clutter power."
)
_LEAST_RATE = 1e-12


def _swept(result: xr.Dataset, place: str) -> tuple[xr.Dataset, str]:
    if "place" in result.dims:
        held = "discretes" if result.sizes["discretes"] == 1 else "power_db"
        result = result.sel(place=place).isel({held: -1})
    return result, next(dim for dim in _SWEPT if dim in result.dims)


def _labelled(names: Iterable[str]) -> dict[str, str]:
    return {name: estimator_label(name) for name in names}


def _comparable_pd(result: xr.Dataset) -> str:
    """A result stored by the first release has only the Pd at the nominal threshold."""
    return "equal_pfa_pd" if "equal_pfa_pd" in result else "pd"


def _chart(
    result: xr.Dataset,
    dim: str,
    y: Axis,
    rows: FloatArray,
    shown: Mapping[str, str] | None = None,
    reference: tuple[str, float] | None = None,
    **texts: str,
) -> Chart:
    """``rows`` is (3, estimator, level). ``shown`` has the label of each method to draw."""
    x, log = result[dim].values.astype(float), dim == "gates"
    if log:
        x, rows = x[x > 0], rows[..., x > 0]
    layers: list[Layer] = [level(reference[0], x, reference[1])] if reference and len(x) else []
    names = list(result.estimator.values)
    for name, label in (_labelled(names) if shown is None else shown).items():
        i, style = names.index(name), estimator_style(name)
        layers += banded(label, style, x, rows[:, i])
        layers.append(Points(label, x, rows[0, i], style, legend=False))
    axis = Axis(_SWEPT[dim][0], log=True, ticks=PLAIN_LOG_TICKS)
    if not log:
        edge = 0.03 * (np.ptp(x) or 1)
        axis = Axis(axis.label, (x[0] - edge, x[-1] + edge))
    return Chart(axis, y, layers or [Line("", [], [], legend=False)], basis_of(result), **texts)


@figure(
    "SCNR loss",
    "Lower is better: 0 dB is a radar that knows the test cell's covariance. Bands are 95%.",
    "loss = −10 log₁₀(mean ρ)\nρ = (aᴴR̄⁻¹a)² / (aᴴR⁻¹a · aᴴR̄⁻¹RR̄⁻¹a), with the test cell's R",
)
def stress_loss(result: xr.Dataset, place: str = "both") -> Chart:
    result, dim = _swept(result, place)
    y = Axis("SCNR loss (dB)", (0, None), include=(0.1,))
    return _chart(result, dim, y, -to_db(interval(result, "scnr")))


@figure(
    "Paired difference",
    "",
    "difference = 10 log₁₀(mean ρ / mean ρ of the first estimator), on the same draws",
)
def stress_gap(result: xr.Dataset, place: str = "both") -> Chart:
    result, dim = _swept(result, place)
    first, *others = result.estimator.values
    return _chart(
        result,
        dim,
        Axis("SCNR difference (dB)", include=(-0.005, 0.005)),
        to_db(paired_ratio(result, result.scnr.values[0])),
        _labelled(others),
        ("No difference", 0),
        caption=f"Below zero, {estimator_label(first)} is ahead. A band that covers zero is a tie.",
        message="" if others else NEEDS_TWO,
    )


@figure("Detection probability", "", _RATES)
def stress_pd(result: xr.Dataset, place: str = "both", detector: str = "lr-anmf") -> Chart:
    result, dim = _swept(result.sel(detector=detector), place)
    s, kind = scenario_of(result), "an achieved" if "equal_pfa_pd" in result else "a nominal"
    return _chart(
        result,
        dim,
        PD,
        interval(result, _comparable_pd(result)),
        own_rows(result.estimator.values, detector),
        title=f"Detection probability: {detector_label(detector)}",
        caption=f"At an SNR of {words.number(s.snr_db, 'g')} dB, with every threshold set for "
        f"{kind} Pfa of {words.rate(s.pfa)}.",
    )


@figure("Achieved false-alarm rate", "Above the grey line, the detector fires too often.", _RATES)
def stress_pfa(result: xr.Dataset, place: str = "both", detector: str = "lr-anmf") -> Chart:
    result, dim = _swept(result.sel(detector=detector), place)
    pfa = scenario_of(result).pfa
    return _chart(
        result,
        dim,
        Axis("Achieved Pfa", log=True, include=(pfa / 10, min(10 * pfa, 1))),
        np.maximum(interval(result, "false_alarm_rate"), _LEAST_RATE),
        own_rows(result.estimator.values, detector),
        reference=(f"Nominal, {words.rate(pfa)}", pfa),
        title=f"Achieved Pfa: {detector_label(detector)}",
    )


@figure("Clutter rank found", "Each direction taken for clutter costs training samples.")
def stress_rank(result: xr.Dataset, place: str = "both") -> Chart:
    result, dim = _swept(result, place)
    own = result.finds_rank.values
    return _chart(
        result,
        dim,
        Axis("Mean rank", (0, None), include=(1,)),
        interval(result, "rank", np.inf),
        _labelled(result.estimator.values[own]),
        message="" if own.any() else "None of these methods has a rank of its own.",
    )


def _own_detector(method: str, detector: str) -> str:
    """A detector that reads only the sample spectrum has no numbers that are a method's own."""
    return "amf" if DETECTORS[detector].spectrum_only else detector_for(method, detector)


def ends_table(
    result: xr.Dataset, place: str = "both", detector: str = "lr-anmf", absent: Absent | None = None
) -> Markup:
    """The numbers at the two ends of the sweep."""
    result, dim = _swept(result, place)
    ends, rows = result.isel({dim: [0, -1]}), []
    for name in ends.estimator.values:
        one = ends.sel(estimator=name, detector=_own_detector(name, detector))
        rows.append(
            [
                markup.estimator_key(name),
                " → ".join(map(words.number, -to_db(one.scnr.values))),
                detector_label(one.detector.item()),
                " → ".join(f"{pd:.0%}" for pd in one[_comparable_pd(one)].values),
                " → ".join(map(words.rate, one.false_alarm_rate.values)),
            ]
        )
    first, last = (words.number(value, "g") for value in ends[dim].values)
    title = "From " + _SWEPT[dim][1].format(f"{first} to {last}")
    rate = words.rate(scenario_of(result).pfa)
    pd = f"Pd at {'achieved' if 'equal_pfa_pd' in result else 'nominal'} {rate}"
    header = ["Method", "Loss (dB)", "Detector", pd, f"Pfa when set for {rate}"]
    body = markup.table(title, header, rows + absent_rows(absent))
    before, after = map(words.number, -to_db(ends.optimum.values))
    caption = f"On top of this, the interference costs even the best filter {before} → {after} dB."
    return markup.titled(title, basis_of(result), body, caption)


def stress_sentence(result: xr.Dataset, place: str = "both", detector: str = "lr-anmf") -> str:
    """It follows the method whose loss grows most, and sets it against the best of the rest."""
    result, dim = _swept(result, place)
    start, end = result.isel({dim: 0}), result.isel({dim: -1})
    names = result.estimator.values
    labels = [estimator_label(name) for name in names]
    before, loss = -to_db(start.scnr.values), -to_db(end.scnr.values)
    growth = loss - before
    # A tie keeps the first, so that the sentence holds still while the trials arrive.
    hurt = int(np.argmax(growth >= growth.max() - NEGLIGIBLE_DB))
    detector = detector_for(names[hurt], detector)
    rates = end.sel(detector=detector).isel(estimator=hurt)
    stress = _SWEPT[dim][1].format(words.number(float(end[dim]), "g"))
    who = labels[hurt]
    if len(labels) > 1 and growth.max() < NEGLIGIBLE_DB:
        who = f"no method's loss grows: {who}"
    elif len(labels) > 1 and np.sort(growth)[-2] < growth[hurt] - NEGLIGIBLE_DB:
        who = f"{who} is hurt most: it"
    sentence = (
        f"With {stress}{_WHERE[place] if 'place' in result.coords else ''}, {who} loses "
        f"{words.number(loss[hurt])} dB instead of {words.number(before[hurt])}; "
        f"with the {detector_label(detector)} its Pd is {float(rates.pd):.0%} "
        f"at an achieved Pfa of {words.rate(float(rates.false_alarm_rate))}."
    )
    if len(labels) == 1 or result.attrs["trials"] == 1:
        return sentence
    rival = min((k for k in range(len(labels)) if k != hurt), key=lambda k: loss[k])
    lead, gap = loss[hurt] - loss[rival], end.gap.values
    verdict = (
        f"is {abs(lead):.{2 if abs(lead) > 0.1 else 3}f} dB {'better' if lead > 0 else 'worse'}"
    )
    # Each gap is paired with the first method, so their margins together bound that of any pair.
    if abs(gap[rival] - gap[hurt]) <= margin(end, "gap")[[rival, hurt]].sum() or abs(lead) < 0.0005:
        verdict = "ties with it"
    return f"{sentence} {labels[rival]}{', the best of the rest,' * (len(labels) > 2)} {verdict}."
