"""The short bright tracks that cosmic rays leave on a sensor."""

import numpy as np
from numpy.random import Generator

from denoisers._simulate import draws, marks
from denoisers._simulate.processing import Damaged, save
from denoisers.auto.detectors import learned
from denoisers.auto.kinds.kind import DamageKind


def simulate(rng: Generator, clean: np.ndarray) -> Damaged:
    shape = clean.shape[1:]
    clean = clean * rng.uniform(0.2, 0.8) + rng.normal(0, rng.uniform(0.003, 0.04), clean.shape)
    count, bend = draws.count(rng, shape, 3e-5, 1.5e-3), rng.choice([0, 0, 0.3])
    cover = marks.strokes(rng, shape, count, rng.uniform(6, 50), rng.uniform(0.8, 2.5), bend)
    charge = cover * draws.log_uniform(rng, 0.4, 6) * rng.uniform(0.4, 1, shape)
    return save(rng, clean, clean + charge, compress=0.1)


KIND = DamageKind(
    id="tracks",
    title="Cosmic-ray tracks",
    words="cosmic-ray tracks",
    look_alikes="trails or filaments of the scene",
    simulate=simulate,
    detect=learned.opaque_marks,
)
