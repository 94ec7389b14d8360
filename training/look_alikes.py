"""Points that belong to the picture. Each function gives planes without and with them."""

from itertools import pairwise

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw
from scipy import ndimage

from denoisers._simulate import draws, marks
from denoisers._simulate.processing import blurred
from training import hard_cases

Pair = tuple[np.ndarray, np.ndarray]
SHADES = ((0.55, 1), (0.03, 0.35))  # of a sky, and of the ground


def snowing(rng: Generator, clean: np.ndarray) -> Pair:
    """Flakes at three distances. The nearer are fewer, larger and more blurred, and all fall."""
    shape, snowy = clean.shape[1:], clean
    count, width = draws.count(rng, shape, 2e-3, 0.04), rng.uniform(1.6, 3.5)
    fall, drift = rng.choice([1, int(rng.integers(2, 9))]), rng.normal(0, 0.4)
    for layer in range(3):
        flakes = marks.dust(rng, shape, count // 4**layer, width * 1.9**layer, ragged=0.1)
        steps = (np.roll(flakes, (n, round(drift * n)), (0, 1)) for n in range(fall))
        cover = blurred(sum(steps, 0 * flakes) / fall**0.7, rng.uniform(0.3, 0.8) * 1.7**layer)
        cover *= np.exp(2.5 * blurred(rng.normal(size=shape), 2)) * rng.uniform(0.3, 1)
        snowy = snowy + cover.clip(0, 1) * (rng.uniform(0.8, 1) - snowy)
    return clean, snowy


def raindrops(rng: Generator, clean: np.ndarray) -> Pair:
    """Drops on a window. Each is a lens: dark on one side, and bright on the other."""
    shape, widest = clean.shape[1:], draws.log_uniform(rng, 4, 22)
    behind = blurred(clean, rng.uniform(1, 8)) * rng.uniform(0.4, 1)
    count = draws.count(rng, shape, 0.05 / widest**2, 1.5 / widest**2)
    drops = marks.dust(rng, shape, count, widest, ragged=0.05, skew=3)
    slope = np.gradient(blurred(drops, widest / 8))
    towards = rng.normal(0, 0.4)
    lit = (slope[0] + towards * slope[1]) * rng.choice([1, -1]) * (1 + widest / 3)
    rim = np.hypot(*slope) * widest / 3
    shade = lit.clip(0) ** 2 * rng.uniform(0.3, 2) - behind * ((-lit).clip(0) + rng.random() * rim)
    return behind, behind + blurred(drops * shade * rng.uniform(0.4, 1.2), rng.uniform(0.3, 0.8))


def refracting_drops(rng: Generator, clean: np.ndarray) -> Pair:
    """Drops before a bright sky. Each has a dark outline, and shows the ground above the sky."""
    shape, widest = clean.shape[1:], draws.log_uniform(rng, 7, 28)
    sky, ground = (rng.uniform(*ends) * rng.uniform(0.7, 1, (len(clean), 1, 1)) for ends in SHADES)
    horizon = np.arange(shape[0])[:, None] < rng.uniform(0.3, 1.2) * shape[0]
    behind = blurred(np.where(horizon, sky + 0.15 * (clean - 0.5), clean * 0.7), rng.uniform(3, 8))
    count = draws.count(rng, shape, 0.15 / widest**2, 2 / widest**2)
    drops = marks.dust(rng, shape, count, widest, ragged=0.03, skew=4)
    is_upper = np.gradient(blurred(drops, widest / 5), axis=0) > rng.uniform(-0.1, 0.1) / widest
    outline = (drops - ndimage.minimum_filter(drops, 3)) * rng.uniform(0.3, 0.9)
    dark, cover = blurred(np.maximum(is_upper, outline), 0.4), blurred(drops, 0.4)
    return behind, behind + cover * (sky + dark * (ground - sky) - behind)


def lit_up(rng: Generator, clean: np.ndarray) -> Pair:
    """Clusters of lights on a dark ground: towns from above, or the spots in stained cells."""
    shape = clean.shape[1:]
    hills = blurred(rng.normal(size=shape), draws.log_uniform(rng, 1.5, 14))
    land = blurred(1.0 * (hills > np.quantile(hills, rng.uniform(0.2, 0.9))), rng.uniform(0, 3))
    ground = (clean * rng.uniform(0, 0.15) + land * rng.uniform(0, 0.2)) + rng.uniform(0, 0.08)
    ground = ground + rng.normal(0, rng.choice([0, rng.uniform(0, 0.03)]), shape)
    lights = hard_cases.star_light(rng, shape)
    if rng.random() < 0.4:  # of nearly one brightness
        lights = lights / (1 + ndimage.maximum_filter(lights, 7)) * 3
    tint = rng.uniform(0.4, 1, (len(clean), 1, 1))
    return ground, ground + land * lights * tint * draws.log_uniform(rng, 0.1, 0.8)


def whiskered(rng: Generator, clean: np.ndarray) -> Pair:
    """Long pale hairs that fan out from a few places, and fade towards their tips."""
    size = marks.FINER * np.array(clean.shape[:0:-1])
    canvas = Image.new("L", tuple(size))
    draw, along = ImageDraw.Draw(canvas), np.linspace(0, 1, 12)
    for _ in range(rng.integers(2, 5)):
        root, way, bend = rng.random(2) * size @ [1, 1j], 7 * rng.random(), rng.normal(0, 0.5)
        for _ in range(rng.integers(4, 16)):
            heading = way + rng.normal(0, 0.35) + (bend + rng.normal(0, 0.2)) * along
            path = np.cumsum(np.exp(1j * heading)) * rng.uniform(8, 45)
            path += root + rng.normal(0, 40, 2) @ [1, 1j]
            shade, width = rng.uniform(0.4, 1), int(rng.integers(2, 6))
            for (a, b), share in zip(pairwise(path), along, strict=False):
                draw.line([a.real, a.imag, b.real, b.imag], int(shade * (255 - 150 * share)), width)
    cover = blurred(np.asarray(canvas.reduce(marks.FINER)) / 255, rng.uniform(0.2, 0.7))
    return clean, clean + cover * (rng.uniform(0.8, 1) - clean)


def lone_points(rng: Generator, clean: np.ndarray) -> Pair:
    """A handful of equal points on pure black, as in a chart or a test pattern."""
    points = np.zeros(clean.shape[1:])
    points.flat[rng.integers(points.size, size=rng.integers(1, 8))] = 1
    return 0 * clean, 0 * clean + points


def flecked(rng: Generator, clean: np.ndarray) -> Pair:
    return clean, hard_cases.speckled(rng, clean)


SHARES = {
    hard_cases.starry: 5,
    hard_cases.glinting: 4,
    snowing: 3,
    raindrops: 2,
    refracting_drops: 3,
    lit_up: 3,
    flecked: 3,
    whiskered: 3,
    lone_points: 1,
}


def look_alike(rng: Generator, clean: np.ndarray) -> Pair:
    without, with_points = draws.choose(rng, SHARES)(rng, clean)
    return without.clip(0, 1).astype("f4"), with_points.clip(0, 1).astype("f4")
