"""What the server's process does before its first page, and after each page."""

import atexit
import gc
import math
import mmap
import os
import subprocess
import sys
import threading
import time
from functools import cache
from pathlib import Path

import streamlit as st

import denoisers
from denoisers._core import parallel
from ui.server import hosts, internals, tuning
from ui.server.limits import MB, limits, read_flag

COLLECTION_DELAY_SECONDS = 3
SHARE_FOR_COLLECTION = 0.02  # of the time, at most
IDLE_COLLECTION_SECONDS = 60  # tabs are closed long after their last page
MEMORY_STATUS = Path("/proc/self/statm")
SHORT_OF_MEMORY = 80 * MB
SHORT_RECONNECTION_SECONDS = 20
_first_page_done, _collection_due = threading.Lock(), threading.Event()


@cache
def prepare() -> None:
    """Run before the first page is drawn. A bad setting of the server raises `PageError`."""
    hosts.restrict_hosts()
    _should_warm_up()
    internals.keep_uploads_in_memory()
    # An uploader's own limit is checked only by the browser. This one stops the transfer.
    largest = min(limits().max_upload_mb, st.get_option("server.maxUploadSize"))
    internals.set_option("server.maxUploadSize", largest)
    if limits().hosted:
        parallel.MOST_THREADS = 1  # each takes memory, and other users keep the other cores busy
        tuning.limit_arenas()
        tuning.avoid_huge_pages()


def after_page() -> None:
    """Run after every page, so that nothing here delays its image."""
    collect_garbage_soon()
    if _first_page_done.acquire(blocking=False):
        threading.Thread(target=_keep_tidy, args=(_should_warm_up(),), daemon=True).start()


def collect_garbage_soon() -> None:
    """Collect once, however many pages and jobs end in the meantime.

    It replaces Streamlit's collection after every run, which delays the run's last messages.
    """
    _collection_due.set()


def room() -> int:
    """The bytes that this process may still take. Its use is known only on Linux."""
    pages = int(MEMORY_STATUS.read_text().split()[1]) if MEMORY_STATUS.exists() else 0
    return limits().photo_memory_mb * MB - pages * mmap.PAGESIZE


def collect_garbage() -> None:
    """When memory is short, a closed tab has less time to reconnect."""
    is_short = limits().hosted and room() < SHORT_OF_MEMORY
    internals.discard_closed_sessions(SHORT_RECONNECTION_SECONDS if is_short else math.inf)
    gc.collect()
    if limits().hosted:
        tuning.return_freed_memory()


def _keep_tidy(warm_up: bool) -> None:
    time.sleep(COLLECTION_DELAY_SECONDS)  # the browser is still drawing the first page
    tuning.freeze_loaded_objects()
    if warm_up:
        _warm_up_kernels()
    cost = 0.0
    while True:
        _collection_due.wait(IDLE_COLLECTION_SECONDS)
        time.sleep(max(COLLECTION_DELAY_SECONDS, cost / SHARE_FOR_COLLECTION))
        _collection_due.clear()
        began = time.thread_time()
        collect_garbage()
        cost = time.thread_time() - began


def _should_warm_up() -> bool:
    """A server with one worker has no core or no memory for a second process."""
    return read_flag(os.environ, "IMPULSE_LAB_WARM", default=limits().workers > 1)


def _warm_up_kernels() -> None:
    """Fill numba's disk cache from another process. A thread would hold the compiler's lock."""
    script = Path(__file__).with_name("warm_up.py")
    library = Path(denoisers.__file__).parents[1]
    child = subprocess.Popen([sys.executable, "-P", script, library], stdin=subprocess.DEVNULL)
    atexit.register(child.terminate)
    threading.Thread(target=child.wait, daemon=True).start()
