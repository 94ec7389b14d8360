"""Salt and pepper: single values set to black and white, or to other fixed levels."""

from dataclasses import replace

import numpy as np
from numpy.random import Generator

from denoisers._core.windows import window_counts
from denoisers._simulate import draws, impulses
from denoisers._simulate.processing import Damaged, save
from denoisers.auto.detectors import blots
from denoisers.auto.detectors.detection import CERTAIN, Detection, Request
from denoisers.auto.detectors.true_extremes import noise_logits, solid_lines
from denoisers.auto.diagnose.crops import SURE
from denoisers.auto.diagnose.image_type import excerpt
from denoisers.auto.diagnose.levels import (
    Levels,
    describe,
    is_flipped_page,
    level_evidence,
)
from denoisers.auto.diagnose.observations import Observations, mean
from denoisers.auto.kinds.kind import DamageKind
from denoisers.diagnosis import Diagnosis

LOCAL = 3  # times the density that the statistics give
FAIR_SIDE = 0.1  # of the damaged values, which shows that an extreme is one of the levels
# Below both, the rules for specks repair a black-and-white page better than the network does.
DENSE_FLIPS, WIDE_SHAPES = 0.2, 10  # of the pixels, and pixels across


def simulate(rng: Generator, clean: np.ndarray) -> Damaged:
    return save(rng, clean, impulses.salt_and_pepper(rng, clean, draws.density(rng, 0.99)))


def is_proven(seen: Observations) -> bool:
    """Flipped pixels on a page of print are left to the rules for specks."""
    if seen.image_type != "bilevel":
        return seen.levels.are_sure
    if not is_flipped_page(seen.levels):
        return False
    rate = min(side.rate for side in seen.levels[:2] if side and side.is_noise)
    is_page = seen.extremes in (seen.limits, (0, 1))
    ink = window_counts(blots.ink_of(excerpt(seen.pixels)), (3, 3)) > 4  # by a majority
    return rate > DENSE_FLIPS or not is_page or blots.stroke_width(ink) > WIDE_SHAPES


def measure(seen: Observations) -> Diagnosis:
    """Where no level stands out, the noise is taken to be the lowest and the highest value."""
    is_exact = is_proven(seen)
    levels = seen.levels if is_exact else _levels(seen)
    if not (levels.pepper or levels.salt):
        low, high = seen.extremes
        pepper = None if seen.image_type == "counts" else (low, low)
        levels = Levels(None, None, pepper, (high, high), are_sure=False)
    if seen.image_type == "bilevel" and set(seen.extremes) & set(seen.limits):
        # Black and white are the noise, and any other value is not.
        pepper, salt = ((end, end) if end in seen.limits else None for end in seen.extremes)
        levels = levels._replace(pepper=pepper, salt=salt)
    found = describe(seen.pixels, levels, seen.limits)
    # The statistics can miss one side, and they underestimate noise that is local.
    if not is_exact and (not found.true_extremes or seen.density > LOCAL * found.density):
        density = min(seen.density, found.density + found.true_extremes)
        rest = found.density + found.true_extremes - density
        found = replace(found, density=density, true_extremes=rest)
    return found


def _levels(seen: Observations) -> Levels:
    """The levels that the statistics find, and any extreme at which the network finds damage."""
    levels, damaged = seen.levels, seen.gather(lambda crop: crop.values[crop.logits > SURE])
    low, high = ((end, end) if mean(damaged == end) > FAIR_SIDE else None for end in seen.extremes)
    low = None if seen.image_type == "counts" else low
    return levels._replace(pepper=levels.pepper or low, salt=levels.salt or high)


def detect(request: Request) -> Detection:
    logits = noise_logits(request)
    lines, values = solid_lines(request.pixels, request.found)
    logits[lines] = np.where(request.pixels[lines] == values, -CERTAIN, CERTAIN)
    noisy = logits > -request.log_prior
    gaps = noisy.copy()
    gaps[lines] = True  # they say nothing about the picture beside them
    if gaps.all():
        return Detection(logits, noisy, noisy)

    def restore_lines(filled: np.ndarray) -> None:
        filled[lines] = values

    return Detection(logits, noisy, gaps, post_process=restore_lines)


KIND = DamageKind(
    id="salt-pepper",
    title="Salt and pepper",
    words="salt and pepper",
    look_alikes="stars, glints or full stops",
    simulate=simulate,
    detect=detect,
    measure=measure,
    proof=lambda seen: level_evidence(seen.levels) if is_proven(seen) else {},
    fits=lambda seen: True,
)
