"""What a site's results say, in words."""

import re

import numpy as np
import xarray as xr
from markupsafe import Markup

from ....core.site.site import Site
from ....core.studies.trials.sinr_loss import OPTIMUM
from ..brief import findings
from ..chart import SINGLE_DRAW
from ..common import words

_HOW_OFTEN = {0.9: "at least 9 times in 10", 0.5: "more often than not"}


def mention(name: str) -> str:
    return "the ideal filter" if name == OPTIMUM else findings.mention(name)


def ground_label(site: Site) -> str:
    named = {"coast": "Generated coast, not RFView's data", "smooth": "Smooth earth"}
    return site.tile.label if site.tile else named[site.terrain]


def position(site: Site) -> str:
    north, east = site.latitude, site.longitude
    place = f"{abs(north):.2f}° {'NS'[north < 0]}, {abs(east):.2f}° {'EW'[east < 0]}"
    return f"{place}, at {site.altitude:,.0f} m"


def basis(result: xr.Dataset) -> str:
    trials = result.attrs["trials"]
    return SINGLE_DRAW if trials <= 1 else f"Mean of {trials:,} draws"


def _motion(speed: float) -> str:
    way = "closing" if speed > 0 else "receding"
    return f"{way} at {words.brief(abs(speed))} m/s" if speed else "at rest"


def target_words(coverage: xr.Dataset) -> str:
    size, speed = coverage.attrs["rcs"], coverage.attrs["target_speed"]
    return f"a {words.brief(size)} m² target {_motion(speed)}"


def least_pd(coverage: xr.Dataset) -> float:
    """What counts as found: 9 times in 10, unless not even the ideal filter gets there."""
    return 0.9 if coverage.area_km2.sel(least_pd=0.9).max() > 0 else 0.5


def _two_digits(value: float) -> str:
    """A few draws at a few ranges bear no more."""
    return words.brief(float(f"{value:.2g}"))


def _km2(area: float) -> str:
    return f"{_two_digits(area)} km²"


def _area(coverage: xr.Dataset, name: str) -> float:
    return float(coverage.area_km2.sel(estimator=name, least_pd=least_pd(coverage)))


def area_caption(coverage: xr.Dataset, name: str) -> str:
    area, least = _area(coverage, name), least_pd(coverage)
    if not area:
        return f"Pd reaches {least} nowhere."
    found = coverage.map_pd.sel(estimator=name) >= least
    farthest = float(coverage.map_range_km.where(found).max())
    # Partial shadow can keep every cell's mean under what its lit part reaches.
    reach = f", out to {_two_digits(farthest)} km" * bool(np.isfinite(farthest))
    return f"Pd ≥ {least} over {_km2(area)}{reach}."


def answer(coverage: xr.Dataset) -> str:
    """The one sentence: over how much ground each method finds the target."""
    target, often = target_words(coverage), _HOW_OFTEN[least_pd(coverage)]
    beam = f"the beam's {_km2(float(coverage.swath_km2))}"
    if not coverage.area_km2.any():
        return (
            f"Nowhere in {beam} is {target} found {often}, even by the ideal filter: "
            f"{_why_not(coverage)}."
        )
    names = [*map(str, coverage.estimator.values[1:]), OPTIMUM]
    first = next(name for name in names if _area(coverage, name))
    where = f"over about {_km2(_area(coverage, first))}{_land_words(coverage, first)} of"
    rest = [
        f"{mention(name)} {f'over {_km2(own)}' if (own := _area(coverage, name)) else 'nowhere'}"
        for name in names
        if name != first
    ]
    sentence = f"{often}, {mention(first)} finds {target} {where} {beam}"
    sentence += f"; {words.listed(rest)}." if rest else "."
    return sentence[0].upper() + sentence[1:]


def _land_words(coverage: xr.Dataset, name: str) -> str:
    """Targets are far easier to find at sea, so an area alone would flatter the radar."""
    area = _area(coverage, name)
    if not coverage.water.any():
        return ""
    land = float(coverage.land_km2.sel(estimator=name, least_pd=least_pd(coverage)))
    if not land or np.isclose(land, area):
        return f" (all {'on land' if land else 'at sea'})"
    return f" ({_km2(land)} on land)"


def with_areas_marked(sentence: str) -> Markup:
    """Each area in bold, and never broken across lines."""
    parts = re.split(r"(\d[\d.,]* km²)", sentence)
    return Markup("").join(
        Markup("<b>{}</b>").format(p) if k % 2 else p for k, p in enumerate(parts)
    )


def notes(coverage: xr.Dataset) -> list[str]:
    """The study's own, and a word on a speed that the radar takes for another."""
    said, speed = coverage.attrs["notes"].splitlines(), coverage.attrs["target_speed"]
    blind = float(coverage.speed.max() / coverage.doppler.max())
    if abs(speed) > blind / 2:
        seen = (speed + blind / 2) % blind - blind / 2
        said.append(
            f"At this PRF, speeds repeat every {blind:.3g} m/s, so the target looks like one "
            f"{_motion(round(seen, 1))}."
        )
    return said


def _why_not(coverage: xr.Dataset) -> str:
    if not coverage.visible.any():
        return "the ground is out of view"
    if coverage.pd.sel(estimator=OPTIMUM).max() >= 0.5:
        return "at that speed, clutter hides it"
    return "its echo is too weak against the noise and the clutter"


def best_counts(training: xr.Dataset) -> dict[str, int]:
    """Of ``best_training``, for the methods that have one."""
    pairs = zip(training.estimator.values, training.best_train.values, strict=True)
    return {str(name): int(best) for name, best in pairs if np.isfinite(best) and best > 0}


def best_words(training: xr.Dataset) -> str:
    said = [
        f"{mention(name)} with {best} gates "
        f"({words.number(training.loss_db.sel(estimator=name, train=best), '.1f')}\N{NBSP}dB)"
        for name, best in best_counts(training).items()
    ]
    return f"Least loss: {words.listed(said)}." if said else ""
