import io
import socket
from pathlib import Path

import numpy as np
import pytest
from playwright.sync_api import expect
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from denoisers.samples import load_sample
from ui.help import help_for
from ui.shell import PAGES


@pytest.mark.parametrize("name", PAGES)
def test_a_direct_link_to_a_fresh_server_opens_the_whole_page(name, start_server, new_app):
    app = new_app(start_server())
    quick = (
        "samples=text&methods=sm3f&densities=20" if name == "Sweep" else "sample=text&method=sm3f"
    )
    app.open(f"/{name.replace('Restore', '')}?{quick}")
    assert app.page.title() == f"{name} · Impulse Lab"
    expect(app.page.get_by_role("heading", level=1)).to_have_css("font-size", "22.5px")
    links = app.page.get_by_test_id("stTopNavLink").locator("visible=true")
    expect(links).to_have_text(list(PAGES))
    app.page.get_by_role("button", name="Help", exact=True).first.click()
    expect(app.page.get_by_test_id("stPopoverBody")).to_contain_text(help_for(name)[:15])


def test_the_image_and_its_noise_follow_the_user(app):
    app.open("/?sample=coins&density=0.6&method=sm3f")
    app.go_to("Stages")
    assert "sample=coins" in app.page.url
    assert "density=0.6" in app.page.url

    app.page.go_back()  # past the bare address that the list of pages led to
    expect(app.page).to_have_title("Restore · Impulse Lab")
    app.page.go_forward()
    expect(app.page).to_have_title("Stages · Impulse Lab")
    app.settle()

    stream = io.BytesIO()
    np.save(stream, load_sample("text")[:40, :50])
    app.upload({"mine.npy": stream.getvalue()})
    app.go_to("Papers")
    app.go_to("Restore")
    expect(app.page.get_by_test_id("stMain")).to_contain_text("50 x 40, 8-bit grey")
    app.page.get_by_text("Examples", exact=True).click()
    expect(app.page.get_by_test_id("stSliderThumbValue").first).to_have_text("60%")


def test_a_local_server_refuses_other_host_names(app):
    port = int(app.url.rpartition(":")[2])

    def connect_as(name):
        """Connect to the test's own server. The name goes only into the Host header."""
        with (
            socket.create_connection(("127.0.0.1", port)) as local,
            connect(f"ws://{name}:{port}/_stcore/stream", sock=local, open_timeout=60),
        ):
            pass

    app.open("/?sample=text&method=sm3f")
    connect_as("localhost")
    with pytest.raises(InvalidStatus, match="403"):
        connect_as("other.example")


def test_heavy_work_is_queued_stops_when_left_and_resumes_after_stop(start_server, new_app):
    script = Path(__file__).with_name("queue_page.py")
    url = start_server(script, IMPULSE_LAB_HOSTED="1", IMPULSE_LAB_WORK_MB="1")
    busy, waiting, other = new_app(url), new_app(url), new_app(url)
    busy.page.goto(f"{url}/?job=a")
    expect(busy.page.get_by_text("Counting… 25%")).to_be_visible()
    waiting.page.goto(f"{url}/?job=b")
    expect(waiting.page.get_by_text("1 job ahead")).to_be_visible()
    other.open()
    expect(other.page.get_by_text("1 alive")).to_be_visible()

    busy.page.goto("about:blank")
    progress = waiting.page.get_by_text("Counting… 25%")
    expect(progress).to_be_visible()
    other.open()
    expect(other.page.get_by_text("1 alive")).to_be_visible()

    notice = waiting.page.get_by_text("You stopped this page")
    expect(notice).to_be_hidden()
    waiting.page.get_by_test_id("stHeader").get_by_role("button", name="Stop").click()
    expect(notice).to_be_visible()
    expect(progress).to_be_hidden()
    waiting.page.get_by_role("button", name="Finish it").click()
    expect(progress).to_be_visible()
    expect(notice).to_be_hidden()
    other.open("/?finish=1")
    expect(waiting.page.get_by_text("Counted")).to_be_visible()
    expect(notice).to_have_count(0)
