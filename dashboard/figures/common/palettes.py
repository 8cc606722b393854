"""Colour scales for pictures. Each rises steadily in lightness, or from a pale middle."""

from bokeh.palettes import Magma256, RdBu11, interp_palette


def _veil(*colours: str) -> list[str]:
    """For a map: each colour ends in its opacity, so that the ground shows through."""
    return list(interp_palette(colours, 128))


PALETTES = {
    "sea": list(interp_palette(("#0e1a33", "#17457d", "#2389b4", "#7fd0c8", "#f0f9e3"), 128)),
    "magma": list(Magma256[::2]),
    "diverging": list(interp_palette(RdBu11, 127)),
    "glow": _veil("#5b21b600", "#9d2f9e70", "#e5486ba8", "#fb9b2ccc", "#fff7bde6"),
    "found": _veil("#0d948800", "#0fb5a070", "#2fe08c9e", "#b6ff6abd"),
    "shadow": _veil("#12042ee6", "#5b3f8c80", "#fff2c42b"),
}
