"""Salt and pepper at fixed levels, in the image's own values. No network is needed to find it."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from denoisers._core.levels import rescale, value_range
from denoisers._core.parallel import in_parallel
from denoisers.auto.diagnose.sites import MISSES, Level, find_pepper
from denoisers.diagnosis import Band, Diagnosis

DIM = 0.25  # a picture that spans less than this share of the extremes' range is binned alone
ENOUGH_HITS, ENOUGH_OF_BOTH = 8, 5  # fewer could be stars or full stops
FEWEST_HITS = 4  # for a level that is neither black nor white
WEAKER_SIDE, ITS_MISSES = 0.1, 0.5  # of the stronger side's rate, and of its own hits
SPARSE_BAND = 0.01  # below this rate, one band alone could be dead pixels or print
GRAINY, DENSE_ZEROS = 0.04, 0.1  # of the sites; with both, pepper alone could be a render's zeros
WIDESPREAD, HANDFUL = 0.25, 12  # of a page, and of dots on it
FEW_HITS = 100
STANDARD_ERRORS = 3
TOGETHER = 0.3  # of the partly hit pixels that independent channels would give
ENOUGH_SITES = 300


class Levels(NamedTuple):
    """The statistics of each side, and the values that belong to the noise."""

    dark: Level | None
    bright: Level | None
    pepper: Band | None
    salt: Band | None
    are_sure: bool


def find_levels(pixels: np.ndarray) -> Levels:
    planes = np.ascontiguousarray(pixels.transpose(2, 0, 1))
    bins = to_bins(planes)
    sides = in_parallel(find_pepper, [bins, ~bins])
    noisy = [side for side in sides if side and side.is_noise]
    strongest = max(noisy, key=lambda side: side.hits, default=None)

    def band(side: Level | None, bins: np.ndarray) -> Band | None:
        """One side can be mostly hidden, as salt is on white paper."""
        if (
            not side
            or side.misses > ITS_MISSES
            or (side.run[1] > 0 and not side.is_noise and not strongest)
        ):
            return None
        is_proven = side.is_noise and side.hits >= ENOUGH_HITS
        if strongest and not is_proven and side.rate < WEAKER_SIDE * strongest.rate:
            return None
        values = _values(planes, bins, side)
        return values if side.hits >= FEWEST_HITS or values[0] in value_range(pixels) else None

    pepper, salt = band(sides[0], bins), band(sides[1], ~bins)
    taken = [side for side, values in zip(sides, (pepper, salt), strict=True) if side and values]
    needed = ENOUGH_OF_BOTH if len(noisy) == 2 else ENOUGH_HITS
    are_sure = sum(side.hits for side in noisy) >= needed and all(s.is_sharp for s in taken)
    if len(noisy) == 1:  # one side alone has other causes too
        (first, last), rate = noisy[0].run, noisy[0].rate
        are_sure &= not (first < last and rate < SPARSE_BAND)
        are_sure &= bool(salt) or noisy[0].grain <= GRAINY or rate < DENSE_ZEROS
    return Levels(sides[0], sides[1], pepper, salt, are_sure)


def to_bins(planes: np.ndarray) -> np.ndarray:
    """A copy in 0..255, with only the extremes in the two end bins."""
    low, high = planes.min(), planes.max()
    if low == high:
        return np.zeros(planes.shape, np.uint8)
    black, white = working_range(planes, (planes > low) & (planes < high))
    if planes.dtype == np.uint8 and (black, white) == (0, 255):
        return planes
    bins = (rescale(planes, black, white, 255) + 0.5).clip(1, 254).astype(np.uint8)
    bins[planes == low], bins[planes == high] = 0, 255
    return bins


def working_range(planes: np.ndarray, between: np.ndarray) -> tuple[float, float]:
    """The image's range, or a dim picture's own if the extremes lie far outside it."""
    low, high = float(planes.min()), float(planes.max())
    # A few rows settle it at once for most images.
    for rows in (np.s_[:, ::16], np.s_[:]):
        inner = planes[rows][between[rows]]
        least, most = (float(inner.min()), float(inner.max())) if inner.size else (low, low)
        if most - least >= DIM * (high - low):
            return low, high
    room = DIM * (most - least)
    return (max(low, least - room), min(high, most + room)) if room else (low, high)


def _values(planes: np.ndarray, bins: np.ndarray, level: Level) -> Band:
    """The values behind a run of bins."""
    first, last = level.run
    inside = planes.compress(((bins >= first) & (bins <= last)).ravel())
    if 0 < first == last:  # deep data has many values to a bin
        values, counts = np.unique(inside, return_counts=True)
        if counts.max() >= level.hits / 2:
            inside = values[[np.argmax(counts)]]
    return inside.min().item(), inside.max().item()


def describe(pixels: np.ndarray, levels: Levels, limits: Band) -> Diagnosis:
    """The diagnosis of noise at these levels."""
    dark, bright, pepper, salt, _ = levels
    black, white = limits
    at_limits = pepper in (None, (black, black)) and salt in (None, (white, white))
    struck = within(pixels, pepper, salt)
    per_channel = pixels.shape[2] > 1 and not hit_together(struck)
    density = float(np.mean(struck if per_channel else struck.all(axis=2)))
    found = Diagnosis("salt-pepper", density, pepper, salt, at_limits, per_channel)
    sides = [level for level, band in [(dark, pepper), (bright, salt)] if level and band]
    if not (proven := [level for level in sides if level.is_noise]):
        return found
    # Where the picture is mostly black, the few sites for pepper are those that salt has made.
    best = max(proven, key=lambda level: level.coverage)
    rate = sum(
        min(side.rate, best.rate) if _may_overstate(side, best.rate) else side.rate
        for side in sides
    )
    if density - rate > STANDARD_ERRORS * rate / np.sqrt(sum(level.hits for level in sides)):
        return replace(found, density=rate, true_extremes=density - rate)
    return found


def _may_overstate(side: Level, rate: float) -> bool:
    """Whether a side's rate may exceed `rate` only by the picture's own values, or by chance."""
    by_chance = side.hits < FEW_HITS and side.rate * (1 - STANDARD_ERRORS / side.hits**0.5) < rate
    return by_chance or side.misses > MISSES


def hit_together(struck: np.ndarray) -> bool:
    """Whether whole pixels are lost far more often than independent channels would explain."""
    red, green, blue = struck.view(np.uint8).transpose(2, 0, 1)
    channels_hit = red + green + blue
    calm = (channels_hit[:, :-2] == 0) & (channels_hit[:, 2:] == 0)
    counted = channels_hit[:, 1:-1][calm] if calm.sum() > ENOUGH_SITES else channels_hit
    counts = np.array([np.count_nonzero(counted == number) for number in range(4)])
    share = counts @ np.arange(4) / (3 * counts.sum())
    partial = (counts[1] + counts[2]) / counts.sum()
    return bool(counts[3] > 0 and partial <= TOGETHER * 3 * share * (1 - share))


def within(values: np.ndarray, *bands: Band | None) -> np.ndarray:
    """Which values lie in any of the bands."""
    inside = np.zeros_like(values, bool)
    for low, high in filter(None, bands):
        inside |= values == low if low == high else (values >= low) & (values <= high)
    return inside


def is_flipped_page(levels: Levels) -> bool:
    """Whether an image of two values surely has flipped pixels, over much of its area."""
    sides = [side for side in (levels.dark, levels.bright) if side and side.is_noise]
    return levels.are_sure and any(s.coverage > WIDESPREAD and s.hits > HANDFUL for s in sides)


def level_evidence(levels: Levels) -> dict[str, float]:
    """The figures of each side that is noise, with the stronger first."""
    sides = sorted((s for s in levels[:2] if s and s.is_noise), key=lambda side: -side.rate)
    return {
        f"{name} side: {figure}": getattr(side, figure)
        for name, side in zip(["stronger", "weaker"], sides, strict=False)
        for figure in ("rate", "hits", "evenness", "in_lines")
    }
