"""Impulses that were afterwards resized, rotated, blurred or sharpened."""

import numpy as np
from numpy.random import Generator

from denoisers._simulate import draws, impulses, processing
from denoisers._simulate.processing import Damaged, save
from denoisers.auto.detectors import learned
from denoisers.auto.kinds.kind import DamageKind, is_picture


def simulate(rng: Generator, clean: np.ndarray) -> Damaged:
    add = impulses.salt_and_pepper if rng.random() < 0.85 else impulses.random_valued
    density = rng.uniform(0.02, 0.2) if rng.random() < 0.55 else draws.log_uniform(rng, 0.002, 0.45)
    pair = processing.processed(rng, clean, lambda planes: add(rng, planes, density))
    return save(rng, *pair, compress=0.4)


KIND = DamageKind(
    id="resampled",
    title="Resized or blurred impulses",
    words="resized or blurred impulses",
    look_alikes="glitter or coarse texture",
    simulate=simulate,
    detect=learned.marks,
    fits=is_picture,
)
