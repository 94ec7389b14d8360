"""`auto`'s false alarms, its confusion matrix, and the calibration of its confidence.

python -m benchmarks.diagnosis IMAGES

IMAGES holds the folders set12, kodak, paper and clean.
"""

import argparse
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

import numpy as np
from PIL import Image

import denoisers as dn
from benchmarks.detection import Damage, Images, clipped, flipped, noise
from benchmarks.report import read_folder, table, write
from denoisers.auto.kinds import KINDS
from training.decision_cases import draw_case

SIDE = 256
CALIBRATION_CASES, CALIBRATION_SEED = 400, 10**6  # no case of the fit has this seed
BIN_EDGES = (0, 0.02, 0.1, 0.5, 0.9, 0.98, 1)


def grain(image: np.ndarray, seed: int) -> np.ndarray:
    flicker = np.random.default_rng(seed).normal(0, 15, image.shape)
    return np.clip(np.rint(image + flicker), 0, 255).astype(np.uint8)


def video_levels(image: np.ndarray, seed: int) -> np.ndarray:
    noisy, mask = dn.add_noise(image, 0.1, seed=seed, return_mask=True)
    return np.where(mask, np.clip(noisy, 16, 235), image)


def sensor(image: np.ndarray, seed: int) -> np.ndarray:
    rng = np.random.default_rng(seed)
    hot = (rng.random(image.shape) < 0.002) * rng.integers(500, 20_000, image.shape)
    return (rng.poisson(100 + 4.0 * image) + hot).astype(np.uint16)


def page(image: np.ndarray, seed: int) -> np.ndarray:
    grey = np.atleast_3d(image).mean(axis=2)
    return flipped(grey > np.median(grey), 0.03, seed)


CASES: list[tuple[str, str, Damage]] = [
    ("Clean", "none", noise(0)),
    ("Clean, clipped", "none", lambda image, seed: clipped(image)),
    ("Gaussian grain", "none", grain),
    ("Salt and pepper 0.01%", "salt-pepper", noise(0.0001)),
    ("Salt and pepper 30%, whole pixels", "salt-pepper", noise(0.3, per_pixel=True)),
    ("Salt and pepper 98%", "salt-pepper", noise(0.98)),
    ("Pepper alone 10%", "salt-pepper", noise(0.1, salt_share=0)),
    ("Bands 40%", "salt-pepper", noise(0.4, "banded")),
    ("Levels 16 and 235, 10%", "salt-pepper", video_levels),
    ("5% over grain", "salt-pepper", lambda image, seed: noise(0.05)(grain(image, seed), seed)),
    ("1%, then JPEG 75", "jpeg", noise(0.01, jpeg_quality=75)),
    ("50%, then JPEG 90", "jpeg", noise(0.5, jpeg_quality=90)),
    ("Random-valued 2%", "random", noise(0.02, "random")),
    ("Random-valued 60%", "random", noise(0.6, "random")),
    ("Hot and dead 0.5%", "spots", noise(0.005, "hot-dead")),
    ("16-bit shot noise, hot pixels", "spots", sensor),
    ("Black and white, 3% flipped", "specks or salt-pepper", page),
    ("5%, enlarged", "resampled", noise(0.05, "enlarged")),
    ("A camera's hot pixels 0.1%", "hot-pixels", noise(0.001, "hot-pixels")),
    ("Dust 1%", "dust", noise(0.01, "dust")),
    ("Dead lines 1%", "lines", noise(0.01, "lines")),
    ("Blocks 2%", "blocks", noise(0.02, "blocks")),
    ("Tracks 0.5%", "tracks", noise(0.005, "tracks")),
]


def false_alarms(collections: dict[str, Images]) -> Iterator[str]:
    def row(name: str, images: list[np.ndarray]) -> list[str]:
        changed, suggested, grainy = [], 0, 0
        for image in images:
            result = dn.restore(image, stages=False)
            changed.append(np.atleast_3d(result.image != image).any(axis=2).mean())
            suggested += bool(result.diagnosis and result.diagnosis.suggestions)
            grainy += bool(result.diagnosis and result.diagnosis.grainy)
        counts = len(images), np.count_nonzero(changed), suggested, grainy
        return [name, *map(str, counts), f"{max(changed):.4%}"]

    sets = {name: list(images.values()) for name, images in collections.items()}
    sets["CID22, clipped by 1.8x contrast"] = [clipped(image) for image in sets["CID22"]]
    sets["Kodak, as JPEG 75"] = [noise(0, jpeg_quality=75)(image, 0) for image in sets["Kodak"]]
    yield "## False alarms on clean images"
    header = ["Images", "Count", "Changed", "Left, with a suggestion", "Called grainy"]
    yield from table([*header, "Most pixels changed"], (row(*each) for each in sets.items()))


def confusion(images: list[np.ndarray]) -> Iterator[str]:
    kinds = ["none", *KINDS]

    def row(name: str, truth: str, damage: Damage) -> list[str]:
        crops = (damage(image[:SIDE, :SIDE], seed) for seed, image in enumerate(images))
        said = Counter(dn.diagnose(crop).kind for crop in crops)
        right = truth.split(" or ")
        return [name, *(f"**{said[k]}**" if k in right else str(said[k] or "") for k in kinds)]

    yield "## The confusion matrix"
    yield ""
    yield (
        f"The top left {SIDE}x{SIDE} of {len(images)} images: Set12 and every second Kodak image. "
        "The right answer is in bold. `none` includes images that only got a suggestion. "
        "Flipping 3% of a black-and-white image is the same damage as 6% salt and pepper, so "
        "that row has two right answers."
    )
    yield from table(["Damage", *kinds], (row(*case) for case in CASES))


def calibration(kodak: Images) -> Iterator[str]:
    photographs = [Image.fromarray(image) for image in kodak.values()]
    chances, truths = np.empty(CALIBRATION_CASES), np.empty(CALIBRATION_CASES, bool)
    for number in range(CALIBRATION_CASES):
        case = draw_case(np.random.default_rng([CALIBRATION_SEED, number]), photographs)
        found = dn.diagnose(case.pixels)
        chances[number] = 1 - found.confidence if found.kind == "none" else found.confidence
        truths[number] = case.outcome in KINDS
    bins, rows = np.digitize(chances, BIN_EDGES[1:-1]), []
    for number, (low, high) in enumerate(pairwise(BIN_EDGES)):
        if (inside := bins == number).any():
            shares = (f"{each[inside].mean():.1%}" for each in (chances, truths))
            rows.append([f"{low:.0%} to {high:.0%}", str(inside.sum()), *shares])
    yield "## Calibration"
    yield ""
    yield (
        f"{CALIBRATION_CASES} new simulated cases, clean and damaged, made from the Kodak images. "
        "The confidence is calibrated if the last two columns agree. That holds for the "
        "simulator's mix of cases, and need not for another. "
        f"The Brier score is {np.mean((chances - truths) ** 2):.3f}."
    )
    yield from table(["Probability of damage", "Cases", "Its mean", "Truly damaged"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description="Measure auto's diagnosis.")
    parser.add_argument("images", type=Path, help="the folder with set12, kodak, paper and clean")
    folder = parser.parse_args().images
    folders = {"CID22": "clean", "Set12": "set12", "Kodak": "kodak", "The papers'": "paper"}
    sets = {name: read_folder(folder / each) for name, each in folders.items()}
    write(
        "diagnosis.md",
        ["# Diagnosis", "", "Made by `python -m benchmarks.diagnosis IMAGES`, with no settings."],
        false_alarms(sets),
        confusion([*sets["Set12"].values(), *list(sets["Kodak"].values())[::2]]),
        calibration(sets["Kodak"]),
    )


if __name__ == "__main__":
    main()
