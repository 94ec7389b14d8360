"""Giving the damage new values."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from denoisers._core.progress import Progress
from denoisers.auto.detectors.detection import CERTAIN, Detection
from denoisers.auto.fill.inpaint import fill


class Repair(NamedTuple):
    """Arrays shaped like the image."""

    image: np.ndarray
    noisy: np.ndarray
    logits: np.ndarray
    first_estimate: np.ndarray  # the input, unless it was asked for
    is_detectors_estimate: bool

    def rearranged(self, move: Callable[[np.ndarray], np.ndarray]) -> "Repair":
        return Repair._make([*map(move, self[:-1]), self.is_detectors_estimate])


def unchanged(pixels: np.ndarray) -> Repair:
    logits = np.broadcast_to(np.float16(-CERTAIN), pixels.shape)
    return Repair(pixels, np.zeros(pixels.shape, bool), logits, pixels, False)


def repair(
    pixels: np.ndarray, detection: Detection, best: bool, keep_first: bool, progress: Progress
) -> Repair:
    """Fill the gaps that a detector has found."""
    logits, noisy, gaps, estimate, post_process = detection
    start, has_estimate = (pixels, False) if estimate is None else (estimate, True)
    if gaps.all():
        return Repair(start.copy(), noisy, logits, start, has_estimate)
    keep_first = keep_first and not has_estimate
    final, first = fill(
        start, gaps, wanted=noisy, best=best, keep_first=keep_first, progress=progress
    )
    if post_process:
        post_process(final)
    return Repair(final, noisy, logits, start if first is None else first, has_estimate)


def snap_to_neighbours(image: np.ndarray, noisy: np.ndarray) -> None:
    """A label between two labels means nothing. Take the closest one that is known nearby."""
    if noisy.all() or not noisy.any():
        return
    nearest = ndimage.distance_transform_edt(noisy[..., 0], None, False, True)
    known = np.pad(image[..., 0][tuple(nearest)], 1, "edge")
    rows, cols = np.nonzero(noisy[..., 0])
    choices = np.array([known[rows + down, cols + across] for down, across in np.ndindex(3, 3)])
    closest = np.abs(choices.astype(float) - image[rows, cols, 0]).argmin(axis=0)
    image[rows, cols, 0] = choices[closest, np.arange(len(rows))]
