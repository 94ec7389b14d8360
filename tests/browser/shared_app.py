"""The app as the tests' shared server runs it, with additions that a test must ask for.

`?case=` shows viewer_page.py, and `?uploads=` is the method that uploads start with.
While the file $HOLD exists, "held.png" is not finished and each cell of a sweep takes a second.
"unsure.png" is left unchanged with a suggestion, unless the kind of noise is given.
"""

import os
import runpy
import time
from dataclasses import replace
from pathlib import Path

import streamlit as st

from denoisers import files
from denoisers.diagnosis import Diagnosis
from denoisers.files.restoring import restore_page
from denoisers.sweeps.tasks import score
from ui.restore_page.state import Restore, link_of, open_link
from ui.restore_page.waiting import PREVIEW_SIZE
from ui.session import PageState
from ui.shell import navigation
from ui.state.choice import Choice
from ui.sweep_page import running

HOLD = Path(os.environ["HOLD"])


def controlled(file, page, method, mask, *, progress, **options):
    began, is_preview = time.monotonic(), file.pixels.shape == PREVIEW_SIZE
    while file.name == "held.png" and not is_preview and HOLD.exists():
        progress(min((time.monotonic() - began) / 1000, 0.9))
        time.sleep(0.05)
    if file.name == "unsure.png" and method == "auto" and "noise" not in options:
        result = restore_page(file, page, method, noise="none")
        return replace(result, diagnosis=Diagnosis("none", suggestions=("salt-pepper",)))
    return restore_page(file, page, method, mask, progress=progress, **options)


def slow_score(*arguments):
    time.sleep(HOLD.exists())
    return score(*arguments)


files.restore_page, running.score = controlled, slow_score
if method := st.query_params.pop("uploads", None):
    on = PageState(Restore(), link_of, open_link, shared="images").on
    for field in ("example_choice", "new_choice"):
        on.field("images").set(field)(Choice(method))
if "case" in st.query_params:
    runpy.run_path(str(Path(__file__).with_name("viewer_page.py")))
else:
    navigation().run()
