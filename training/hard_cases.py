"""Clean images that look damaged. Each takes and gives (channels, rows, cols) planes in 0..1."""

import string

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage

from denoisers._simulate import draws, marks, processing
from denoisers._simulate.processing import blurred, to_8_bit_levels


def clipped(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """Too much contrast, so that shadows and highlights are pure black and white."""
    middle = 0.5 if rng.random() < 0.5 else clean.mean()
    return rng.uniform(0.35, 0.65) + rng.uniform(1.2, 2.6) * (clean - middle)


def sharpened(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """Foliage and gravel become single-pixel detail."""
    return clean + rng.uniform(0.4, 2) * (clean - blurred(clean, rng.uniform(0.6, 1.5)))


def grainy(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """Gaussian grain: white, or coarse as on film."""
    grain = rng.normal(size=clean.shape if rng.random() < 0.5 else clean.shape[1:])
    grain = blurred(grain, rng.choice([0, rng.uniform(0.4, 1.3)]))
    return clean + draws.log_uniform(rng, 2, 26) / 255 * grain / grain.std()


def soft(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """Out of focus, hazy or dark, as most of a large photograph is."""
    scene = blurred(clean, draws.log_uniform(rng, 0.8, 8)) * rng.uniform(0.15, 1)
    grain = blurred(rng.normal(size=clean.shape[1:]), rng.uniform(0, 1.2))
    return scene + rng.choice([0, 0.3 * rng.random()]) + rng.uniform(0, 0.025) * grain / grain.std()


def rendered(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """A path tracer's picture with few rays: a dark pixel is black unless a ray finds the light."""
    rays = draws.log_uniform(rng, 3, 150)
    light = blurred(clean, rng.uniform(0, 3)) ** 2 * rng.uniform(0.1, 1)
    brightness = light.mean(axis=0) + 1e-4
    found = rng.poisson(rays * brightness)
    energy = rng.gamma(3 * found + 1e-9, 1 / 3) / rays
    return np.sqrt(light / brightness * energy)


def counted(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """Few photons a pixel, stretched for display."""
    most = draws.log_uniform(rng, 3, 80)
    return rng.poisson(most * clean ** rng.uniform(1, 3)) / (most + 2 * np.sqrt(most))


def dithered(rng: Generator, clean: np.ndarray) -> np.ndarray:
    pixels = np.rint(clean * 255).astype(np.uint8).transpose(1, 2, 0)
    picture = Image.fromarray(pixels.squeeze())
    colours = picture.convert("RGB")
    palette = colours.quantize(int(rng.integers(3, 40)), Image.Quantize.FASTOCTREE)
    few = colours.convert("P") if rng.random() < 0.4 else colours.quantize(palette=palette)
    return np.atleast_3d(np.asarray(few.convert(picture.mode))).transpose(2, 0, 1) / 255


def halftoned(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """A scan of a printed picture."""
    down, across = np.indices(clean.shape[1:]) * 2 * np.pi / rng.uniform(2.5, 9)
    turned = (down + 1j * across) * np.exp(1j * rng.choice([0, np.pi / 4, rng.random()]))
    screen = (2 + np.cos(turned.real) + np.cos(turned.imag)) / 4
    printed = blurred((clean > screen).astype(np.float32), rng.uniform(0.3, 0.9))
    return clean + rng.uniform(0.2, 1) * (printed - clean)


def annotated(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """Lettering, rules, outlines and dotted lines over a picture, as on a map or a chart."""
    finer = int(rng.choice([1, 2, 2]))
    size = np.array(clean.shape[:0:-1]) * finer
    canvas = Image.new("L", tuple(size))
    draw = ImageDraw.Draw(canvas)
    for _ in range(draws.count(rng, clean.shape, 2e-4, 1.5e-3)):
        start, style = rng.random(2) * size, rng.random()
        if style < 0.6:
            words = "".join(
                rng.choice(list(string.ascii_letters + "..,: 0123"), rng.integers(3, 12))
            )
            font = ImageFont.load_default(int(finer * rng.integers(7, 20)))
            draw.text(tuple(start), words, fill=255, font=font, anchor="mm")
        elif style < 0.75:
            draw.rectangle([*start, *(start + rng.uniform(8, 70, 2) * finer)], outline=255)
        else:
            step = rng.normal(size=2)
            points = start + np.arange(-20, 20)[:, None] * step / np.hypot(*step) * 5 * finer
            for point in points:
                draw.ellipse([*point, *(point + finer)], fill=255)
    cover = np.asarray(canvas.reduce(finer), np.float32) / 255
    paper = clean + rng.choice([0, rng.uniform(0.5, 1)]) * (rng.uniform(0.6, 1) - clean)
    ink = rng.choice([0, 0.3 * rng.random()]) if paper.mean() > 0.4 else 1
    return paper + cover * (ink - paper)


def framed(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """A blank margin, or the dark or pale line in which scans and video frames often end."""
    clean = clean.copy()
    width, level = (
        rng.choice([1, 1, 2, 3, int(rng.integers(4, 24))]),
        rng.choice([0, 1, rng.random()]),
    )
    for turns in rng.permutation(4)[: rng.integers(1, 5)]:
        np.rot90(clean, turns, axes=(1, 2))[:, :width] = level
    return clean


def montage(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """Different pictures side by side, often with a thin line between them that is no damage."""
    for axis in rng.permutation([1, 2])[: rng.integers(1, 3)]:
        other = np.roll(clean[:, ::-1, ::-1], rng.integers(clean.shape[1:]), axis=(1, 2))
        other = other[rng.permutation(len(clean))] ** draws.log_uniform(rng, 0.4, 2.5)
        seam = int(rng.uniform(0.2, 0.8) * clean.shape[axis])
        clean = np.swapaxes(clean.copy(), 1, axis)
        clean[:, seam:] = np.swapaxes(other, 1, axis)[:, seam:]
        for line in range(seam, min(seam + rng.choice([0, 1, 1, 2, 3, 5]), clean.shape[1])):
            kept = rng.choice([0, 0, rng.random()])
            clean[:, line] = kept * clean[:, line] + (1 - kept) * rng.choice([0, 1, rng.random()])
        clean = np.swapaxes(clean, 1, axis)
    return clean


def star_light(rng: Generator, shape: tuple[int, ...]) -> np.ndarray:
    """Points of light from 1 up, most of them faint, spread by a lens and summed over pixels."""
    finer = np.zeros((2 * shape[0], 2 * shape[1]), np.float32)
    count = draws.count(rng, shape, 3e-4, 0.05)
    finer.flat[rng.integers(finer.size, size=count)] = rng.random(count).clip(1e-4) ** -0.8
    sigma = 2 * draws.log_uniform(rng, 0.4, 1.5)
    light = blurred(finer, sigma) * 2 * np.pi * sigma**2
    return light.reshape(shape[0], 2, shape[1], 2).mean(axis=(1, 3))


def starry(rng: Generator, clean: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A night sky without and with its stars."""
    sky = blurred(clean, rng.uniform(2, 8)) * rng.uniform(0, 0.5)
    sky = sky + rng.uniform(0, 0.15) + rng.normal(0, rng.uniform(0, 0.03), clean.shape)
    light = star_light(rng, clean.shape[1:]) * draws.log_uniform(rng, 0.03, 0.4)
    return sky, sky + (np.arcsinh(3 * light) / 3 if rng.random() < 0.5 else light)


def glinting(rng: Generator, clean: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A picture without and with the glints of water, sand or distant lamps in its busy parts."""
    activity = ndimage.uniform_filter(np.abs(clean - blurred(clean, 1)).mean(axis=0), 11)
    busy = blurred(1.0 * (activity > np.quantile(activity, rng.uniform(0.5, 0.95))), 2)
    return clean, clean + busy * star_light(rng, clean.shape[1:]) * rng.uniform(0.05, 0.4)


def dotted(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """A regular grid of dots, as on graph paper or behind a diagram."""
    clean, step = clean.copy(), int(rng.integers(4, 25))
    part = clean[:, int(rng.uniform(0, 0.6) * clean.shape[1]) :]
    paper = rng.choice([1, 1, 0, rng.random()])
    part[:] = paper
    for down, across in np.ndindex((rng.choice([1, 1, 1, 2]),) * 2):
        part[:, 2 + down :: step, 2 + across :: step] = paper < 0.5
    return clean


def speckled(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """The faint flecks of wood, stone, foam or skin, on one surface of the picture."""
    shape, widest = clean.shape[1:], rng.uniform(2, 7)
    grey = blurred(clean.mean(axis=0), 4)
    surface = np.abs(grey - rng.choice(grey.ravel())) < rng.uniform(0.05, 0.25)
    flecks = marks.dust(rng, shape, draws.count(rng, shape, 5e-4, 0.015), widest)
    strength = rng.uniform(0.1, 0.35) * np.exp(blurred(rng.normal(size=shape), 2) * 4)
    tint = rng.choice([1, 1, -0.7]) * rng.uniform(0.7, 1, (len(clean), 1, 1))
    return clean + blurred(flecks * surface, rng.uniform(0.3, 1)) * strength * tint


def handwritten(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """Rows of looping strokes and dots, on paper."""
    size = 3 * np.array(clean.shape[:0:-1])
    canvas = Image.new("L", tuple(size))
    draw, height, pen = ImageDraw.Draw(canvas), rng.uniform(20, 60), int(rng.integers(3, 10))
    for top in np.arange(rng.uniform(0, height), size[1], height * rng.uniform(1.6, 3)):
        left = rng.uniform(-height, height)
        while left < size[0]:
            count = int(rng.choice([2, 12, 40, 80]))
            wiggle = (
                blurred(rng.normal(size=(2, 1, count)), 1.5)[:, 0] * height * min(count / 24, 1)
            )
            points = wiggle.T + np.c_[left + np.arange(count) * height / 25, np.full(count, top)]
            draw.line(points.ravel().tolist(), fill=255, width=pen, joint="curve")
            draw.circle(tuple(points[0]), pen / 2, fill=255)
            left += height * (count / 25 + rng.uniform(0.2, 1))
    cover = blurred(np.asarray(canvas.reduce(3), np.float32) / 255, rng.uniform(0, 0.8))
    paper = np.minimum(rng.uniform(0.7, 1.3) + 0.05 * blurred(clean, 5), 1)
    return paper * (1 - cover * rng.uniform(0.6, 1))


def cut_out(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """An object on pure black or white."""
    shape = blurred(rng.normal(size=clean.shape[1:]), rng.uniform(5, 20))
    cover = blurred(1.0 * (shape > np.quantile(shape, rng.uniform(0.2, 0.8))), int(rng.integers(2)))
    return cover * clean + (1 - cover) * rng.integers(2)


def dim(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """An underexposed picture with few levels, as it is or stretched again."""
    levels = draws.log_uniform(rng, 6, 60)
    dark = np.floor(levels * clean ** rng.uniform(1, 3))
    return dark / rng.choice([255, 1.25 * levels, 1.25 * levels])


def polished(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """Round and square parts of metal or glass, whose rims catch the light as thin as a hair."""
    down, across = np.indices(clean.shape[1:], np.float32)
    clean = blurred(clean, rng.choice([0, rng.uniform(0, 3)])) * rng.uniform(0.4, 1)
    for _ in range(rng.integers(1, 5)):
        radius, power = draws.log_uniform(rng, 5, 70), rng.choice([2, 2, 6])
        row, col = rng.random(2) * clean.shape[1:] + rng.normal(0, radius / 3, 2)
        place = (down - row + 1j * (across - col)) * np.exp(7j * rng.random() * rng.integers(2))
        distance = (np.abs(place.real) ** power + np.abs(place.imag) ** power) ** (1 / power)
        for _ in range(rng.integers(1, 4)):  # rings, one inside another
            inside = 1 / (1 + np.exp(((distance - radius) / rng.uniform(0.3, 1)).clip(-30, 30)))
            clean = clean + inside * rng.uniform(0.2, 1) * (0.7 * rng.random() ** 2 - clean)
            facing = np.cos(rng.integers(1, 3) * np.angle(place) + 7 * rng.random()).clip(0)
            facing = facing ** draws.log_uniform(rng, 0.7, 60)
            if rng.random() < 0.2:  # knurled
                facing *= (1 + np.cos(np.angle(place) * radius * rng.uniform(1, 2))) / 2
            shine = np.exp(-(((distance - radius) / rng.uniform(0.7, 2.2)) ** 2))
            clean = clean + (shine * facing * rng.uniform(0.5, 1.5)).clip(0, 1) * (0.97 - clean)
            radius *= rng.uniform(0.5, 0.9)
    return clean


def panelled(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """Frames, rails and gutters: straight bars, each with its shadow and a flat face beside it."""
    down, across = np.indices(clean.shape[1:], np.float32)
    tilt = rng.choice([0, rng.normal(0, 0.1), 7 * rng.random()])
    for _ in range(rng.integers(2, 7)):
        row, col = rng.random(2) * clean.shape[1:]
        turn = tilt + np.pi / 2 * rng.integers(4) + rng.choice([0, 0, rng.normal(0, 0.6)])
        place = (down - row + 1j * (across - col)) * np.exp(1j * turn)
        along, edge = (draws.log_uniform(rng, 8, 150) - np.abs(place.real)).clip(0, 1), 0.0
        shades = 1 - 0.5 * rng.random() ** 2, 0.4 * rng.random(), clean.mean() + rng.normal(0, 0.15)
        for width, shade in zip(rng.uniform([1.5, 0, 0], [7, 3, 20]), shades, strict=True):
            band = (place.imag - edge).clip(0, 1) - (place.imag - edge - width).clip(0, 1)
            cover = blurred(along * band, rng.uniform(0.3, 0.8)) * rng.uniform(0.75, 1)
            clean, edge = clean + cover * (shade - clean), edge + width
    return clean


def black_sky(rng: Generator, clean: np.ndarray) -> np.ndarray:
    """A soft, round object on an empty black ground, or nothing at all, as with the lens capped."""
    rows, cols = clean.shape[1:]
    offsets = np.indices((rows, cols)) - rng.uniform(0.2, 0.8, (2, 1, 1)) * [[[rows]], [[cols]]]
    radius = rng.uniform(0.2, 0.6) * min(rows, cols)
    lit = np.sqrt((1 - np.hypot(*offsets) ** 2 / radius**2).clip(0)) * (rng.random() < 0.7)
    return lit * (0.3 + 0.7 * blurred(clean, rng.uniform(0.5, 3))) + rng.choice([0, 0, 0.02])


def unchanged(rng: Generator, clean: np.ndarray) -> np.ndarray:
    return clean


def resampled(rng: Generator, clean: np.ndarray) -> np.ndarray:
    return processing.processed(rng, clean, lambda planes: planes)[0]


# Each case, and how often it is drawn: as it is, and as the picture under some damage.
CASES = {
    unchanged: (20, 62),
    clipped: (18, 9),
    sharpened: (12, 3),
    resampled: (8, 0),
    soft: (4, 14),
    grainy: (6, 6),
    annotated: (10, 3),
    framed: (4, 2),
    montage: (9, 2),
    dithered: (5, 0.5),
    halftoned: (3, 0.5),
    handwritten: (4, 1),
    dotted: (2, 0),
    cut_out: (4, 2),
    polished: (8, 2),
    black_sky: (1.5, 3),
    dim: (2, 1),
    rendered: (6, 0),
    counted: (4, 0),
}


def hard_case(rng: Generator, clean: np.ndarray, *, to_damage: bool) -> np.ndarray:
    weights = np.array([each[to_damage] for each in CASES.values()])
    for _ in range(1 + (rng.random() < 0.2)):
        case = list(CASES)[rng.choice(len(CASES), p=weights / weights.sum())]
        clean = to_8_bit_levels(case(rng, clean))
    return clean
