"""Check an installed Impulse Lab as a user would. Run it with that environment's Python."""

import os
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from importlib.metadata import files
from pathlib import Path

from streamlit.testing.v1 import AppTest

import denoisers as dn
from denoisers._core.code_digest import code_digest
from denoisers.samples import SAMPLES, load_sample

CHECKOUT = Path(__file__).resolve().parents[1]
PACKAGE = Path(dn.__file__).resolve().parent
COMMAND = str(Path(sys.executable).with_name("impulse-lab"))
APP_PARTS = (
    *("app.py", "pages", "ui", "sample_images", "lessons"),
    *("docs/app.md", ".streamlit/config.toml"),
)
QUICK_SWEEP = {"samples": "text", "methods": "sm3f,auto", "densities": "20,60", "trials": "1"}


def check_contents() -> None:
    assert CHECKOUT not in PACKAGE.parents, "This is the checkout, not an installed copy."
    names = {path.parts[0] for path in files("impulse-lab") or []}
    names = {name for name in names if name != ".." and not name.endswith(".dist-info")}
    assert names == {"denoisers"}, f"Top-level names: {names}"
    places = {"denoisers": PACKAGE} | {part: PACKAGE / "_app" / part for part in APP_PARTS}
    for part, installed in places.items():
        for path in (CHECKOUT / part, *(CHECKOUT / part).rglob("*")):
            if path.is_file() and "__pycache__" not in path.parts:
                assert (installed / path.relative_to(CHECKOUT / part)).is_file(), f"No {path}"
    assert any(PACKAGE.rglob("*.onnx")), "The weights are missing."
    assert code_digest() == code_digest(CHECKOUT / "denoisers"), "A cluster would refuse this copy."
    for name in SAMPLES:
        assert load_sample(name).std() > 0


def check_denoise() -> None:
    clean = load_sample("camera")[:256, :256]
    dn.write_image("noisy.png", dn.add_noise(clean, 0.3, seed=0))
    for method in ("auto", "sm3f"):
        output = f"{method}.png"
        subprocess.run([COMMAND, "denoise", "noisy.png", "-m", method, "-o", output], check=True)
        assert dn.psnr(clean, dn.read_image(output).pixels) > 28


def check_server() -> None:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        port = probe.getsockname()[1]
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with subprocess.Popen([COMMAND, "--no-browser", "--port", str(port)]) as server:
        try:
            for _ in range(240):
                assert server.poll() is None, "The app stopped."
                try:
                    direct.open(f"http://127.0.0.1:{port}/_stcore/health", timeout=5).close()
                    return
                except OSError:
                    time.sleep(0.25)
            raise TimeoutError("The app did not start.")
        finally:
            server.terminate()


def check_pages() -> None:
    """The server only runs a page for a browser, so run each one here."""
    root = PACKAGE / "_app"
    sys.path.insert(0, str(root))  # as `streamlit run` does
    for script in (root / "app.py", *sorted((root / "pages").glob("[!_]*.py"))):
        page = AppTest.from_file(str(script), default_timeout=600)
        page.query_params.update(QUICK_SWEEP if "Sweep" in script.name else {})
        page.run()
        problems = [element.value for element in (*page.exception, *page.error)]
        assert not problems, f"{script.name}: {problems}"
        assert len(page.main) > 0, f"{script.name} shows nothing."


if __name__ == "__main__":
    os.environ["IMPULSE_LAB_WARM"] = "0"
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        for check in (check_contents, check_denoise, check_server, check_pages):
            check()
            print(f"{check.__name__}: ok", flush=True)
