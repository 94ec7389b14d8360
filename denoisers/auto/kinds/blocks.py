"""Small rectangles of lost pixels."""

import numpy as np
from numpy.random import Generator

from denoisers._simulate import draws, marks
from denoisers._simulate.processing import Damaged, save
from denoisers.auto.detectors import learned
from denoisers.auto.kinds.kind import DamageKind


def simulate(rng: Generator, clean: np.ndarray) -> Damaged:
    height, width = rng.choice([2, 2, 2, 3, 3, 4, 6, 8], 2)
    side = (height, height if rng.random() < 0.8 else width)
    count = draws.count(rng, clean.shape, 0.003 / np.prod(side), 0.25 / np.prod(side))
    labels = marks.blocks(rng, clean.shape[1:], count, side)
    labels = np.roll(labels, rng.integers(8, size=2) * (rng.random() < 0.5), axis=(0, 1))
    return save(rng, clean, marks.lost(rng, clean, labels), compress=0.2)


KIND = DamageKind(
    id="blocks",
    title="Blocks of lost pixels",
    words="blocks of lost pixels",
    look_alikes="part of a pattern",
    simulate=simulate,
    detect=learned.lost_pixels,
)
