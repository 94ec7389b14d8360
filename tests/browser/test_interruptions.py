"""Any control is safe to use at any moment.

For a longer search, set IMPULSE_LAB_TEST_SEED and IMPULSE_LAB_TEST_ACTIONS (for each page).
"""

import io
import os
import random
import re
import time
from contextlib import suppress
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image
from playwright.sync_api import Error, expect

import denoisers as dn
from denoisers.samples import load_sample
from ui.shell import PAGES

SEED = int(os.environ.get("IMPULSE_LAB_TEST_SEED", 0))
ACTIONS = int(os.environ.get("IMPULSE_LAB_TEST_ACTIONS", 25))
CONTROLS = (
    "button, summary, select, textarea, canvas, input:not([type=hidden]), "
    "[role=slider], [role=tab], [role=radio]"
)
# The kind of each control that a user could reach, or null. A kind is drawn first, so that a long
# row of buttons does not take most of the actions.
KINDS = """controls => controls.map(control => {
    const outside = "[data-testid=stHeader], [data-testid=stTooltipIcon] > * > [aria-label^=Help]";
    const shown = control.type === "file" ? control.parentElement : control;
    if (control.disabled || control.closest(outside) || !shown.checkVisibility()) return null;
    const declared = control.getAttribute("role") ?? control.type ?? control.localName;
    const role = control.localName === "canvas" ? "canvas" : declared;
    const widget = control.closest("[data-testid=stElementContainer] > *")?.dataset.testid;
    return `${role} ${control.localName} ${widget ?? "other"}`;
})"""
TEXTS = ("", "0", "1", "3", "-1", "0.5", "1e9", "50%", "<b>*é*</b>")
REQUIRED_ROLES = {"file", "combobox", "canvas", "button"}  # drawn more often until they are used
MOST_EXTRA_ACTIONS = 50  # for any of those roles that chance has left out
# Streamlit refuses the download of a button that a newer run has replaced. The page is unharmed.
OUTDATED_DOWNLOAD = re.compile(r"MediaFileStorageError: Deferred file \w+ not found")


def uploads():
    """Good and bad files, as Playwright takes them."""
    noisy = dn.add_noise(load_sample("coffee")[100:148, 200:264], 0.3, seed=0)
    colour, mask, stack = io.BytesIO(), io.BytesIO(), io.BytesIO()
    Image.fromarray(noisy).save(colour, "PNG")
    Image.fromarray(noisy[..., 0] == 255).save(mask, "PNG")
    tifffile.imwrite(stack, np.moveaxis(noisy, 2, 0) * np.uint16(257), photometric="minisblack")
    files = {
        "colour.png": colour.getvalue(),
        "mask.png": mask.getvalue(),
        "stack.tif": stack.getvalue(),
        "truncated.png": colour.getvalue()[:200],
        "page.html": b"<p>Not a report.",
    }
    return [
        {"name": name, "mimeType": "application/octet-stream", "buffer": data}
        for name, data in files.items()
    ]


def blank_page_notice(page):
    main = page.get_by_test_id("stMainBlockContainer")
    return main.evaluate("main => getComputedStyle(main, '::before').content")


def choose_page(page, name):
    link = page.get_by_test_id("stTopNavLink").filter(has_text=name).locator("visible=true")
    link.first.dispatch_event("click")  # a dialog may cover it


class RandomUser:
    """Uses whatever controls the page has, without waiting for it to finish."""

    def __init__(self, page, seed):
        self.page, self.random, self.files = page, random.Random(seed), uploads()
        self.roles_used, self.actions_while_running = set(), 0
        self.running = page.locator("[data-testid=stApp][data-test-script-state=running]")
        page.on("filechooser", lambda _: None)  # keeps the system's dialog closed

    def act(self):
        self.page.wait_for_timeout(self.random.choice((0, 50, 200, 500)))
        running = self.running.count()
        with suppress(Error):  # the page may replace a control while it is being used
            if running and self.random.random() < 0.08:
                print("Stop")
                header = self.page.get_by_test_id("stHeader")
                header.get_by_role("button", name="Stop").click(timeout=1000, force=True)
            else:
                self.use(*self.choose())
            self.actions_while_running += running

    def choose(self):
        controls, deadline = self.page.locator(CONTROLS), time.monotonic() + 120
        while not any(kinds := controls.evaluate_all(KINDS)):
            self.page.wait_for_timeout(200)
            if "You stopped" in blank_page_notice(self.page):
                choose_page(self.page, self.page.title().split()[0])
            assert time.monotonic() < deadline, "The page has no controls."
        present, unused = sorted(set(filter(None, kinds))), REQUIRED_ROLES - self.roles_used
        weights = [5 if kind.split()[0] in unused else 1 for kind in present]
        (kind,) = self.random.choices(present, weights)
        index = self.random.choice([i for i, each in enumerate(kinds) if each == kind])
        return kind, controls.nth(index).element_handle(timeout=2000)

    def use(self, kind, control):
        name = control.evaluate("e => e.ariaLabel ?? e.labels?.[0]?.innerText ?? e.innerText")
        print(f"{kind}: {name[:60]!r}")  # pytest shows these if the test fails
        role, keyboard = kind.split()[0], self.page.keyboard
        if role == "file":
            control.set_input_files(self.random.choice(self.files), timeout=5000)
        elif role in ("slider", "range", "select-one"):
            control.press(self.random.choice(("ArrowUp", "ArrowDown", "Home", "End")), timeout=2000)
        elif role in ("text", "number", "textarea"):
            control.press("ControlOrMeta+a", timeout=2000)
            keyboard.insert_text(self.random.choice(TEXTS))
            keyboard.press("Tab")
        elif role == "canvas":
            self.drag_on(control)
        elif role == "combobox":
            control.click(timeout=2000, force=True)
            options = self.page.get_by_role("option")
            options.first.wait_for(timeout=2000)
            options.nth(self.random.randrange(max(options.count(), 1))).click(timeout=2000)
            keyboard.press("Escape")
        else:
            control.evaluate("e => { e.focus(); e.click(); }")
        self.roles_used.add(role)

    def drag_on(self, canvas):
        """Click, or drag a short way."""
        canvas.evaluate("e => e.scrollIntoView({block: 'center'})")
        if box := canvas.bounding_box():
            x = box["x"] + box["width"] * self.random.random()
            y = box["y"] + box["height"] * self.random.random()
            self.page.mouse.move(x, y)
            self.page.mouse.down()
            self.page.mouse.move(x + self.random.choice((0, 30)), y, steps=2)
            self.page.mouse.up()


def test_controls_used_at_random_during_slow_work_break_no_page(start_server, new_app, tmp_path):
    url = start_server(
        Path(__file__).with_name("slow_app.py"),
        log=tmp_path / "log",
        batched=False,
        IMPULSE_LAB_HOSTED="1",
        STREAMLIT_RUNNER_FAST_RERUNS="true",
    )
    app = new_app(url)
    app.page.context.grant_permissions(["clipboard-read", "clipboard-write"], origin=url)
    user = RandomUser(app.page, SEED)
    app.open("/?sample=text&method=sm3f")
    assert blank_page_notice(app.page) == "none"
    choose_page(app.page, "Restore")  # the second run stalls before it draws anything
    app.page.get_by_test_id("stHeader").get_by_role("button", name="Stop").click()
    app.settle()
    assert "You stopped this page before it began" in blank_page_notice(app.page)
    for name in [*PAGES[1:], PAGES[0]]:
        for _ in range(ACTIONS):
            user.act()
        app.check()
        print(f"Go to {name}")
        choose_page(app.page, name)
        expect(app.page).to_have_title(f"{name} · Impulse Lab")
    for _ in range(MOST_EXTRA_ACTIONS):
        if user.roles_used >= REQUIRED_ROLES:
            break
        user.act()
    app.settle()

    # The next run can replace an error on the page at once, but the server's log keeps it.
    log = (tmp_path / "log").read_text()
    print(log, f"{user.actions_while_running} actions were made while a page ran.")
    assert "server started" in log
    assert [each for each in log.split("Traceback")[1:] if not OUTDATED_DOWNLOAD.search(each)] == []
    assert user.actions_while_running >= ACTIONS
    assert user.roles_used >= REQUIRED_ROLES
