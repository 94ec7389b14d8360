"""Single values replaced by any other value."""

import numpy as np
from numpy.random import Generator

from denoisers._core.progress import ignore
from denoisers._simulate import draws, impulses
from denoisers._simulate.processing import Damaged, save
from denoisers.auto.detectors import learned
from denoisers.auto.detectors.detection import CERTAIN, RARE_IMPULSE, Detection, Request
from denoisers.auto.diagnose.levels import hit_together
from denoisers.auto.diagnose.observations import Observations
from denoisers.auto.kinds.kind import DamageKind
from denoisers.auto.runtime.ranks import window_median
from denoisers.diagnosis import Diagnosis

COMMON_EXTREMES = 0.015  # of the values: more than random values and true black would put there


def simulate(rng: Generator, clean: np.ndarray) -> Damaged:
    struck = impulses.random_valued(rng, clean, max(draws.density(rng, 0.65), 1e-3))
    if rng.random() < 0.15:
        struck = impulses.salt_and_pepper(rng, struck, rng.uniform(0, 0.25))
    return save(rng, clean, struck, compress=0.08)


def measure(seen: Observations) -> Diagnosis:
    density = seen.density
    struck = np.concatenate([crop.impulses.logits > 0 for crop in seen.crops], axis=1).T
    return Diagnosis(
        "random", density, per_channel=struck.shape[2] > 1 and not hit_together(struck)
    )


def detect(request: Request) -> Detection:
    """Salt and pepper is hidden first, as the network would take it for the only damage."""
    pixels = request.pixels
    logits, estimate = learned.predicted_inside_margins(request)
    threshold = request.threshold(RARE_IMPULSE)
    extreme = (logits > threshold) & ((pixels == pixels.min()) | (pixels == pixels.max()))
    if extreme.mean() >= COMMON_EXTREMES:
        median = request.scale.pixels(window_median(request.scale.planes(pixels), 2), pixels.dtype)
        request = request._replace(pixels=np.where(extreme, median, pixels), progress=ignore)
        logits, estimate = learned.predicted_inside_margins(request)
        logits[extreme] = CERTAIN
    return learned.impulses(request, logits, estimate)


KIND = DamageKind(
    id="random",
    title="Random-valued impulses",
    words="random-valued impulses",
    look_alikes="grain or dither",
    simulate=simulate,
    detect=detect,
    measure=measure,
)
