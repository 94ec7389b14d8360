"""Train and export the U-Nets: `python -m training IMAGES`. Run it again to resume."""

import argparse
from dataclasses import replace
from pathlib import Path

import torch

from denoisers.auto.runtime.networks import WEIGHTS
from training import film, manifest, photographs
from training.export import export, export_in_8_bits
from training.loop import Recipe, held_out_scores, train
from training.recipes import recipes

FURTHER = 0.3  # of a recipe's learning rate, for a network that starts from its own weights


def main() -> None:
    names = [recipe.name for recipe in recipes()]
    parser = argparse.ArgumentParser(prog="python -m training", description=__doc__)
    parser.add_argument("images", type=Path, help="a folder of clean photographs")
    parser.add_argument("--only", nargs="+", choices=names, default=names, help="which networks")
    parser.add_argument("--steps", type=int, help="train each for this many steps instead")
    parser.add_argument(
        "--from-shipped", action="store_true", help="start from the shipped weights"
    )
    parser.add_argument("--outlines", type=Path, help="a JSON file of real dust and hair")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--threads", type=int, default=1)
    parser.add_argument("--checkpoints", type=Path, default=Path("checkpoints"))
    parser.add_argument("--weights", type=Path, default=WEIGHTS, help="where the ONNX files go")
    options = parser.parse_args()

    torch.set_num_threads(options.threads)
    torch.set_flush_denormal(True)  # they are slow, and too small to matter
    options.checkpoints.mkdir(parents=True, exist_ok=True)
    split, simulator = photographs.load(options.images), manifest.simulator_digest()
    for recipe in recipes(film.read_outlines(options.outlines)):
        if recipe.name not in options.only:
            continue
        recipe = _adjusted(recipe, options.steps, options.from_shipped)
        network = train(recipe, split, options.checkpoints, options.weights, options.seed)
        is_draft = recipe.name.startswith("draft")
        path = (options.checkpoints if is_draft else options.weights) / f"{recipe.name}.onnx"
        if recipe.in_8_bits:
            error = export_in_8_bits(network, recipe.calibration(split), path)
        else:
            error = export(network, recipe.example(), path, pooled=recipe.name == "damage")
        scores = held_out_scores(network, recipe.task, split.held_out.values())
        manifest.record(
            path,
            split,
            recipe=repr(recipe),
            seed=options.seed,
            simulator=simulator,
            parameters=sum(values.numel() for values in network.parameters()),
            held_out=scores,
        )
        print(f"Wrote {path}, within {error:.3%} of torch. Held out, in dB: {scores}")


def _adjusted(recipe: Recipe, steps: int | None, from_shipped: bool) -> Recipe:
    share = steps / recipe.phases[0].steps if steps else 1
    rate = FURTHER if from_shipped else 1
    phases = tuple(
        phase._replace(steps=round(share * phase.steps), rate=rate * phase.rate)
        for phase in recipe.phases
    )
    if from_shipped and not recipe.in_8_bits:  # which starts from its shipped teacher anyway
        recipe = replace(recipe, start=recipe.name, start_size=None)
    return replace(recipe, phases=phases)


if __name__ == "__main__":
    main()
