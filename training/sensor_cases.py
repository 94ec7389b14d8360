"""Deep data for training: sensor frames, renders, counts, labels and depths.

Each generator takes (channels, rows, cols) planes of a photograph in 0..1, and gives clean planes
in the data's own units and dtype.
"""

import numpy as np
from numpy.random import Generator
from scipy import ndimage, spatial

from denoisers._simulate import camera, draws, marks
from denoisers._simulate.draws import log_uniform
from denoisers._simulate.processing import blurred
from training.hard_cases import star_light


def _recorded(rng: Generator, photons: np.ndarray) -> np.ndarray:
    """With shot noise, read noise and an offset, as integers or as calibrated floats."""
    signal = rng.poisson(photons.clip(0, 1e9)) + rng.normal(
        0, log_uniform(rng, 0.5, 10), photons.shape
    )
    signal = blurred(signal, rng.choice([0, 0, 0, rng.uniform(0.3, 0.8)]))  # as by resampling
    if rng.random() < 0.4:
        return (signal * log_uniform(rng, 1e-3, 3) + rng.choice([0, 500])).astype(np.float32)
    return np.rint(signal + rng.uniform(40, 600)).clip(0, 65535).astype(np.uint16)


def frame(rng: Generator, photo: np.ndarray) -> np.ndarray:
    """A radiograph, a micrograph, a spectrum or a dark frame."""
    scene = blurred(photo[:1], log_uniform(rng, 0.5, 5)) ** rng.uniform(1, 3)
    if rng.random() < 0.15:
        scene = scene[:, :1].repeat(scene.shape[1], axis=1)
    return _recorded(rng, scene * rng.choice([0, log_uniform(rng, 20, 2e4)], p=[0.2, 0.8]))


def star_field(rng: Generator, photo: np.ndarray) -> np.ndarray:
    sky = log_uniform(rng, 10, 2000) * (1 + rng.uniform(0, 1) * blurred(photo[:1], 6))
    stars = sum(star_light(rng, photo.shape[1:]) for _ in range(rng.integers(1, 4)))
    stars = stars * np.sqrt(sky.mean()) * log_uniform(rng, 1, 15) * (0.2 + blurred(photo[:1], 8))
    return _recorded(rng, np.minimum(sky + stars, sky.mean() * log_uniform(rng, 5, 300)))


def linear_light(rng: Generator, photo: np.ndarray) -> np.ndarray:
    """A render or an HDR photograph, whose lamps and glints are far brighter than white."""
    light = photo ** rng.uniform(2, 3.5)
    if rng.random() < 0.7:
        brightest = blurred(photo, rng.uniform(0.4, 1.5))
        start = np.quantile(brightest, 1 - log_uniform(rng, 1e-3, 0.1))
        above = (brightest - start).clip(0) / (brightest.max() - start + 1e-6)
        light = light * log_uniform(rng, 3, 1000) ** above
    rays = log_uniform(rng, 10, 5000)
    light = light * rng.gamma(rays, 1 / rays, light.shape[rng.integers(2) :])
    light = light + rng.choice([0, log_uniform(rng, 1e-5, 3e-3)]) * rng.normal(size=light.shape)
    return (light.clip(0) * log_uniform(rng, 0.05, 5)).astype(np.float32)


def mosaic(rng: Generator, photo: np.ndarray) -> np.ndarray:
    colours = camera.bayer_filter(photo.shape[1:], *rng.integers(2, size=2))
    gains = np.array([rng.uniform(0.3, 1), 1, rng.uniform(0.3, 0.9)])[:, None, None]
    light = np.sum(colours * gains * photo ** rng.uniform(1, 2.2), axis=0, keepdims=True)
    full = log_uniform(rng, 300, 2e4)
    if rng.random() < 0.25:  # companded to 8 bits
        return np.rint(255 * np.sqrt(rng.poisson(light * full) / full).clip(0, 1)).astype(np.uint8)
    return _recorded(rng, light * full)


def counts(rng: Generator, photo: np.ndarray) -> np.ndarray:
    """Photons or ions, of which many pixels get none."""
    scene = blurred(photo[:1], rng.uniform(0, 2)) ** rng.uniform(1, 6)
    rate = scene / (scene.mean() + 1e-6) * log_uniform(rng, 0.05, 12)
    evenness = log_uniform(rng, 0.7, 100)
    found = rng.poisson(rate * rng.gamma(evenness, 1 / evenness, rate.shape))
    if rng.random() < 0.4:  # corrected for the detector's response
        return (found * np.where(found > 1, rng.uniform(0.7, 1.3, found.shape), 1)).astype("f4")
    return found.astype(np.uint8 if found.max() < 60 and rng.random() < 0.3 else np.uint16)


def labels(rng: Generator, photo: np.ndarray) -> np.ndarray:
    """Numbered cells, with or without background between them."""
    shape = photo.shape[1:]
    seeds = rng.random((2 + draws.count(rng, shape, 3e-4, 0.015), 2)) * shape
    places = np.indices(shape) + blurred(rng.normal(size=(2, *shape)), 1) * rng.uniform(0, 4)
    distance, nearest = spatial.cKDTree(seeds).query(places.transpose(1, 2, 0), 2)
    inside = (np.diff(distance)[..., 0] >= rng.choice([0, 1, 2])) & (
        distance[..., 0] < rng.uniform(3, 30)
    )
    return ((nearest[..., 0] + rng.choice([1, 1000])) * inside)[None].astype(np.uint16)


def depths(rng: Generator, photo: np.ndarray) -> np.ndarray:
    """A depth camera's frame, with zeros where it has no reading."""
    grey = blurred(photo[0], rng.uniform(1, 4))
    layers = np.digitize(grey, np.quantile(grey, rng.random(3).cumsum() / 3))
    distance = 800 + 600 * layers + np.tensordot(rng.random(2) * 3, np.indices(grey.shape), 1)
    steps = log_uniform(rng, 1e5, 1e6)
    distance = steps / np.rint(steps / distance + blurred(rng.normal(size=grey.shape), 1))
    edges = ndimage.morphological_gradient(layers, rng.integers(2, 6)) > 0
    holes = edges & (blurred(rng.normal(size=grey.shape), rng.uniform(0.5, 3)) > 0)
    distance = (distance * ~holes)[None]
    return distance.astype(np.uint16) if rng.random() < 0.8 else (distance / 1000).astype("f4")


def damage(rng: Generator, clean: np.ndarray, kind: str, fewest: float = 5e-5) -> np.ndarray:
    """Spots, tracks, lines or salt and pepper, at the sizes that they have in deep data."""
    shape, values = clean.shape[1:], clean.astype(np.float64)
    top = np.iinfo(clean.dtype).max if clean.dtype.kind == "u" else np.inf
    noise = np.median(np.abs(values[..., 2:] - values[..., :-2])) + 1e-3 * values.std()
    least = max(12 * noise, rng.uniform(0.1, 1) * np.ptp(np.percentile(values, [1, 95])))
    heights = least * log_uniform(rng, 1.5, 300) ** rng.random(shape) ** rng.choice([1, 2])
    if kind == "spots":
        hit = np.zeros(shape, bool)
        hit.flat[rng.integers(hit.size, size=draws.count(rng, shape, fewest, 0.1))] = True
        if is_clustered := rng.random() < 0.35 and hit.mean() < 0.003:
            hit = ndimage.maximum_filter(hit, rng.integers(2, 5, 2))
            heights = np.full(shape, heights.flat[0]) if rng.random() < 0.6 else heights
        excess = hit * heights
        if not is_clustered and rng.random() < 0.45:  # a gamma ray charges neighbours too
            spill = ndimage.maximum_filter(
                excess * (rng.random(shape) < rng.random()), rng.integers(2, 4)
            )
            excess = np.maximum(excess, spill * rng.random(shape) ** rng.uniform(2, 8))
        dead_share = rng.integers(2) if is_clustered else rng.choice([0, 0, 0, 0.5])
        dead = hit & (rng.random(shape) < dead_share)
        values = np.where(dead, values * rng.choice([0, rng.uniform(0, 0.5)]), values + excess)
    elif kind == "warm":  # a long exposure's dark current: most pixels have little, and some much
        warm = rng.random(shape) < log_uniform(rng, 0.02, 0.4)
        excess = warm * noise * log_uniform(rng, 2, 20) * rng.pareto(rng.uniform(0.9, 2), shape)
        values += blurred(excess, rng.uniform(0, 0.35))
    elif kind == "response":  # pixels whose gain is too high or too low
        bad = rng.random(shape) < log_uniform(rng, 4e-4, 0.02)
        error = np.maximum(rng.uniform(0.1, 0.5) * np.abs(values), log_uniform(rng, 7, 20) * noise)
        values += bad * error * rng.choice([-1, 1], shape) * rng.uniform(0.7, 1.3, shape)
    elif kind == "tracks":
        count = draws.count(rng, shape, 3e-5, 1e-3)
        values += heights * marks.strokes(
            rng, shape, count, rng.uniform(8, 50), 2, rng.choice([0, 0.2])
        )
    elif kind == "lines":
        lines = marks.lines(rng, shape, int(rng.integers(1, 6)))
        values = np.where(
            lines > 0, rng.choice([0, 1], 6)[lines] * (values + heights.mean()), values
        )
    else:
        white = values.max() if top == np.inf else min(top, rng.choice([4095, 65535]))
        ends = np.where(rng.random(shape) < 0.5, min(values.min(), 0), max(white, values.max()))
        values = np.where(rng.random(shape) < draws.density(rng, 0.95) + 1e-3, ends, values)
    return np.clip(values, 0 if top < np.inf else -np.inf, top).astype(clean.dtype)


# Each generator, how often it is drawn, and the kinds of damage that it can have.
ALL_KINDS = ("spots", "spots", "spots", "spots", "tracks", "lines", "salt-pepper")
CASES = {
    frame: (38, (*ALL_KINDS, "warm", "warm", "response", "response", "tracks")),
    star_field: (15, ()),
    linear_light: (20, ("spots", "spots", "spots", "salt-pepper")),
    mosaic: (17, ALL_KINDS),
    counts: (11, ("spots",)),
    labels: (4, ("salt-pepper",)),
    depths: (5, ()),
}


def draw(
    rng: Generator, photo: np.ndarray, *, dense: bool = False
) -> tuple[np.ndarray, np.ndarray, str]:
    """Data without and with damage, and its kind. `dense` damage suits a small patch."""
    make = draws.choose(rng, {make: share for make, (share, _) in CASES.items()})
    clean, kinds = make(rng, photo), CASES[make][1]
    if not kinds or rng.random() < (0.25 if dense else 0.45):
        return clean, clean, "look-alike" if make is star_field else "none"
    kind = str(rng.choice(kinds))
    struck = damage(rng, clean, kind, 3e-4 if dense else 5e-5)
    return clean, struck, "spots" if kind in ("warm", "response") else kind
