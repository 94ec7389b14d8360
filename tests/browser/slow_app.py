"""The app with every job made slow, for test_interruptions.py. Waiting takes no processor time."""

import time

import streamlit as st

from ui.server.work_queue import WorkQueue
from ui.shell import navigation

DELAYS_IN_TENTHS = (12, 1, 3, 1)  # of a second; the first is long enough for a progress bar


def slow_watch(queue, key, work, **options):
    def slow_work(progress):
        steps = DELAYS_IN_TENTHS[int(key, 16) % len(DELAYS_IN_TENTHS)]
        for step in range(steps):
            progress(step / steps / 2)
            time.sleep(0.1)
        return work(progress)

    return queue.usual_watch(key, slow_work, **options)


if not hasattr(WorkQueue, "usual_watch"):
    WorkQueue.usual_watch, WorkQueue.watch = WorkQueue.watch, slow_watch
st.session_state["runs"] = st.session_state.get("runs", 0) + 1
while st.session_state["runs"] == 2:  # until Stop, which acts when the state is read
    time.sleep(0.1)
navigation().run()
