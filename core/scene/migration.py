"""What a stored scenario or link means where it is older than one of the fields."""

from .parameters import Parameters
from .presets import preset_values

_GROUND = (
    *("channels", "pulses", "frequency", "prf", "speed", "spacing", "crab", "look_angle"),
    *("transmit_elements", "mismatch", "cnr_db", "scene_width", "patches", "texture_db"),
    "terrain_seed",
)


def unstated_point_patches(s: Parameters) -> bool:
    """Before it was a field, one reflector a patch held for just the values of ``coastal``."""
    coastal = Parameters(**preset_values("coastal"))
    return all(getattr(s, name) == getattr(coastal, name) for name in _GROUND)
