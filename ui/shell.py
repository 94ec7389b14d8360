"""What every page has: navigation, styles, the link and error messages."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import streamlit as st

from denoisers._core.onnx_runtime import NetworksUnavailableError
from ui import session
from ui.controls import inputs
from ui.errors import UNEXPECTED, PageError
from ui.frontend import run_script
from ui.help import offer_help
from ui.interruption import stoppable
from ui.server import compute, hosts, process
from ui.text import plain

UI = Path(__file__).resolve().parent
PAGES = ("Restore", "Sweep", "Stages", "Papers", "Lab")


def navigation() -> Any:
    """Draw the navigation bar, and return the page that was asked for."""
    st.session_state["shell.navigated"] = True
    pages = [
        st.Page(
            UI.parent / "pages" / f"{name}.py", title=name, url_path=name, default=name == "Restore"
        )
        for name in PAGES
    ]
    return st.navigation(pages, position="top")


@contextmanager
def page(name: str, state: session.PageState[Any] | None = None) -> Iterator[None]:
    """Run a page's whole body inside this: `with page("Sweep", SWEEP): ...`.

    It sets the page up, reads and writes the link, and shows a `PageError` as a message. To end
    early, return from a function or raise `PageError`.
    """
    inputs.report_changes()
    session.arrive(name, state)
    # Pages have no emoji or Material icon: for the tab, Streamlit would fetch it from another host.
    st.set_page_config(f"{name} · Impulse Lab", str(UI / "assets" / "icon.svg"), layout="wide")
    if not st.session_state.pop("shell.navigated", False):
        navigation()  # the page's script was started by itself
        st.session_state.pop("shell.navigated", None)  # or the next run would go without it
    st.logo(str(UI / "assets" / "logo.svg"), size="large")
    st.html(UI / "assets" / "app.css")
    st.html(UI / "assets" / "shell.css")
    scripts = sorted((UI / "assets").glob("*.js"))
    run_script("".join(script.read_text("utf-8") for script in scripts), occasion=None)
    offer_help(name)
    try:
        process.prepare()
        hosts.check_host()
    except PageError as error:
        st.error(plain(error))
        st.stop()
    session.write_link(state)
    compute.begin_run()
    notices = st.empty()
    problem = None
    with stoppable("page"):
        try:
            yield
        except (PageError, NetworksUnavailableError) as error:
            problem = str(error)
        except MemoryError:
            problem = "The server ran out of memory. Try a smaller image, or try again in a minute."
        except Exception:
            logging.getLogger(__name__).exception("The %s page failed", name)
            problem = UNEXPECTED
    session.write_link(state)  # again, since finished work may have changed the state
    with notices.container():
        for notice in session.link_notices(state):
            st.warning(plain(notice), icon=":material/link_off:")
        if problem:
            st.error(plain(problem), icon=":material/error:")
    compute.release_unused()
    process.after_page()
