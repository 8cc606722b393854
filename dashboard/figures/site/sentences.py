"""What a site's results say, in words."""

import numpy as np
import xarray as xr

from ....core.site.site import Site
from ....core.studies.trials.sinr_loss import OPTIMUM
from ..brief.findings import mention
from ..chart import SINGLE_DRAW
from ..common import words

_HOW_OFTEN = {0.9: "at least 9 times in 10", 0.5: "more often than not"}


def ground_label(site: Site) -> str:
    named = {"coast": "Generated coast, not RFView's data", "smooth": "Smooth earth"}
    return site.tile.label if site.tile else named[site.terrain]


def basis(result: xr.Dataset) -> str:
    return SINGLE_DRAW if result.attrs["trials"] <= 1 else words.trials(result.attrs["trials"])


def target_words(coverage: xr.Dataset) -> str:
    speed = coverage.attrs["target_speed"]
    motion = f"{'closing' if speed > 0 else 'receding'} at {words.brief(abs(speed))} m/s"
    return f"a {words.brief(coverage.attrs['rcs'])} m² target {motion if speed else 'at rest'}"


def least_pd(coverage: xr.Dataset) -> float:
    """What counts as found: 9 times in 10, unless not even the ideal filter gets there."""
    return 0.9 if coverage.area_km2.sel(least_pd=0.9).max() > 0 else 0.5


def _km2(area: float) -> str:
    return f"{float(area):,.0f} km²" if area >= 10 else f"{float(area):.2g} km²"


def _area(coverage: xr.Dataset, name: str) -> float:
    return float(coverage.area_km2.sel(estimator=name, least_pd=least_pd(coverage)))


def area_caption(coverage: xr.Dataset, name: str) -> str:
    area, often = _area(coverage, name), _HOW_OFTEN[least_pd(coverage)]
    if not area:
        return f"Nowhere is the target found {often}."
    found = coverage.map_pd.sel(estimator=name) >= least_pd(coverage)
    farthest = float(coverage.map_range_km.where(found).max())
    return f"Found {often} over {_km2(area)}, out to {words.brief(farthest)} km."


def answer(coverage: xr.Dataset) -> str:
    """The one sentence: over how much ground each method finds the target."""
    names = [name for name in coverage.estimator.values if name != OPTIMUM]
    best, *others = sorted(names, key=lambda name: -_area(coverage, name))
    target, often = target_words(coverage), _HOW_OFTEN[least_pd(coverage)]
    beam, ideal = _km2(float(coverage.swath_km2)), _area(coverage, OPTIMUM)
    if not ideal and not _area(coverage, best):
        return (
            f"Nowhere in the beam's {beam} is {target} found {often}, even by the ideal filter: "
            f"{_why_not(coverage)}."
        )
    rest = [f"{mention(name)} over {_km2(_area(coverage, name))}" for name in others]
    rest.append(f"the ideal filter over {_km2(ideal)}")
    sentence = (
        f"{mention(best)} finds {target} {often} over {_km2(_area(coverage, best))} "
        f"of the beam's {beam}; {words.listed(rest)}."
    )
    return sentence[0].upper() + sentence[1:]


def _why_not(coverage: xr.Dataset) -> str:
    if coverage.pd.sel(estimator=OPTIMUM).max() >= 0.5:
        return "at that speed, clutter hides it"
    return "its echo is too weak"


def training_words(result: xr.Dataset, train: int) -> str:
    return words.count(train, "training gate") + ", warped" * bool(result.attrs.get("warp"))


def best_counts(training: xr.Dataset) -> dict[str, int]:
    """Of ``best_training``, for the methods that have one."""
    pairs = zip(training.estimator.values, training.best_train.values, strict=True)
    return {str(name): int(best) for name, best in pairs if np.isfinite(best) and best > 0}


def best_words(training: xr.Dataset) -> str:
    said = [
        f"{mention(name)} with {best} "
        f"({words.number(training.loss_db.sel(estimator=name, train=best), '.1f')} dB)"
        for name, best in best_counts(training).items()
    ]
    return f"Least loss: {words.listed(said)}." if said else ""
