"""The engineer's answer: which method, how many training gates, and the slowest target.

Its numbers are the brief's own.
"""

import re
from collections.abc import Iterable
from math import isnan, radians, sin

from markupsafe import Markup

from ....core.estimators.registry import described
from ....core.scene.fields import FIELDS, differences
from ....core.scene.scenario import Scenario
from ....core.studies.briefing.assessment import established
from ....core.studies.briefing.verdicts import SLOWEST_TARGET
from ...state.needs import unmet_need
from ..absent import absent_rows
from ..brief.findings import Findings, basis, decibels, label, mention, percent, speed
from ..common import words
from ..common.abbreviations import ABBREVIATIONS
from . import markup
from .document import document
from .radar_facts import assumptions, field_text, radar_facts, scene_warning

_WHOLE_VIEW = 180
# These change no answer.
_NAMES = ("title", "origin")


def best_method(found: Findings) -> str:
    """The brief's lead, unless the best established method is clearly ahead, or alone will do."""
    alone = found.grade("verdict", found.baseline) == "meets" != found.grade("verdict")
    return found.baseline if alone or found.sees(found.baseline) == "less" else found.lead


def _slowest(found: Findings, method: str) -> str:
    return speed(found.value("slowest_speed", method))


def _why_absent(found: Findings, method: str) -> str:
    need = unmet_need(found.scenario, method)
    return need if isnan(found.needed(method)) else f"{need}; {found.samples(method)} would do"


def _sentence(found: Findings) -> str:
    method, verdict = best_method(found), found.verdict
    loss = f"{words.number(found.value('loss_db', method))} dB"
    pd = percent(found.value("pd", method))
    outcome = f"loses {loss} and finds this target {pd} of the time"
    gates = words.count(found.scenario.n, "gate")
    if float(verdict.best_pd) < float(verdict.required_pd):
        return (
            f"No method can find this target often enough: even the ideal filter finds it "
            f"{percent(float(verdict.best_pd))} of the time. With {gates}, {mention(method)} "
            f"comes nearest, and loses {loss}."
        )
    grade = found.grade("verdict", method)
    if grade == "fails":
        return f"With your {gates} even the best method falls short: {mention(method)} {outcome}."
    ending = {
        "meets": ", as required.",
        "marginal": ", which is marginal.",
        "unclear": ". It takes more trials to tell whether that will do.",
    }
    return f"Use {mention(method)}. With your {gates} it {outcome}{ending[grade]}"


def _about_method(found: Findings) -> str:
    if (method := best_method(found)) != found.baseline:
        rival = f"{mention(found.baseline)}, the best established method"
        return {
            "more": f"{decibels(found.gain_over(found.baseline))} ahead of {rival}.",
            "same": f"No better than {rival}.",
            "unclear": f"Not yet told apart from {rival}.",
        }[found.sees(found.baseline)]
    return "The best established method." + " No other does better." * (method != found.lead)


def _about_gates(found: Findings) -> str:
    method, limit = best_method(found), float(found.verdict.required_loss_db)
    text = f"To lose at most {limit:g} dB at this target."
    if found.finding_takes_more(method):
        return f"To find this target. For a loss of at most {limit:g} dB: {found.samples(method)}."
    if not found.finds_it_with_those(method):
        text += " Finding it may take more."
    if found.at_floor(method):
        return f"{text} It is the fewest that the method accepts."
    needs = {e: found.needed(e) for e in found.verdict.estimator.values if found.needed(e) > 0}
    fewest = min(needs, key=needs.__getitem__, default=method)
    if found.samples(method) == "…":
        text += " Still computing."
    if needs and not found.needed(method) < 1.25 * needs[fewest]:
        text += f" {label(fewest)} needs {found.samples(fewest)}."
    return text


def _about_speed(found: Findings) -> str:
    slowest, often = found.value("slowest_speed", best_method(found)), found.verdict.required_pd
    how = f"{100 * float(often):g}% of the time, with {words.count(found.scenario.n, 'gate')}"
    if isnan(slowest):
        return f"At this strength, no speed is found both coming and going {how}."
    if slowest == 0:
        return "Even at rest: it lies beside the clutter, or outshines it."
    return f"Over the ground, coming or going. Found {how}."


def summary(found: Findings, early: bool = False) -> Markup:
    """``early`` says that a method has yet to join."""
    method = best_method(found)
    tiles = (
        ("Method", label(method), _about_method(found)),
        (
            "Training gates needed",
            found.finding_takes_more(method) or found.samples(method),
            _about_gates(found),
        ),
        ("Slowest target", _slowest(found, method), _about_speed(found)),
    )
    tile = Markup('<section><h2>{}</h2><b>{}</b><p class="caption">{}</p></section>')
    unfinished = early or found.verdict.attrs["trials"] == 1
    about = described(method).summary
    return Markup(
        '<p class="lead">{}{}</p><p class="notes">{}</p><div class="three">{}</div>'
    ).format(
        Markup('<span class="warn">First look</span> ') if unfinished else "",
        _sentence(found),
        about and f"{about}.",
        markup.join(tile.format(*each) for each in tiles),
    )


def methods_table(found: Findings) -> Markup:
    s, names = found.scenario, found.verdict.estimator.values
    absent = [name for name in dict.fromkeys([*names, *established(s)]) if unmet_need(s, name)]
    running = sorted(filter(found.runs, names), key=lambda name: found.value("loss_db", name))
    rows = [
        [
            markup.estimator_key(name),
            words.number(found.value("loss_db", name)),
            percent(found.value("pd", name)),
            _slowest(found, name).removesuffix(" m/s"),
            found.finding_takes_more(name) or found.samples(name),
        ]
        for name in running
    ]
    rows += absent_rows({name: _why_absent(found, name) for name in absent})
    title = f"Each method, with {words.count(s.n, 'gate')}"
    header = ["Method", "Loss (dB)", "Pd", "Slowest target (m/s)", "Gates needed"]
    caption = f"Slowest target: {SLOWEST_TARGET[0].lower()}{SLOWEST_TARGET[1:]}"
    return markup.titled(title, basis(found.verdict), markup.table(title, header, rows), caption)


def _cautions(s: Scenario) -> Iterable[str]:
    if s.terrain and s.scene_width < _WHOLE_VIEW:
        yield (
            f"Only {s.scene_width:g}° of ground reflects here. Sidelobes see all {_WHOLE_VIEW}°, "
            "which can take many times the gates."
        )
    if s.terrain and not (s.pulse_phase or s.pulse_gain_db):
        yield "The transmitter is taken as perfect. A little pulse error can change the method."
    beams = abs(sin(radians(s.angle)) - sin(radians(s.look_angle))) * s.spacing
    if s.terrain and beams * s.transmit_elements > 0.5:
        yield "The target is outside the transmit beam, where the ground is faint. See Look angle."
    if not s.terrain:
        yield "There is no ground clutter here."


def rests_on(s: Scenario, asked: Iterable[str] = FIELDS) -> Markup:
    """Cautions, and each field beyond those ``asked`` for that is not at its plain default."""
    cautions = markup.join(Markup("<p>{}</p>").format(each) for each in _cautions(s))
    others = [
        f"{FIELDS[name].label.lower()}: {_short(name, s)}"
        for name in differences(s, Scenario())
        if name not in (*asked, *_NAMES) and (name != "discretes" or s.with_discretes)
    ]
    also = f"Also set, under “Everything else”: {'; '.join(others)}." * bool(others)
    return Markup('<div class="banner">{}</div><p class="notes">{}</p>').format(cautions, also)


def _short(name: str, s: Scenario) -> str:
    value = getattr(s, name)
    return str(len(value)) if isinstance(value, tuple) else field_text(name, s)


def _notes(found: Findings) -> list[str]:
    own = found.planned("note", best_method(found))
    return [*markup.note_lines(found.verdict), *[own] * bool(own)]


def notes(found: Findings) -> Markup:
    return Markup('<p class="notes">{}</p>').format(" ".join(_notes(found)))


def answer_file(found: Findings) -> str:
    """One HTML page with the answer, and everything that it rests on."""
    s, verdict = found.scenario, found.verdict
    settings = [
        ["Required Pd", f"{100 * float(verdict.required_pd):g}%"],
        ["Loss allowed", f"{float(verdict.required_loss_db):g} dB"],
        *radar_facts(s),
        *([spec.label, field_text(name, s)] for name, spec in FIELDS.items() if name not in _NAMES),
    ]
    body = Markup(
        "<p>A simulated radar: {}. No measured data.</p>"
        '<div class="banner">{}</div>{}{}{}{}<h2>Every setting</h2>{}'
        "<h2>The scenario</h2><p>Save this as a .toml file, and open it in Clutterscope.</p>"
        '<pre>{}</pre><p class="notes">Made with {}.</p>'
    ).format(
        "; ".join(assumptions(s)),
        scene_warning(s),
        summary(found),
        rests_on(s),
        methods_table(found),
        notes(found),
        markup.table("Settings", ["Setting", "Value"], settings),
        s.to_toml(),
        verdict.attrs["versions"],
    )
    text = re.sub("<.*?>", " ", body)
    used = [pair for pair in ABBREVIATIONS.items() if re.search(rf"\b{pair[0]}\b", text)]
    entries = markup.join(Markup("<p><b>{}</b> {}</p>").format(*pair) for pair in used)
    body += Markup('<h2>Abbreviations</h2><div class="notes">{}</div>').format(entries)
    return document(f"Answer: {found.title}", body, "answer.css")
