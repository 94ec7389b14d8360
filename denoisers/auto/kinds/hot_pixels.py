"""A camera's hot pixels after demosaicing, which gives each a coloured halo."""

import numpy as np
from numpy.random import Generator

from denoisers._simulate import camera, draws, processing
from denoisers._simulate.processing import Damaged, save
from denoisers.auto.detectors import learned
from denoisers.auto.kinds.kind import DamageKind, is_picture

SIMPLE_CAMERAS = 0.45  # the share that only interpolate each colour, as industrial ones do


def simulate(rng: Generator, clean: np.ndarray) -> Damaged:
    shape = clean.shape[1:]
    colours = camera.bayer_filter(shape, *rng.integers(2, size=2))
    mosaic = draws.log_uniform(rng, 0.08, 1) * np.sum(colours * clean**camera.GAMMA, axis=0)
    hot = mosaic.copy()
    places = rng.integers(hot.size, size=draws.count(rng, shape, 1e-4, 0.02))
    hot.flat[places] += draws.log_uniform(rng, 0.15, 1) * rng.uniform(0.3, 1, len(places))
    along_edges, by_difference, is_filtered = rng.random(3) < (0.6, 0.5, 0.4)
    softness, sharpening = rng.uniform(0.3, 1), rng.choice([0, rng.uniform(0, 1.5)])
    crosstalk = rng.choice([0, rng.uniform(-0.3, 0.8)])
    colour_smoothing = rng.choice([0, rng.uniform(1, 4)])  # a camera's reduction of colour noise
    if rng.random() < SIMPLE_CAMERAS:
        by_difference, is_filtered, crosstalk, colour_smoothing = False, False, 0, 0

    def develop(raw: np.ndarray) -> np.ndarray:
        light = camera.demosaic(
            raw.clip(0, 1), colours, along_edges=along_edges, by_difference=by_difference
        )
        light += crosstalk * (light.mean(axis=0) - light)
        picture = light.clip(0, 1) ** (1 / camera.GAMMA)
        if is_filtered:
            picture = processing.blurred(picture, softness)
            picture += sharpening * (picture - processing.blurred(picture, 1.5))
        grey = np.tensordot(camera.LUMA, picture, 1)[None]
        if len(clean) == 1:
            return grey
        return grey + processing.blurred(picture - grey, colour_smoothing)

    return save(rng, develop(mosaic), develop(hot), compress=0.7)


KIND = DamageKind(
    id="hot-pixels",
    title="Coloured hot pixels in a photograph",
    words="a camera's hot pixels",
    look_alikes="glints, stars or distant lights",
    simulate=simulate,
    detect=learned.marks,
    fits=is_picture,
)
