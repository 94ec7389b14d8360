"""A one-hour class: predict, run the experiment, work a pixel by hand, and hand in a report."""

import streamlit as st

from denoisers.lab import EXERCISES
from ui.lab_page.by_hand import show_by_hand
from ui.lab_page.course import BY_HAND, STEP, show_header
from ui.lab_page.exercise import show_exercise
from ui.lab_page.report import show_report
from ui.shell import UI, page

with page("Lab"), st.container(key="lab"):
    st.html(UI / "lab_page" / "lab.css")
    seed = show_header()
    if STEP.value in EXERCISES:
        show_exercise(EXERCISES[STEP.value], seed)
    elif STEP.value == BY_HAND:
        show_by_hand(seed)
    else:
        show_report(seed)
