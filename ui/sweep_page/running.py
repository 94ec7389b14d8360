"""Running a sweep a task at a time through the shared queue, redrawing as results come in.

Each run of the page draws what is done. Then `Run.advance` works for a moment and reruns it.
"""

import statistics
import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial

import pandas as pd
import streamlit as st

from denoisers.sweeps.cells import Picture
from denoisers.sweeps.columns import as_table
from denoisers.sweeps.plan import Plan
from denoisers.sweeps.tasks import Scores, Task, failure, score
from ui.server.cache import digest
from ui.server.compute import compute, is_ready
from ui.server.limits import limits
from ui.sweep_page.state import Sweep
from ui.text import counted

SHORTEST_INTERVAL = 1.0  # seconds of work between redraws
WORK_PER_DRAW = 8  # an interval lasts this many times as long as drawing did, if that is longer
LONGEST_INTERVAL = 30.0  # on a busy server, redraws would otherwise take most of the time
SLOW = {"chung-huang": 1, "auto": 2, "auto-best": 3}  # to compile or to run, so they run last


@dataclass
class _Results:
    """The results and timings of one user's sweeps."""

    scores: dict[str, Scores] = field(default_factory=dict)  # by task, oldest first
    timings: defaultdict[str, list[float]] = field(default_factory=lambda: defaultdict(list))


class Run:
    """A sweep on the page. It draws its progress where it is made. `stopped` is a sweep's id."""

    def __init__(
        self, plan: Plan, pictures: list[Picture], stopped: str, on_stop: Callable[[str], None]
    ) -> None:
        self.plan = plan
        self._began = time.monotonic()
        self._results: _Results = st.session_state.setdefault("sweep.results", _Results())
        self.tasks = list(plan.tasks(pictures))
        self._id = digest(sorted(task.key for task in self.tasks))
        self._drop_oldest()
        with st.container(key="sweep-status", horizontal=True, vertical_alignment="center"):
            self._bar, button = st.container().empty(), st.container(width="content").empty()
        self._worker = st.container(key="sweep-worker").empty()
        for task in self._waiting():
            if is_ready(("sweep", task.key)):
                self._finish(task)

        waiting = self._waiting()
        self.active = bool(waiting) and stopped != self._id
        self._show_progress(waiting)
        if self.active:
            button.button("Stop", icon=":material/stop:", on_click=on_stop, args=(self._id,))
        elif waiting:
            button.button("Resume", icon=":material/play_arrow:", on_click=on_stop, args=("",))

    def table(self) -> pd.DataFrame:
        """A row for each of `tasks`. Those that are not done have no scores."""
        scores = self._results.scores
        return as_table(task.row(scores.get(task.key, {})) for task in self.tasks)

    def advance(self) -> None:
        """If there is work left, do some and draw the page again."""
        if not self.active:
            return
        drawing = time.monotonic() - self._began  # long on a busy server, which then draws less
        interval = min(max(SHORTEST_INTERVAL, WORK_PER_DRAW * drawing), LONGEST_INTERVAL)
        until = time.monotonic() + interval
        waiting = self._waiting()
        while waiting and time.monotonic() < until:
            task, began = waiting.pop(0), time.monotonic()
            self._finish(task)
            per_value = (time.monotonic() - began) / task.cell.picture.pixels.size
            timings = self._results.timings[task.method.id]
            timings[:] = [*timings[-8:], per_value]
            self._show_progress(waiting)
        st.rerun()

    def _waiting(self) -> list[Task]:
        """In an order that completes one curve at a time, the quick ones first."""
        labels = [method.label for method in self.plan.methods]

        def order(task: Task) -> tuple[int, int, int, float]:
            slow = SLOW.get(task.method.id, 0)
            return task.cell.trial, slow, labels.index(task.method.label), task.cell.density

        return sorted((t for t in self.tasks if t.key not in self._results.scores), key=order)

    def _finish(self, task: Task) -> None:
        values = task.cell.picture.pixels.size
        try:
            with self._worker.container():
                work = partial(score, task)
                scores = compute(("sweep", task.key), work, channel_values=values, heavy=True)
        except (ValueError, MemoryError) as error:  # a limit of the server
            scores = failure(error)
        self._results.scores[task.key] = scores

    def _drop_oldest(self) -> None:
        scores, wanted = self._results.scores, {task.key for task in self.tasks}
        unused = [key for key in list(scores) if key not in wanted]
        for key in unused[: -limits().max_sweep_runs]:
            scores.pop(key, None)

    def _show_progress(self, waiting: list[Task]) -> None:
        total = len(self.tasks)
        done = f"{total - len(waiting):,} of {counted(total, 'result')}"
        if not waiting and not self.active:
            self._bar.caption(f"Finished: {counted(total, 'result')}.")
            return
        note = self._time_left(waiting) if self.active else "stopped"
        self._bar.progress(1 - len(waiting) / total, f"{done}, {note}")

    def _time_left(self, waiting: list[Task]) -> str:
        # Medians, because a method's first task may have had to compile it.
        timings = {
            m: statistics.median(seen) for m, seen in list(self._results.timings.items()) if seen
        }
        if not timings:
            return "starting…"
        usual = statistics.median(timings.values())
        seconds = sum(timings.get(t.method.id, usual) * t.cell.picture.pixels.size for t in waiting)
        left = f"{max(seconds, 1):.0f} s" if seconds < 100 else f"{seconds / 60:.0f} min"
        return f"about {left} left"


def runnable_plan(state: Sweep, images: int) -> Plan:
    """Raises `ValueError` with what the user must change, if the sweep cannot be run."""
    for chosen, noun in ((state.methods or state.own_methods, "method"), (images, "image")):
        if not chosen:
            raise ValueError(f"Choose at least one {noun}.")
    plan = state.plan()
    total, allowed = images * plan.tasks_per_image, limits().max_sweep_runs
    if total > allowed:
        raise ValueError(
            f"That makes {total:,} results, and this server allows {allowed:,} in one sweep. "
            "Choose fewer methods, images, values or trials, or run impulse-lab sweep on your own "
            "computer. What is already done is kept."
        )
    return plan
