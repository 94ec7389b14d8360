"""Running a page's work through the shared cache and queues, with a progress bar."""

import secrets
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import wait
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

import streamlit as st

from denoisers._core.progress import Progress
from ui.server import process, tuning
from ui.server.cache import ByteCache, digest
from ui.server.limits import MB, limits
from ui.server.time_left import TimeLeft
from ui.server.work_queue import Ticket, WorkQueue
from ui.text import counted, plain

Result = TypeVar("Result")

HEAVY_FROM_VALUES = 1_200_000  # every example image is below it
WORKING_BYTES_PER_VALUE = 24
NETWORK_BYTES = 90 * MB  # about what a network takes for one tile, however small the image
LIGHT_SHARE = 1 / 4  # of the memory that each other queue has
QUIET_SECONDS = 1.5  # quicker work shows no progress bar, which would only flash
POLL_SECONDS = 0.1


@dataclass(frozen=True)
class _Shared:
    cache: ByteCache
    light: WorkQueue
    network: WorkQueue
    heavy: WorkQueue


@dataclass
class _Pinned:
    """The heavy results on one user's page, which other users' work must not evict.

    It is one object, so that an interrupted run cannot leave its fields inconsistent.
    """

    results: dict[str, Any] = field(default_factory=dict)
    used: dict[str, Any] = field(default_factory=dict)  # by the current run


_shared: _Shared | None = None
_creating = threading.Lock()


def compute(
    key: object,
    work: Callable[[Progress], Result],
    *,
    label: str = "Working",
    channel_values: int = 0,
    heavy: bool = False,
    network: bool = False,
    cached: bool = True,
    meanwhile: Callable[[], None] = lambda: None,
    when_slow: Callable[[], None] = lambda: None,
) -> Result:
    """The result of `work(progress)`, from the shared cache or else through the queue.

    The page waits here behind a progress bar. If the user changes a setting or leaves, the work is
    stopped at its next call of `progress`. What `work` raises is raised here, and not cached.

    Parameters
    ----------
    key
        A name for the work and everything its result depends on: see `ui.server.cache.digest`.
    work
        Runs in another thread, so it must not call Streamlit or `compute`. It should call
        `progress(share)` often: that is when other jobs can run. Its result is shared between
        users and must not be changed.
    label
        Plain text for the progress bar.
    channel_values
        The number of channel values in the largest array, from which memory is estimated.
    heavy
        True for work that takes more than a few seconds, such as a sweep. Work on a large image is
        always heavy. Heavy work has its own queue, so it never delays the rest.
    network
        True for work that runs one of `auto`'s networks, or needs as much memory. Heavy work is
        assumed to. It has a queue too, so that a page's many small steps do not wait behind it.
    cached
        False for a result that the page keeps itself, so that it evicts nothing from the cache.
    meanwhile, when_slow
        Draw what the user sees until the work ends. The first is called once it is queued, and
        the second with the progress bar, so not for quick work.
    """
    name, heavy = digest(key), heavy or channel_values >= HEAVY_FROM_VALUES
    slot = st.empty()  # made on a hit too, so that what follows keeps its place on the page
    try:
        result: Result = _look_up(name)
    except KeyError:
        with _queued(name, work, channel_values, heavy, network, cached) as (queue, ticket):
            meanwhile()
            _show_wait(slot, queue, ticket, label, when_slow)
        process.collect_garbage_soon()
        result = ticket.outcome.result()
    if heavy and cached:
        pinned = _pinned()
        pinned.results[name] = pinned.used[name] = result
    return result


@contextmanager
def _queued(
    name: str,
    work: Callable[[Progress], object],
    channel_values: int,
    heavy: bool,
    network: bool,
    cached: bool,
) -> Iterator[tuple[WorkQueue, Ticket]]:
    shared = _shared_state()

    def work_once(progress: Progress) -> object:
        with suppress(KeyError):  # someone else's job may have ended since the look-up
            return shared.cache[name]
        if heavy and limits().hosted:
            tuning.lower_thread_priority()
        result = work(progress)
        if (heavy or network) and limits().hosted:
            tuning.return_freed_memory()
            if process.room() < 0:
                shared.cache.clear()
        if cached:
            shared.cache[name] = result
        return result

    queue = shared.heavy if heavy else shared.network if network else shared.light
    memory = max(channel_values * WORKING_BYTES_PER_VALUE, NETWORK_BYTES if network or heavy else 0)
    with queue.watch(name, work_once, owner=session_token(), memory=memory) as ticket:
        yield queue, ticket


def is_ready(key: object) -> bool:
    """Whether `compute` would return at once."""
    try:
        _look_up(digest(key))
    except KeyError:
        return False
    return True


def free_cache(wanted: int) -> None:
    """Empty the shared cache, if it holds at least `wanted` bytes."""
    if (cache := _shared_state().cache).size >= wanted:
        cache.clear()


def begin_run() -> None:
    """Start counting the heavy results that this user's page shows."""
    _pinned().used = {}


def release_unused() -> None:
    """Release the heavy results that this user's page no longer shows."""
    pinned = _pinned()
    pinned.results = dict(pinned.used)


def session_token() -> str:
    """A secret that identifies this user. A cache key that contains it is never shared."""
    return st.session_state.setdefault("work.token", secrets.token_hex(16))


def _look_up(name: str) -> Any:
    pinned = _pinned().results
    return pinned[name] if name in pinned else _shared_state().cache[name]


def _pinned() -> _Pinned:
    return st.session_state.setdefault("work.pinned", _Pinned())


def _show_wait(
    slot: Any, queue: WorkQueue, ticket: Ticket, label: str, when_slow: Callable[[], None]
) -> None:
    shown, time_left = None, TimeLeft()
    while not wait([ticket.outcome], POLL_SECONDS).done:
        session_token()  # reading the session lets Streamlit stop a run that is out of date
        left = time_left.describe(ticket.share, time.monotonic()) if ticket.started else ""
        if time.monotonic() - ticket.asked < QUIET_SECONDS:
            continue
        if ticket.started:
            status = f"{label}… {ticket.share:.0%}{left}" if ticket.share else f"{label}…"
        else:
            status = f"Waiting for a turn: {counted(max(queue.ahead_of(ticket), 1), 'job')} ahead"
        if status != shown:
            slot.progress(ticket.share, plain(status))
        if shown is None:
            when_slow()
        shown = status
    if shown:
        slot.empty()


def _shared_state() -> _Shared:
    global _shared
    with _creating:
        if _shared is None:
            allowed = limits()
            _shared = _Shared(
                cache=ByteCache(allowed.cache_mb * MB),
                light=WorkQueue(allowed.workers + 1, round(LIGHT_SHARE * allowed.work_mb * MB)),
                network=WorkQueue(allowed.workers, allowed.work_mb * MB),
                heavy=WorkQueue(allowed.workers, allowed.work_mb * MB),
            )
        return _shared
