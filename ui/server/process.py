"""What the server's process does before its first page, and after each page."""

import atexit
import gc
import os
import subprocess
import sys
import threading
from functools import cache
from pathlib import Path

import streamlit as st

import denoisers
from denoisers._core import parallel
from ui.server import hosts, internals, tuning
from ui.server.limits import limits, read_flag

COLLECTION_DELAY_SECONDS = 3
_first_page_done, _collection_due = threading.Lock(), threading.Lock()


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
        tuning.switch_threads_sooner()
        tuning.limit_arenas()


def after_page() -> None:
    """Run after every page, so that nothing here delays its image."""
    collect_garbage_soon()
    if not _first_page_done.acquire(blocking=False):
        return
    tuning.freeze_loaded_objects()
    if _should_warm_up():
        _warm_up_kernels()


def collect_garbage_soon() -> None:
    """Collect once, however many pages and jobs end in the meantime.

    It replaces Streamlit's collection after every run, which delays the run's last messages.
    """
    if _collection_due.acquire(blocking=False):
        timer = threading.Timer(COLLECTION_DELAY_SECONDS, _collect_garbage)
        timer.daemon = True
        timer.start()


def _collect_garbage() -> None:
    _collection_due.release()
    gc.collect()
    if limits().hosted:
        tuning.return_freed_memory()


def _should_warm_up() -> bool:
    return read_flag(os.environ, "IMPULSE_LAB_WARM", default=True)


def _warm_up_kernels() -> None:
    """Fill numba's disk cache from another process. A thread would hold the compiler's lock."""
    script = Path(__file__).with_name("warm_up.py")
    library = Path(denoisers.__file__).parents[1]
    child = subprocess.Popen([sys.executable, "-P", script, library], stdin=subprocess.DEVNULL)
    atexit.register(child.terminate)
    threading.Thread(target=child.wait, daemon=True).start()
