"""Starting a real server, on this computer only."""

import asyncio
import multiprocessing
import os
import socket
import sys
import time
from contextlib import contextmanager, suppress
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
# The first use of a method compiles it, perhaps on a busy machine.
PATIENCE_SECONDS = int(os.environ.get("IMPULSE_LAB_TEST_PATIENCE", 180))
# These take seconds to import, so servers are forked from a process that has them, and no page.
LIBRARIES = ["streamlit.web.cli", "pandas", "scipy.stats", "denoisers.registry"]
BATCH_SECONDS = 0.4

_last_port = 0


@contextmanager
def running_server(script="app.py", *, port=None, log=None, batched=True, **environment):
    """Give the `port` of a server that has stopped to restart it at the same address.

    Unless `batched`, messages are sent as soon as they are in the product.
    """
    global _last_port
    port = port or _free_port()
    processes = multiprocessing.get_context("spawn" if os.name == "nt" else "forkserver")
    processes.set_forkserver_preload(LIBRARIES)
    environment = os.environ | {"IMPULSE_LAB_WARM": "0"} | environment
    process = processes.Process(target=_serve, args=(script, port, log, batched, environment))
    process.start()
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while True:
            assert process.is_alive(), "The server stopped."
            assert time.monotonic() < deadline, "The server never answered."
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", port)) == 0:
                    break
            time.sleep(0.1)
        yield f"http://127.0.0.1:{port}"
    finally:
        process.kill()
        process.join()
        _last_port = port


def _free_port():
    """The last server's if possible, since the browser keeps compiled scripts by their address."""
    with suppress(OSError), socket.create_server(("127.0.0.1", _last_port)) as probe:
        return probe.getsockname()[1]
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def _send_in_batches():
    """Hold a run's messages back a little, since the browser draws the page again for each batch.

    Streamlit's own interval cannot be lengthened instead: the next run drops what is still queued.
    """
    from streamlit.runtime import Runtime, SessionClientDisconnectedError

    send, held = Runtime._send_message, []

    def release():
        while held:
            with suppress(SessionClientDisconnectedError):
                send(*held.pop(0))

    def hold(runtime, session, message):
        if not held:
            asyncio.get_running_loop().call_later(BATCH_SECONDS, release)
        held.append((runtime, session, message))
        if message.WhichOneof("type") in ("script_finished", "file_urls_response"):
            release()

    Runtime._send_message = hold


def _serve(script, port, log, batched, environment):
    from streamlit.web.cli import main

    if batched:
        _send_in_batches()
    os.environ.clear()
    os.environ.update(environment)
    os.chdir(ROOT)
    if log:
        os.dup2(os.open(log, os.O_WRONLY | os.O_CREAT), sys.stderr.fileno())
    main(["run", str(script), f"--server.port={port}", "--server.headless=true"], "streamlit")
