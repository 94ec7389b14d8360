"""How soon a Repair stroke shows on a 12-megapixel image, against restoring all of it.

python -m benchmarks.stroke [--strokes 3] [--densities 0.0001 0.01 0.5]
"""

import argparse
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from playwright.sync_api import Page

import denoisers as dn
from benchmarks.photos import large_image
from benchmarks.report import disturbance, machine, table, write
from benchmarks.server import browser_tab, running_app

DENSITIES = (0.01,)  # each takes two whole restorations
STROKE = (40, 20)  # across and down, in screen pixels
PATIENCE_MS = 600_000
# The viewer is busy from a stroke until it has drawn the server's new tiles.
TIME_THE_NEXT_STROKE = """viewer => {
    window.strokeTime = new Promise((resolve) => viewer.addEventListener("pointerup", (event) => {
        new MutationObserver(() => {
            if (viewer.ariaBusy === "false") resolve((performance.now() - event.timeStamp) / 1000);
        }).observe(viewer, { attributeFilter: ["aria-busy"] });
    }, { once: true }));
}"""


def seconds_to_restore(noisy: np.ndarray) -> float:
    dn.denoise(noisy[:512, :512])  # loads the networks and the kernels
    began = time.perf_counter()
    dn.denoise(noisy)
    return time.perf_counter() - began


def wait_until_idle(tab: Page) -> None:
    for _ in range(2):
        tab.wait_for_timeout(500)
        tab.locator("[data-test-script-state=notRunning]").wait_for()
        tab.locator(".viewer[aria-busy=false]").wait_for()


def seconds_to_show(tab: Page, x: float, y: float) -> float:
    wait_until_idle(tab)
    tab.locator(".viewer").evaluate(TIME_THE_NEXT_STROKE)
    tab.mouse.move(x, y)
    tab.mouse.down()
    tab.mouse.move(x + STROKE[0], y + STROKE[1], steps=5)
    tab.mouse.up()
    return float(tab.evaluate("window.strokeTime"))


def rows_for(tab: Page, density: float, strokes: int, folder: Path) -> Iterator[list[str]]:
    noisy = dn.add_noise(large_image(12), density, seed=0)
    whole, path = seconds_to_restore(noisy), folder / f"{density}.npy"
    np.save(path, noisy)
    tab.locator(".st-key-drop-zone input[type=file]").set_input_files(path)
    tab.locator(".st-key-findings").get_by_text(path.name).wait_for()
    wait_until_idle(tab)
    canvas, places = tab.locator(".viewer canvas"), np.random.default_rng(0)
    box = canvas.bounding_box()
    assert box is not None
    canvas.press("r")
    for zoom, key in (("Fit", "0"), ("100%", "1")):
        canvas.press(key)
        seconds = [
            seconds_to_show(tab, box["x"] + x * box["width"], box["y"] + y * box["height"])
            for x, y in places.uniform(0.2, 0.75, (strokes, 2))
        ]
        if tab.get_by_test_id("stAlertContentError").count():
            raise SystemExit(tab.get_by_test_id("stAlertContentError").first.inner_text())
        median = float(np.median(seconds))
        times = [f"{median:.2f} s", f"{max(seconds):.2f} s", f"{median / whole:.3f}"]
        yield [f"{100 * density:g}%", f"{whole:.1f} s", zoom, *times]


def main() -> None:
    parser = argparse.ArgumentParser(description="Time Repair strokes on 12 megapixels.")
    parser.add_argument("--strokes", type=int, default=3, help="at each zoom")
    parser.add_argument("--densities", type=float, nargs="+", default=DENSITIES)
    options = parser.parse_args()
    with (
        tempfile.TemporaryDirectory() as folder,
        running_app(IMPULSE_LAB_WARM="0") as server,
        browser_tab(viewport={"width": 1366, "height": 768}) as tab,
    ):
        tab.set_default_timeout(PATIENCE_MS)
        tab.goto(f"http://{server.address}/")
        wait_until_idle(tab)
        rows = [
            row
            for density in options.densities
            for row in rows_for(tab, density, options.strokes, Path(folder))
        ]
    about = (
        f"Made by `python -m benchmarks.stroke` on {machine()}, which also ran Chromium without a "
        "GPU. The image is 4000x3000 in colour, and the method is `auto`. A stroke is "
        f"{np.hypot(*STROKE):.0f} screen pixels long with the default brush, and is timed from "
        "the release of the mouse button until the browser has drawn its result. The whole "
        "restoration is one call of `denoise`, without uploading or drawing."
    )
    header = ["Salt and pepper", "Whole restoration", "Zoom"]
    header += [f"Stroke, median of {options.strokes}", "Slowest stroke", "Median over whole"]
    title = ["# A stroke on twelve megapixels", "", about]
    write("stroke.md", [*title, *table(header, rows)], disturbance())


if __name__ == "__main__":
    main()
