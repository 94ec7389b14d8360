"""Dust, hairs and thin scratches, bright or dark."""

import numpy as np
from numpy.random import Generator
from scipy import ndimage
from skimage.measure import block_reduce

from denoisers._core.progress import ignore
from denoisers._simulate import draws, marks, processing
from denoisers._simulate.processing import Damaged, save
from denoisers.auto.detectors import learned
from denoisers.auto.detectors.detection import CERTAIN, Detection, Request
from denoisers.auto.kinds.kind import DamageKind, is_picture

NATIVE_WIDTH = 12  # pixels; the network finds wider marks more surely on a shrunken copy
RIM = 3  # pixels that a soft edge adds to the width of a mark
SURE = 3.0  # log-odds


def simulate(rng: Generator, clean: np.ndarray) -> Damaged:
    shape, struck = clean.shape[1:], clean
    widest = rng.uniform(2.5, 8) if rng.random() < 0.65 else rng.uniform(8, 25)
    softness = rng.uniform(0, 0.8) if rng.random() < 0.75 else rng.uniform(0.5, 0.7 + widest / 12)
    for is_bright in [[True], [True], [False], [False], [True, False]][rng.integers(5)]:
        has_hairs = rng.random() < 0.3
        cover = np.zeros(shape, np.float32)
        if has_hairs:
            count, bend = draws.count(rng, shape, 2e-5, 5e-4), rng.choice([0.01, 0.15, 0.35])
            cover = marks.strokes(rng, shape, count, rng.uniform(20, 150), rng.uniform(1, 3), bend)
        if not has_hairs or rng.random() < 0.6:
            count = draws.count(rng, shape, 0.003 / widest**2, min(0.12 / widest**2, 0.006))
            cover = np.maximum(cover, marks.dust(rng, shape, count, widest))
        cover = processing.blurred(cover, softness) * min(rng.uniform(0.45, 2), 1)
        shade = np.abs(0.3 * rng.random() ** 2.5 + rng.normal(0, 0.01, (len(clean), 1, 1)))
        struck = struck + cover * ((1 - shade if is_bright else shade) - struck)
    return save(rng, clean, struck, compress=0.35)


def detect(request: Request) -> Detection:
    """No mark is wider than `size`. If that is large, a shrunken copy is searched too."""
    found, size = learned.opaque_marks(request), request.size
    logits, noisy, gaps, estimate, _ = found
    if size and estimate is not None:
        if size > NATIVE_WIDTH:
            wide = _wide_marks(request, -(-size // NATIVE_WIDTH))
            noisy[wide], gaps[wide], logits[wide] = True, True, CERTAIN
        labels, _ = ndimage.label(noisy.any(axis=2), learned.NEIGHBOURS)
        too_wide = np.isin(labels, labels[ndimage.minimum_filter(gaps.any(axis=2), size + RIM)])
        noisy[too_wide], gaps[too_wide], estimate[too_wide] = False, False, request.pixels[too_wide]
    return found


def _wide_marks(request: Request, shrink: int) -> np.ndarray:
    rows, cols, _ = request.pixels.shape
    whole = request.pixels[: rows - rows % shrink, : cols - cols % shrink]
    if not whole.size:
        return np.zeros((rows, cols), bool)
    small = block_reduce(whole, (shrink, shrink, 1), np.mean).astype(whole.dtype)
    score = learned.marks(request._replace(pixels=small, progress=ignore)).logits.max(axis=2)
    labels, _ = ndimage.label(score > 0, learned.NEIGHBOURS)
    # Narrow marks are left to the pass at full size, which outlines them better.
    cores = ndimage.binary_erosion(score > SURE - request.log_prior, learned.NEIGHBOURS)
    wide = ndimage.binary_dilation(np.isin(labels, labels[cores]))
    enlarged = wide.repeat(shrink, axis=0).repeat(shrink, axis=1)
    return np.pad(enlarged, [(0, rows % shrink), (0, cols % shrink)], "edge")


KIND = DamageKind(
    id="dust",
    title="Dust, hairs or scratches",
    words="dust, hairs or scratches",
    look_alikes="snow, flecks or thin lines of the picture",
    simulate=simulate,
    detect=detect,
    fits=is_picture,
)
