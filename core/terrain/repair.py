"""From a file's posts to a tile: voids are filled, and the sea is told from the land."""

import numpy as np
from numpy.typing import NDArray
from scipy import ndimage

from ..errors import InputError
from .posts import Posts
from .surface import Tile

Mask = NDArray[np.bool_]

# In metres. A value outside the first two is a void's mark that the file did not declare.
DEEPEST_SEA, HIGHEST_LAND, LOWEST_LAND = -11_000, 9_000, -450
USUAL_VOID_MARK, OTHER_VOID_MARKS = -9999, (-999, -9998, -8888)
# Some files leave the open sea void. Such a void reaches the edge, and has a low rim:
# under this height, plus this slope over one step between posts.
SHORE_HEIGHT, SHORE_SLOPE = 15.0, 0.05
# With this share of its posts level at 0, a file draws the sea's surface and not its floor.
LEVEL_SEA_SHARE = 0.005
# So much of a tile, at one height, is a lake's surface. So much above any land is in another unit.
LAKE_SHARE, TOO_HIGH_SHARE = 0.005, 0.01
# A sea is suspect if even the lowest tenth of its shore is this high.
CLIFF = 100.0
SWEEPS = 24


def repaired(posts: Posts, name: str) -> Tile:
    heights, notes = posts.heights, list(posts.notes)
    void = _voids(heights, posts.may_hold_depths, name)
    step = 111e3 * (posts.span.north - posts.span.south) / len(heights)
    if void.any():
        notes += _fill_voids(heights, void, SHORE_HEIGHT + SHORE_SLOPE * step)
    sea, below = _level_sea(heights), heights < 0
    notes += _on_cliffs(heights, sea, CLIFF + step)
    lake, lake_share = _lake(heights, void | sea)
    if posts.may_hold_depths and below.any():
        # A lake with dry shores below sea level, as the Dead Sea has, is no sea floor.
        has_surfaces = sea.mean() > LEVEL_SEA_SHARE or (lake < 0 < lake_share < 0.8 * below.mean())
        floor = _sea_floor(heights, below, bool(has_surfaces))
        if floor.any():
            notes.append(
                f"{_count(floor, 'post')} below sea level, down to {-heights[floor].min():,.0f} m, "
                "reach the tile's edge. They are taken as sea floor, under water."
            )
            sea |= ndimage.binary_propagation(floor, mask=heights <= 0)
    if (dry := below & ~sea).any():
        notes.append(
            f"Land below sea level is kept as land: {_count(dry, 'post')}, "
            f"down to −{-heights[dry].min():,.0f} m."
        )
    heights[sea] = 0
    if lake_share and (heights == lake).mean() > lake_share / 2:
        level = f"{lake:,.0f} m".replace("-", "−")
        notes.append(
            f"{100 * lake_share:.3g}% of the tile is level at {level}, as a lake is. Only the sea "
            "counts as water, so this echoes as land, which is far stronger."
        )
    notes[:1] = [f"{name}: {note}" for note in notes[:1]]
    return Tile(heights, sea, posts.span, name, tuple(notes))


def _voids(heights: NDArray[np.float32], may_hold_depths: bool, name: str) -> Mask:
    """Those that the file declares, and those that it marks with a height that no ground has."""
    high = heights[heights >= HIGHEST_LAND]
    varied = high[high != _commonest(high)[0]]
    if varied.size > TOO_HIGH_SHARE * heights.size:
        raise InputError(
            f"{name} has heights of up to {varied.max():,.0f}, which cannot be metres, and it "
            "names no other unit. Scale it to metres, for example with gdal_translate -scale."
        )
    deepest = DEEPEST_SEA if may_hold_depths else LOWEST_LAND
    void = ~((heights > deepest) & (heights < HIGHEST_LAND)) | (heights == USUAL_VOID_MARK)
    if (deep := (heights < LOWEST_LAND) & ~void).any():
        mark, share = _commonest(heights[deep])
        if share > 0.5 and mark in OTHER_VOID_MARKS:
            void |= heights == mark
        # Resampling blends a mark into the heights beside it.
        void = ndimage.binary_dilation(void, np.ones((3, 3), bool), 3, mask=deep)
    if void.all():
        raise InputError(f"{name} holds no heights: every post is a void. Choose another tile.")
    return void


def _commonest(values: np.ndarray) -> tuple[float, float]:
    """That value, and its share of them. A few thousand are enough to tell."""
    found, counts = np.unique(values[:: values.size // 5000 + 1], return_counts=True)
    return (float(found[counts.argmax()]), counts.max() / counts.sum()) if found.size else (0, 0)


def _lake(heights: NDArray[np.float32], other: Mask) -> tuple[float, float]:
    """The height at which most of the tile is level, and that share of it, if it is enough."""
    some = np.s_[:: len(heights) // 400 + 1, :: heights.shape[1] // 400 + 1]
    thinned = heights[some]
    level = ndimage.minimum_filter(thinned, 5) == ndimage.maximum_filter(thinned, 5)
    level &= ~other[some]
    height, share = _commonest(thinned[level])
    if share * level.mean() < LAKE_SHARE:
        return 0, 0
    return height, float((thinned == height).mean())


def _on_cliffs(heights: NDArray[np.float32], sea: Mask, cliff: float) -> list[str]:
    """Some programs fill what they have cut away with 0, and do not say so."""
    shore = heights[ndimage.binary_dilation(sea) & ~sea] if sea.any() else heights[:0]
    if not shore.size or (low := np.quantile(shore, 0.1)) < cliff:
        return []
    return [
        f"{_count(sea, 'post')} at 0 m are taken as sea, though the land beside them starts at "
        f"about {low:,.0f} m. If they are gaps, save the file with 0 as its no-data value."
    ]


def _count(mask: Mask, noun: str) -> str:
    count = int(np.count_nonzero(mask))
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _edge(grid: np.ndarray) -> np.ndarray:
    return np.concatenate([grid[0], grid[-1], grid[:, 0], grid[:, -1]])


def _fill_voids(heights: NDArray[np.float32], void: Mask, shore: float) -> list[str]:
    """Fills them in place, and says what was done."""
    regions, count = ndimage.label(void)
    beside = ndimage.maximum_filter(regions, 3)[rim := ndimage.binary_dilation(void) & ~void]
    length = np.bincount(beside, minlength=count + 1)
    low = np.bincount(beside, np.abs(heights[rim]) < shore, count + 1)
    level = np.bincount(beside, heights[rim] == 0, count + 1)
    at_edge = np.isin(np.arange(count + 1), _edge(regions))
    is_sea = (level == length) | (at_edge & (low > length / 2))
    sea = is_sea[regions] & void
    heights[void] = 0
    _interpolate(heights, void & ~sea)
    share = f"{100 * void.mean():.2g}% of the tile" if void.mean() < 0.99 else "nearly all of it"
    note = f"{_count(void, 'void')} ({share}) filled from the heights around."
    return [
        f"{note} Of these, {sea.sum():,} lie off a shore and became sea." if sea.any() else note
    ]


def _interpolate(heights: NDArray[np.float32], void: Mask) -> None:
    """Stretches a membrane over each void, in place: first on a coarser grid, then relaxed here."""
    if not void.any():
        return
    rows, columns = heights.shape
    padding, blocks = ((0, rows % 2), (0, columns % 2)), (-1, 2, (columns + 1) // 2, 2)
    known = np.pad(~void, padding).reshape(blocks).sum(axis=(1, 3), dtype=np.uint8)
    coarse = np.pad(heights, padding).reshape(blocks).sum(axis=(1, 3)) / np.maximum(known, 1)
    _interpolate(coarse, known == 0)
    row, column = (index.astype(np.int32) for index in np.nonzero(void))
    heights[row, column] = coarse[row // 2, column // 2]
    flat = heights.reshape(-1)
    here = row * columns + column
    neighbours = (
        here - columns * (row > 0).astype(np.int32),
        here + columns * (row < rows - 1).astype(np.int32),
        here - (column > 0),
        here + (column < columns - 1),
    )
    # A void of millions of posts is a guess however it is smoothed, so it gets fewer sweeps.
    for _ in range(SWEEPS if here.size < 10**6 else 2):
        flat[here] = sum(flat[side] for side in neighbours) / 4


def _level_sea(heights: NDArray[np.float32]) -> Mask:
    """Stretches that are exactly 0. A slope that only passes through 0 is too narrow to count."""
    zero = heights == 0
    regions, count = ndimage.label(zero)
    is_sea = np.zeros(count + 1, bool)
    is_sea[regions[ndimage.binary_erosion(zero, np.ones((3, 3), bool), border_value=1)]] = True
    return is_sea[regions]


def _sea_floor(heights: NDArray[np.float32], below: Mask, has_surfaces: bool) -> Mask:
    """What is deeper than any land, or falls away to the tile's edge. A dry basin is enclosed,
    or deepest well inside."""
    regions, count = ndimage.label(below)
    deepest, at_edge = np.zeros((2, count + 1), np.float32)
    np.minimum.at(deepest, regions[below], heights[below])
    np.minimum.at(at_edge, _edge(regions), _edge(heights))
    falls_away = (at_edge < deepest / 2) & (not has_surfaces)
    return ((at_edge < 0) & ((deepest < LOWEST_LAND) | falls_away))[regions] & below
