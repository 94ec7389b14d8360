"""Each paper's idea, and its published tables beside ours."""

import streamlit as st

from denoisers.registry import METHODS
from denoisers.reproduce.comparison import FIT_CAUTION, RULE, findings, missing_note, tables, tally
from denoisers.reproduce.figures import image_names, shipped
from denoisers.reproduce.papers import PAPERS
from denoisers.reproduce.report import COLUMNS_NOTE
from ui.controls import inputs
from ui.controls.method_controls import FIDELITY
from ui.papers_page.citing import show_citations
from ui.papers_page.overview import show_overview
from ui.papers_page.reproduce import figures_for, origin, receive_images
from ui.papers_page.state import Papers, choose_paper, link_of, open_link, shipped_tables
from ui.papers_page.tables import show_table
from ui.session import PageState
from ui.shell import UI, page
from ui.text import plain

STATE = PageState(Papers(), link_of, open_link)

with page("Papers", STATE), st.container(key="papers"):
    st.html(UI / "papers_page" / "papers.css")
    st.title("Do the papers reproduce?", anchor=False)
    with st.container(gap=None):
        receive_images(STATE)
    state, on = STATE.value, STATE.on
    with st.container(gap=None):
        show_overview()
    st.caption("Each of a paper's own methods gets one verdict in each of its tables.")
    st.header("A paper's tables", anchor=False)
    st.pills(
        "Paper",
        PAPERS,
        default=state.paper,
        required=True,
        format_func=lambda name: PAPERS[name].name,
        label_visibility="collapsed",
        **inputs.bound("paper", state.paper, on(choose_paper)),
    )
    paper = PAPERS[state.paper]
    st.caption(plain(paper.citation))
    results = st.container()
    with st.expander("How it is read, measured and judged", icon=":material/rule:"):
        for method in (METHODS[name] for name in paper.methods):
            note = plain(f"{FIDELITY[method.fidelity]} {method.fidelity_note}")
            st.markdown(f"`{method.id}` :gray-badge[{method.fidelity}] {note}")
        if image_names(paper):
            st.markdown(f"{paper.convention}\n\n{COLUMNS_NOTE} {RULE} {FIT_CAUTION}")

    if image_names(paper):
        measured = figures_for(paper, state, on)
        compared = shipped_tables(paper.id) if measured is shipped() else tables(paper, measured)
        with results:
            with st.container(border=True):
                st.markdown("\n\n".join(findings(paper, compared, own=True)))
                st.caption(f"{origin(measured)} {missing_note(paper, measured)}")
            show_table(paper, compared, measured, state, on)
            st.header("The methods it was compared with", anchor=False)
            st.caption(tally(compared))
            st.markdown("\n".join(f"- {each}" for each in findings(paper, compared, own=False)))
    else:
        results.markdown(paper.convention)
    show_citations(paper, state, on)
