"""The small network that estimates one value from the window around it.

Its cost follows the number of values asked for, where a U-Net's follows the image's area.
Planes are float32, shaped (channels, rows, cols), and scaled to about 0..1.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from denoisers.auto.runtime.features import SPREAD_FLOOR
from denoisers.auto.runtime.networks import run

RADIUS = {1: 5, 3: 3}  # by the number of channels
FLAGGED = 1  # the radius within which the network is told which values are missing
SPARSE = 0.025  # the highest share of missing values that it was trained on
NEIGHBOURS = np.array([[0.25, 1, 0.25], [1, 0, 1], [0.25, 1, 0.25]], np.float32)
BATCH = 1024  # windows, which stay in the processor's cache


def estimate_values(planes: np.ndarray, missing: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Estimate the missing values at (count, 3) places."""
    name = "window-grey" if len(planes) == 1 else "window-colour"
    features, mean, spread = window_input(planes, missing, places)
    batches = np.array_split(features, len(places) // BATCH + 1)
    return mean + spread * np.concatenate([run(name, batch)[0][:, 0] for batch in batches])


def places_of(marks: np.ndarray) -> np.ndarray:
    """Like `np.argwhere`, which is several times as slow."""
    return np.transpose(np.unravel_index(np.flatnonzero(marks), marks.shape))


def feature_count(channels: int) -> int:
    return channels * ((2 * RADIUS[channels] + 1) ** 2 + (2 * FLAGGED + 1) ** 2) + 1


def window_input(
    planes: np.ndarray, missing: np.ndarray, places: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each window in units of its own contrast, then the mean and the spread that undo that."""
    radius, count = RADIUS[len(planes)], len(places)
    windows = _windows(_roughly_filled(planes, missing), places, radius)
    middle = windows[..., radius - 1 : radius + 2, radius - 1 : radius + 2]
    means = np.einsum("pcyx,yx->pc", middle, (NEIGHBOURS == 1) / np.float32(4))
    windows -= means[..., None, None]
    nearness = 1 / (1 + np.sum((np.indices(windows.shape[2:], np.float32) - radius) ** 2, axis=0))
    variance = np.einsum("pcyx,yx->p", windows**2, nearness) / (len(planes) * len(nearness))
    scale = 1 / np.sqrt(variance + SPREAD_FLOOR**2)[:, None]
    flags = np.float32(2) * _windows(missing, places, FLAGGED).reshape(count, -1)
    features = np.hstack([scale * windows.reshape(count, -1), flags, 2 * SPREAD_FLOOR * scale])
    return features, means[:, 0], np.sqrt(variance)


def _windows(planes: np.ndarray, places: np.ndarray, radius: int) -> np.ndarray:
    """Shaped (count, channels, side, side), with each place's own channel first."""
    padded = np.pad(planes, [(0, 0), (radius, radius), (radius, radius)], "symmetric")
    first, rows, cols = places.T[..., None]
    channels = (first + np.arange(len(planes))) % len(planes)
    return sliding_window_view(padded, (2 * radius + 1,) * 2, axis=(1, 2))[channels, rows, cols]


def _roughly_filled(planes: np.ndarray, missing: np.ndarray) -> np.ndarray:
    """Each missing value as the mean of its known neighbours. A hole closes from its edge."""
    planes, missing = np.where(missing, np.float32(0.5), planes), missing.copy()
    for _ in range(RADIUS[1]):
        if not len(places := places_of(missing)):
            break
        weights = NEIGHBOURS * ~_windows(missing, places, 1)[:, 0]
        sums = np.einsum("pyx,pyx->p", weights, _windows(planes, places, 1)[:, 0])
        totals = weights.sum(axis=(1, 2))
        reached = tuple(places[totals > 0].T)
        planes[reached], missing[reached] = sums[totals > 0] / totals[totals > 0], False
    return planes
