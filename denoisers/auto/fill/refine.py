"""Refine a fill from the image's own repeats: the extra work of `auto-best`.

For each patch, the most similar patches nearby are taken as draws from a Gaussian, and the
patch's missing values become that Gaussian's mean given its clean ones:

    missing = mean_m + C_mo (C_oo + ridge I)^-1 (observed - mean_o)
"""

from typing import NamedTuple

import numpy as np

from denoisers._core.jit import vector_kernel

REACH = 20  # how far away similar patches are sought
FALLOFF = 3.5  # how quickly less similar patches count for less
FLOOR = (1 / 255) ** 2  # the least ridge: the size of rounding


class Pass(NamedTuple):
    """The settings of one pass over the image."""

    side: int  # of a patch
    stride: int
    group: int  # how many similar patches are taken
    ridge: float  # as a share of the group's variance
    share: float  # how far the estimate moves towards the pass's result


def passes_for(channels: int, density: float) -> list[Pass]:
    """Large patches first, then smaller. The settings were chosen on training photographs.

    With more noise, a patch must be larger to hold enough clean values. With the most, too few
    are left to match textured patches surely, so each pass counts for less.
    """

    def at(*values: float) -> float:
        return float(np.interp(density, [0.1, 0.5, 0.9], values))

    sides = [at(9, 10, 14), at(7, 8, 12), at(6, 7, 10), at(5, 5, 8)]
    shares = [at(0.25, 0.5, 0.35), at(0.2, 0.4, 0.3), at(0.15, 0.35, 0.3), at(0.1, 0.25, 0.2)]
    ridge = at(0.003, 0.01, 0.09)
    passes = []
    for side, share, group in zip(sides, shares, [160, 128, 128, 96], strict=True):
        stride = min(round(side / 2 + 0.6), 6)
        if channels > 1:  # three times the values in each patch
            side = max(4, 0.7 * side)
        passes.append(Pass(round(side), stride, group, ridge, share))
    return passes


def refine(estimate: np.ndarray, missing: np.ndarray, passes: list[Pass]) -> np.ndarray:
    """Improve the missing values of a (channels, rows, cols) estimate in 0..1."""
    for number, settings in enumerate(passes):
        estimate = _one_pass(estimate, missing, settings, offset=number * 2 % settings.stride)
    return estimate


def _one_pass(estimate: np.ndarray, missing: np.ndarray, settings: Pass, offset: int) -> np.ndarray:
    side, stride, group, ridge, share = settings
    channels, rows, cols = estimate.shape
    span = side + 2 * REACH
    if min(rows, cols) < 2 * side:
        return estimate
    estimate, missing = np.ascontiguousarray(estimate), np.ascontiguousarray(missing)
    total, weight = np.zeros_like(estimate), np.zeros_like(estimate)
    tops = np.unique([0, *range(offset, rows - side, stride), rows - side])
    lefts = np.unique([0, *range(offset, cols - side, stride), cols - side])
    # Where each value of a patch lies in the flattened search window.
    places = np.arange(channels * span * span).reshape(channels, span, span)[:, :side, :side]
    _condition_patches(
        estimate,
        missing,
        tops,
        lefts,
        places.ravel(),
        side,
        group,
        np.float32(ridge),
        total,
        weight,
    )
    refined = np.divide(total, weight, out=estimate.copy(), where=weight > 0)
    return estimate + np.float32(share) * (refined - estimate)


@vector_kernel
def _condition_patches(
    estimate: np.ndarray,
    missing: np.ndarray,
    tops: np.ndarray,
    lefts: np.ndarray,
    places: np.ndarray,
    side: int,
    group: int,
    ridge: np.float32,
    total: np.ndarray,
    weight: np.ndarray,
) -> None:
    channels, rows, cols = estimate.shape
    size, span = len(places), side + 2 * REACH
    window = np.zeros((channels + 1) * span * span, np.float32)
    distance = np.empty((2 * REACH + 1) * span, np.float32)
    chosen, trust = np.empty(group, np.uint32), np.empty(group, np.float32)
    order = np.empty(size, np.int64)  # the patch's values, clean ones first
    patches, own = np.empty((size, group), np.float32), np.empty(size, np.float32)
    factor, solved = np.empty((size, size + 16), np.float32), np.empty(size, np.float32)
    mix = np.empty(group, np.float32)
    for top in tops:
        for left in lefts:
            clean, last, index = 0, size, 0
            for channel in range(channels):
                for row in range(top, top + side):
                    for col in range(left, left + side):
                        if missing[channel, row, col]:
                            last -= 1
                            order[last] = index
                        else:
                            order[clean] = index
                            clean += 1
                        index += 1
            if clean == size or clean == 0:
                continue

            up, back = max(top - REACH, 0), max(left - REACH, 0)
            height, width = (
                min(top + side + REACH, rows) - up,
                min(left + side + REACH, cols) - back,
            )
            for channel in range(channels):
                for row in range(height):
                    source = estimate[channel, up + row, back:]
                    target = window[(channel * span + row) * span :]
                    for col in range(width):
                        target[col] = source[col]
            home = (top - up) * span + left - back
            _distances(window, places, home, span, height - side + 1, width - side + 1, distance)
            _choose(distance, chosen, trust)
            variance = _centre(window, places, order, home, chosen, trust, patches, own)
            _solve(patches, own, clean, ridge * variance + np.float32(FLOOR), factor, solved)

            mix[:] = 0
            for known in range(clean):
                for member in range(group):
                    mix[member] += solved[known] * patches[known, member]
            for lost in range(clean, size):
                index = order[lost]
                value = window[home + places[index]] - own[lost] + _dot(patches[lost], mix, group)
                channel, row, col = index // (side * side), index // side % side, index % side
                # A patch knows its middle best.
                vote = (
                    min(row + 1, side - row)
                    * min(col + 1, side - col)
                    / (variance + np.float32(FLOOR))
                )
                total[channel, top + row, left + col] += vote * value
                weight[channel, top + row, left + col] += vote


@vector_kernel
def _distances(
    window: np.ndarray,
    places: np.ndarray,
    home: int,
    span: int,
    rows: int,
    cols: int,
    distance: np.ndarray,
) -> None:
    """Squared distance from the patch at `home` to the patch at every place in the window."""
    distance[:] = 0
    for place in places:
        shifted, value = window[place:], window[home + place]
        for start in range(rows * span):
            step = shifted[start] - value
            distance[start] += step * step
    far = np.float32(1e30)
    distance[rows * span :] = far
    for row in range(rows):
        distance[row * span + cols : (row + 1) * span] = far
    distance[home] = far  # a patch would only confirm its own estimate


@vector_kernel
def _choose(distance: np.ndarray, chosen: np.ndarray, trust: np.ndarray) -> None:
    """Pick the nearest patches, by bisecting on the distance, and weights that sum to one."""
    low, high = np.float32(1e-9), np.float32(1e4)
    for _ in range(13):
        limit, count = np.sqrt(low * high), 0
        for start in range(len(distance)):
            count += distance[start] <= limit
        low, high = (limit, high) if count < len(chosen) else (low, limit)
    chosen[:], trust[:] = 0, 0
    count, whole = 0, np.float32(1e-20)
    for start in range(len(distance)):
        if distance[start] <= high and count < len(chosen):
            chosen[count], trust[count] = start, np.exp(-FALLOFF * distance[start] / high)
            whole += trust[count]
            count += 1
    for member in range(count):
        trust[member] /= whole


@vector_kernel
def _centre(
    window: np.ndarray,
    places: np.ndarray,
    order: np.ndarray,
    home: int,
    chosen: np.ndarray,
    trust: np.ndarray,
    patches: np.ndarray,
    own: np.ndarray,
) -> np.float32:
    """Gather the group less its mean, scaled so that C = patches patches^T. Return its variance."""
    size, group = patches.shape
    root, variance = np.sqrt(trust), np.float32(0)
    for position in range(size):
        shifted, values = window[places[order[position]] :], patches[position]
        for member in range(group):
            values[member] = shifted[chosen[member]]
        mean = _dot(values, trust, group)
        for member in range(group):
            values[member] = (values[member] - mean) * root[member]
        own[position] = shifted[home] - mean
        variance += _dot(values, values, group)
    return variance / np.float32(size)


@vector_kernel
def _solve(
    patches: np.ndarray,
    own: np.ndarray,
    clean: int,
    ridge: np.float32,
    factor: np.ndarray,
    solved: np.ndarray,
) -> None:
    """solved = (C_oo + ridge I)^-1 own_o, by Cholesky's method."""
    group = patches.shape[1]
    factor[:clean] = 0
    for col in range(clean):
        padded = (col + 15) // 16 * 16  # the extra terms are zero, and whole vectors are faster
        square = _dot(patches[col], patches[col], group) - _dot(factor[col], factor[col], padded)
        pivot = np.sqrt(max(square, np.float32(0)) + ridge)
        for row in range(col + 1, clean):
            covariance = _dot(patches[row], patches[col], group)
            factor[row, col] = (covariance - _dot(factor[row], factor[col], padded)) / pivot
        solved[col] = (own[col] - _dot(factor[col], solved, col)) / pivot
        factor[col, col] = pivot
    for row in range(clean - 1, -1, -1):
        solved[row] /= factor[row, row]
        for col in range(row):
            solved[col] -= factor[row, col] * solved[row]


@vector_kernel
def _dot(first: np.ndarray, second: np.ndarray, count: int) -> np.float32:
    total = np.float32(0)
    for index in range(count):
        total += first[index] * second[index]
    return total
