"""A real server and a real Chromium.

    def test_something(app):
        app.open("/Stages?density=0.5")   # returns once the page has finished running
        app.choose("Method", "sm3f")
        app.page.get_by_text(...)         # Playwright's page

`app` fails its test if the page throws, reports a fault or sends a request to another origin.
"""

import base64
import json
import os
import re
import shutil
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
from playwright.sync_api import Error, expect, sync_playwright
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg

from tests.browser.server import PATIENCE_SECONDS, running_server

ANSWER_SECONDS = PATIENCE_SECONDS / 4  # after this, a request is assumed to have been dropped
# The headless shell is first because it needs less processor time.
CHROMIUM_NAMES = (
    *("chromium-headless-shell", "chromium", "chromium-browser"),
    *("google-chrome", "google-chrome-stable", "chrome"),
)
QUIET_CHROMIUM = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-gpu",  # emulating one costs more than drawing without
    "--font-render-hinting=none",  # or the headless shell draws text wider than a browser does
    # A test's page is too short-lived to gain from optimised scripts, or from freeing memory soon.
    "--js-flags=--max-opt=1 --no-enable-lazy-source-positions --no-flush-bytecode "
    "--min-semi-space-size=32 --single-threaded-gc",
    # With the first two, every page would parse all its scripts again. The rest are Playwright's
    # own choices, which this option replaces.
    "--disable-features=ScriptStreaming,BackgroundResourceFetch,PaintHolding,HttpsUpgrades,"
    "AvoidUnnecessaryBeforeUnloadCheckSync,ThirdPartyStoragePartitioning,MediaRouter,"
    "OptimizationHints,NetworkTimeServiceQuerying",
    "--process-per-site",  # so that a context's tabs share compiled scripts
    "--no-proxy-server",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]
# Without a GPU, one turning spinner keeps a core busy.
NO_ANIMATIONS = """{
    const sheet = new CSSStyleSheet();
    const still = "animation: none !important; transition: none !important";
    sheet.replaceSync(`*, ::before, ::after { ${still} }`);
    document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
}"""
# Streamlit sends a slider's value 200 ms after its last key press.
QUIET_MILLISECONDS = 280
# Whether the page became idle and stayed so. It gives up after a while, to let the caller check.
WAIT_UNTIL_QUIET = """milliseconds => new Promise(resolve => {
    const viewers = () => [...document.querySelectorAll("[data-testid^=stBidiComponent]")]
        .flatMap(host => [...host.shadowRoot?.querySelectorAll(".viewer[aria-busy=true]") ?? []]);
    const isBusy = () =>
        !document.querySelector("[data-testid=stApp][data-test-script-state=notRunning]") ||
        [...viewers(), ...document.querySelectorAll("[data-testid=stSkeleton]")]
            .some(element => element.checkVisibility() && element.offsetHeight);
    let [calm, looks] = [0, 0];
    const timer = setInterval(() => {
        calm = isBusy() ? 0 : calm + 40;
        if (calm < milliseconds && ++looks < 100) return;
        clearInterval(timer);
        resolve(calm >= milliseconds);
    }, 40);
})"""
# Plotly handles a hover after a delay, and throws if the chart has gone. The page is unharmed.
LATE_HOVER = re.compile(r"properties of undefined \(reading '_cartesianSpikesEnabled'\)")
LAPTOP = {"viewport": {"width": 1400, "height": 900}}
PHONE = {
    "viewport": {"width": 390, "height": 844},
    "device_scale_factor": 2,
    "has_touch": True,
    "is_mobile": True,
}


class Traffic:
    """The requests of a tab that the server has not answered yet.

    The page looks idle until the server starts a run, which takes seconds on a busy machine.
    """

    def __init__(self, page):
        self._sent = {}  # the time of each
        self._answered_at = 0
        self.runs = []  # what each request asked the server to run: "page" or "fragment"
        page.on("request", self._requested)
        page.on("requestfinished", self._answered)
        page.on("requestfailed", self._answered)
        page.on("websocket", self._connected)

    @property
    def pending(self):
        now = time.monotonic()
        is_unread = now - self._answered_at < 0.1  # the page may not have acted on it yet
        return is_unread or any(now - sent < ANSWER_SECONDS for sent in self._sent.values())

    def _requested(self, request):
        if "/upload_file/" in request.url or request.resource_type == "script":
            self._sent[request] = time.monotonic()

    def _answered(self, request):
        if self._sent.pop(request, None):
            self._answered_at = time.monotonic()

    def _connected(self, connection):
        def sent(data):
            message = BackMsg.FromString(data)
            if message.HasField("rerun_script"):
                self.runs.append("fragment" if message.rerun_script.fragment_id else "page")
            # An upload begins with a request for its address, and ends with a run.
            if message.WhichOneof("type") in ("rerun_script", "file_urls_request"):
                self._sent["run"] = time.monotonic()

        def received(data):
            if "run" in self._sent and ForwardMsg.FromString(data).HasField("new_session"):
                self._answered("run")

        self._sent.clear()  # the previous document's requests will not be answered
        connection.on("framesent", sent)
        connection.on("framereceived", received)
        connection.on("close", lambda _: self._answered("run"))


class App:
    """One user's tab."""

    def __init__(self, page, url):
        self.page, self.url = page, url
        self.requests, self.errors = [], []
        self.traffic = Traffic(page)
        page.context.on("request", lambda request: self.requests.append(request.url))
        page.on("websocket", lambda connection: self.requests.append(connection.url))
        page.on("pageerror", lambda error: self.errors.append(str(error)))

    @property
    def frame(self):
        """Where the app is: the page itself, or the frame of `open_in_frame`."""
        return self.page.frame("app") or self.page.main_frame

    @property
    def viewer(self):
        return self.frame.locator(".viewer").first

    def open(self, path="/"):
        self.page.goto(self.url + path)
        self.frame.locator("[data-testid=stMain] [data-testid=stElementContainer]").first.wait_for(
            state="attached"
        )
        self.settle()

    def make_outer_page(self, script):
        """Have `script` draw the page at /outer. A route would turn the browser's cache off."""
        draw = f'addEventListener("DOMContentLoaded", () => {{ {script} }})'
        self.page.add_init_script(f'if (location.pathname === "/outer") {draw};')

    def open_in_frame(self, path):
        style = "position: fixed; inset: 0; width: 100%; height: 100%; border: 0"
        outer = f"<iframe name='app' src='{path}' style='{style}'></iframe>"
        self.make_outer_page(f"document.body.innerHTML = {json.dumps(outer)}")
        self.open("/outer")

    def open_with(self, method):
        """Open Restore as if the user had picked this method for their uploads."""
        self.open(f"/?sample=text&method={method}&uploads={method}")

    def settle(self):
        """Wait until the script has ended and every viewer has drawn, and both stay so."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not self._is_quiet() or self.traffic.pending:
            assert time.monotonic() < deadline, "The page never settled."

    def _is_quiet(self):
        try:
            return self.frame.evaluate(WAIT_UNTIL_QUIET, QUIET_MILLISECONDS)
        except Error as error:
            if "context was destroyed" not in error.message:  # by a reload
                raise
            return False

    def go_to(self, name):
        """Change page through the navigation bar."""
        self.frame.get_by_test_id("stTopNavLink").filter(has_text=name).locator(
            "visible=true"
        ).first.click()
        self.settle()

    def choose(self, label, option):
        """Pick the first option that holds this text in the select box with this label."""
        box = self.frame.get_by_test_id("stSelectbox").filter(
            has=self.frame.get_by_text(label, exact=True)
        )
        box.get_by_role("combobox").click()
        self.page.keyboard.press("ControlOrMeta+a")
        self.page.keyboard.insert_text(option)
        self.frame.locator("[role=listbox] [role=option]").filter(has_text=option).first.click()
        self.settle()

    def upload(self, files, into="drop-zone"):
        """Upload {name: bytes} to the uploader in the container with this key."""
        payloads = [
            {"name": name, "mimeType": "application/octet-stream", "buffer": data}
            for name, data in files.items()
        ]
        self.frame.locator(f".st-key-{into} input[type=file]").set_input_files(payloads)
        self.frame.get_by_test_id("stFileChip").first.wait_for(state="detached")
        self.settle()

    def download(self, label):
        """Press a download button. Returns the file's name and bytes."""
        with self.page.expect_download() as pending:
            self.frame.get_by_role("button", name=label).first.click()
        return pending.value.suggested_filename, Path(pending.value.path()).read_bytes()

    def view(self):
        """The viewer's `origin` (x, y) and `scale`, in pixels of its canvas."""
        return json.loads(self.viewer.get_attribute("data-view"))

    def position_of(self, row, col):
        """The (x, y) for the mouse of the middle of an image pixel."""
        canvas = self.viewer.locator("canvas")
        canvas.scroll_into_view_if_needed()
        box, view = canvas.bounding_box(), self.view()
        ratio = box["width"] / int(canvas.get_attribute("width"))
        x, y = (np.add(view["origin"], np.add((col, row), 0.5) * view["scale"]) * ratio).tolist()
        return box["x"] + x, box["y"] + y

    def canvas(self):
        """What the viewer has drawn, as a (rows, cols, 4) array."""
        address = self.viewer.locator("canvas").evaluate("canvas => canvas.toDataURL()")
        return imagecodecs.png_decode(base64.b64decode(address.partition(",")[2]))

    def grid_corners(self):
        """The (x, y) for the mouse of each pane's top left corner."""
        boxes = [label.bounding_box() for label in self.viewer.get_by_role("listitem").all()]
        return np.array([(box["x"], box["y"] + box["height"]) for box in boxes])

    def check_grid(self, images):
        """Every pane is filled with exactly the same part of its grey image, at a whole zoom."""
        view, drawn, box = self.view(), self.canvas(), self.viewer.locator("canvas").bounding_box()
        scale, ratio = int(view["scale"]), self.frame.evaluate("devicePixelRatio")
        panes = np.rint((self.grid_corners() - (box["x"], box["y"])) * ratio).astype(int)
        size = np.subtract(drawn.shape[1::-1], panes.max(axis=0)) - 8 * ratio  # less the gaps
        col, row = first = np.maximum(-np.array(view["origin"]) // scale + 1, 0)
        right, bottom = np.minimum((size - view["origin"]) // scale, images[0].shape[::-1]).astype(
            int
        )
        assert min(right - col, bottom - row) >= 8
        for pane, image in zip(panes, images, strict=True):
            x, y = pane + view["origin"] + first * scale + scale // 2
            shown = drawn[y::scale, x::scale, 0][: bottom - row, : right - col]
            np.testing.assert_array_equal(shown, image[row:bottom, col:right])

    def check(self):
        host = re.escape(self.url.removeprefix("http://"))
        ours = re.compile(rf"(blob:)?(http|ws)://{host}/|data:")
        assert [url for url in self.requests if not ours.match(url)] == []
        assert [error for error in self.errors if not LATE_HOVER.search(error)] == []
        assert self.frame.get_by_test_id("stException").count() == 0
        # Streamlit catches what a component's script throws, and shows it in the component's place.
        assert self.frame.get_by_test_id("stErrorElementStack").all_inner_texts() == []
        assert self.frame.get_by_text("Something went wrong").count() == 0


@pytest.fixture(scope="session")
def chromium_path():
    path = next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)
    if path is None:
        required = os.environ.get("IMPULSE_LAB_REQUIRE_BROWSER") == "1"
        (pytest.fail if required else pytest.skip)("Browser tests need Chromium on PATH.")
    return path


@pytest.fixture(scope="package")
def browser(chromium_path):
    """Only for this folder: while Playwright's event loop runs, no test can start another."""
    expect.set_options(timeout=PATIENCE_SECONDS * 500)
    with sync_playwright() as playwright:
        chromium = playwright.chromium.launch(executable_path=chromium_path, args=QUIET_CHROMIUM)
        yield chromium
        chromium.close()


@pytest.fixture(scope="session")
def hold_path(tmp_path_factory):
    return tmp_path_factory.mktemp("server") / "hold"


@pytest.fixture
def hold(hold_path):
    """While this file exists, the shared server holds back some work: see shared_app.py."""
    yield hold_path
    hold_path.unlink(missing_ok=True)


@pytest.fixture(scope="session")
def server(chromium_path, hold_path):
    """The address of the server that the tests share."""
    with running_server(Path(__file__).with_name("shared_app.py"), HOLD=str(hold_path)) as url:
        yield url


@pytest.fixture
def start_server(chromium_path):
    """`start_server(script="app.py", **environment)` gives the address of a fresh server."""
    with ExitStack() as servers:
        yield lambda *args, **kwargs: servers.enter_context(running_server(*args, **kwargs))


@pytest.fixture(scope="package")
def idle_contexts(browser):
    """By whether they are phones. Reusing one halves the processor time of opening a page."""
    return defaultdict(list)


def new_context(browser, options):
    """Its first tab stays open, which keeps the process that has the compiled scripts."""
    context = browser.new_context(**options)
    context.set_default_timeout(PATIENCE_SECONDS * 500)
    context.add_init_script(NO_ANIMATIONS)
    context.new_page()
    return context


@pytest.fixture
def new_app(browser, idle_contexts, request):
    """`new_app(url=None, phone=False, stored={})` gives another user's `App`.

    `stored` is all that their `localStorage` holds.
    """
    apps = []

    def make(url=None, *, phone=False, stored=None):
        url, idle = url or request.getfixturevalue("server"), idle_contexts[phone]
        context = idle.pop() if idle else new_context(browser, PHONE if phone else LAPTOP)
        context.pages[0].goto(f"{url}/_stcore/health")  # any page of that origin will do
        store = "stored => { localStorage.clear(); Object.assign(localStorage, stored); }"
        context.pages[0].evaluate(store, stored)
        apps.append((App(context.new_page(), url), idle))
        return apps[-1][0]

    yield make
    try:
        for app, _ in apps:
            app.check()
    finally:
        for app, idle in reversed(apps):
            context = app.page.context
            for page in context.pages[1:]:
                page.close()
            context.set_offline(False)
            idle.append(context)


@pytest.fixture
def app(new_app):
    return new_app()
