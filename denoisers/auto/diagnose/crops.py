"""The crops that the damage network is shown as evidence.

A network pass over a large image is slow. So it sees a few evenly spread crops, and those in which
a quick filter, run over the whole image, finds the strongest outliers.
"""

from functools import cached_property

import numpy as np
from scipy import special

from denoisers._core.jit import vector_kernel
from denoisers._core.parallel import in_parallel
from denoisers.auto.diagnose.scale import Scale
from denoisers.auto.runtime.damage_network import Prediction, examine, predict_impulses
from denoisers.auto.runtime.ranks import window_median
from denoisers.auto.runtime.tiles import Index

SIDE = 64
IS_SPREAD = (True, False, False, False, True, False, True, False, True, False, False, False)
SURE, VISIBLE = 2.0, 0.06  # log-odds, and a share of the range
GRADES = [(logit, height) for logit in (-2, 0, SURE, 5) for height in (0.02, VISIBLE, 0.25)]
LONE = 0.2  # of the range, from the median of its neighbours
CELL, COARSER = 16, 3  # the quick filter's window, and how much it shrinks the image for dust
NOISE_FLOOR = 0.01  # of the range
GOLDEN = np.array([0.7548776662, 0.5698402910])  # steps that spread points evenly over a square


class Crop:
    """One crop, and what the network makes of it. Arrays are (channels, rows, cols)."""

    def __init__(self, pixels: np.ndarray, scale: Scale, is_spread: bool) -> None:
        self.is_spread = is_spread  # whether it was chosen without looking at it
        self.values, self.planes = pixels.transpose(2, 0, 1), scale.planes(pixels)
        (self.logits, self.estimate), class_logits, self.pooled = examine(self.planes)
        self.change = self.planes - self.estimate
        self.score, height = self.logits.max(axis=0), np.abs(self.change).max(axis=0)
        passes = np.array([(self.score > logit) & (height > least) for logit, least in GRADES])
        classes = special.softmax(class_logits[:, passes[0]], axis=0)
        # For each grade of certainty and height, how many such pixels look like each class.
        self.votes = np.einsum("gp,cp->gc", passes[:, passes[0]], classes)
        self.sure = passes[GRADES.index((SURE, VISIBLE))]

    @cached_property
    def level_counts(self) -> list[int]:
        """What the network tells poorly: whether wrong or lone values lie exactly at the limits."""
        off = np.minimum(self.planes, 1 - self.planes)
        lone = np.abs(self.planes - window_median(self.planes, 1)) > LONE
        groups = [(self.logits > 0) & (np.abs(self.change) > VISIBLE), lone, self.logits <= 0]
        levels = [off == 0, (off > 0) & (off < VISIBLE), off >= VISIBLE]
        return [int(np.count_nonzero(group & level)) for group in groups for level in levels]

    @cached_property
    def impulses(self) -> Prediction:
        """The network for single impulses counts them better, once they are known to be there."""
        return predict_impulses(self.planes)


def places(pixels: np.ndarray, scale: Scale) -> list[tuple[Index, bool]]:
    """Where the crops lie, in the order of reading, and whether each is one of the spread ones."""
    shape = np.array(pixels.shape[:2])
    peaks = outlier_map(pixels, scale)
    middles = np.minimum(CELL * (np.indices(peaks.shape).T.swapaxes(0, 1) + 0.5), shape)
    chosen: list[tuple[Index, bool]] = []
    for is_spread in IS_SPREAD:
        target = (0.5 + sum(spread for _, spread in chosen) * GOLDEN) % 1 * shape
        merit = -np.abs(middles - target).sum(axis=2) if is_spread else peaks
        if (peaks < 0).all():
            break
        cell = np.unravel_index(np.argmax(np.where(peaks < 0, -np.inf, merit)), peaks.shape)
        top, left = (middles[cell] - SIDE // 2).clip(0, np.maximum(shape - SIDE, 0)).astype(int)
        peaks[np.all(np.abs(middles - np.add([top, left], SIDE // 2)) <= SIDE // 2, axis=2)] = -1
        chosen.append((np.s_[top : top + SIDE, left : left + SIDE, :], is_spread))
    return chosen


def outlier_map(pixels: np.ndarray, scale: Scale) -> np.ndarray:
    """For each cell of 16x16 pixels, how far its strongest outlier stands out from the rest."""
    ratios = np.zeros([-(-side // CELL) for side in pixels.shape[:2]], np.float32)
    strip = 2 * CELL * COARSER

    def measure(top: int) -> None:
        planes = scale.planes(pixels[top : top + strip])
        cells = ratios[top // CELL : (top + strip) // CELL]
        _raise_to_peak_ratio(planes, window_median(planes, 1), CELL, 1, cells)
        coarse = np.ascontiguousarray(planes[:, ::COARSER, ::COARSER])
        _raise_to_peak_ratio(coarse, window_median(coarse, 2), CELL, COARSER, cells)

    in_parallel(measure, range(0, len(pixels), strip))
    return ratios


@vector_kernel
def _raise_to_peak_ratio(
    planes: np.ndarray, median: np.ndarray, cell: int, step: int, ratios: np.ndarray
) -> None:
    channels, rows, cols = planes.shape
    for top in range(0, rows, cell):
        for left in range(0, cols, cell):
            peak, total, count, peak_row, peak_col = np.float32(0), np.float32(0), 0, top, left
            for channel in range(channels):
                for row in range(top, min(top + cell, rows)):
                    for col in range(left, min(left + cell, cols)):
                        distance = abs(planes[channel, row, col] - median[channel, row, col])
                        total, count = total + distance, count + 1
                        if distance > peak:
                            peak, peak_row, peak_col = distance, row, col
            place = peak_row * step // cell, peak_col * step // cell
            ratios[place] = max(ratios[place], peak / (total / count + NOISE_FLOOR))
