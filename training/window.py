"""Train the two window networks: `python -m training.window IMAGES`. Each takes minutes."""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import torch
from numpy.random import Generator
from PIL import Image
from torch import Tensor, nn

from denoisers._simulate.processing import to_8_bit_levels
from denoisers.auto.runtime.features import SPREAD_FLOOR
from denoisers.auto.runtime.networks import WEIGHTS
from denoisers.auto.runtime.window_network import SPARSE, feature_count, places_of, window_input
from training import hard_cases, manifest, photographs, scenes
from training.export import write_onnx
from training.loop import learning_rate, optimisers_for
from training.precision import fast_arithmetic

DEGREES = 4  # of freedom, of the Student's t distribution that describes the error
WIDTH, BLOCKS = 192, 2
BATCH, RATE = 2048, 2e-3
SCENES_A_ROUND, VIEWS_A_SCENE = 200, 6
SCENE_SHARES = (0.03, 0.14)  # of graphics and of dead leaves
CLIPPED_SHARE, WHOLE_PIXEL_SHARE = 0.1, 0.35


class WindowNetwork(nn.Module):
    """Residual blocks with a gate, as in the U-Net. It gives a correction and its log error."""

    def __init__(self, channels: int) -> None:
        super().__init__()
        self.head = nn.Linear(feature_count(channels), WIDTH)
        self.first, self.gate, self.second = (
            nn.ModuleList(nn.Linear(WIDTH, WIDTH) for _ in range(BLOCKS)) for _ in range(3)
        )
        self.tail = nn.Linear(WIDTH, 2)

    def forward(self, features: Tensor) -> Tensor:
        hidden = self.head(features)
        for first, gate, second in zip(self.first, self.gate, self.second, strict=True):
            hidden = hidden + second(first(hidden).relu() * gate(hidden).sigmoid())
        result: Tensor = self.tail(hidden)
        return result


def examples(rng: Generator, scene: np.ndarray, channels: int) -> list[np.ndarray]:
    clean = scenes.make_patch(rng, scene, scenes.SCENE, channels)
    if rng.random() < CLIPPED_SHARE:
        clean = to_8_bit_levels(hard_cases.clipped(rng, clean))
    is_whole = rng.random() < WHOLE_PIXEL_SHARE
    missing = rng.random(clean.shape[is_whole:]) < rng.uniform(SPARSE / 10, SPARSE)
    missing = np.broadcast_to(missing, clean.shape)
    places = places_of(missing)
    return [*window_input(clean, missing, places), clean[*places.T]]


def batches(rng: Generator, photos: list[Image.Image], channels: int) -> Iterator[list[Tensor]]:
    while True:
        pool = [scenes.make_scene(rng, photos, *SCENE_SHARES) for _ in range(SCENES_A_ROUND)]
        views = [examples(rng, scene, channels) for scene in pool * VIEWS_A_SCENE]
        arrays = [torch.from_numpy(np.concatenate(each)) for each in zip(*views, strict=True)]
        for chosen in torch.randperm(len(arrays[0])).split(BATCH):
            yield [array[chosen] for array in arrays]


def loss(output: Tensor, mean: Tensor, spread: Tensor, clean: Tensor) -> Tensor:
    error = mean + spread * output[:, 0] - clean
    scale = (spread + SPREAD_FLOOR) * output[:, 1].exp() + 1e-4
    misfit = scale.log() + (DEGREES + 1) / 2 * ((error.detach() / scale) ** 2 / DEGREES).log1p()
    # Dividing by the scale once, and not twice, keeps most of the weight on the large errors.
    return (error**2 / (scale.detach() + SPREAD_FLOOR)).mean() / SPREAD_FLOOR + 0.1 * misfit.mean()


def train(photos: list[Image.Image], channels: int, steps: int) -> WindowNetwork:
    torch.manual_seed(0)
    network, source = WindowNetwork(channels), np.random.default_rng(channels)
    optimisers = optimisers_for(network)
    for step, (features, *targets) in zip(
        range(1, steps + 1), batches(source, photos, channels), strict=False
    ):
        with fast_arithmetic():
            output = network(features)
        network.zero_grad()
        loss(output.float(), *targets).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 1.0)
        for optimiser in optimisers:
            optimiser.param_groups[0]["lr"] = learning_rate(RATE, step, steps)
            optimiser.step()
    return network.eval()


def main() -> None:
    names = {"window-grey": 1, "window-colour": 3}
    parser = argparse.ArgumentParser(prog="python -m training.window", description=__doc__)
    parser.add_argument("images", type=Path, help="a folder of clean photographs")
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="which networks")
    parser.add_argument("--steps", type=int, default=4_000)
    options = parser.parse_args()

    torch.set_num_threads(1)
    torch.set_flush_denormal(True)
    split = photographs.load(options.images)
    training, held_out = (list(each.values()) for each in split)
    for name in options.only:
        network, path = train(training, names[name], options.steps), WEIGHTS / f"{name}.onnx"
        features, mean, spread, clean = next(
            batches(np.random.default_rng(0), held_out, names[name])
        )
        write_onnx(network, features, {0: "windows"}, path)
        error = (mean + spread * network(features)[:, 0] - clean).square().mean().item()
        scores = {"a missing value": round(-10 * float(np.log10(error)), 2)}
        manifest.record(
            path,
            split,
            recipe=f"python -m training.window IMAGES --only {name} --steps {options.steps}",
            seed=0,
            simulator=manifest.simulator_digest(),
            parameters=sum(values.numel() for values in network.parameters()),
            held_out=scores,
        )
        print(f"Wrote {path}. Held out, in dB: {scores}")


if __name__ == "__main__":
    main()
