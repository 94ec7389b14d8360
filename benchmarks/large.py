"""`auto`'s time and memory on 12 megapixels of colour, under each kind of damage.

python -m benchmarks.large
"""

import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import Any

import numpy as np

import denoisers as dn
from benchmarks.report import disturbance, machine, system_value, table, write
from denoisers.samples import load_sample

ROWS, COLS = 3000, 4000
MOST_GIGABYTES = 1.5
DAMAGES: dict[str, dict[str, Any]] = {
    "0.01% salt and pepper": {"density": 0.0001},
    "1% salt and pepper": {"density": 0.01},
    "50% salt and pepper": {"density": 0.5},
    "90% salt and pepper": {"density": 0.9},
    "10% salt and pepper, then JPEG 85": {"density": 0.1, "jpeg_quality": 85},
    "30% random-valued": {"density": 0.3, "model": "random"},
}
CASES = [("cat", damage) for damage in DAMAGES] + [("astronaut", d) for d in list(DAMAGES)[:3]]


def time_and_peak(noisy: np.ndarray) -> tuple[float, float | None]:
    """Seconds and peak gigabytes for one run. Call it in a new process."""
    dn.denoise(noisy[:256, :256])
    start = time.perf_counter()
    dn.denoise(noisy)
    elapsed = time.perf_counter() - start
    peak = system_value("/proc/self/status", "VmHWM")  # getrusage would include the parent's peak
    return elapsed, None if peak is None else int(peak.split()[0]) * 1024 / 1e9


def row(sample: str, damage: str) -> list[str]:
    clean = np.pad(load_sample(sample), ((0, ROWS), (0, COLS), (0, 0)), mode="symmetric")
    noisy = dn.add_noise(clean[:ROWS, :COLS], seed=0, **DAMAGES[damage])
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as process:
        elapsed, peak = process.submit(time_and_peak, noisy).result()
    memory = ["not measured", ""]
    if peak is not None:
        memory = [f"{peak:.2f} GB", "met" if peak < MOST_GIGABYTES else "**missed**"]
    return [sample, damage, f"{elapsed:.1f} s", *memory]


def main() -> None:
    about = (
        f"Made by `python -m benchmarks.large` on {machine()}. Each sample is mirrored out to "
        f"{COLS}x{ROWS}, and restored once by `auto` in a new process. The astronaut is the hard "
        "case: much of it is truly black, which a network has to tell from pepper."
    )
    header = [
        "Sample",
        "Damage",
        "Time",
        "Peak memory of the process",
        f"Under {MOST_GIGABYTES} GB",
    ]
    rows = (row(*case) for case in CASES)
    write(
        "large.md",
        ["# Twelve megapixels of colour", "", about, *table(header, rows)],
        disturbance(),
    )


if __name__ == "__main__":
    main()
