"""The command's memory on long TIFF stacks, and what `--jobs` gains on many small files.

python -m benchmarks.batches
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import tifffile

import denoisers as dn
from benchmarks.report import disturbance, machine, table, write
from denoisers.samples import load_sample

PAGE_COUNTS = (100, 1000)
FILES, FILE_SIDES = 200, (64, 192)
DENSITY = 0.1
# The command prints its own peak: getrusage would include the peak of this process.
COMMAND = """
import atexit
from benchmarks.report import system_value
from denoisers.cli.main import main
atexit.register(lambda: print(system_value("/proc/self/status", "VmHWM") or ""))
main()
"""


def run(folder: Path, *arguments: str | Path) -> tuple[float, str]:
    """The seconds that a whole `denoise` command takes, and its peak memory."""
    words = [sys.executable, "-c", COMMAND, "denoise", *arguments, "-o", folder / "out"]
    environment = os.environ | {
        "XDG_CACHE_HOME": str(folder / "cache"),
        # pip compiles what it installs. Without bytecode, every start would compile the libraries.
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
    }
    start = time.perf_counter()
    output = subprocess.run(words, env=environment, check=True, stdout=subprocess.PIPE, text=True)
    seconds = time.perf_counter() - start
    shutil.rmtree(folder / "out")
    peak = output.stdout.splitlines()[-1].split()
    return seconds, f"{int(peak[0]) * 1024 / 1e6:.0f} MB" if peak else "not measured"


def stacks(folder: Path) -> Iterator[str]:
    clean = load_sample("camera").astype(np.uint16) * 257
    pages = [dn.add_noise(clean, 0.01, seed=seed) for seed in range(10)]
    path, rows = folder / "stack.tif", []
    for count in (len(pages), *PAGE_COUNTS):
        with tifffile.TiffWriter(path) as writer:
            for number in range(count):
                writer.write(pages[number % len(pages)], contiguous=True)
        seconds, peak = run(folder, path, "--method", "sm3f")
        rows.append(
            [f"{count:,}", f"{path.stat().st_size / 1e6:,.0f} MB", peak, f"{seconds:.1f} s"]
        )
    path.unlink()
    yield "## Long stacks"
    yield ""
    yield (
        f"16-bit pages of {clean.shape[1]}x{clean.shape[0]} with 1% salt and pepper, restored by "
        "`sm3f`. Memory is the peak of the whole process."
    )
    yield from table(["Pages", "File", "Memory", "Time"], rows[1:])  # the first run fills caches


def small_files(folder: Path) -> Iterator[str]:
    clean, random, rows = load_sample("camera"), np.random.default_rng(0), []
    for side in FILE_SIDES:
        (inputs := folder / str(side)).mkdir()
        for seed in range(FILES):
            top, left = random.integers(len(clean) - side, size=2)
            crop = clean[top : top + side, left : left + side]
            dn.write_image(inputs / f"{seed}.png", dn.add_noise(crop, DENSITY, seed=seed))
        run(folder, inputs / "0.png")  # fills the caches
        one, two = (run(folder, inputs, "--jobs", jobs)[0] for jobs in ("1", "2"))
        rows.append([f"{side}x{side}", f"{one:.1f} s", f"{two:.1f} s", f"{two / one:.2f}"])
    yield "## Many small files"
    yield ""
    yield (
        f"{FILES} grey PNG files with {DENSITY:.0%} salt and pepper, restored by `auto`. The time "
        "is that of the whole command. It includes the start, which more jobs do not shorten."
    )
    yield from table(["Size", "`--jobs 1`", "`--jobs 2`", "Ratio"], rows)


def main() -> None:
    about = f"Made by `python -m benchmarks.batches` on {machine()}."
    with tempfile.TemporaryDirectory() as folder:  # needs about 1.1 GB
        sections = stacks(Path(folder)), small_files(Path(folder))
        write("batches.md", ["# Stacks and folders", "", about], *sections, disturbance())


if __name__ == "__main__":
    main()
