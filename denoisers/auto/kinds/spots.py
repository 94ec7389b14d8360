"""Hot and dead pixels, gamma spots and a renderer's fireflies, before any processing."""

import numpy as np
from numpy.random import Generator
from scipy import ndimage

from denoisers._simulate import camera, draws
from denoisers._simulate.processing import Damaged, save
from denoisers.auto.detectors import learned, outliers
from denoisers.auto.detectors.detection import CERTAIN, DOUBTFUL, Detection, Request, from_mask
from denoisers.auto.diagnose.image_type import excerpt, has_8_bit_levels, packed, unpacked
from denoisers.auto.diagnose.observations import Observations
from denoisers.auto.diagnose.scale import Scale
from denoisers.auto.kinds.kind import DamageKind
from denoisers.auto.runtime.ranks import window_median
from denoisers.diagnosis import Diagnosis

THRESHOLD = 6.0  # local standard deviations
PRIOR_WEIGHT = 0.15  # how much the sensitivity moves the threshold, on a logarithmic scale
DETAIL_LAG, BUSIEST = 3, 0.97  # pixels, and the quantile that stands for the busy parts
DETAILED = 6  # times the noise; noise alone gives about 2


def simulate(rng: Generator, clean: np.ndarray) -> Damaged:
    shape = clean.shape if rng.random() < 0.5 else clean.shape[1:]
    hit = np.zeros(shape, bool)
    hit.flat[rng.integers(hit.size, size=draws.count(rng, shape, 1e-4, 0.03))] = True
    dead = hit & (rng.random(shape) < rng.choice([0, 0, 0.5]))
    excess = (hit & ~dead) * rng.uniform(rng.uniform(0.1, 0.3), rng.uniform(0.4, 1.2), shape)
    if rng.random() < 0.3:  # a gamma ray leaves charge in some of the neighbours too
        spill = ndimage.maximum_filter(excess, 2, axes=(-2, -1)) * rng.random(shape) ** 3
        excess = np.maximum(excess, spill)
    return save(
        rng, clean, np.where(dead, clean * rng.uniform(0, 0.1, shape), clean + excess), 0.15
    )


def measure(seen: Observations) -> Diagnosis:
    if not _has_shot_noise(seen.pixels, seen.image_type):
        return Diagnosis("spots", seen.density)
    share = seen.whole_image_mean(
        lambda crop: np.stack(
            [outliers.spot_scores(plane, THRESHOLD) != 0 for plane in crop.values]
        )
    )
    return Diagnosis("spots", max(share, 1 / seen.area))


def detect(request: Request) -> Detection:
    """A network suits finished pictures, and local statistics suit data with shot noise."""
    if request.image_type == "mosaic":
        return from_mask(_spots_in_mosaic(request))
    if _has_shot_noise(request.pixels, request.image_type):
        logits = _outlier_logits(request)
        if not request.found.chosen and _has_fine_detail(request):  # which has outliers of its own
            opinion = learned.predicted(request).logits.max(axis=2).astype(np.float32)
            is_detail = ndimage.maximum_filter(opinion, 3) < -request.log_prior
            if logits.shape[2] == 1:  # a gamma spot can be wider than any that the network knows
                is_detail &= ndimage.maximum_filter(logits[..., 0] >= CERTAIN, 3) == 0
            logits[is_detail] = -CERTAIN
        return Detection(logits, logits > 0, logits > 0)
    logits, estimate = learned.predicted(request)
    if request.found.chosen:
        logits[_outlier_logits(request) > 0] = CERTAIN
    return learned.impulses(request, logits, estimate)


def _outlier_logits(request: Request) -> np.ndarray:
    threshold = THRESHOLD * np.exp(-PRIOR_WEIGHT * request.log_prior)
    logits = np.empty(request.pixels.shape, np.float16)
    for channel in range(request.pixels.shape[2]):
        scores = outliers.spot_scores(request.pixels[..., channel], threshold)
        # Hot pixels vouch for a dead one. Dead ones do not for a bright point, which may be a star.
        scores = -scores if request.polarity == "dark" else np.abs(scores)
        logits[..., channel] = np.where(scores > 0, np.minimum(scores, CERTAIN), -CERTAIN)
    return logits


def _spots_in_mosaic(request: Request) -> np.ndarray:
    """Real detail shows in the neighbours of other colours too, and a hot pixel does not."""
    mosaic = packed(request.scale.planes(request.pixels)[0])
    colour = unpacked(mosaic - ndimage.convolve(mosaic, camera.TENT / 4, mode="mirror"))
    mosaic -= packed(window_median(colour[None], 1)[0])
    grey = request._replace(pixels=mosaic[..., None], scale=Scale(0, 1))
    return unpacked(learned.predicted(grey).logits > DOUBTFUL - request.log_prior)


def _has_fine_detail(request: Request) -> bool:
    """Whether the scene differs more over a few pixels than noise does between neighbours."""
    planes = request.scale.planes(excerpt(request.pixels))
    if min(planes.shape[1:]) <= 2 * DETAIL_LAG:
        return False
    smooth = window_median(planes, 1)
    detail = np.abs(smooth[..., DETAIL_LAG:] - smooth[..., :-DETAIL_LAG])
    return bool(np.quantile(detail, BUSIEST) > DETAILED * np.median(np.abs(planes - smooth)))


def _has_shot_noise(pixels: np.ndarray, image_type: str) -> bool:
    """Whether this is a sensor's or a renderer's data, and not a finished 8-bit picture."""
    return image_type != "picture" or not has_8_bit_levels(pixels)


KIND = DamageKind(
    id="spots",
    title="Bad pixels in raw sensor data",
    words="hot pixels, dead pixels or spots",
    look_alikes="stars or glints",
    simulate=simulate,
    detect=detect,
    measure=measure,
)
