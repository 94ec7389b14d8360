"""How soon a browser shows a restored image: from nothing compiled, then as the slider moves.

python -m benchmarks.first_image [--keep-release]
"""

import argparse
import compileall
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
from playwright.sync_api import Page

from benchmarks.released_app import RELEASE, add_option, figures_of_release
from benchmarks.report import ROOT, disturbance, machine, table, write
from benchmarks.server import browser_tab, running_app

MOVES = 10
WARM_STARTS = 3
# Whether the viewer is idle, and shows another restoration than the one it showed last time.
NEW_RESTORATION = """() => {
    const viewer = [...document.querySelectorAll("[data-testid^=stBidiComponent]")]
        .map((host) => host.shadowRoot?.querySelector(".viewer")).find(Boolean);
    if (!viewer?.dataset.view || viewer.getAttribute("aria-busy") === "true") return false;
    if (viewer.querySelector("select.right").value !== "Restored") return false;
    const canvas = viewer.querySelector("canvas");
    const [x, y] = [canvas.width >> 1, canvas.height >> 1];  // the wipe has the result on the right
    const picture = canvas.getContext("2d").getImageData(x + 9, y, x >> 1, 4).data.join();
    const isNew = picture !== window.lastPicture;
    window.lastPicture = picture;
    return isNew;
}"""


def seconds_to_restoration(tab: Page, action: Callable[[], object]) -> float:
    began = time.perf_counter()
    action()
    tab.wait_for_function(NEW_RESTORATION, polling=40, timeout=120_000)
    return time.perf_counter() - began


def visit(checkout: Path, moves: int, **environment: str) -> list[float]:
    """The seconds for the first image of a new server, and then for each move of the slider."""
    with (  # the browser first, so that the server has no time to prepare
        browser_tab(viewport={"width": 1400, "height": 900}) as tab,
        running_app(checkout, **environment) as server,
    ):
        seconds = [seconds_to_restoration(tab, lambda: tab.goto(f"http://{server.address}/"))]
        for _ in range(moves):
            tab.get_by_role("slider", name="Density").focus()
            tab.wait_for_timeout(1000)
            tab.evaluate(NEW_RESTORATION)  # or a redrawing of the old result would end the move
            seconds.append(seconds_to_restoration(tab, lambda: tab.keyboard.press("ArrowRight")))
    return seconds


def measure(checkout: Path) -> dict[str, float]:
    with tempfile.TemporaryDirectory() as cache:
        (cold,) = visit(checkout, 0, NUMBA_CACHE_DIR=cache)
        compiled = {"NUMBA_CACHE_DIR": cache, "IMPULSE_LAB_WARM": "0"}
        warm = [visit(checkout, 0, **compiled)[0] for _ in range(WARM_STARTS - 1)]
        first, *moves = visit(checkout, MOVES, **compiled)
    return {
        "First image, with an empty numba cache": cold,
        f"First image, with compiled kernels, median of {WARM_STARTS}": np.median([*warm, first]),
        f"Slider move, median of {MOVES}": np.median(moves),
        "Slowest slider move": max(moves),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the landing page beside the release's.")
    add_option(parser)
    release = figures_of_release("first_image", measure, keep=parser.parse_args().keep_release)
    for package in ("denoisers", "ui"):
        compileall.compile_dir(ROOT / package, quiet=1)
    rows = [
        [name, f"{now:.2f} s", f"{release[name]:.2f} s", f"{now / release[name]:.0%}"]
        for name, now in measure(ROOT).items()
    ]
    about = (
        f"Made by `python -m benchmarks.first_image` on {machine()}, which also ran Chromium "
        "without a GPU. The page is the landing page of a new server, with `auto` on its example "
        "image. A browser with an empty cache opens it as soon as the server answers. Times end "
        "when the final restoration is on the canvas. The slider is moved by a key."
    )
    header = ["", "Now", f"Release {RELEASE}", "Ratio"]
    write("first_image.md", ["# Time to a picture", "", about, *table(header, rows)], disturbance())


if __name__ == "__main__":
    main()
