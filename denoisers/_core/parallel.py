"""Doing one piece of work on many items, on several cores."""

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from denoisers._core.cores import core_count
from denoisers._core.progress import Progress, ignore

MOST_THREADS = 4  # each may hold a tile and a network's feature maps, about 100 MB
Item = TypeVar("Item")
Result = TypeVar("Result")


def in_parallel(
    work: Callable[[Item], Result], items: Sequence[Item], progress: Progress = ignore
) -> list[Result]:
    """Do `work` on every item. Progress is reported on the calling thread, and may stop it."""
    pool, results = ThreadPoolExecutor(min(core_count(), MOST_THREADS)), []
    try:
        for result in pool.map(work, items):
            results.append(result)
            progress(len(results) / len(items))
    finally:
        pool.shutdown(cancel_futures=True)
    return results
