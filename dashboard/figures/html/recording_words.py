"""The core's messages name command-line flags. On the page they name its controls."""

import re

# The label of the control that stands for each flag.
LABELS = {
    "variable": "Variable",
    "chirp": "Chirp",
    "range_fft": "Range FFT",
    "window": "Range window",
    "as_int16": "Unsigned counts are int16",
    "channels": "Channels",
    "pulses": "Pulses",
    "gates": "Gates",
    "frame": "Frame",
    "drop_bad_gates": "Drop bad gates",
    "shape": "Shape",
    "order": "Order",
    "axes": "Axes",
    "dtype": "Raw sample type",
    "offset": "Raw header bytes",
    "iq_order": "I/Q order",
    "spacing": "Element spacing",
    "frequency": "Carrier frequency",
    "prf": "PRF",
    "covariance": "A covariance matrix",
    "positions": "Channel positions",
    "transmitters": "Transmitters in turn",
    "sweep": "Sweep",
    "config": "TI profile",
    "board": "TI board",
    "calibration": "Channel calibration",
    "bits": "Bits a count",
    "join": "Join the files in time",
    "frames": "Frames to search",
    "guard": "Guard cells",
    "train": "Training gates",
    "method": "Estimators",
}
_SWITCHES = ("range_fft", "as_int16", "drop_bad_gates", "join")
# What may follow a flag as its value, and not as the sentence's next word.
_VALUE = (
    r"(?:[-:\dA-Z]|\w+,\w|[a-z]+\d|(?:iq|qi|iiqq|qqii|none|shrinkage|loading)\b)(?:[\w.,:+-]*\w)?"
)
_FLAG = re.compile(
    rf"(?:\b([Gg]ive|[Ll]eave out) )?(?<![\w-])--([a-z][a-z\d-]*\w)(?: (?!--)({_VALUE}))?"
)


def for_page(message: str) -> str:
    """A message in the page's words.

    Parameters
    ----------
    message : such as ``Give --chirp 500e3,100e-6,1e6.``

    Returns
    -------
    Such as ``Set “Chirp” to 500e3,100e-6,1e6.``
    """

    def reworded(match: re.Match[str]) -> str:
        said, name, value = match[1] or "", match[2].replace("-", "_"), match[3]
        if name not in LABELS:
            return match[0]
        verbs = ("tick", "untick") if name in _SWITCHES else ("set", "clear")
        verb = said and verbs[said.lower() != "give"]
        verb = verb.capitalize() if said[:1].isupper() else verb
        rest = f" {'to' if verb else 'set to'} {value}" if value else ""
        joint = " and" if message.startswith(" --", match.end()) else ""
        return f"{verb} “{LABELS[name]}”{rest}{joint}".lstrip()

    return _FLAG.sub(reworded, message)
