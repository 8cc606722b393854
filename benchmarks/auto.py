"""``auto`` against the methods that it stands in for: one fit, and a search."""

from clutterscope.core import Scenario, estimate, search
from clutterscope.core.linalg.threads import one_thread
from clutterscope.core.simulation.sampler import Sampler

from .ratio import Ratio, interleaved, versus
from .scan import recording

ROUNDS = 5


@one_thread()
def _fit(s: Scenario) -> Ratio:
    draws = [Sampler.of(s).training(trial, s.n).snapshots() for trial in range(ROUNDS + 1)]

    def weights(method: str, trial: int) -> object:
        return estimate(draws[trial], method, channels=s.channels).weights(s.angle, s.doppler)

    ours, baseline = interleaved(
        lambda k: weights("auto", k), lambda k: weights("shrinkage-stationary", k), rounds=ROUNDS
    )
    scene = f"`ward` at n = {s.n}, with {s.pulse_phase:g}° of pulse error"
    work = f"`auto` on {scene}, against `shrinkage-stationary`"
    return Ratio(work, ours / baseline, 10, None, True, versus(ours, baseline))


def measure() -> list[Ratio]:
    ward, cube = Scenario.preset("ward"), recording()
    fits = [_fit(ward.replace(n=n, pulse_phase=phase)) for n in (16, ward.n) for phase in (0, 2)]
    ours, baseline = interleaved(lambda _: search(cube, "auto"), lambda _: search(cube), rounds=2)
    work = f"search of {cube.attrs['source']} with `auto`, against the default"
    return [*fits, Ratio(work, ours / baseline, 10, None, True, versus(ours, baseline))]
