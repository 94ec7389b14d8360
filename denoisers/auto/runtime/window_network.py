"""The small network that estimates one value from the window around it.

Its cost follows the number of values asked for, where a U-Net's follows the image's area.
Planes are float32, shaped (channels, rows, cols), and scaled to about 0..1.
"""

import numpy as np

from denoisers._core.jit import vector_kernel
from denoisers.auto.runtime.features import SPREAD_FLOOR
from denoisers.auto.runtime.networks import run

RADIUS = {1: 5, 3: 3}  # by the number of channels
FLAGGED = 1  # the radius within which the network is told which values are missing
SPARSE = 0.025  # the highest share of missing values that it was trained on
BATCH = 1024  # windows, which stay in the processor's cache


def estimate_values(planes: np.ndarray, missing: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Estimate the values at (count, 3) places, without looking at them or at missing ones."""
    name = "window-grey" if len(planes) == 1 else "window-colour"
    planes, missing = np.ascontiguousarray(planes), np.ascontiguousarray(missing)
    values = np.empty(len(places), np.float32)
    for start in range(0, len(places), BATCH):
        batch = np.s_[start : start + BATCH]
        features, mean, spread = window_input(planes, missing, places[batch])
        values[batch] = mean + spread * run(name, features)[0][:, 0]
    return values


def places_of(marks: np.ndarray) -> np.ndarray:
    """Like `np.argwhere`, which is several times as slow."""
    return np.transpose(np.unravel_index(np.flatnonzero(marks), marks.shape))


def feature_count(channels: int) -> int:
    return channels * ((2 * RADIUS[channels] + 1) ** 2 + (2 * FLAGGED + 1) ** 2) + 1


def window_input(
    planes: np.ndarray, missing: np.ndarray, places: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Each window in units of its own contrast, then the mean and the spread that undo that."""
    features = np.empty((len(places), feature_count(len(planes))), np.float32)
    mean, spread = np.empty((2, len(places)), np.float32)
    places = np.ascontiguousarray(places, np.int64)
    _describe_windows(planes, missing, places, RADIUS[len(planes)], features, mean, spread)
    return features, mean, spread


@vector_kernel
def _describe_windows(
    planes: np.ndarray,
    missing: np.ndarray,
    places: np.ndarray,
    radius: int,
    features: np.ndarray,
    means: np.ndarray,
    spreads: np.ndarray,
) -> None:
    channels, rows, cols = planes.shape
    side = 2 * radius + 1
    window, unknown = np.empty((side, side), np.float32), np.empty((side, side), np.bool_)
    offsets = np.arange(side) - radius
    nearness = (1 / (1 + offsets[:, None] ** 2 + offsets**2)).astype(np.float32).ravel()
    down, across, values = np.empty(side, np.uint32), np.empty(side, np.uint32), window.ravel()
    for number in range(len(places)):
        first, row, col = places[number, 0], places[number, 1], places[number, 2]
        for step in range(side):
            down[step] = _mirrored(row + offsets[step], rows)
            across[step] = _mirrored(col + offsets[step], cols)
        flag, squares = channels * len(values), np.float32(0)
        for turn in range(channels):  # the value's own channel comes first
            channel = (first + turn) % channels
            for r in range(side):
                for c in range(side):
                    window[r, c] = planes[channel, down[r], across[c]]
                    is_asked = (turn == 0) & (down[r] == row) & (across[c] == col)
                    unknown[r, c] = missing[channel, down[r], across[c]] | is_asked
            _fill_from_neighbours(window, unknown)
            mean = window[radius - 1, radius] + window[radius + 1, radius]
            mean = (mean + window[radius, radius - 1] + window[radius, radius + 1]) / np.float32(4)
            if turn == 0:
                means[number] = mean
            details = features[number, turn * len(values) :]
            for place in range(len(values)):
                details[place] = values[place] - mean
                squares += nearness[place] * (values[place] - mean) ** 2
            for r in range(radius - FLAGGED, radius + FLAGGED + 1):
                for c in range(radius - FLAGGED, radius + FLAGGED + 1):
                    features[number, flag] = 2 * unknown[r, c]
                    flag += 1
        variance = squares / np.float32(channels * side)
        scale = np.float32(1 / np.sqrt(variance + SPREAD_FLOOR**2))
        for place in range(channels * len(values)):
            features[number, place] *= scale
        features[number, flag], spreads[number] = 2 * SPREAD_FLOOR * scale, np.sqrt(variance)


@vector_kernel
def _mirrored(index: int, length: int) -> int:
    return min(max(-index - 1, min(index, 2 * length - 1 - index), 0), length - 1)


@vector_kernel
def _fill_from_neighbours(window: np.ndarray, unknown: np.ndarray) -> None:
    """Give each unknown value the mean of the nearest known ones, or 0.5 if there are none."""
    side = len(window)
    for row in range(side):
        for col in range(side):
            if not unknown[row, col]:
                continue
            total, weight, reach = 0.5e-9, 1e-9, 1
            while weight < 1e-6 and reach < side:
                for r in range(max(row - reach, 0), min(row + reach + 1, side)):
                    for c in range(max(col - reach, 0), min(col + reach + 1, side)):
                        if not unknown[r, c]:
                            nearness = 1 / ((r - row) ** 2 + (c - col) ** 2) ** 2
                            total, weight = total + nearness * window[r, c], weight + nearness
                reach += 1
            window[row, col] = total / weight
