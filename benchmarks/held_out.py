"""`auto` and `auto-best` on the held-out training photographs.

python -m benchmarks.held_out PHOTOGRAPHS
"""

import argparse
from collections.abc import Callable
from pathlib import Path
from unittest.mock import patch

import numpy as np

import denoisers as dn
from benchmarks.report import table, write
from training import photographs

SIDE, DENSITIES = 128, (0.1, 0.5, 0.9)


def unrefined(noisy: np.ndarray) -> np.ndarray:
    with patch("denoisers.auto.fill.inpaint.passes_for", return_value=[]):
        return dn.denoise(noisy, "auto-best")


def mean_psnr(crops: list[np.ndarray], density: float, restore: Callable[..., np.ndarray]) -> str:
    noisy = (dn.add_noise(crop, density, seed=seed) for seed, crop in enumerate(crops))
    return (
        f"{np.mean([dn.psnr(*pair) for pair in zip(crops, map(restore, noisy), strict=True)]):.2f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("photographs", type=Path, help="the folder that the networks trained on")
    options, crops = parser.parse_args(), []
    for photo in photographs.load(options.photographs).held_out.values():
        left, top = ((length - SIDE) // 2 for length in photo.size)
        crops.append(np.array(photo.convert("L"))[top : top + SIDE, left : left + SIDE])
    about = (
        "Made by `python -m benchmarks.held_out PHOTOGRAPHS`. Mean PSNR in dB under salt and "
        f"pepper, on the middle {SIDE}x{SIDE} of {len(crops)} photographs in grey."
    )
    methods: dict[str, Callable[..., np.ndarray]] = {
        "`auto`": dn.denoise,
        "`auto-best`": lambda noisy: dn.denoise(noisy, "auto-best"),
        "`auto-best` without its refinement": unrefined,
    }
    rows = ([name, *(mean_psnr(crops, d, f) for d in DENSITIES)] for name, f in methods.items())
    header = ["Method", *(f"{density:.0%}" for density in DENSITIES)]
    write("held_out.md", ["# Held-out photographs", "", about], table(header, rows))


if __name__ == "__main__":
    main()
