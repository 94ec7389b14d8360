"""Gaussian grain: measuring it under impulses, and reducing it once they are repaired.

`pixels` are (rows, cols, 1 or 3), in the caller's dtype. Other values are in 8-bit levels.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy import fft, special

from denoisers._core.jit import kernel
from denoisers._core.levels import WHITE, rescale, unscale, value_range
from denoisers._core.parallel import in_parallel
from denoisers._core.progress import Progress, ignore, part_of
from denoisers.diagnosis import Diagnosis
from denoisers.method import Job, Outcome, Parameter
from denoisers.stages import Stage

GRAIN = Parameter(
    "grain",
    "keep",
    "Whether to reduce Gaussian grain after the repair. If it is reduced, every pixel may change.",
    choices=("keep", "remove"),
    titles=("Keep", "Also reduce grain"),
)
BLOCK = 8  # pixels a side, for measuring and for reducing

SAMPLED_BLOCKS, SMALLEST_SIDE = 500, 20
FEWEST_VALUES, FEWEST_BLOCKS = 16, 40  # known values in a block, and blocks with that many
BLANK = 0.3  # a block is blank if less than this share of it is known, besides the impulses
MOST_BLANK = 0.1  # of the blocks
OUTLIER = 3.5  # standard deviations
CALM, TYPICAL = 0.1, 0.35  # quantiles of the blocks' variances
EVEN = 0.75  # the least level of calm blocks, over that of typical ones
FAINTEST = 4.0  # levels that are reported; many good photographs have less
STRONGEST = 80.0  # more is print or a pattern
MOST_UNCERTAIN = 6.0  # levels that are reduced if the grain cannot be told from texture
DENSEST_UNKNOWN = 0.25  # more impulses than this, at no set level, pass for grain
SMEARED = ("jpeg", "resampled")  # so does damage that has spread to its neighbours

THRESHOLD = 2.7  # standard deviations
GROUP, SEARCH = 16, 8  # blocks filtered together, and how far they are looked for
STEP = BLOCK // 2
TILE = 160
REPAIR_SHARE = 0.2  # of the progress


def with_grain(repair: Callable[..., Outcome]) -> Callable[..., Outcome]:
    """A method that does `repair`, and then reports the grain or reduces it."""

    def run(job: Job, *, grain: str, **settings: Any) -> Outcome:
        if grain == "keep":
            values, mask, found = repair(job, **settings)
            return Outcome(values, mask, found and diagnosed(found, job.pixels))
        first = replace(job, progress=part_of(job.progress, 0, REPAIR_SHARE))
        values, mask, found = repair(first, **settings)
        if (
            found
            and settings["noise"] == "auto"
            and _is_salt_pepper_under_grain(found, job.pixels, mask)
        ):
            again = replace(job, progress=part_of(job.progress, REPAIR_SHARE, REPAIR_SHARE))
            values, mask, found = repair(again, **settings | {"noise": "salt-pepper"})
            found = found and replace(found, chosen=False)
        repaired = np.where(mask, values, job.pixels)
        level, is_certain, _ = measure(repaired, float(mask.mean()), impulses=mask)
        if not level and mask.mean() > DENSEST_UNKNOWN:  # too few values were left to measure
            level = measure(repaired).level
        level = level if is_certain else min(level, MOST_UNCERTAIN)
        smooth = reduce(job.pixels, repaired, mask, level, part_of(job.progress, REPAIR_SHARE, 1))
        if job.stages is not None:
            about = "The pixels that are repaired. Reducing the grain changes the others too."
            job.stages["noise_map"] = replace(job.stages["noise_map"], explanation=about)
            about = "Similar blocks are filtered together, which may change every pixel."
            job.stages["grain_reduced"] = Stage(
                "Grain reduced", about, "image", "Pixel values", smooth
            )
        is_grainy = is_certain and level >= FAINTEST
        found = found and replace(found, grainy=is_grainy, grain=level, grain_reduced=True)
        return Outcome(smooth, mask | (smooth != job.pixels), found)

    return run


def _is_salt_pepper_under_grain(found: Diagnosis, pixels: np.ndarray, mask: np.ndarray) -> bool:
    """Strong grain can make salt and pepper pass for another kind, whose repair leaves some."""
    if found.kind == "random":
        is_at_limits = np.mean(_at_limits(pixels) & mask) > found.density / 2
        return bool(is_at_limits) and diagnosed(found, pixels).grainy
    return found.kind in SMEARED and diagnosed(found, pixels).grainy


def _at_limits(pixels: np.ndarray) -> np.ndarray:
    black, white = value_range(pixels)
    return (pixels == black) | (pixels == white)


def diagnosed(found: Diagnosis, pixels: np.ndarray) -> Diagnosis:
    """The diagnosis of an image that is not yet repaired, with its grain if that is certain."""
    bands = [band for band in (found.pepper, found.salt) if band]
    hides_grain = found.kind in SMEARED or (not bands and found.density > DENSEST_UNKNOWN)
    # With so many values at black and white, it is salt and pepper that strong grain has disguised.
    if found.image_type != "picture" or (
        hides_grain and _at_limits(pixels).mean() < found.density / 2
    ):
        return found
    level, is_certain, has_outliers = measure(pixels, found.density if bands else 0, bands=bands)
    # Outliers that are not impulses are print, around which JPEG leaves a noise much like grain.
    is_print = has_outliers and (found.kind == "none" or bool(bands) or hides_grain)
    if is_certain and level >= FAINTEST and not is_print:
        return replace(found, grainy=True, grain=level)
    return found


class Grain(NamedTuple):
    """What `measure` found."""

    level: float = 0.0  # the standard deviation
    is_certain: bool = False  # it is even and uncorrelated, which texture is not
    has_outliers: bool = False  # in most blocks


def measure(
    pixels: np.ndarray,
    density: float = 0,
    *,
    impulses: np.ndarray | None = None,
    bands: list[tuple[float, float]] | None = None,
) -> Grain:
    """Measure how far the calmest blocks of an image vary about a quadratic surface.

    Black, white, NaN, outliers, values in `bands` and those under `impulses` are left out.
    `density` is the share that is left out for being impulses.
    """
    if min(pixels.shape[:2]) < SMALLEST_SIDE:
        return Grain()
    at = _sampled_blocks(pixels.shape)
    values = rescale(pixels[at], *value_range(pixels), WHITE).astype(float)
    known = (values > 0) & (values < WHITE) & (True if impulses is None else ~impulses[at])
    for low, high in bands or ():
        known &= (pixels[at] < low) | (pixels[at] > high)
    usable = known.sum(axis=1) >= FEWEST_VALUES
    if usable.sum() < FEWEST_BLOCKS:
        return Grain()
    # Grain leaves at least half of a white area grey. Print has greys only at its edges.
    is_everywhere = np.mean(known.mean(axis=1) < BLANK * (1 - density)) < MOST_BLANK
    values = np.where(known, values, 0)[usable]
    residuals, used = _residuals(values, known[usable])
    counts = used.sum(axis=1)
    freedom, means = counts - len(_SURFACES), (values * used).sum(axis=1) / counts
    variances = clipped = (residuals**2).sum(axis=1) / freedom
    for _ in range(3):  # the correction depends on the level
        if (level := _level(variances, freedom, CALM)) < 1e-4:
            return Grain()
        variances = clipped / _left_by_clipping(np.minimum(means, WHITE - means) / level)

    level = _level(variances, freedom, CALM)
    calm = variances <= np.quantile(variances, TYPICAL)
    texture = min(0.15, 0.05 + 2 / level)  # what a picture can add; strong grain hides it
    is_white = abs(_correlation(residuals[calm], used[calm])) < texture
    is_even = level > EVEN * _level(variances, freedom, TYPICAL)
    is_certain = is_everywhere and is_white and is_even and level < STRONGEST
    return Grain(level, bool(is_certain), bool((used != known[usable]).any(axis=1).mean() > 0.5))


def _sampled_blocks(shape: tuple[int, ...]) -> tuple[np.ndarray, ...]:
    """An index whose every row is one block of one channel."""
    ends = shape[0] - BLOCK + 1, shape[1] - BLOCK + 1, shape[2]
    rng = np.random.default_rng(0)
    top, left, channel = (rng.integers(end, size=(SAMPLED_BLOCKS, 1)) for end in ends)
    down, across = np.divmod(np.arange(BLOCK**2), BLOCK)
    return top + down, left + across, channel


_Y, _X = np.indices((BLOCK, BLOCK)).reshape(2, -1) / (BLOCK - 1) - 0.5
_SURFACES = np.array([_Y**0, _Y, _X, _Y * _X, _Y**2, _X**2])


def _residuals(values: np.ndarray, known: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """What a least-squares surface leaves of each block's inliers, and which those are."""

    def median(values: np.ndarray) -> np.ndarray:
        ordered = np.sort(np.where(known, values, np.inf))
        return np.take_along_axis(ordered, known.sum(axis=1, keepdims=True) // 2, axis=1)

    terms = len(_SURFACES)
    products = (_SURFACES[:, None] * _SURFACES).reshape(terms**2, -1)
    residuals = values - median(values)
    for _ in range(2):
        deviation = 1.4826 * median(np.abs(residuals))
        used = known & (np.abs(residuals) <= OUTLIER * deviation + 1)
        # Unlike `@`, einsum wakes no BLAS threads, whose waiting costs more than these small sums.
        normal = np.einsum("bv,pv->bp", 1.0 * used, products).reshape(-1, terms, terms)
        moments = np.einsum("bv,tv->bt", values * used, _SURFACES)
        fit = np.linalg.solve(normal + 1e-9 * np.eye(terms), moments[..., None])
        residuals = values - np.einsum("bt,tv->bv", fit[..., 0], _SURFACES)
    return residuals * used, used


def _level(variances: np.ndarray, freedom: np.ndarray, quantile: float) -> float:
    """The deviation of the grain that would put this quantile of the variances where it is."""
    return float(np.sqrt(np.quantile(variances / _expected(quantile)[freedom - 1], quantile)))


@cache
def _expected(quantile: float) -> np.ndarray:
    """This quantile of unit grain's sample variance, for each number of degrees of freedom."""
    freedom = np.arange(1, BLOCK**2)
    return special.chdtri(freedom, 1 - quantile) / freedom


_ROOM = np.linspace(0, 5, 51)  # deviations from a true value to black or white
_NORMAL = np.exp(-(_ROOM**2) / 2) / np.sqrt(2 * np.pi)


def _left_by_clipping(room: np.ndarray) -> np.ndarray:
    """The variance of a truncated normal whose mean is `room` deviations from black or white."""
    shift = _NORMAL / special.ndtr(_ROOM)
    return np.interp(room, _ROOM + shift, 1 - shift * (_ROOM + shift))


def _correlation(residuals: np.ndarray, used: np.ndarray) -> float:
    """Between neighbours down or across, whichever is further from that of white noise."""
    from_fit = -4.8 / used.sum(axis=1).mean()  # subtracting the surface leaves this much
    found = []
    for axes in (0, 1, 2), (0, 2, 1):
        left, both = (each.reshape(-1, BLOCK, BLOCK).transpose(axes) for each in (residuals, used))
        one, other = left[:, 1:] * both[:, :-1], left[:, :-1] * both[:, 1:]
        found.append(2 * (one * other).sum() / max((one**2 + other**2).sum(), 1e-12) - from_fit)
    return float(max(found, key=abs))


def reduce(
    damaged: np.ndarray,
    pixels: np.ndarray,
    filled: np.ndarray,
    level: float,
    progress: Progress = ignore,
) -> np.ndarray:
    """Reduce grain by block matching and 3-D filtering (BM3D; Dabov and others, 2007).

    `pixels` is `damaged` with the values under `filled` repaired. Those were estimated from grainy
    neighbours, so the first pass estimates them again for the second.
    """
    if not level:
        return pixels
    black, white = value_range(pixels)
    colours = _dct(pixels.shape[2])  # brightness and two differences, all with the same grain
    mean_level = level * np.sqrt(max(1 - filled.mean(), 0.8))  # filled values have less of it
    rows, cols = pixels.shape[:2]
    result = np.empty_like(pixels)
    # Grain seldom reaches the further of black and white, so only impulses are found there.
    far_side = np.where(pixels > (black + white) / 2, damaged == black, damaged == white)
    impulses = np.clip(far_side.mean(), 0.05, 0.5)  # of either colour

    def reduce_tile(corner: tuple[int, int]) -> None:
        top, left = corner
        height, width = min(TILE, rows - top), min(TILE, cols - left)
        around = np.ix_(_mirrored(top, height, rows), _mirrored(left, width, cols))
        noisy = rescale(pixels[around], black, white, WHITE)
        first = _filter(noisy @ colours.T, mean_level, None)
        estimate, seen = first @ colours, rescale(damaged[around], black, white, WHITE)
        for limit in (0, WHITE):  # near these, a repaired value may have been clipped grain
            room = np.abs(_unclipped(first @ colours, level) - limit) / level
            clipped = special.ndtr(-room) * (1 - 2 * impulses)
            estimate += (seen == limit) * (limit - estimate) * clipped / (clipped + impulses)
        refilled = np.where(filled[around], estimate, noisy)
        second = _filter(refilled @ colours.T, mean_level, first) @ colours
        inside = _unclipped(second[BLOCK : BLOCK + height, BLOCK : BLOCK + width], level)
        result[top : top + TILE, left : left + TILE] = unscale(
            inside, black, white, WHITE, pixels.dtype
        )

    corners = [(top, left) for top in range(0, rows, TILE) for left in range(0, cols, TILE)]
    in_parallel(reduce_tile, corners, progress)
    return result


def _unclipped(means: np.ndarray, level: float) -> np.ndarray:
    """Undo the shift towards grey that clipping at black and white gives to the mean of grain."""
    clipped = _ROOM * special.ndtr(_ROOM) + _NORMAL
    up, down = (np.interp(x / level, clipped, clipped - _ROOM) for x in (means, WHITE - means))
    return (means - level * (up - down)).clip(0, WHITE)


def _mirrored(start: int, length: int, size: int) -> np.ndarray:
    """The indices of a tile's side, in whole steps and with a block more at each end."""
    end = start + length + -length % STEP
    return np.pad(np.arange(size), (BLOCK, BLOCK + STEP), "symmetric")[start : end + 2 * BLOCK]


def _dct(size: int) -> np.ndarray:
    return fft.dct(np.eye(size, dtype=np.float32), norm="ortho", axis=0)


def _filter(planes: np.ndarray, level: float, estimate: np.ndarray | None) -> np.ndarray:
    """One pass: hard thresholding, or Wiener filtering if there is an `estimate` to guide it."""
    tops, lefts = _similar_blocks((planes if estimate is None else estimate)[..., 0])
    within, between = np.kron(_dct(BLOCK), _dct(BLOCK)), _dct(GROUP)

    def spectrum(plane: np.ndarray) -> np.ndarray:
        blocks = sliding_window_view(plane.copy(), (BLOCK, BLOCK))[tops, lefts]
        return between @ (blocks.reshape(-1, BLOCK**2) @ within.T).reshape(-1, GROUP, BLOCK**2)

    sums, totals = np.zeros((2, planes.shape[2], *planes.shape[:2]), np.float32)
    for channel in range(planes.shape[2]):
        noisy = spectrum(planes[..., channel])
        if estimate is None:
            gains = (np.abs(noisy) > np.float32(THRESHOLD * level)).astype(np.float32)
        else:
            gains = spectrum(estimate[..., channel]) ** 2
            gains /= gains + np.float32(level**2)
        gains[:, 0, 0] = 1  # the group's mean
        blocks = (between.T @ (noisy * gains)).reshape(-1, BLOCK**2) @ within
        weights = 1 / np.einsum("gbk,gbk->g", gains, gains)  # less for more grain left
        shaped = blocks.reshape(-1, GROUP, BLOCK, BLOCK)
        _add_blocks(shaped, weights, tops, lefts, sums[channel], totals[channel])
    return (sums / totals).transpose(1, 2, 0)


def _similar_blocks(plane: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For a block at every step, the top and left of itself and of those most like it."""
    side = 2 * SEARCH + 1
    shifted = sliding_window_view(np.pad(plane, SEARCH, constant_values=1e6), plane.shape)
    distances = []
    for row in shifted:
        squares = (row - plane) ** 2
        squares = np.add.reduce([squares[:, start::STEP] for start in range(STEP)])
        squares = np.add.reduce([squares[..., start::STEP] for start in range(STEP)])
        halves = squares[:, 1:] + squares[:, :-1]
        distances.append(halves[..., 1:] + halves[..., :-1])
    by_block = np.concatenate(distances).reshape(side**2, -1).T.copy()
    by_block[:, side**2 // 2] = -1
    nearest = np.argpartition(by_block, GROUP)[:, :GROUP]
    nearest = np.take_along_axis(nearest, np.take_along_axis(by_block, nearest, 1).argsort(), 1)
    tops, lefts = STEP * np.indices(distances[0].shape[1:]).reshape(2, -1, 1) - SEARCH
    return tops + nearest // side, lefts + nearest % side


_TAPER = np.outer(np.kaiser(BLOCK, 2), np.kaiser(BLOCK, 2)).astype(np.float32)


@kernel
def _add_blocks(
    blocks: np.ndarray,
    weights: np.ndarray,
    tops: np.ndarray,
    lefts: np.ndarray,
    sums: np.ndarray,
    totals: np.ndarray,
) -> None:
    for group, member in np.ndindex(tops.shape):
        top, left = tops[group, member], lefts[group, member]
        for row in range(BLOCK):
            sums_row, totals_row = sums[top + row, left:], totals[top + row, left:]
            for col in range(BLOCK):
                weight = weights[group] * _TAPER[row, col]
                sums_row[col] += weight * blocks[group, member, row, col]
                totals_row[col] += weight
