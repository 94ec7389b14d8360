"""`auto`'s time and memory on 12 megapixels of colour, under each kind of damage.

python -m benchmarks.large
"""

import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np
from scipy import ndimage

import denoisers as dn
from benchmarks.report import disturbance, machine, system_value, table, write
from denoisers.samples import load_sample

ROWS, COLS = 3000, 4000
DAMAGES: dict[str, dict[str, Any]] = {
    "0.01% salt and pepper": {"density": 0.0001},
    "1% salt and pepper": {"density": 0.01},
    "50% salt and pepper": {"density": 0.5},
    "10% salt and pepper, then JPEG 85": {"density": 0.1, "jpeg_quality": 85},
    "30% random-valued": {"density": 0.3, "model": "random"},
}
CASES = [
    ("astronaut", "0.01% salt and pepper"),
    ("astronaut", "1% salt and pepper"),
    ("astronaut", "50% salt and pepper"),
    ("cat", "10% salt and pepper, then JPEG 85"),
    ("cat", "30% random-valued"),
]


def time_and_peak(noisy: np.ndarray) -> tuple[float, float | None]:
    """Seconds and peak gigabytes for one run. Call it in a new process."""
    dn.denoise(noisy[:256, :256])
    start = time.perf_counter()
    dn.denoise(noisy)
    elapsed = time.perf_counter() - start
    peak = system_value("/proc/self/status", "VmHWM")  # getrusage would include the parent's peak
    return elapsed, None if peak is None else int(peak.split()[0]) * 1024 / 1e9


def row(example: str, damage: str) -> list[str]:
    clean = np.pad(load_sample(example), ((0, ROWS), (0, COLS), (0, 0)), mode="symmetric")
    noisy = dn.add_noise(clean[:ROWS, :COLS], seed=0, **DAMAGES[damage])
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        elapsed, peak = process.submit(time_and_peak, noisy).result()
    memory = "not measured" if peak is None else f"{peak:.2f} GB"
    start = time.perf_counter()
    ndimage.median_filter(noisy, size=(3, 3, 1))
    ratio = elapsed / (time.perf_counter() - start)
    return [example, damage, f"{elapsed:.1f} s", f"{ratio:.1f}x", memory]


def main() -> None:
    about = (
        f"Made by `python -m benchmarks.large` on {machine()}. Each example "
        f"image is extended to {COLS}x{ROWS} by mirroring, and restored once by `auto` in a new "
        "process. The astronaut is hard under salt and pepper: much of it is truly black."
    )
    header = ["Image", "Damage", "Time", "Over SciPy's 3x3 median", "Peak memory of the process"]
    rows = (row(*case) for case in CASES)
    title = ["# Twelve megapixels of colour", "", about]
    write("large.md", title, table(header, rows), disturbance())


if __name__ == "__main__":
    main()
