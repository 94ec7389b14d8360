"""Recognising the type of an image, apart from its damage. Images are (rows, cols, channels)."""

from typing import Literal

import numpy as np

ImageType = Literal["picture", "bilevel", "mosaic", "high-range", "counts", "labels"]

EXCERPT_SIDE = 512
MOSAIC_REGULARITY = 0.25  # 1 for a strongly coloured mosaic, and 0 for any ordinary picture
SMALLEST_PATTERN = 24  # pixels a side, to tell a pattern from chance
ENLARGED = 0.09  # of the distinct rows and columns are repeated
COMMON = 0.005  # of the values
FEW_COUNTS = 64  # 8-bit data that stays below this can be counts or labels
TINY_COUNTS = 8  # below this, the highest count can be common too
PIECEWISE_CONSTANT = 0.6  # of the neighbouring values are equal
HIGH_RANGE = 6  # the full range, over the range of the darkest nine tenths


def recognise(pixels: np.ndarray) -> ImageType:
    """The first type that fits a finite image."""
    low, high = pixels.min(), pixels.max()
    part = excerpt(pixels)
    if pixels.shape[2] == 1 and all(np.all((a == low) | (a == high)) for a in (part, pixels)):
        return "bilevel"
    if is_mosaic(part):
        return "mosaic"
    between = part[(part > low) & (part < high)]  # without salt and pepper
    if not between.size:
        return "picture"
    darkest, most, nearly_all = np.percentile(between, [1, 90, 99])
    is_deep = pixels.dtype.itemsize > 1
    if is_deep or nearly_all < FEW_COUNTS:
        if low == 0 and _has_low_counts(part, high):
            return "counts"
        if pixels.dtype.kind != "f" and pixels.shape[2] == 1 and _is_piecewise_constant(part):
            return "labels"
    if is_deep and float(high) - float(low) > HIGH_RANGE * (most - darkest) > 0:
        return "high-range"
    return "picture"


def excerpt(pixels: np.ndarray, side: int = EXCERPT_SIDE) -> np.ndarray:
    """Evenly spread pieces of a large image, joined without moving a mosaic's or JPEG's grid."""
    for axis in (0, 1):
        if pixels.shape[axis] > side and pixels.shape[0] * pixels.shape[1] > side**2:
            starts = np.linspace(0, pixels.shape[axis] - side // 4, 4).astype(int) // 16 * 16
            pixels = pixels.take((starts[:, None] + np.arange(side // 4)).ravel(), axis)
    return pixels


def has_8_bit_levels(pixels: np.ndarray) -> bool:
    return pixels.itemsize == 1 or len(np.unique(excerpt(pixels, 256))) <= 256


def is_mosaic(pixels: np.ndarray) -> bool:
    """Whether values go up and down in turn, along both axes, in step with the 2x2 grid."""
    if pixels.shape[2] > 1 or min(pixels.shape[:2]) < SMALLEST_PATTERN:
        return False
    for plane in (pixels[..., 0], pixels[..., 0].T):
        rises = (plane[:, 1:] > plane[:, :-1]).astype(np.int8) - (plane[:, 1:] < plane[:, :-1])
        here, in_step, out_of_step = rises[:-2, :-5], rises[2:, 4:-1], rises[2:, 5:]
        if min(np.mean(here * in_step), -np.mean(here * out_of_step)) < MOSAIC_REGULARITY:
            return False
    return True


def repeats(pixels: np.ndarray) -> list[np.ndarray] | None:
    """If it was enlarged by copying pixels, the original row of each row, and likewise columns."""
    sources = []
    for lines in (pixels, pixels.swapaxes(0, 1)):
        source = np.cumsum([False, *np.any(lines[1:] != lines[:-1], axis=(1, 2))])
        copies = np.bincount(source)
        is_even = np.ptp(np.percentile(copies, [2, 98])) <= 1  # unlike a drawing's blank parts
        if len(copies) < SMALLEST_PATTERN or np.mean(copies > 1) < ENLARGED or not is_even:
            return None
        sources.append(source)
    return sources


def unpacked(mosaic: np.ndarray) -> np.ndarray:
    """A mosaic's four colour planes side by side, mirrored so that their edges match."""
    return mosaic[np.ix_(*map(_by_colour, mosaic.shape[:2]))]


def packed(planes: np.ndarray) -> np.ndarray:
    """Undo `unpacked`."""
    return planes[np.ix_(*(np.argsort(_by_colour(side)) for side in planes.shape[:2]))]


def _by_colour(side: int) -> np.ndarray:
    return np.r_[0:side:2, np.arange(1, side, 2)[::-1]]


def _has_low_counts(part: np.ndarray, high: float) -> bool:
    """Zero is a valid count when 1 and 2 are common too, and no salt piles up at the top."""
    zeros, ones, twos = (
        np.mean(each) for each in (part == 0, part.round() == 1, part.round() == 2)
    )
    return bool(
        min(zeros, ones, twos) > COMMON and (np.mean(part == high) < COMMON or high < TINY_COUNTS)
    )


def _is_piecewise_constant(part: np.ndarray) -> bool:
    """Whether neighbours are mostly equal, even outside the background."""
    values, counts = np.unique(part, return_counts=True)
    foreground = part[:, 1:] != values[np.argmax(counts)]
    equal = (part[:, 1:] == part[:, :-1])[foreground]
    return bool(equal.size > SMALLEST_PATTERN and equal.mean() > PIECEWISE_CONSTANT)
