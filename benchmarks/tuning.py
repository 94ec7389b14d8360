"""Measure settings of `ui/server/tuning.py`, with and without it. It needs Linux.

python -m benchmarks.tuning
"""

import gc
import sys
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
from contextlib import contextmanager
from importlib import import_module
from multiprocessing import get_context

import numpy as np
import psutil
from scipy import ndimage

import denoisers as dn
from benchmarks.report import disturbance, machine, table, write
from denoisers._core.cores import core_count
from denoisers.samples import load_sample
from ui.server import tuning

ROUNDS, USERS = 3, 8
CLEAN = load_sample("cat")


def page_work(seed: int = 0, side: int = 512) -> None:
    """Add noise, restore and score, as a page does."""
    clean = CLEAN[:side, :side]
    dn.ssim(clean, dn.restore(dn.add_noise(clean, 0.5, seed=seed), "chung-huang").image)


def class_work() -> None:
    with ThreadPoolExecutor(USERS) as pool:
        list(pool.map(page_work, range(USERS)))


@contextmanager
def in_background(work: Callable[[], object], threads: int) -> Iterator[None]:
    finished = threading.Event()

    def repeat() -> None:
        while not finished.is_set():
            work()

    with ThreadPoolExecutor(threads) as pool:
        for _ in range(threads):
            pool.submit(repeat)
        try:
            yield
        finally:
            finished.set()


def milliseconds(
    work: Callable[[], object], clock: Callable[[], float] = time.perf_counter
) -> float:
    start = clock()
    work()
    return 1000 * (clock() - start)


def megabytes() -> float:
    return psutil.Process().memory_info().rss / 1e6


def switch_threads_sooner(applied: bool) -> float:
    """Milliseconds for a 128x128 image, while another thread runs Python"""
    if applied:
        tuning.switch_threads_sooner()
    with in_background(lambda: sum(range(1000)), threads=1):
        return milliseconds(lambda: page_work(side=128))


def limit_arenas(applied: bool) -> float:
    """Megabytes added by eight users, after `return_freed_memory`"""
    if applied:
        tuning.limit_arenas()
    before = megabytes()
    class_work()
    tuning.return_freed_memory()
    return megabytes() - before


def return_freed_memory(applied: bool) -> float:
    """Megabytes added by eight users, with one arena"""
    tuning.limit_arenas()
    before = megabytes()
    class_work()
    if applied:
        tuning.return_freed_memory()
    return megabytes() - before


def freeze_loaded_objects(applied: bool) -> float:
    """Milliseconds of processor time for a garbage collection, which pauses every thread"""
    if applied:
        tuning.freeze_loaded_objects()
    gc.collect()
    return milliseconds(gc.collect, time.process_time)


def lower_thread_priority(applied: bool) -> float:
    """Milliseconds for one image, while heavy work uses every core"""

    def heavy_work() -> None:
        if applied:
            tuning.lower_thread_priority()
        ndimage.median_filter(CLEAN, size=(3, 3, 1))

    with in_background(heavy_work, threads=core_count()):
        return milliseconds(page_work)


def in_new_process(measure: Callable[[bool], float], applied: bool) -> float:
    """The settings cannot be undone, so each measurement has a copy of this process."""
    with ProcessPoolExecutor(1, mp_context=get_context("fork")) as process:
        return process.submit(measure, applied).result()


def row(measure: Callable[[bool], float]) -> list[str]:
    rounds = [[in_new_process(measure, flag) for flag in (False, True)] for _ in range(ROUNDS)]
    figures = (f"{figure:.0f}" for figure in np.median(rounds, axis=0))
    return [f"`{measure.__name__}`", str(measure.__doc__), *figures]


def main() -> None:
    if sys.platform != "linux":
        raise SystemExit("Most of these settings exist only on Linux.")
    import_module("ui.shell")  # loads the libraries that a server has
    page_work()  # compiles the kernels
    tuning.return_freed_memory()
    measures = [switch_threads_sooner, limit_arenas, return_freed_memory]
    measures += [freeze_loaded_objects, lower_thread_priority]
    about = (
        f"Made by `python -m benchmarks.tuning` on {machine()}. The work for one image is to add "
        f"noise to {CLEAN.shape[1]}x{CLEAN.shape[0]} pixels of colour, restore them with "
        f"`chung-huang` and compute SSIM. Each figure is the median of {ROUNDS} processes."
    )
    rows = table(["Setting", "Measure", "Without", "With"], map(row, measures))
    write("tuning.md", ["# The settings of a hosted server", "", about], rows, disturbance())


if __name__ == "__main__":
    main()
