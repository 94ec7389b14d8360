"""How much more memory this process can take."""

import sys
from contextlib import suppress
from pathlib import Path

import psutil

CONTROL_GROUP = Path("/sys/fs/cgroup")
# A container's limit and use, in versions 2 and 1 of Linux's control groups
CONTROL_FILES = (
    ("memory.max", "memory.current"),
    ("memory/memory.limit_in_bytes", "memory/memory.usage_in_bytes"),
)


def total_memory() -> int:
    """The bytes that the computer has, or the container's limit if that is less."""
    totals = [sys.maxsize]
    with suppress(Exception):
        totals.append(psutil.virtual_memory().total)
    for limit, _ in CONTROL_FILES:
        with suppress(OSError, ValueError):
            totals.append(int((CONTROL_GROUP / limit).read_text()))
    return min(totals)


def free_memory() -> int:
    """The bytes left under the computer's, the container's and the process's own limit.

    What cannot be measured sets no limit. psutil raises errors of several types, as it does for
    swap on a Windows PC whose performance counters are off.
    """
    free = [sys.maxsize]
    with suppress(Exception):
        free.append(psutil.virtual_memory().available + psutil.swap_memory().free)
    for names in CONTROL_FILES:
        with suppress(OSError, ValueError):  # there is no such file, or it says "max"
            limit, used = (int((CONTROL_GROUP / name).read_text()) for name in names)
            words = (CONTROL_GROUP / names[0]).with_name("memory.stat").read_text().split()
            counts = dict(zip(words[::2], map(int, words[1::2]), strict=True))
            file_cache = counts.get("active_file", 0) + counts.get("inactive_file", 0)
            free.append(limit - used + file_cache)  # the system frees the cache on demand
    if sys.platform == "linux":
        with suppress(Exception):
            process = psutil.Process()
            if (limit := process.rlimit(psutil.RLIMIT_AS)[0]) != psutil.RLIM_INFINITY:
                free.append(limit - process.memory_info().vms)
    return max(int(min(free)), 0)
