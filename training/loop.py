"""Train one U-Net: seeded, checkpointed, and watched on the held-out photographs."""

import copy
import time
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import numpy as np
import torch
from PIL import Image

from training import export, scenes, synthetic
from training.muon import Muon
from training.network import Size, UNet
from training.photographs import Split
from training.precision import fast_arithmetic
from training.task import Example, Task

ROUND = 500  # steps between checkpoints; each round draws fresh scenes from its own seed
SCENES_A_ROUND = 500
ROUNDS_A_REPORT = 4
CALIBRATION_PATCHES = 32


class Phase(NamedTuple):
    steps: int
    patch: int  # the side of each example
    batch: int
    rate: float


@dataclass(frozen=True)
class Recipe:
    """One network, and how to train it."""

    name: str
    task: Task
    size: Size
    phases: tuple[Phase, ...]
    start: str | None = None  # an exported network: NAME, or NAME@COMMIT for an earlier one
    start_size: Size | None = None  # if it differs
    averaged: bool = False  # with its start, so that it forgets less (Wortsman and others, 2022)
    in_8_bits: bool = False
    views: int = 1  # how many of its eight orientations each example is shown in

    def network(self) -> UNet:
        return UNet(*self.task.map_counts(), self.size)

    def example(self) -> np.ndarray:
        """What the network is shown of one generated scene, with the task's first damage."""
        rng = np.random.default_rng(0)
        scene = synthetic.dead_leaves(rng, scenes.SCENE)
        clean = scenes.make_patch(rng, scene, 96, self.task.channels)
        return next(iter(self.task.held_out_examples(rng, clean).values()))[0]

    def calibration(self, photographs: Split) -> list[np.ndarray]:
        """Typical inputs, from which the ranges of 8-bit arithmetic are set."""
        rng, task, training = np.random.default_rng(0), self.task, [*photographs.training.values()]
        views = (task.scene(rng, training) for _ in range(CALIBRATION_PATCHES))
        return [task.example(rng, scenes.make_patch(rng, v, 64, task.channels))[0] for v in views]


def train(recipe: Recipe, photographs: Split, checkpoints: Path, weights: Path, seed: int) -> UNet:
    """Train through every phase, carrying on from its checkpoint if there is one."""
    torch.manual_seed(seed)
    network, training = recipe.network(), list(photographs.training.values())
    if recipe.start:
        source = UNet(*recipe.task.map_counts(), recipe.start_size or recipe.size)
        network.start_from(export.read(export.stored(recipe.start, checkpoints, weights), source))
    first = copy.deepcopy(network.state_dict())
    for number, phase in enumerate(recipe.phases):
        path, optimisers = checkpoints / f"{recipe.name}-{number}.pt", optimisers_for(network)
        step, seconds = _resume(path, network, optimisers)
        while step < phase.steps:
            started = time.process_time()
            rng = np.random.default_rng([seed, step, number, *recipe.name.encode()])
            for batch in _batches(rng, recipe, phase, training, min(ROUND, phase.steps - step)):
                step += 1
                rate = learning_rate(phase.rate, step, phase.steps)
                _learn(network, optimisers, recipe.task, batch, rate)
            seconds += time.process_time() - started
            states = [optimiser.state_dict() for optimiser in optimisers]
            saved = {"network": network.state_dict(), "optimisers": states}
            torch.save(saved | {"step": step, "seconds": seconds}, path.with_suffix(".part"))
            path.with_suffix(".part").replace(path)
            print(f"{path.stem} step {step}, {seconds / 60:.1f} processor minutes", flush=True)
            if step % (ROUNDS_A_REPORT * ROUND) == 0 and step < phase.steps:
                print(held_out_scores(network, recipe.task, photographs.held_out.values()))
    if recipe.averaged:
        network.load_state_dict({k: (first[k] + v) / 2 for k, v in network.state_dict().items()})
    return network.eval()


def _resume(
    path: Path, network: UNet, optimisers: list[torch.optim.Optimizer]
) -> tuple[int, float]:
    """Load a checkpoint, if there is one. Gives the steps and seconds that it has had."""
    if not path.exists():
        return 0, 0.0
    saved = torch.load(path)
    network.load_state_dict(saved["network"])
    for optimiser, state in zip(optimisers, saved["optimisers"], strict=True):
        optimiser.load_state_dict(state)
    return saved["step"], saved["seconds"]


def learning_rate(peak: float, step: int, steps: int) -> float:
    """Warm up, hold, then fall linearly to nothing over the last 70%."""
    return peak * min(step / 100, 1, (1 - step / steps) / 0.7 + 0.01)


def optimisers_for(network: torch.nn.Module) -> list[torch.optim.Optimizer]:
    inner: list[torch.Tensor] = []
    outer: list[torch.Tensor] = []
    for name, values in network.named_parameters():
        (inner if values.ndim == 2 and not name.startswith("tail") else outer).append(values)
    return [
        Muon(inner),
        torch.optim.AdamW(outer, betas=(0.9, 0.99), weight_decay=0),
    ]


def _batches(
    rng: np.random.Generator,
    recipe: Recipe,
    phase: Phase,
    photographs: list[Image.Image],
    count: int,
) -> Iterator[list[torch.Tensor]]:
    task, needed = recipe.task, count * phase.batch
    made = -(-needed // recipe.views)
    pool = [task.scene(rng, photographs) for _ in range(min(SCENES_A_ROUND, made))]
    patches = (
        scenes.make_patch(rng, pool[number % len(pool)], phase.patch, task.channels)
        for number in range(made)
    )
    examples = [task.example(rng, patch) for patch in patches]
    for chosen in rng.permutation(needed).reshape(count, phase.batch):
        yield _stack([_oriented(examples[number % made], number // made) for number in chosen])


def _oriented(example: Example, view: int) -> Example:
    """Four rotations, and then their mirror images."""

    def turned(maps: np.ndarray) -> np.ndarray:
        return np.rot90(maps, view, axes=(1, 2))[:, :: -1 if view >= 4 else 1]

    return tuple(turned(part) if part.ndim == 3 else part for part in example)


def _stack(examples: list[Example]) -> list[torch.Tensor]:
    return [torch.from_numpy(np.array(parts)) for parts in zip(*examples, strict=True)]


def _learn(
    network: UNet,
    optimisers: list[torch.optim.Optimizer],
    task: Task,
    batch: list[torch.Tensor],
    rate: float,
) -> None:
    with fast_arithmetic():
        output = network(batch[0].contiguous(memory_format=torch.channels_last))
    loss, _ = task.loss(output.float(), *batch[1:])
    network.zero_grad()
    loss.backward()
    torch.nn.utils.clip_grad_norm_(network.parameters(), 1.0)
    for optimiser in optimisers:
        optimiser.param_groups[0]["lr"] = rate
        optimiser.step()


@torch.no_grad()
def held_out_scores(network: UNet, task: Task, held_out: Iterable[Image.Image]) -> dict[str, float]:
    """Mean PSNR on the middle of each held-out photograph, for each of the task's damages."""
    rng = np.random.default_rng(0)
    scores = defaultdict(list)
    for photo in held_out:
        left, top = ((length - scenes.SCENE) // 2 for length in photo.size)
        middle = photo.crop((left, top, left + scenes.SCENE, top + scenes.SCENE))
        pixels = np.atleast_3d(np.asarray(middle.convert("L" if task.channels == 1 else "RGB")))
        clean = pixels.transpose(2, 0, 1).astype(np.float32) / 255
        for damage, example in task.held_out_examples(rng, clean).items():
            features, *targets = _stack([example])
            _, error = task.loss(network(features), *targets)
            scores[damage].append(-10 * np.log10(error.item() + 1e-8))
    return {damage: round(float(np.mean(values)), 2) for damage, values in scores.items()}
