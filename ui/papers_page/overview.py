"""The five papers, one row each: the idea, the verdict, and links to its stages and its sweep."""

from functools import cache

import streamlit as st

from denoisers.reproduce.comparison import CLOSE, DIFFERS, FITTED, REPRODUCES, own_verdicts
from denoisers.reproduce.papers import PAPERS
from ui.papers_page.state import shipped_tables
from ui.shell import UI
from ui.sweep_page.link import link_of
from ui.sweep_page.state import Sweep, use_paper

PAGES = UI.parent / "pages"


def show_overview() -> None:
    for paper in PAPERS.values():
        with st.container(key=f"paper-row-{paper.id}"):
            st.markdown(f"**{paper.name}.** {paper.idea}")
            st.html(_verdict(paper.id))
            with st.container(horizontal=True, gap="xsmall"):
                stages, sweep = {"method": paper.methods[0]}, link_of(use_paper(Sweep(), paper))
                st.page_link(PAGES / "Stages.py", label="Stages", query_params=stages)
                st.page_link(PAGES / "Sweep.py", label="Sweep", query_params=sweep)


@cache
def _verdict(paper_id: str) -> str:
    paper = PAPERS[paper_id]
    counts = own_verdicts(paper, shipped_tables(paper_id))
    lines = [
        f"<span class='verdict {verdict}'>{verdict}</span> in {counts[verdict]} of {counts.total()}"
        for verdict in (REPRODUCES, CLOSE, DIFFERS)
        if counts[verdict]
    ]
    fitted = f", {FITTED}" * any(method in paper.settings for method in paper.methods)
    return f"<p>{'<br>'.join(lines) or 'No table to check'}{fitted}</p>"
