"""Scans of film: grain, faint scratches, and dust and hair in the shapes of real ones."""

import json
from pathlib import Path

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw

from denoisers._simulate import draws, marks
from denoisers._simulate.processing import Damaged, blurred, save

Outlines = tuple[np.ndarray, ...]  # each is a closed path of complex numbers around 0


def read_outlines(path: Path | None) -> Outlines:
    """A JSON list of marks, each with its "points" as [row, col]."""
    if path is None:
        return ()
    points = (np.array(mark["points"]) @ [1j, 1] for mark in json.loads(path.read_text()))
    return tuple(each - each.mean() for each in points if len(each) > 2)


def scanned(rng: Generator, clean: np.ndarray, outlines: Outlines) -> Damaged:
    """Dust is white in a scan of a negative, and black in one of a slide."""
    shape = clean.shape[1:]
    grain = rng.normal(size=shape) + rng.uniform(0.2, 1.2) * rng.normal(size=clean.shape)
    grain = blurred(grain, rng.uniform(0, 0.9))
    clean = blurred(clean, rng.choice([0, 0, 0, rng.uniform(0.3, 1.5)]))
    clean = clean + draws.log_uniform(rng, 1.5, 22) / 255 * grain / grain.std()
    if outlines:
        cover = _real_marks(rng, shape, outlines)
    else:
        cover = marks.dust(rng, shape, draws.count(rng, shape, 3e-4, 5e-3), 8, ragged=0.3, skew=3)
    if rng.random() < 0.3:
        count, bend = draws.count(rng, shape, 5e-5, 8e-4), rng.choice([0.01, 0.1, 0.3])
        scratches = marks.strokes(rng, shape, count, 150, 2, bend) * rng.uniform(0.15, 0.7)
        cover = np.maximum(cover, scratches * np.exp(2 * blurred(rng.normal(size=shape), 2)))
    if rng.random() < 0.5:
        cover = np.maximum(cover, _transport_scratches(rng, shape))
    cover = blurred(cover.clip(0, 1), rng.uniform(0.1, 0.7))
    shade = 0.2 * rng.random() ** 2
    shade = 1 - shade if rng.random() < 0.8 else shade
    return save(rng, clean, clean + cover * (shade - clean), compress=0.6)


def _transport_scratches(rng: Generator, shape: tuple[int, ...]) -> np.ndarray:
    """Faint, broken hairlines. They run one way, as the film did through the camera."""
    rows, cols = shape[::-1] if (is_upright := rng.random() < 0.5) else shape
    longest = int(draws.log_uniform(rng, 6, 200))
    labels = marks.runs(
        rng, (2 * rows, cols), draws.count(rng, shape, 0.01 / longest, 0.15 / longest), longest
    )
    depth = rng.uniform(0.3, 1, labels.max() + 1)[labels] * (labels > 0) * rng.uniform(0.25, 1)
    depth *= np.exp(rng.uniform(0, 2) * blurred(rng.normal(size=labels.shape), 1))
    cover = blurred(depth, rng.uniform(0.3, 0.9)).reshape(rows, 2, cols).sum(axis=1)
    return cover.T if is_upright else cover


def _real_marks(rng: Generator, shape: tuple[int, ...], outlines: Outlines) -> np.ndarray:
    canvas = Image.new("L", (marks.FINER * shape[1], marks.FINER * shape[0]))
    draw, zoom = ImageDraw.Draw(canvas), marks.FINER * draws.log_uniform(rng, 0.08, 0.45)
    faintest = rng.uniform(0.2, 0.9)
    for number in rng.integers(len(outlines), size=draws.count(rng, shape, 3e-4, 6e-3)):
        path = outlines[number] * zoom * np.exp(7j * rng.random())
        points = np.c_[path.real, path.imag] + rng.random(2) * canvas.size
        draw.polygon(points.ravel().tolist(), fill=int(255 * rng.uniform(faintest, 1)))
    return np.asarray(canvas.reduce(marks.FINER), np.float32) / 255
