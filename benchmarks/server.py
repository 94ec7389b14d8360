"""Running the app for a benchmark, and opening it in Chromium."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from http.client import HTTPConnection
from pathlib import Path
from typing import Any, NamedTuple

from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
HOST = "127.0.0.1"
STARTUP_SECONDS = 60
CHROMIUM_NAMES = ("chromium-headless-shell", "chromium", "google-chrome")


class Server(NamedTuple):
    address: str  # host:port
    process: subprocess.Popen[bytes]


@contextmanager
def running_app(checkout: Path = ROOT, cores: int = 0, /, **environment: str) -> Iterator[Server]:
    """A fresh server with these environment variables. On Linux, it can be held to `cores`."""
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        port = probe.getsockname()[1]
    options = [f"--server.port={port}", "--server.headless=true"]
    command = [sys.executable, "-m", "streamlit", "run", "app.py", *options]
    if cores:
        allowed = sorted(os.sched_getaffinity(0))[-cores:]
        if len(allowed) < cores:
            raise SystemExit(f"This needs {cores} processor cores.")
        command = ["taskset", "-c", ",".join(map(str, allowed)), *command]
    variables = os.environ | {"PYTHONPATH": str(checkout)} | environment
    with subprocess.Popen(
        command, cwd=checkout, env=variables, stdout=subprocess.DEVNULL
    ) as process:
        try:
            _await_answer(port)
            yield Server(f"{HOST}:{port}", process)
        finally:
            process.terminate()


def _await_answer(port: int) -> None:
    """The port can be open before the server has started."""
    for _ in range(10 * STARTUP_SECONDS):
        with suppress(OSError), closing(HTTPConnection(HOST, port, STARTUP_SECONDS)) as server:
            server.request("GET", "/_stcore/health")
            server.getresponse()
            return
        time.sleep(0.1)
    raise SystemExit("The app did not start. Try `streamlit run app.py` to see why.")


@contextmanager
def browser_tab(**options: Any) -> Iterator[Page]:
    path = next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)
    if path is None:
        raise SystemExit("This needs Chromium on PATH.")
    with sync_playwright() as playwright:
        flags = ["--no-proxy-server", f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {HOST}"]
        flags.append("--disable-gpu")  # where there is none, emulating one takes the server's cores
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        yield browser.new_page(**options)
        browser.close()
