"""Train and export the networks: `python -m training IMAGES`. Run it again to resume."""

import argparse
from dataclasses import replace
from pathlib import Path

import torch

from denoisers.auto.runtime.networks import WEIGHTS
from training import detection_task, fill_task
from training.damage_task import EVERY_KIND, HALOS, MARKS, SMEARS
from training.export import export
from training.loop import Recipe, train

FURTHER_RATE = 1e-3  # for a network that starts from trained weights

# Name, task, channels, steps and finishing steps.
RECIPES = (
    Recipe("fill-grey", fill_task, 1, 18_000, 1_500),
    Recipe("fill-colour", fill_task, 3, 6_000, 1_000, start_from="fill-grey"),
    Recipe("detect-grey", detection_task, 1, 24_000, 4_000),
    Recipe("detect-colour", detection_task, 3, 6_000, 4_000, start_from="detect-grey"),
    Recipe("damage", EVERY_KIND, 3, 13_500, 750, start_weights="detect-colour", rate=FURTHER_RATE),
    Recipe("smears", SMEARS, 3, 10_000, 850, start_weights="damage", rate=FURTHER_RATE),
    Recipe("halos", HALOS, 3, 6_000, 0, start_weights="smears", rate=FURTHER_RATE),
    Recipe("marks", MARKS, 3, 5_000, 400, start_weights="damage", rate=FURTHER_RATE),
)


def main() -> None:
    names = [recipe.name for recipe in RECIPES]
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("images", type=Path, help="a folder of clean photographs")
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="which networks")
    parser.add_argument("--steps", type=int, help="train each for this many steps instead")
    parser.add_argument(
        "--from-shipped", action="store_true", help="start from the shipped weights"
    )
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--checkpoints", type=Path, default=Path("checkpoints"))
    parser.add_argument("--weights", type=Path, default=WEIGHTS, help="where the ONNX files go")
    options = parser.parse_args()

    torch.set_num_threads(options.threads)
    torch.set_flush_denormal(True)  # they are slow, and too small to matter
    options.checkpoints.mkdir(parents=True, exist_ok=True)
    for recipe in RECIPES:
        if recipe.name in options.only:
            if options.steps:
                finishing_steps = options.steps // 12 if recipe.finishing_steps else 0
                recipe = replace(recipe, steps=options.steps, finishing_steps=finishing_steps)
            if options.from_shipped:
                recipe = replace(recipe, start_weights=recipe.name, rate=FURTHER_RATE)
            network = train(
                recipe, options.images, options.checkpoints, options.weights, options.seed
            )
            path = options.weights / f"{recipe.name}.onnx"
            error = export(network, recipe.example(), path)
            size = sum(values.numel() for values in network.parameters())
            print(f"Wrote {path}: {size:,} parameters, within {error:.3%} of torch.")


if __name__ == "__main__":
    main()
