"""Sums over sliding windows, along the last two axes of an array.

They replace `scipy.ndimage` for speed. Measured on 512x512 pixels, `window_counts` is 11 to 13
times as fast as two `correlate1d`, and `local_mean` is 1.3 times as fast as two `uniform_filter`.
"""

from typing import Literal

import numpy as np

TENT = 7  # two boxes of this side make a 13x13 tent


def local_mean(planes: np.ndarray) -> np.ndarray:
    """Mean over a tent-shaped window around each value, mirrored at the border."""
    border = (TENT - 1, TENT - 1)
    sums = np.pad(planes, ((0, 0), border, border), "symmetric")
    for _ in range(2):
        sums = _run_sums(_run_sums(sums, TENT, -2), TENT, -1)
    return sums / TENT**4


def window_counts(marks: np.ndarray, window: tuple[int, int]) -> np.ndarray:
    """How many marks lie in the window around each pixel."""
    down, across = window
    counts = marks.view(np.uint8) if down * across < 256 else marks.astype(np.uint32)
    padded = np.pad(counts, ((down // 2,) * 2, (across // 2,) * 2))
    return _run_sums(_run_sums(padded, down, -2), across, -1)


def _run_sums(values: np.ndarray, length: int, axis: Literal[-1, -2]) -> np.ndarray:
    """The sum of every run of `length` neighbours, from those of runs half as long."""
    if length == 1:
        return values
    count = values.shape[axis] - length + 1

    def shifted(array: np.ndarray, start: int) -> np.ndarray:
        run = slice(start, start + count)
        return array[..., run] if axis == -1 else array[..., run, :]

    halves = _run_sums(values, length // 2, axis)
    sums: np.ndarray = shifted(halves, 0) + shifted(halves, length // 2)
    if length % 2:
        sums += shifted(values, length - 1)
    return sums
