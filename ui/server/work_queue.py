"""A fair queue for work that many users ask of one process.

Each job has a thread, but only `slots` of them run at once. A running job can be paused whenever it
reports progress, and the user who has had the least time goes first. So a short job does not wait
for a long one to end. A job is cancelled when no page is waiting for it.
"""

import threading
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from denoisers._core.progress import Progress


class Abandoned(BaseException):
    """Ends a cancelled job. It is not an `Exception`, so `except Exception` does not catch it."""


@dataclass(eq=False)
class Ticket:
    """One job, shared by everyone who asked for it."""

    key: str
    owner: str
    memory: int
    outcome: Future[Any] = field(default_factory=Future)
    asked: float = field(default_factory=time.monotonic)
    share: float = 0.0  # of the work done
    started: bool = False
    running_since: float | None = None
    watchers: int = 0
    last_watched: float = 0.0


class WorkQueue:
    """Runs jobs `slots` at a time.

    Parameters
    ----------
    memory
        A job starts only if its estimate fits in this beside those under way, or it is alone.
    turn
        The seconds that a job runs before another may take its slot.
    grace
        The seconds that a job is kept, paused, with no page waiting. A rerun takes less.
    """

    def __init__(self, slots: int, memory: int, *, turn: float = 0.25, grace: float = 2.0) -> None:
        self._slots, self._memory, self._turn, self._grace = slots, memory, turn, grace
        self._tickets: dict[str, Ticket] = {}
        self._served: defaultdict[str, float] = defaultdict(float)  # seconds, by owner
        self._changed = threading.Condition()

    @contextmanager
    def watch(
        self, key: str, work: Callable[[Progress], Any], *, owner: str, memory: int = 0
    ) -> Iterator[Ticket]:
        """Ask for `work`, or join the job with the same key. It is kept until the block ends."""
        with self._changed:
            ticket = self._tickets.get(key)
            if ticket is None:
                ticket = self._tickets[key] = Ticket(key, owner, memory)
                threading.Thread(target=self._run, args=(ticket, work), daemon=True).start()
            ticket.watchers += 1
            self._changed.notify_all()
        try:
            yield ticket
        finally:
            with self._changed:
                ticket.watchers -= 1
                ticket.last_watched = time.monotonic()
                self._changed.notify_all()

    def ahead_of(self, ticket: Ticket) -> int:
        """How many jobs are running, or will start before this one."""
        with self._changed:
            line = self._runnable()
            return self._running() + (line.index(ticket) if ticket in line else len(line))

    def _run(self, ticket: Ticket, work: Callable[[Progress], Any]) -> None:
        try:
            with self._changed:
                self._await_slot(ticket)
            ticket.outcome.set_result(work(lambda share: self._report(ticket, share)))
        except BaseException as error:
            ticket.outcome.set_exception(error)
        finally:
            with self._changed:
                self._release(ticket)
                self._forget(ticket)

    def _report(self, ticket: Ticket, share: float) -> None:
        with self._changed:
            ticket.share = min(max(share, 0.0), 1.0)
            since = ticket.running_since
            if since is not None and share >= 1:
                return  # let finished work reach the cache
            if since is None or not ticket.watchers or time.monotonic() - since >= self._turn:
                self._release(ticket)
                self._await_slot(ticket)

    def _await_slot(self, ticket: Ticket) -> None:
        while ticket.running_since is None:
            if not ticket.watchers and time.monotonic() - ticket.last_watched >= self._grace:
                self._forget(ticket)  # at once, so that nobody joins a job that is stopping
                raise Abandoned
            if ticket in self._runnable()[: self._slots - self._running()]:
                ticket.started, ticket.running_since = True, time.monotonic()
                self._changed.notify_all()
            else:
                self._changed.wait(None if ticket.watchers else self._grace / 4)

    def _runnable(self) -> list[Ticket]:
        """The jobs that could run now, in the order they will."""
        taken = sum(ticket.memory for ticket in self._tickets.values() if ticket.started)
        line = []
        for ticket in sorted(self._tickets.values(), key=lambda ticket: self._served[ticket.owner]):
            if ticket.running_since is not None or not ticket.watchers:
                continue
            if not ticket.started:
                if taken and taken + ticket.memory > self._memory:
                    continue
                taken += ticket.memory
            line.append(ticket)
        return line

    def _running(self) -> int:
        return sum(ticket.running_since is not None for ticket in self._tickets.values())

    def _release(self, ticket: Ticket) -> None:
        if ticket.running_since is not None:
            self._served[ticket.owner] += time.monotonic() - ticket.running_since
            ticket.running_since = None
            self._changed.notify_all()

    def _forget(self, ticket: Ticket) -> None:
        if self._tickets.get(ticket.key) is ticket:
            del self._tickets[ticket.key]
        if all(other.owner != ticket.owner for other in self._tickets.values()):
            self._served.pop(ticket.owner, None)
        self._changed.notify_all()
