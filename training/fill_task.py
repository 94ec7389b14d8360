"""Masks, examples and loss for the fill networks."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from PIL import Image, ImageDraw
from torch import Tensor

from denoisers.auto.fill.first_guess import pyramid_fill, thin_plate
from denoisers.auto.runtime.features import fill_input
from denoisers.auto.runtime.networks import predict
from training import scenes
from training.task import Example

ERROR_FLOOR = (4 / 255) ** 2  # errors below this are not worth chasing


@dataclass(frozen=True)
class FillTask:
    """With a `teacher`, the target is that network's estimate.

    The truth also holds grain that nothing could predict, which slows a small network's learning.
    """

    channels: int
    teacher: str | None = None

    def map_counts(self) -> tuple[int, int]:
        return 3 * self.channels + 1, self.channels

    def scene(self, rng: Generator, photographs: list[Image.Image]) -> np.ndarray:
        return scenes.make_scene(rng, photographs, graphics_share=0.05, leaves_share=0.14)

    def example(self, rng: Generator, clean: np.ndarray) -> Example:
        return _example(clean, random_mask(rng, clean.shape), self.teacher)

    def held_out_examples(self, rng: Generator, clean: np.ndarray) -> dict[str, Example]:
        return {
            f"{share:.0%}": _example(clean, rng.random(clean.shape) < share, None)
            for share in (0.1, 0.5, 0.9)
        }

    def loss(self, output: Tensor, *batch: Tensor) -> tuple[Tensor, Tensor]:
        clean, target, guess, spread, missing = batch

        def mean_square(difference: Tensor) -> Tensor:
            return (difference * missing).square().mean((1, 2, 3))

        error = mean_square(guess + spread * output - target) + mean_square(target - clean)
        density = missing.mean((1, 2, 3)) + 1e-4
        # The logarithm weighs easy and hard patches alike; few missing values give a noisy signal.
        trust = (density * 12).clamp(max=1)
        return (trust * (error / density + ERROR_FLOOR).log()).mean(), error


def defects(rng: Generator, size: int) -> np.ndarray:
    """Dead rows and columns, scratches and blobs."""
    canvas = Image.new("1", (size, size))
    draw = ImageDraw.Draw(canvas)
    for _ in range(rng.integers(1, 5)):
        row, col, across = (int(value) for value in rng.integers([0, 0, 2], [size, size, 17]))
        shape, width = rng.integers(4), int(rng.choice([1, 1, 2, 3, 5]))
        if shape == 0:
            draw.ellipse([col, row, col + across, row + int(rng.integers(2, 17))], fill=1)
        else:
            ends = [[0, row, size, row], [col, 0, col, size], rng.integers(0, size, 6).tolist()]
            draw.line(ends[shape - 1], fill=1, width=width)
    return np.asarray(canvas)


def random_mask(rng: Generator, shape: tuple[int, ...]) -> np.ndarray:
    kind = rng.random()
    if kind < 0.07:
        return defects(rng, shape[1]) | (rng.random(shape) < rng.choice([0, rng.random() / 2]))
    density = rng.uniform(0.8, 0.98) if kind < 0.22 else rng.uniform(0.02, 0.85)
    whole_pixels = rng.random() < 0.3
    return np.broadcast_to(rng.random(shape[1:] if whole_pixels else shape) < density, shape)


def _example(clean: np.ndarray, missing: np.ndarray, teacher: str | None) -> Example:
    damaged = np.where(missing, np.float32(0.5), clean)
    start = np.stack([pyramid_fill(*pair) for pair in zip(damaged, ~missing, strict=True)])
    guess = thin_plate(start, missing)
    features, spread = fill_input(guess, missing)
    target = guess + spread * predict(teacher, features) if teacher else clean
    return features, clean, target, guess, spread, missing.astype(np.float32)
