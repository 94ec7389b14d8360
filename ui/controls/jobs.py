"""Slow work that the user can cancel, and start again."""

from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import streamlit as st

from denoisers._core.progress import Progress
from ui.server.cache import digest
from ui.server.compute import compute, is_ready

Result = TypeVar("Result")


def _wanted() -> dict[str, bool]:
    """For each job that the user started or cancelled, whether it should run."""
    wanted: dict[str, bool] = st.session_state.setdefault("jobs.wanted", {})
    return wanted


def run_job(
    key: object,
    work: Callable[[Progress], Result],
    *,
    button: str,
    on_request: bool = False,
    when_slow: Callable[[], None] = lambda: None,
    **options: Any,
) -> Result | None:
    """`compute` with a Cancel button. Returns None if the job waits for a press of `button`.

    It waits once it has been cancelled, and with `on_request` from the start.
    """
    wanted, name, slot = _wanted(), digest(key), st.empty()
    set_wanted = partial(wanted.__setitem__, name)
    if not wanted.get(name, not on_request) and not is_ready(key):
        start = partial(set_wanted, True)
        icon = ":material/play_arrow:"
        slot.button(button, key=f"start-{name}", on_click=start, icon=icon, width="stretch")
        return None

    is_offered = False

    def offer_cancel() -> None:
        nonlocal is_offered
        is_offered = True
        slot.button("Cancel", key=f"cancel-{name}", on_click=partial(set_wanted, False))
        when_slow()

    result = compute(key, work, when_slow=offer_cancel, **options)
    if is_offered:
        slot.empty()
    return result


def forget_job(key: object) -> None:
    """Make a job that runs on request wait for its button again."""
    _wanted().pop(digest(key), None)
