"""Gaussian grain under 20% salt and pepper: what is reported, and what `grain="remove"` gains.

python -m benchmarks.grain IMAGES
"""

import argparse
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import denoisers as dn
from benchmarks import report

DENSITY = 0.2
SIGMAS = (5, 20, 40)
MEDIAN_SIZES = dn.METHODS["median"].parameter("size").choices
CROP = np.s_[160:352, 160:352]


def quality(title: str, images: list[np.ndarray]) -> Iterator[str]:
    yield f"## {title}"
    header = ["Sigma", "Reported", "Level, median (range)", "`auto`", "Best median"]
    header += ['`grain="remove"`', "Least lead over the best median", "CPU s a megapixel"]
    yield from report.table(header, (_row(images, sigma) for sigma in SIGMAS))


def _row(images: list[np.ndarray], sigma: int) -> list[str]:
    levels, scores, seconds = [], [], 0.0
    for seed, clean in enumerate(images):
        noisy = dn.add_noise(clean, DENSITY, sigma=sigma, seed=seed)
        kept = dn.restore(noisy, stages=False)
        if kept.diagnosis and kept.diagnosis.grainy:
            levels.append(kept.diagnosis.grain)
        start = time.process_time()
        reduced = dn.denoise(noisy, grain="remove")
        seconds += time.process_time() - start
        median = max(dn.psnr(clean, dn.denoise(noisy, "median", size=n)) for n in MEDIAN_SIZES)
        scores.append([dn.psnr(clean, kept.image), median, dn.psnr(clean, reduced)])
    psnr, megapixels = np.array(scores), sum(each.shape[0] * each.shape[1] for each in images) / 1e6
    return [
        *(str(sigma), f"{len(levels)} of {len(images)}"),
        f"{np.median(levels):.1f} ({min(levels):.1f} to {max(levels):.1f})" if levels else "",
        *(f"{mean:.2f}" for mean in psnr.mean(axis=0)),
        *(f"{(psnr[:, 2] - psnr[:, 1]).min():.2f}", f"{seconds / megapixels:.1f}"),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("images", type=Path, help="a folder with set12 and kodak in it")
    folder = parser.parse_args().images
    sets = {name: report.read_folder(folder / name) for name in ("set12", "kodak")}
    about = [
        f"# Gaussian grain under {DENSITY:.0%} salt and pepper",
        "",
        "Mean PSNR in dB. The best median is the best size for each image. Written by "
        f"`python -m benchmarks.grain IMAGES` on {report.machine()}. "
        "[The diagnosis' table](diagnosis.md) counts the reports of grain with nothing added.",
    ]
    report.write(
        "grain.md",
        about,
        quality("Set12, grey", list(sets["set12"].values())),
        quality("Kodak, colour, 192 x 192 of each", [x[CROP] for x in sets["kodak"].values()]),
    )


if __name__ == "__main__":
    main()
