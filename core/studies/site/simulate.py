"""``simulate``: a site's data cube."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import xarray as xr

from ...errors import InputError
from ...estimators.from_data import CUBE_AXES
from ...limits import MAX_ARRAY_BYTES
from ...linalg.threads import one_thread
from ...recordings.true_targets import simulation_attrs
from ...site.clutter import check_work
from ...site.echoes import Echoes
from ...site.site import Site
from .settings import checked_site

_GATES_A_BLOCK = 256


def simulate(site: Site, *, progress: Callable[[int, int], None] | None = None) -> xr.DataArray:
    """One processing interval of the radar, after pulse compression, with a noise power of 1.

    Parameters
    ----------
    progress : called with the gates done, and their total. Raising from it stops the work.

    Returns
    -------
    The cube (channel, pulse, range), as ``load_cube`` gives one, with the coordinate ``range_km``.
    Beside the radar's own, its attributes are ``site``, as TOML, and for each target
    ``true_target_gate`` (−1 outside the swath), ``true_target_range_km``, ``true_target_angle``,
    ``true_target_doppler``, ``true_target_snr_db`` and ``true_target_moving``.

    Example
    -------
    >>> simulate(Site.preset("nose").replace(far_km=4)).shape
    (8, 32, 27)
    """
    s, count = checked_site(site), site.gates
    if (size := 16 * s.p * count) > MAX_ARRAY_BYTES:
        raise InputError(
            f"This cube would take {size / 2**30:.1f} GiB, and the limit is "
            f"{MAX_ARRAY_BYTES / 2**30:g} GiB. Use fewer gates, channels or pulses."
        )
    check_work(s, count)
    values, echoes = np.empty((s.channels, s.pulses, count), complex), None
    with one_thread():
        for start in range(0, count, _GATES_A_BLOCK):
            gates = np.arange(start, min(start + _GATES_A_BLOCK, count))
            echoes = echoes.moved_to(s, gates) if echoes else Echoes.of(s, gates)
            for gate in gates.tolist():
                values[..., gate] = echoes.draw(gate, [0])[0]
                if progress:
                    progress(gate + 1, count)
    coords: dict[str, object] = dict(zip(CUBE_AXES, map(np.arange, values.shape), strict=True))
    coords["range_km"] = "range", s.range_km, {"long_name": "Range", "units": "km"}
    notes = [f"It is simulated, from {s.title or 'a site'}.", *s.notes]
    attrs = {
        "element_spacing": s.spacing,
        "frequency": s.frequency,
        "prf": s.prf,
        "uneven_pulses": 0,
        "phase_sign": 1,
        "source": s.title or "site",
        "variable": "cube",
        "notes": "\n".join(notes),
        "warnings": "",
    }
    attrs |= simulation_attrs(s.to_toml(), s.p, s.true_targets())
    return xr.DataArray(values, coords, CUBE_AXES, "cube", attrs)
