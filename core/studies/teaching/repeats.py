"""What the studies share that repeat a small draw while the user waits."""

from ...errors import InputError
from ...scene.scenario import Scenario
from ...scene.specs import Number

DRAWS = Number("Draws", "Sets of training samples on the pile.", 1, 2000, whole=True)
# Draws × p³: a few seconds. These studies cannot be cancelled, so they must stay short.
_MOST_WORK = DRAWS.high * 128**3


def checked_draws(s: Scenario, draws: int) -> int:
    draws = DRAWS.check("draws", draws)
    if draws > (most := max(int(_MOST_WORK // s.p**3), 1)):
        raise InputError(
            f"{draws} draws at p = {s.p} would take too long; the limit is {most}. "
            "Use fewer draws, channels or pulses."
        )
    return draws
