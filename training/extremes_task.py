"""Examples and loss for the network that tells salt and pepper from true black and white."""

from dataclasses import dataclass

import numpy as np
from numpy.random import Generator
from PIL import Image
from torch import Tensor
from torch.nn import functional

from denoisers._simulate import draws, impulses
from denoisers._simulate.processing import to_8_bit_levels
from denoisers.auto.runtime.features import extremes_input
from training import hard_cases, scenes, synthetic
from training.task import Example

LOSS_FLOOR = 0.0005  # a cross-entropy below this is not worth reducing


def _starry(rng: Generator, clean: np.ndarray) -> np.ndarray:
    return hard_cases.starry(rng, clean)[1]


# Ways in which a picture comes to have true black and white.
CASES = {
    hard_cases.clipped: 30,
    hard_cases.unchanged: 8,
    hard_cases.cut_out: 8,
    hard_cases.dim: 10,
    hard_cases.framed: 7,
    hard_cases.annotated: 6,
    hard_cases.handwritten: 6,
    hard_cases.sharpened: 3,
    hard_cases.grainy: 4,
    hard_cases.counted: 4,
    hard_cases.montage: 8,
    hard_cases.dithered: 1,
    _starry: 2,
}


@dataclass(frozen=True)
class ExtremesTask:
    channels: int = 3

    def map_counts(self) -> tuple[int, int]:
        return 12, 1

    def scene(self, rng: Generator, photographs: list[Image.Image]) -> np.ndarray:
        if rng.random() < 0.25:
            return synthetic.test_pattern(rng, scenes.SCENE)
        return scenes.make_scene(rng, photographs, graphics_share=0.25, leaves_share=0.05)

    def example(self, rng: Generator, clean: np.ndarray) -> Example:
        is_drawn = np.mean(clean[..., 1:] == clean[..., :-1]) > 0.6
        clean = clean[1:2] if rng.random() < 0.4 else clean
        if not is_drawn:
            clean = to_8_bit_levels(draws.choose(rng, CASES)(rng, clean))
            clean = 1 - clean if rng.random() < 0.3 else clean
        density = draws.log_uniform(rng, 0.004, 0.6)
        density = density if rng.random() < 0.6 else draws.density(rng, 0.97)
        noisy = impulses.salt_and_pepper(rng, clean, density, exact=True)
        # The diagnosis may miss the density, and may suspect a side that has no noise.
        told = min(density * np.exp(rng.normal(0, 0.3)), 1)
        told /= draws.log_uniform(rng, 1, 40) if rng.random() < 0.2 else 1  # as of local noise
        struck = [np.any((noisy == level) & (clean != level)) for level in (0, 1)]
        sides = [bool(is_struck) or rng.random() < 0.4 for is_struck in struck]
        return _example(clean, noisy, sides, told, int(rng.integers(len(clean))))

    def held_out_examples(self, rng: Generator, clean: np.ndarray) -> dict[str, Example]:
        clean = to_8_bit_levels(0.5 + 1.8 * (clean - 0.5))
        examples = {}
        for density in (0.01, 0.3, 0.9):
            levels = rng.integers(2, size=clean.shape)
            noisy = np.where(rng.random(clean.shape) < density, levels, clean).astype(np.float32)
            examples[f"clipped, {density:.0%}"] = _example(clean, noisy, [True, True], density, 1)
        return examples

    def loss(self, output: Tensor, *batch: Tensor) -> tuple[Tensor, Tensor]:
        """The error is that of the impulses that would be left."""
        flagged, size = batch
        missed = functional.binary_cross_entropy_with_logits(
            output, (size > 0).float(), reduction="none"
        )
        weight = flagged * (1 + 6 * size)  # a visible impulse matters more
        total = ((missed * weight).mean((1, 2, 3)) + LOSS_FLOOR).log()
        return total.mean(), (size * (output < 0)).square().mean((1, 2, 3))


def _example(
    clean: np.ndarray, noisy: np.ndarray, sides: list[bool], density: float, channel: int
) -> Example:
    pepper, salt = (noisy == 0) & sides[0], (noisy == 1) & sides[1]
    maps = (pepper | salt).astype(np.float32), np.abs(noisy - clean)
    features = extremes_input(noisy, pepper, salt, density)[channel]
    return features, *(each[channel : channel + 1] for each in maps)
