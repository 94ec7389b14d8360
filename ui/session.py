"""Keeping each page's state in the user's session, and reading it from the link."""

import threading
import weakref
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, Generic

import streamlit as st

from ui.server import internals
from ui.state.events import Events, State
from ui.state.link import Link


@dataclass(eq=False)
class _Session:
    """With `runner.fastReruns`, a run overlaps the next, so events take turns under `lock`."""

    values: dict[object, Any] = field(default_factory=dict)  # by type, or by shared field
    page: str = ""
    arrival: tuple[Link, dict[str, str]] | None = None  # the link read, and the state's link then
    written: dict[str, str] = field(default_factory=dict)  # the last link sent to the browser
    drawn: dict[str, Any] = field(default_factory=dict)  # by the latest run
    lock: threading.RLock = field(default_factory=threading.RLock)


_sessions: weakref.WeakSet[_Session] = weakref.WeakSet()
_sessions_lock = threading.Lock()


def _session() -> _Session:
    return st.session_state.setdefault("state", _Session())


def all_states() -> tuple[list[Any], list[list[Any]]]:
    """This user's states, and those of each other user who has asked for this."""
    mine = _session()
    with _sessions_lock:
        _sessions.add(mine)
        others = [list(each.values.values()) for each in _sessions if each is not mine]
    return list(mine.values.values()), others


@dataclass(frozen=True)
class PageState(Generic[State]):
    """Where a page gets its state, `value`, and its callbacks, `on`.

    Attributes
    ----------
    initial
        A frozen dataclass: the state at a bare address.
    link_of
        The names and values in a state's link.
    open_link
        The event of arriving by a link with settings, and of Back and Forward.
    shared
        A field whose value is the same on every page that shares it.
    """

    initial: State
    link_of: Callable[[State], dict[str, str]]
    open_link: Callable[[State, Link], State]
    shared: str = ""

    @property
    def value(self) -> State:
        return self._value_in(_session())

    @property
    def link(self) -> dict[str, str]:
        return self.link_of(self.value)

    @property
    def on(self) -> Events[State]:
        # Found now, since any use of `st.session_state` in a callback can end the run.
        session = _session()

        def change(event: Callable[[State], State]) -> None:
            with session.lock:
                state: Any = event(self._value_in(session))
                if self.shared:
                    session.values[self.shared] = getattr(state, self.shared)
                    state = replace(state, **{self.shared: None})  # or it would outlive its files
                session.values[type(self.initial)] = state

        return Events(change)

    def _value_in(self, session: _Session) -> State:
        with session.lock:
            state: Any = session.values.get(type(self.initial), self.initial)
            if self.shared in session.values:
                return replace(state, **{self.shared: session.values[self.shared]})
            return state


def current_page() -> str:
    return _session().page


def drawn() -> dict[str, Any]:
    """What fragments need until the page next runs.

    Streamlit would keep their arguments until a run ends, which in a sweep takes minutes.
    """
    return _session().drawn


def arrive(page: str, state: PageState[Any] | None) -> None:
    """Begin a run. The list of pages leads to a bare address, which leaves the state as it was."""
    session, link = _session(), Link(st.query_params.to_dict())
    session.drawn = {}
    went_back, is_new = internals.is_history_navigation(), page != session.page
    if went_back or is_new:
        session.written = st.query_params.to_dict()
    if state and (went_back or (is_new and link.unread)):
        state.on(state.open_link)(link)
        session.arrival = link, state.link
    elif is_new:
        session.arrival = None
    session.page = page


def write_link(state: PageState[Any] | None) -> None:
    """The browser may have reported its address while the last link was still on its way."""
    session = _session()
    if state and not (link := state.link) == session.written == st.query_params.to_dict():
        st.query_params.from_dict(link)
        session.written = link


def link_notices(state: PageState[Any] | None) -> list[str]:
    """What could not be used of the link. It is shown until the user changes a linked setting."""
    session = _session()
    if session.arrival and state and session.arrival[1] != state.link:
        session.arrival = None
    link = session.arrival[0] if session.arrival else Link({})
    names = ", ".join(name[:40] for name in link.rejected[:8])
    unread = f"Part of this link could not be read ({names}), so defaults are used there."
    return [*link.notices, *([unread] if names else [])]
