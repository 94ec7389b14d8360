"""Starting the server. The library loads in a thread, while a browser loads Streamlit's scripts."""

import threading
import webbrowser
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from importlib import import_module

import streamlit as st

from ui.errors import UNEXPECTED, PageError
from ui.server import internals, process, tuning

_importing = threading.Lock()


@asynccontextmanager
async def lifespan(_: object) -> AsyncIterator[None]:
    tuning.switch_threads_sooner()
    internals.skip_interpreter_check()
    with suppress(PageError):  # the first page reports a bad setting
        process.prepare()
    threading.Thread(target=_load_library, daemon=True).start()
    if not st.get_option("server.headless"):  # Streamlit does not do this for an `st.App`
        threading.Thread(target=webbrowser.open, args=(_address(),), daemon=True).start()
    yield


def wait_for_imports() -> None:
    """Two threads that import the same packages can be given half of a module."""
    with _importing:
        pass


def show_failure(_: Exception) -> bool:
    """For an error outside `ui.shell.page`. Community Cloud would show its traceback."""
    st.error(UNEXPECTED, icon=":material/error:")
    return True


def _load_library() -> None:
    """Import what the first page needs, and run `auto` once, which loads or compiles its parts."""
    with suppress(Exception):  # the first page meets the same error, and reports it
        with _importing, tuning.loading():
            for module in ("denoisers.pipeline", "denoisers.files.restoring", "ui.shell"):
                import_module(module)
            dn, samples = import_module("denoisers"), import_module("denoisers.samples")
            noisy = dn.add_noise(samples.load_sample("camera")[100:196, 200:296], 0.3, seed=0)
        dn.denoise(noisy)


def _address() -> str:
    host = st.get_option("server.address")
    if not host or host == "0.0.0.0" or ":" in host:
        host = "localhost"
    path = st.get_option("server.baseUrlPath").strip("/")
    return f"http://{host}:{st.get_option('server.port')}/{path}"
