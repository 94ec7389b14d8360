"""Settings of the process for many users in little memory.

`benchmarks/tuning.py` measures most of them.
"""

import ctypes
import gc
import os
import platform
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress

BACKGROUND_NICENESS = 10
M_ARENA_MAX = -8  # from glibc's malloc.h
PR_SET_THP_DISABLE = 41  # from Linux's prctl.h
_GLIBC = ctypes.CDLL(None) if platform.libc_ver()[0] == "glibc" else None


def switch_threads_sooner() -> None:
    """NumPy releases the GIL in most calls, and by default can wait 5 ms to get it back."""
    sys.setswitchinterval(0.0005)


def limit_arenas() -> None:
    """Each run of a page has a new thread, and an arena for each would keep more freed memory."""
    os.environ.setdefault("ARROW_DEFAULT_MEMORY_POOL", "system")  # pandas would add a pool
    if _GLIBC:
        _GLIBC.mallopt(M_ARENA_MAX, 1)


def avoid_huge_pages() -> None:
    """A page of 2 MB stays in memory for as long as any byte of it is in use."""
    if _GLIBC:
        _GLIBC.prctl(PR_SET_THP_DISABLE, *map(ctypes.c_ulong, (1, 0, 0, 0)))


def return_freed_memory() -> None:
    if _GLIBC:
        _GLIBC.malloc_trim(0)


@contextmanager
def loading() -> Iterator[None]:
    """Collect no garbage during imports, whose objects all stay."""
    gc.disable()
    try:
        yield
    finally:
        gc.freeze()
        gc.enable()


def freeze_loaded_objects() -> None:
    """Leave the libraries' objects out of later garbage collections."""
    gc.collect()
    gc.freeze()


def lower_thread_priority() -> None:
    """Lower this thread's priority permanently. Only Linux has a priority for each thread."""
    if sys.platform == "linux":
        with suppress(PermissionError):  # the whole server already has a lower one
            os.setpriority(os.PRIO_PROCESS, threading.get_native_id(), BACKGROUND_NICENESS)
