"""What every page has, where that needs no browser."""

import io
import socket
from contextlib import contextmanager
from urllib.parse import urlsplit

import numpy as np
import pytest
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from streamlit.testing.v1 import AppTest
from websockets.exceptions import InvalidStatus
from websockets.sync.client import connect

from denoisers.samples import load_sample
from tests.browser.server import PATIENCE_SECONDS, ROOT, running_server
from tests.ui.restore_page.conftest import unescaped
from ui.help import help_for
from ui.shell import PAGES


@contextmanager
def connected(url, name="localhost"):
    """Connect to the test's own server. The name goes only into the Host header."""
    port = urlsplit(url).port
    with (
        socket.create_connection(("127.0.0.1", port)) as local,
        connect(
            f"ws://{name}:{port}/_stcore/stream", sock=local, open_timeout=60, max_size=None
        ) as connection,
    ):
        yield connection


def first_run(url, page, query):
    """The messages that a browser gets when it opens a page."""
    request, messages = BackMsg(), []
    request.rerun_script.page_name, request.rerun_script.query_string = page, query
    with connected(url) as connection:
        connection.send(request.SerializeToString())
        while not messages or not messages[-1].HasField("script_finished"):
            messages.append(ForwardMsg.FromString(connection.recv(PATIENCE_SECONDS)))
    return messages


@pytest.mark.parametrize("name", PAGES)
def test_a_direct_link_to_a_fresh_server_opens_the_whole_page(name):
    quick = (
        "samples=text&methods=sm3f&densities=20" if name == "Sweep" else "sample=text&method=sm3f"
    )
    with running_server() as url:
        messages = first_run(url, name.replace("Restore", ""), quick)
        with pytest.raises(InvalidStatus, match="403"), connected(url, "other.example"):
            pass
    assert f"{name} · Impulse Lab" in [each.page_config_changed.title for each in messages]
    (navigation,) = (each.navigation for each in messages if each.HasField("navigation"))
    assert [page.page_name for page in navigation.app_pages] == list(PAGES)
    elements = [each.delta.new_element for each in messages]
    assert [each.heading.tag for each in elements].count("h1") == 1
    styles = (ROOT / "ui" / "assets" / "app.css").read_text("utf-8").strip()
    assert any(styles in each.html.body for each in elements)
    assert help_for(name) in [each.markdown.body for each in elements]
    assert [each for each in elements if each.HasField("exception")] == []
    assert not any("Something went wrong" in each.alert.body for each in elements)


def test_an_upload_and_the_noise_follow_the_user_from_page_to_page():
    def visit(name, state=None, **link):
        app = AppTest.from_file(ROOT / "pages" / f"{name}.py", default_timeout=PATIENCE_SECONDS)
        app.query_params.update(link)
        if state:
            app.session_state["state"] = state
        return app.run()

    stream = io.BytesIO()
    np.save(stream, load_sample("text")[:40, :50])
    stages = visit("Stages", sample="text", density="0.6", method="sm3f")
    stages.file_uploader[0].set_value([("mine.npy", stream.getvalue(), "text/plain")]).run()
    user = stages.session_state["state"]
    visit("Papers", user)
    restore = visit("Restore", user)
    assert any("50 x 40, 8-bit grey" in unescaped(each.value) for each in restore.caption)
    restore.get("button_group")[0].set_value(False).run()  # Examples
    assert [each.value for each in restore.slider if each.label == "Density"] == [0.6]
