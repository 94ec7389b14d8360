"""Compare methods over images, densities and trials."""

import streamlit as st

from ui.session import PageState
from ui.shell import UI, page
from ui.sweep_page.controls import pick_axis_and_noise
from ui.sweep_page.images import open_pictures, pick_images, show_image_uploader
from ui.sweep_page.link import link_of, open_link
from ui.sweep_page.methods import pick_methods, pick_variant, show_presets
from ui.sweep_page.outcome import show_outcome
from ui.sweep_page.own_methods import show_own_methods
from ui.sweep_page.receiving import receive_uploads
from ui.sweep_page.saved import open_saved
from ui.sweep_page.state import Sweep

SWEEP = PageState(Sweep(), link_of, open_link)

run = None
with page("Sweep", SWEEP):
    st.html(UI / "sweep_page" / "sweep.css")
    with st.container(key="sweep"):
        top, main, controls = (st.container() for _ in range(3))
    with top:
        st.title("Compare methods", anchor=False)
        with st.container(gap=None):
            receive_uploads(SWEEP)
    state, on = SWEEP.value, SWEEP.on
    with controls, st.container(gap="xsmall"):
        st.container(key="sweep-heading").header("What to compare", anchor=False)
        show_presets(on)
        pick_methods(state, on)
        pick_images(state, on)
        with st.container(gap=None):
            pictures = open_pictures(state)
        with st.expander("Add your own", icon=":material/add:"):
            images, method, variant, csv = st.tabs(["Images", "Method", "Variant", "Sweep's CSV"])
        pick_axis_and_noise(state, on)
        with images:
            show_image_uploader()
        with method:
            show_own_methods(state, on, list(pictures.values()))
        with variant:
            pick_variant(state, on)
        with csv:
            saved = open_saved(state, on)
    with main:
        run = show_outcome(state, on, pictures, saved)

# After the page and its link are complete, so that both are there while the work continues.
if run:
    run.advance()
