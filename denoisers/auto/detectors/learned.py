"""Detection by a network, for damage without fixed values."""

from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import ndimage, special

from denoisers._core.arrays import strips
from denoisers._core.levels import unscale
from denoisers._core.parallel import in_parallel
from denoisers._core.windows import window_counts
from denoisers.auto.detectors.detection import (
    CERTAIN,
    DOUBTFUL,
    RARE_IMPULSE,
    Detection,
    Request,
    has_polarity,
)
from denoisers.auto.diagnose.image_type import has_8_bit_levels
from denoisers.auto.runtime.damage_network import Prediction, predict_damage, predict_impulses
from denoisers.auto.runtime.features import REACH
from denoisers.auto.runtime.tiles import MARGIN, Tile, split

TILE = 384
NEIGHBOURS = np.ones((3, 3))
LEAST_TRUST = 0.3  # in the fill; chosen on training photographs
RARE_MARK, COMMON_MARK = 2.0, 0.5  # the log-odds asked of a mark where there are few, and many
DENSE, BLANK = 0.03, 0.1  # at this density, no line of the picture spans so little of the range
UNCHANGED = 1.5 / 255  # of the range: a smaller change near a mark is not made
Predictor = Callable[[np.ndarray, int], Prediction]  # of planes, over so many rotations


def predicted(request: Request, predictor: Predictor = predict_impulses) -> Prediction:
    """Log-odds as half floats, and the estimate in the image's dtype, shaped like the image."""
    pixels = request.pixels
    logits, estimate = np.empty(pixels.shape, np.float16), np.empty_like(pixels)

    def predict(part: Tile) -> None:
        found = predictor(request.scale.planes(pixels[part.context[1:]]), 4 if request.best else 1)
        logits[part.core[1:]] = found.logits[part.inner].transpose(1, 2, 0)
        estimate[part.core[1:]] = request.scale.pixels(found.estimate[part.inner], pixels.dtype)

    in_parallel(predict, split(pixels.shape, TILE, MARGIN), request.progress)
    return Prediction(logits, estimate)


def predicted_inside_margins(
    request: Request, predictor: Predictor = predict_impulses
) -> Prediction:
    """A margin with no noise would suggest that the dots beside it are real. Mirror the inside."""
    pixels, widths = request.pixels, []
    blank = BLANK * (float(pixels.max()) - float(pixels.min())) * (request.found.density > DENSE)
    for others in [(1, 2), (0, 2)]:
        busy = pixels.max(axis=others).astype(float) - pixels.min(axis=others) >= blank
        widths.append((int(np.argmax(busy)), int(np.argmax(busy[::-1]))))
    if not np.any(widths):
        return predicted(request, predictor)
    inside = pixels[tuple(slice(before, -after or None) for before, after in widths)]
    mirrored = np.pad(inside, [*widths, (0, 0)], "symmetric")
    logits, estimate = predicted(request._replace(pixels=mirrored), predictor)
    outside = np.pad(np.zeros(inside.shape[:2], bool), widths, constant_values=True)
    logits[outside], estimate[outside] = -CERTAIN, pixels[outside]
    return Prediction(logits, estimate)


def marks(request: Request, reach: int = REACH) -> Detection:
    """Damage of any shape, with the network's own estimates of it and of its rim."""
    pixels = request.pixels
    logits, estimate = predicted(request, partial(predict_damage, kind=request.found.kind))
    threshold = request.threshold(DOUBTFUL)
    if not request.found.chosen:
        threshold = max(request.threshold(RARE_MARK), COMMON_MARK - request.log_prior)
    score = np.where(has_polarity(pixels, estimate, request.polarity), logits, -np.inf).max(axis=2)
    # A mark needs one sure pixel, and then includes the doubtful ones that touch it.
    labels, _ = ndimage.label(score > min(threshold, DOUBTFUL - request.log_prior), NEIGHBOURS)
    marked = np.isin(labels, labels[score > threshold])
    noisy = near(marked, reach) & (estimate != pixels)
    for rows in strips(pixels):  # to save memory
        change = request.scale.planes(estimate[rows]) - request.scale.planes(pixels[rows])
        is_core = marked[rows, :, None] & (logits[rows] > 0)
        noisy[rows] = is_core | (noisy[rows] & (np.abs(change) > UNCHANGED).transpose(1, 2, 0))
    np.copyto(estimate, pixels, where=~noisy)
    return Detection(logits, noisy, np.zeros(pixels.shape, bool), estimate)


def opaque_marks(request: Request, reach: int = REACH) -> Detection:
    """For damage that hides the picture, where the fill's estimate is better."""
    logits, noisy, _, estimate, _ = marks(request, reach)
    assert estimate is not None
    return blended(logits, noisy, noisy & (logits > 0), estimate, estimate)


def lost_pixels(request: Request) -> Detection:
    """For a sensor's own defects, which have no rim in raw data."""
    return opaque_marks(request, REACH if has_8_bit_levels(request.pixels) else 0)


def impulses(request: Request, logits: np.ndarray, estimate: np.ndarray) -> Detection:
    """For single wrong values, which leave their neighbours as they were."""
    pixels, noisy = request.pixels, logits > request.threshold(RARE_IMPULSE)
    return blended(logits, noisy, noisy, pixels, np.where(noisy, estimate, pixels))


def blended(
    logits: np.ndarray,
    noisy: np.ndarray,
    gaps: np.ndarray,
    observed: np.ndarray,
    estimate: np.ndarray,
) -> Detection:
    """A detection that weighs the detector's estimates of the gaps against the fill's.

    The fill is better for a value that is surely lost. A doubtful one may be right as it is, and
    only the detector has seen it.
    """

    def blend(filled: np.ndarray) -> None:
        for rows in strips(filled):  # to save memory
            at = gaps[rows]
            lost = special.expit(logits[rows][at].astype(np.float32))
            expected = (1 - lost) * observed[rows][at] + lost * filled[rows][at]
            trust = LEAST_TRUST + (1 - LEAST_TRUST) * lost**2
            mixed = trust * expected + (1 - trust) * estimate[rows][at]
            filled[rows][at] = unscale(mixed, 0, 1, 1, filled.dtype)

    return Detection(logits, noisy, gaps, estimate, blend)


def near(marks: np.ndarray, reach: int) -> np.ndarray:
    """The pixels within reach of (rows, cols) marks, with an axis for channels."""
    return (window_counts(marks, (2 * reach + 1,) * 2) > 0)[..., None]
