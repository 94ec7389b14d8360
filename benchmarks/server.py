"""Running the app for a benchmark, and opening it in Chromium."""

import os
import shutil
import socket
import subprocess
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from playwright.sync_api import Page, sync_playwright

ROOT = Path(__file__).resolve().parents[1]
HOST = "127.0.0.1"
STARTUP_SECONDS = 60


class Server(NamedTuple):
    address: str  # host:port
    process: subprocess.Popen[bytes]


@contextmanager
def running_app(**environment: str) -> Iterator[Server]:
    """A fresh server on this computer, with these environment variables."""
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        port = probe.getsockname()[1]
    options = [f"--server.port={port}", "--server.headless=true"]
    command = [sys.executable, "-m", "streamlit", "run", "app.py", *options]
    with subprocess.Popen(
        command, cwd=ROOT, env=os.environ | environment, stdout=subprocess.DEVNULL
    ) as process:
        try:
            _await_port(port)
            yield Server(f"{HOST}:{port}", process)
        finally:
            process.terminate()


def _await_port(port: int) -> None:
    for _ in range(10 * STARTUP_SECONDS):
        with socket.socket() as probe:
            if probe.connect_ex((HOST, port)) == 0:
                return
        time.sleep(0.1)
    raise SystemExit("The app did not start. Try `streamlit run app.py` to see why.")


@contextmanager
def browser_tab(**options: Any) -> Iterator[Page]:
    path = shutil.which("chromium") or shutil.which("google-chrome")
    if path is None:
        raise SystemExit("This needs Chromium on PATH.")
    with sync_playwright() as playwright:
        flags = ["--no-proxy-server", f"--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE {HOST}"]
        flags.append("--disable-gpu")  # where there is none, emulating one takes the server's cores
        browser = playwright.chromium.launch(executable_path=path, args=flags)
        yield browser.new_page(**options)
        browser.close()
