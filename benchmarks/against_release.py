"""Time `auto` against another checkout's, on 3 megapixels of colour and on a small grey image.

    python -m benchmarks.against_release IMAGES [--release COMMIT_OR_FOLDER] [--rounds 2]

IMAGES holds the folder kodak. A round takes up to ten minutes on two cores.
"""

import argparse
import io
import subprocess
import sys
import tempfile
import time
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy import ndimage

import denoisers as dn
from benchmarks.report import ROOT, disturbance, machine, read_folder, table, write
from denoisers.samples import load_sample

RELEASE = "938c5e8"  # version 1.0.0
DOWN, ACROSS = 4, 2  # photographs of 768x512
WARM_UP_CROP = np.s_[:384, :384]
DAMAGES: dict[str, dict[str, Any]] = {
    "None": {"density": 0},
    "0.01% salt and pepper": {"density": 0.0001},
    "1% salt and pepper": {"density": 0.01},
    "50% salt and pepper": {"density": 0.5},
    "10% salt and pepper, then JPEG 85": {"density": 0.1, "jpeg_quality": 85},
    "30% random-valued": {"density": 0.3, "model": "random"},
}
SMALL_ROUNDS = 7
SMALL_DAMAGES = ("1% salt and pepper", "50% salt and pepper")


class Timing(NamedTuple):
    seconds: float
    restored: np.ndarray


Timer = Callable[[np.ndarray], Timing]


def mosaic(folder: Path) -> np.ndarray:
    photos = [image for image in read_folder(folder).values() if image.shape == (512, 768, 3)]
    if len(photos) < DOWN * ACROSS:
        raise SystemExit(f"{folder} needs {DOWN * ACROSS} colour photographs of 768x512.")
    return np.vstack([np.hstack(photos[row * ACROSS : (row + 1) * ACROSS]) for row in range(DOWN)])


def find_checkout(name: str, scratch: Path) -> Path:
    """The folder with this name, or else that commit of this repository, unpacked."""
    if (Path(name) / "denoisers").is_dir():
        return Path(name)
    command = ["git", "archive", "--format=zip", "--end-of-options", name, "denoisers"]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"{name} is neither a checkout of Impulse Lab nor one of its commits.")
    zipfile.ZipFile(io.BytesIO(archive.stdout)).extractall(scratch / "release")
    return scratch / "release"


@contextmanager
def checkout_timer(checkout: Path, scratch: Path) -> Iterator[Timer]:
    """Each checkout needs its own process, because both packages have the same name."""
    command = [sys.executable, "-P", str(ROOT / "benchmarks" / "checkout_timer.py"), str(checkout)]

    def time_auto(noisy: np.ndarray) -> Timing:
        assert process.stdin and process.stdout
        np.save(scratch / "noisy.npy", noisy)
        print(scratch / "noisy.npy", file=process.stdin, flush=True)
        if not (answer := process.stdout.readline()):
            raise SystemExit(f"The checkout in {checkout} failed. Its error is above.")
        return Timing(float(answer), np.load(scratch / "restored.npy"))

    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    ) as process:
        yield time_auto


def time_median(noisy: np.ndarray) -> Timing:
    start = time.perf_counter()
    restored = ndimage.median_filter(noisy, 3, axes=(0, 1))
    return Timing(time.perf_counter() - start, restored)


def row(clean: np.ndarray, damage: str, timers: list[Timer], rounds: int) -> list[str]:
    noisy = dn.add_noise(clean, seed=0, **DAMAGES[damage])
    for timer in timers:
        timer(noisy[WARM_UP_CROP])  # compiles the kernels and loads the networks
    timings = [[timer(noisy) for timer in timers] for _ in range(rounds)]
    now, release, median = np.min([[each.seconds for each in turn] for turn in timings], axis=0)
    return [
        damage,
        f"{now / release:.2f}x",
        *(f"{seconds / median:.1f}x ({seconds:.2f} s)" for seconds in (now, release)),
        *(f"{dn.psnr(clean, each.restored):.2f}" for each in timings[0][:2]),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description="Time auto against another checkout's.")
    parser.add_argument("images", type=Path, help="the folder that holds kodak")
    parser.add_argument("--release", default=RELEASE, help="a git commit, or a checkout's folder")
    parser.add_argument("--rounds", type=int, default=2, choices=range(1, 21), metavar="N")
    options = parser.parse_args()
    clean = mosaic(options.images / "kodak")
    name = "another checkout" if Path(options.release).is_dir() else f"commit {options.release}"
    about = (
        f"Made by `python -m benchmarks.against_release IMAGES --rounds {options.rounds}` on "
        f"{machine()}. The release is {name}. The image is a {clean.shape[1]}x{clean.shape[0]} "
        f"mosaic of the first {DOWN * ACROSS} Kodak photographs in landscape format. This version, "
        "the release and SciPy's 3x3 median run in turns, each in its own process, and the "
        "shortest time of each counts."
    )
    header = ["Damage", "Time over the release's", "Time over SciPy's", "The release over SciPy's"]
    header += ["PSNR, dB", "The release's PSNR, dB"]
    with (
        tempfile.TemporaryDirectory() as folder,
        checkout_timer(find_checkout(options.release, Path(folder)), Path(folder)) as release,
        checkout_timer(ROOT, Path(folder)) as now,
    ):
        timers, small = [now, release, time_median], load_sample("camera")
        rows = (row(clean, each, timers, options.rounds) for each in DAMAGES)
        small_rows = (row(small, each, timers, SMALL_ROUNDS) for each in SMALL_DAMAGES)
        about_small = f"The same on the grey 512x512 `camera`, in {SMALL_ROUNDS} rounds:"
        title = ["# `auto` against the release", "", about]
        write(
            "against_release.md",
            title,
            table(header, rows),
            [about_small],
            table(header, small_rows),
            disturbance(),
        )


if __name__ == "__main__":
    main()
