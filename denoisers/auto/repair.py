"""Giving the damage new values, in the way that suits the type of image."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from denoisers._core.progress import Progress, part_of
from denoisers.auto.detectors.detection import CERTAIN, Detection
from denoisers.auto.diagnose.image_type import ImageType, colour_planes
from denoisers.auto.fill.inpaint import fill

Index = tuple[slice, slice]
Detector = Callable[[Index, Progress], Detection]
DETECTION_SHARE = 0.5  # of the progress


class Repair(NamedTuple):
    """Arrays shaped like the image."""

    image: np.ndarray
    noisy: np.ndarray
    logits: np.ndarray
    first_estimate: np.ndarray  # the input, unless it was asked for
    is_detectors_estimate: bool


def repair(
    pixels: np.ndarray,
    image_type: ImageType,
    detector: Detector,
    best: bool,
    keep_first: bool,
    progress: Progress,
) -> Repair:
    """Detect and fill. A mosaic's colour planes are taken one at a time."""
    planes, parts = colour_planes(image_type), []
    for number, plane in enumerate(planes):
        step = part_of(progress, number / len(planes), (number + 1) / len(planes))
        detection = detector(plane, part_of(step, 0, DETECTION_SHARE))
        filling = part_of(step, DETECTION_SHARE, 1)
        parts.append(_filled(pixels[plane], detection, best, keep_first, filling))
    whole = parts[0] if len(parts) == 1 else _interleaved(parts, planes, pixels.shape)
    if image_type in ("labels", "bilevel"):
        _snap_to_neighbours(whole.image, whole.noisy)
    return whole


def unchanged(pixels: np.ndarray) -> Repair:
    logits = np.broadcast_to(np.float16(-CERTAIN), pixels.shape)
    return Repair(pixels, np.zeros(pixels.shape, bool), logits, pixels, False)


def _filled(
    pixels: np.ndarray, detection: Detection, best: bool, keep_first: bool, progress: Progress
) -> Repair:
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


def _interleaved(parts: list[Repair], planes: list[Index], shape: tuple[int, ...]) -> Repair:
    def joined(arrays: tuple[np.ndarray, ...]) -> np.ndarray:
        whole = np.empty(shape, arrays[0].dtype)
        for plane, array in zip(planes, arrays, strict=True):
            whole[plane] = array
        return whole

    image, noisy, logits, first, flags = zip(*parts, strict=True)
    return Repair(joined(image), joined(noisy), joined(logits), joined(first), any(flags))


def _snap_to_neighbours(image: np.ndarray, noisy: np.ndarray) -> None:
    """A label between two labels means nothing. Take the closest one that is known nearby."""
    if noisy.all() or not noisy.any():
        return
    nearest = ndimage.distance_transform_edt(noisy[..., 0], None, False, True)
    known = np.pad(image[..., 0][tuple(nearest)], 1, "edge")
    rows, cols = np.nonzero(noisy[..., 0])
    choices = np.array([known[rows + down, cols + across] for down, across in np.ndindex(3, 3)])
    closest = np.abs(choices.astype(float) - image[rows, cols, 0]).argmin(axis=0)
    image[rows, cols, 0] = choices[closest, np.arange(len(rows))]
