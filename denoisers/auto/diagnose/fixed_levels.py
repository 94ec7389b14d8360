"""Salt and pepper at fixed levels, in the image's own values."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from denoisers._core.levels import rescale
from denoisers._core.parallel import in_parallel
from denoisers.auto.diagnose.level_statistics import DENSE, ENOUGH_SITES, Level, find_pepper
from denoisers.auto.diagnose.scale import Scale
from denoisers.diagnosis import Band, Diagnosis

DIM = 0.25  # a picture that spans less than this share of the extremes' range is binned alone
EVEN = 0.7  # the evenness of noise that covers the image
WEAKER_SIDE = 0.1  # of the stronger side's rate: salt can hide on white paper and still be noise
STANDARD_ERRORS = 3
TOGETHER = 0.3  # of the partly hit pixels that independent channels would give


class Levels(NamedTuple):
    """The statistics of each side, and the values that belong to the noise."""

    dark: Level | None
    bright: Level | None
    pepper: Band | None
    salt: Band | None

    @property
    def are_plain(self) -> bool:
        """Whether both salt and pepper are common, and lie evenly over the image."""
        if not (self.dark and self.bright and self.pepper and self.salt):
            return False
        is_even = all(side.sure and side.evenness >= EVEN for side in (self.dark, self.bright))
        return is_even and self.dark.rate + self.bright.rate >= DENSE


def find_levels(pixels: np.ndarray, scale: Scale, *, zero_is_valid: bool) -> Levels:
    planes = np.ascontiguousarray(pixels.transpose(2, 0, 1))
    bins = to_bins(scale.compress(planes))
    sides = [None, find_pepper(~bins)] if zero_is_valid else in_parallel(find_pepper, [bins, ~bins])
    best = max(filter(None, sides), key=_strength, default=None)

    def band(level: Level | None, bins: np.ndarray) -> Band | None:
        if not level or not best or (level.evenness < EVEN <= best.evenness):
            return None
        is_noise = level.sure or level.rate > WEAKER_SIDE * best.rate
        return _values(planes, bins, level) if is_noise else None

    return Levels(sides[0], sides[1], band(sides[0], bins), band(sides[1], ~bins))


def _strength(level: Level) -> tuple[bool, bool, float]:
    return level.sure, level.evenness >= EVEN, level.rate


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
    inside = planes.compress(((bins >= level.first) & (bins <= level.last)).ravel())
    if level.first == level.last and level.first > 0:  # deep data has many values to a bin
        values, counts = np.unique(inside, return_counts=True)
        if counts.max() >= level.hits / 2:
            inside = values[[np.argmax(counts)]]
    return inside.min().item(), inside.max().item()


def describe(pixels: np.ndarray, levels: Levels, limits: Band) -> Diagnosis:
    """The diagnosis of noise at these levels."""
    dark, bright, pepper, salt = levels
    black, white = limits
    at_limits = pepper in (None, (black, black)) and salt in (None, (white, white))
    struck = within(pixels, pepper, salt)
    per_channel = pixels.shape[2] > 1 and not hit_together(struck)
    density = float(np.mean(struck if per_channel else struck.all(axis=2)))
    found = Diagnosis("salt-pepper", density, pepper, salt, at_limits, per_channel)
    sides = [level for level, band in [(dark, pepper), (bright, salt)] if level and band]
    rate, hits = sum(level.rate for level in sides), sum(level.hits for level in sides)
    is_even = all(level.evenness >= EVEN for level in sides)
    if sides and is_even and density - rate > STANDARD_ERRORS * rate / np.sqrt(hits):
        return replace(found, density=rate, true_extremes=density - rate)
    return found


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
