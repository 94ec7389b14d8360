"""Whole images with a known answer, for fitting and testing the decision."""

from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from PIL import Image
from scipy import ndimage

from denoisers._simulate import draws, impulses, marks
from denoisers._simulate.processing import Damaged, blurred, save, to_8_bit_levels
from denoisers.auto.fill.inpaint import fill
from denoisers.auto.kinds import KINDS
from denoisers.noise import add_noise
from training import film, hard_cases, page_cases, scenes, sensor_cases, synthetic
from training.look_alikes import look_alike

Photos = list[Image.Image]
Drawn = tuple[np.ndarray, str]  # (channels, rows, cols) values, and their outcome
KIND_SHARES = {"salt-pepper": 12, "jpeg": 7, "random": 5, "spots": 4, "resampled": 13}
KIND_SHARES |= {"hot-pixels": 8, "dust": 9, "lines": 6, "blocks": 3, "tracks": 2}
# Each outcome, its model of `add_noise`, the range of densities, and that of JPEG qualities.
STANDARD_NOISE = [
    ("salt-pepper", "salt-pepper", (1e-4, 2e-3), None),
    ("salt-pepper", "salt-pepper", (1e-4, 4e-4), None),
    ("salt-pepper", "salt-pepper", (1e-4, 2e-4), None),
    ("salt-pepper", "salt-pepper", (0.7, 1.5), None),
    ("salt-pepper", "salt-pepper", (0.05, 0.5), None),
    ("salt-pepper", "banded", (0.03, 0.9), None),
    ("salt-pepper", "unbalanced-banded", (0.03, 0.9), None),
    ("jpeg", "salt-pepper", (0.005, 0.5), (90, 101)),
    ("jpeg", "salt-pepper", (0.01, 0.5), (25, 96)),
    ("spots", "hot-dead", (0.002, 0.03), None),
    ("random", "random", (0.02, 0.6), None),
    ("random", "random", (0.01, 0.3), None),
    ("random", "random", (0.15, 0.45), None),
    ("resampled", "enlarged", (0.02, 0.2), (70, 101)),
    ("resampled", "enlarged", (0.02, 0.2), None),
    ("dust", "dust", (0.004, 0.08), None),
    ("dust", "dust", (0.004, 0.08), (75, 96)),
    ("jpeg", "salt-pepper", (0.1, 0.3), (80, 96)),
    ("dust", "scratches", (0.004, 0.05), None),
    ("lines", "runs", (0.003, 0.06), None),
    ("blocks", "blocks", (0.005, 0.1), None),
    ("hot-pixels", "hot-pixels", (3e-4, 0.004), (80, 101)),
]
PLAIN, FEWEST = 0.12, 3  # damage counts if this many values are wrong by this share of the range
MOST_MARKS, MARK_REACH = 80, 5


class Case(NamedTuple):
    pixels: np.ndarray  # (rows, cols, 1 or 3)
    outcome: str


def draw_case(rng: Generator, photos: Photos, outlines: film.Outlines = ()) -> Case:
    sources = {_clean: 24, _look_alike: 10, _damaged: 20, _few_marks: 5, _standard: 24}
    sources |= {partial(_dusty, outlines=outlines): 5, _deep: 17, _page: 5, _degenerate: 2}
    sources |= {partial(_lightly_dusty, outlines=outlines): 2, _repaired: 5, _dusty_sky: 1}
    while True:
        drawn = draws.choose(rng, sources)(rng, photos)
        if drawn and drawn[0].min() < drawn[0].max():
            return Case(np.ascontiguousarray(drawn[0].transpose(1, 2, 0)), drawn[1])


def _photograph(rng: Generator, photos: Photos, large: float = 0.4) -> np.ndarray:
    """A part of a photograph, often shrunk so that its detail is at its finest."""
    low, high = draws.choose(rng, {(16, 64): 0.04, (64, 256): 1 - large, (256, 640): large})
    size = (draws.log_uniform(rng, low, high) * rng.uniform(0.75, 1.25, 2)).astype(int)
    photo = photos[rng.integers(len(photos))]
    zoom = 1.0 if rng.random() < 0.35 else draws.log_uniform(rng, 0.3, 1.3)
    zoom = max(zoom, *(size / photo.size))
    corner = np.floor(rng.random(2) * (photo.size - size / zoom).clip(0))
    box = [*corner, *np.minimum(corner + size / zoom, photo.size)]
    view = photo.resize(tuple(size), scenes.RESAMPLERS[rng.integers(3)], tuple(box))
    planes = np.asarray(view, np.float32).transpose(2, 0, 1) / 255
    planes = np.rot90(planes, int(rng.integers(4)), axes=(1, 2)) ** np.exp(rng.normal(0, 0.2))
    planes = 1 - planes if rng.random() < 0.1 else planes
    return planes[rng.permutation(3)] if rng.random() < 0.3 else planes


def _picture(rng: Generator, photos: Photos, large: float = 0.3, grey: float = 0.45) -> np.ndarray:
    """A photograph, or sometimes a drawing."""
    clean = _photograph(rng, photos, large)
    if rng.random() < 0.1 and (side := clean.shape[1]) > 40:
        drawings = {synthetic.graphics: 6, synthetic.test_pattern: 2, synthetic.dead_leaves: 1}
        clean = draws.choose(rng, drawings)(rng, side).transpose(2, 0, 1).clip(0, 1)
    if rng.random() < grey:
        clean = np.tensordot(rng.dirichlet([2, 3, 1]), clean, 1)[None]
    return to_8_bit_levels(clean)


def _stored(rng: Generator, planes: np.ndarray) -> np.ndarray:
    """Mostly in 8 bits, and sometimes with finer levels."""
    if rng.random() < 0.9:
        return np.rint(255 * planes).astype(np.uint8)
    finer = planes + (planes % 1 > 0) * rng.uniform(-0.5, 0.5, planes.shape) / 255 * rng.integers(2)
    return finer.astype("f4") if rng.random() < 0.5 else np.rint(65535 * finer).astype(np.uint16)


def _if_visible(rng: Generator, damaged: Damaged, kind: str) -> Drawn | None:
    is_visible = np.sum(np.abs(damaged.struck - damaged.clean) > PLAIN) >= FEWEST
    return (_stored(rng, damaged.saved), kind) if is_visible else None


def _clean(rng: Generator, photos: Photos) -> Drawn:
    clean = _picture(rng, photos, large=0.55)
    if rng.random() < 0.6:
        clean = hard_cases.hard_case(rng, clean, to_damage=False)
    if rng.random() < 0.06:  # a tiling repeats each of its glints
        clean = np.pad(
            clean, [(0, 0), *((0, max(900 - n, 0)) for n in clean.shape[1:])], "symmetric"
        )
    return _stored(rng, save(rng, clean, clean, compress=0.3).saved), "none"


def _look_alike(rng: Generator, photos: Photos) -> Drawn:
    pair = look_alike(rng, _picture(rng, photos, grey=0.3))
    return _stored(rng, save(rng, *pair, compress=0.45).saved), "none"


def _damaged(rng: Generator, photos: Photos) -> Drawn | None:
    kind = draws.choose(rng, KIND_SHARES)
    clean = _picture(rng, photos, grey=0.15 if kind == "hot-pixels" else 0.45)
    clean = hard_cases.hard_case(rng, clean, to_damage=True)
    if kind in ("salt-pepper", "random") and rng.random() < 0.15:  # over a second kind
        clean = KINDS[rng.choice(["dust", "lines", "blocks"])].simulate(rng, clean).struck
    damaged = KINDS[kind].simulate(rng, clean)
    if rng.random() < 0.04 and min(clean.shape[1:]) > 100:  # a figure's margin, added afterwards
        damaged = damaged._replace(saved=hard_cases.framed(rng, damaged.saved))
    return _if_visible(rng, damaged, kind)


def _few_marks(rng: Generator, photos: Photos) -> Drawn | None:
    """A large, soft picture with a handful of marks, as real photographs have."""
    kind = draws.choose(rng, {"hot-pixels": 5, "dust": 2, "spots": 3, "resampled": 4})
    scene = hard_cases.soft if rng.random() < 0.7 else hard_cases.black_sky
    grey = 0.1 if kind == "hot-pixels" else 0.5
    clean = to_8_bit_levels(scene(rng, _picture(rng, photos, large=1, grey=grey)))
    clean, struck, _ = KINDS[kind].simulate(rng, clean)
    return _if_visible(rng, _thinned(rng, clean, struck), kind)


def _thinned(rng: Generator, clean: np.ndarray, struck: np.ndarray) -> Damaged:
    labels, count = ndimage.label(np.abs(struck - clean).max(axis=0) > PLAIN, np.ones((3, 3)))
    kept = 1 + rng.permutation(count)[: int(draws.log_uniform(rng, 3, MOST_MARKS))]
    whole = ndimage.maximum_filter(np.isin(labels, kept), MARK_REACH)
    return save(rng, clean, np.where(whole, struck, clean), compress=0.5)


def _lightly_dusty(rng: Generator, photos: Photos, outlines: film.Outlines) -> Drawn | None:
    """A large scan that was cleaned with care, and kept only a few marks."""
    picture = hard_cases.soft(rng, _picture(rng, photos, large=1))
    clean, struck, _ = film.scanned(rng, to_8_bit_levels(picture), outlines)
    return _if_visible(rng, _thinned(rng, clean, struck), "dust")


def _dusty_sky(rng: Generator, photos: Photos) -> Drawn | None:
    """Dark specks among stars, which are no reason to doubt them."""
    clean = hard_cases.starry(rng, _picture(rng, photos, grey=0.6))[1]
    clean = to_8_bit_levels(clean * rng.uniform(0.5, 1) + rng.uniform(0.1, 0.4))
    count = draws.count(rng, clean.shape, 3e-4, 5e-3)
    cover = marks.dust(rng, clean.shape[1:], count, rng.uniform(2.5, 6))
    cover = cover > 0.4 if rng.random() < 0.5 else cover
    struck = clean + cover * (rng.uniform(0, 0.08) - clean)
    return _if_visible(rng, save(rng, clean, struck, compress=0.3), "dust")


def _repaired(rng: Generator, photos: Photos) -> Drawn | None:
    """What a second diagnosis sees: the fill has spread any other damage into its estimates."""
    clean = _picture(rng, photos, large=0.05)
    kind = draws.choose(rng, {"random": 5, "none": 4, "dust": 2})
    struck = clean if kind == "none" else KINDS[kind].simulate(rng, clean).struck
    lost = rng.random((*clean.shape[1:], 1)) < rng.uniform(0.03, 0.25)
    pixels = struck.transpose(1, 2, 0)
    filled = fill(pixels, np.broadcast_to(lost, pixels.shape)).final.transpose(2, 0, 1)
    saved = Damaged(clean, struck, to_8_bit_levels(filled))
    return (_stored(rng, saved.saved), kind) if kind == "none" else _if_visible(rng, saved, kind)


def _dusty(rng: Generator, photos: Photos, outlines: film.Outlines) -> Drawn | None:
    """A film scan, or opaque specks of one shade."""
    clean = _picture(rng, photos)
    if rng.random() < 0.5:
        return _if_visible(rng, film.scanned(rng, clean, outlines), "dust")
    widest = rng.uniform(3, 10)
    count = draws.count(rng, clean.shape, 0.01 / widest**2, 0.16 / widest**2)
    cover = blurred(marks.dust(rng, clean.shape[1:], count, widest), rng.uniform(0.2, 0.8))
    struck = clean + cover * (abs(rng.integers(2) - rng.uniform(0, 0.1)) - clean)
    return _if_visible(rng, save(rng, clean, struck, compress=0.3), "dust")


def _standard(rng: Generator, photos: Photos) -> Drawn:
    """The noise that researchers add."""
    kind, model, densities, qualities = STANDARD_NOISE[rng.integers(len(STANDARD_NOISE))]
    clean = hard_cases.hard_case(rng, _picture(rng, photos, large=0.1), to_damage=True)
    pixels = np.rint(255 * clean).astype(np.uint8).transpose(1, 2, 0)
    density = np.clip(draws.log_uniform(rng, *densities), 5 / clean[0].size, 1)
    if kind == "random" and rng.random() < 0.5:
        pixels = add_noise(pixels, density, model, seed=rng)
        model, density = "salt-pepper", rng.uniform(0.02, 0.3)
    quality = int(rng.integers(*qualities)) if qualities else None
    per_pixel = rng.random() < 0.5
    noisy = add_noise(pixels, density, model, seed=rng, per_pixel=per_pixel, jpeg_quality=quality)
    if kind == "salt-pepper" and density > 0.03 and rng.random() < 0.6:
        noisy = np.where(impulses.region(rng, clean.shape[1:])[..., None], noisy, pixels)
    return noisy.transpose(2, 0, 1), kind


def _deep(rng: Generator, photos: Photos) -> Drawn:
    _, values, kind = sensor_cases.draw(rng, _photograph(rng, photos, large=0.25))
    return values, "none" if kind == "look-alike" else kind


def _page(rng: Generator, photos: Photos) -> Drawn | None:
    paper, kind = page_cases.page(rng, _photograph(rng, photos, 0.6).mean(axis=0)), "none"
    if rng.random() < 0.6:
        if np.mean(paper[1:] != paper[:-1]) > 0.2:  # specks on a halftone cannot be seen
            return None
        paper, kind = KINDS["specks"].simulate(rng, paper[None].astype("f4")).saved[0] > 0, "specks"
    elif rng.random() < 0.3:
        paper = page_cases.with_a_little_dirt(rng, paper)
    return (paper ^ (rng.random() < 0.2))[None] * np.uint8(rng.choice([1, 255])), kind


def _degenerate(rng: Generator, photos: Photos) -> Drawn:
    """Tiny, flat and wholly noisy images, as in tests and worked examples."""
    shape = (int(rng.choice([1, 1, 3])), *(int(draws.log_uniform(rng, 2, 200)) for _ in range(2)))
    slope = blurred(rng.normal(size=shape), 8) * rng.choice([0, 0, 3]) + rng.uniform(0.15, 0.85)
    clean = (slope + rng.choice([0, 0.006]) * rng.normal(size=shape)).clip(0.02, 0.98)
    if rng.random() < 0.2:
        return _stored(rng, to_8_bit_levels(clean)), "none"
    density = rng.choice([draws.density(rng, 0.99), 1], p=[0.7, 0.3])
    noisy = impulses.salt_and_pepper(rng, clean, density)
    return _stored(rng, to_8_bit_levels(noisy)), "salt-pepper"
