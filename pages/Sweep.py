"""Compare methods over images, densities and trials."""

import streamlit as st

from denoisers.sweeps.plan import Plan
from ui.shell import UI, page
from ui.sweep_page.controls import pick_densities, pick_noise, show_presets
from ui.sweep_page.crops import show_crops
from ui.sweep_page.images import pick_images
from ui.sweep_page.methods import pick_methods
from ui.sweep_page.results import show_exports, show_results
from ui.sweep_page.running import Run, obstacle

drawn = None
with page("Sweep"):
    st.html(UI / "sweep_page" / "sweep.css")
    with st.container(key="sweep"):
        top, main, controls = (st.container() for _ in range(3))
    top.title("Compare methods", anchor=False)
    with controls:
        st.container(key="sweep-heading").subheader("What to compare", anchor=False)
        with st.container(gap="xsmall"):
            show_presets()
        methods = pick_methods()
        pictures = pick_images()
        densities = pick_densities()
        noise, trials, seed = pick_noise()

    with main:
        if problem := obstacle(len(methods), len(pictures), len(densities), trials):
            st.info(problem, icon=":material/info:")
        else:
            run = Run(Plan.of(methods, densities, noise, trials, seed), pictures)
            table = run.table()
            show_results(run, table)
            show_exports(run, table)
            show_crops(run, table)
            drawn = run

# After the page is whole and its link is written, so that both are there while the work goes on.
if drawn:
    drawn.advance()
