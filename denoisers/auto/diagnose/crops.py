"""The crops that the damage network is shown as evidence.

A network pass over a large image is slow. So it sees a few evenly spread crops, and those in which
a quick filter, run over the whole image, finds the strongest bright and dark outliers.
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
ROLES = ("spread", "either", "bright", "dark", *3 * ("spread", "either"), "bright", "dark")
SURE, VISIBLE = 2.0, 0.06  # log-odds, and a share of the range
GRADES = [(logit, height) for logit in (-2, 0, SURE, 5) for height in (0.02, VISIBLE, 0.25)]
LONE = 0.2  # of the range, from the median of its neighbours
CELL, COARSER = 16, 3  # the quick filter's window, and how much it shrinks the image for dust
NOISE_FLOOR = 0.01  # of the range
GOLDEN = np.array([0.7548776662, 0.5698402910])  # steps that spread points evenly over a square


class Crop:
    """One crop, and what the network makes of it. Arrays are (channels, rows, cols)."""

    def __init__(self, pixels: np.ndarray, scale: Scale, role: str) -> None:
        self.role = role  # how it was chosen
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
        """Whether wrong or lone values lie exactly at the limits, and are too bright or dark."""
        off = np.minimum(self.planes, 1 - self.planes)
        lone = np.abs(self.planes - window_median(self.planes, 1)) > LONE
        groups = [(self.logits > 0) & (np.abs(self.change) > VISIBLE), lone, self.logits <= 0]
        levels = [off == 0, (off > 0) & (off < VISIBLE), off >= VISIBLE]
        levels += [self.change > 0, self.change < 0]
        return [int(np.count_nonzero(group & level)) for group in groups for level in levels]

    @cached_property
    def impulses(self) -> Prediction:
        """The network for single impulses counts them better, once they are known to be there."""
        return predict_impulses(self.planes)


def places(shape: tuple[int, ...], outliers: np.ndarray) -> list[tuple[Index, str]]:
    """Where the crops lie, in the order of reading, and the role of each."""
    sides, unread = np.array(shape[:2]), np.ones(outliers.shape[1:], bool)
    middles = np.minimum(CELL * (np.indices(unread.shape).T.swapaxes(0, 1) + 0.5), sides)
    merits = {"bright": outliers[0], "dark": outliers[1], "either": outliers.max(axis=0)}
    chosen: list[tuple[Index, str]] = []
    for number, role in enumerate(ROLES):
        if not unread.any():
            break
        target = (0.5 + ROLES[:number].count("spread") * GOLDEN) % 1 * sides
        merit = -np.abs(middles - target).sum(axis=2) if role == "spread" else merits[role]
        cell = np.unravel_index(np.argmax(np.where(unread, merit, -np.inf)), unread.shape)
        top, left = (middles[cell] - SIDE // 2).clip(0, np.maximum(sides - SIDE, 0)).astype(int)
        unread &= np.any(np.abs(middles - np.add([top, left], SIDE // 2)) > SIDE // 2, axis=2)
        chosen.append((np.s_[top : top + SIDE, left : left + SIDE, :], role))
    return chosen


def outlier_map(pixels: np.ndarray, scale: Scale) -> np.ndarray:
    """How far the strongest outlier of each 16x16 cell stands out: a bright and a dark map."""
    ratios = np.zeros([2, *(-(-side // CELL) for side in pixels.shape[:2])], np.float32)
    strip = 2 * CELL * COARSER

    def measure(top: int) -> None:
        planes = scale.planes(pixels[top : top + strip])
        cells = ratios[:, top // CELL : (top + strip) // CELL]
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
            peak, total, count, place = np.float32(0), np.float32(0), 0, (0, top, left)
            for channel in range(channels):
                for row in range(top, min(top + cell, rows)):
                    for col in range(left, min(left + cell, cols)):
                        excess = planes[channel, row, col] - median[channel, row, col]
                        total, count = total + abs(excess), count + 1
                        if abs(excess) > peak:
                            peak, place = abs(excess), (int(excess < 0), row, col)
            place = place[0], place[1] * step // cell, place[2] * step // cell
            ratios[place] = max(ratios[place], peak / (total / count + NOISE_FLOOR))
