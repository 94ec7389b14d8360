"""Each page's help, which is its section of the manual."""

import re
from functools import cache
from pathlib import Path

import streamlit as st

MANUAL = Path(__file__).resolve().parents[1] / "docs" / "app.md"


def offer_help(page: str) -> None:
    """`assets/shell.css` puts the button in the header."""
    if text := help_for(page):
        with st.popover("Help", icon=":material/help:", type="tertiary", key="help"):
            st.markdown(text)


@cache
def help_for(page: str) -> str:
    """The text from the page's heading to the next heading, with links as plain words."""
    section = re.search(rf"^## {page}\n(.*?)^#", MANUAL.read_text("utf-8"), re.M | re.S)
    return re.sub(r"\[([^]]*)\]\([^)]*\)", r"\1", section[1]).strip() if section else ""
