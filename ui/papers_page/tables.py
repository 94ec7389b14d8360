"""One of a paper's tables: the published figures beside ours, as a table and a plot."""

import html
import re
from collections.abc import Collection, Iterable, Sequence

import streamlit as st

from denoisers.reproduce.comparison import (
    CLOSE,
    DIFFERS,
    NOT_BUILT,
    REPRODUCES,
    Table,
    signed,
)
from denoisers.reproduce.export import table_csv, table_latex
from denoisers.reproduce.figures import Measured
from denoisers.reproduce.papers import OUR_METHOD, PUBLISHED_ONLY, Paper
from denoisers.reproduce.report import HEADINGS, our_method_note, verdict_rows
from denoisers.sweeps.columns import METRICS
from ui.charts import show_chart
from ui.controls import inputs
from ui.papers_page.plot import comparison
from ui.papers_page.state import EVERY, PLOTS, Papers, choose_in_paper
from ui.state.events import Events


def show_table(
    paper: Paper, compared: list[Table], measured: Measured, state: Papers, on: Events[Papers]
) -> None:
    def pick(label: str, name: str, titles: dict[str, str], default: str) -> str:
        """Shows a choice, and returns it. One that this table lacks is kept for the others."""
        offered = (each for each in (getattr(state, name), default, *titles) if each in titles)
        chosen, change = next(offered), on(choose_in_paper, paper.id, name)
        inputs.select(label, titles, chosen, change, format_func=titles.get)
        return chosen

    by_title = {table.title: table for table in compared}
    table = by_title[pick("Table", "table", {title: title for title in by_title}, "")]
    st.html(_html_table(HEADINGS, verdict_rows(table), words=(0, 1)))
    st.markdown(our_method_note(table))
    _downloads(paper, table, measured)

    st.header("Figure by figure", anchor=False)
    rows = table.rows
    with st.container(horizontal=True):
        methods = {method: _method_title(method) for method in rows["method"].unique()}
        methods |= {EVERY: "All methods"} if len(methods) > 1 else {}
        method = pick("Method", "method", methods, paper.methods[0])
        images = {image: image for image in rows["image"].unique()}
        every_image = {EVERY: "All images"} if len(images) > 1 else {}
        image = pick("Image", "image", every_image | images, EVERY)
        inputs.segments("Plot", PLOTS, state.plot, on.set("plot"), format_func=str.capitalize)
    rows = rows if method == EVERY else rows[rows["method"] == method]
    rows = rows if image == EVERY else rows[rows["image"] == image]
    show_chart(
        comparison(rows, table.metric, differences=state.plot == "differences"),
        key="papers-chart",
        file_name=paper.id,
    )
    if rows["image"].nunique() > 1 and rows["case"].nunique() > 1:
        st.caption("The plot shows means over the images that could be measured.")
    text = METRICS[table.metric].text
    cells = [
        (
            *(row[name] for name in ("image", "case", "method")),
            *(text(row[name]) for name in ("published", "ours")),
            signed(row["difference"], table.metric),
            text(row["auto"]),
        )
        for _, row in rows.iterrows()
    ]
    headings = ["Image", "Noise", "Method", "Published", "Ours", "Difference", OUR_METHOD]
    st.html(_html_table(headings, cells, words=(0, 1, 2)))


def _downloads(paper: Paper, table: Table, measured: Measured) -> None:
    stem = "-".join([paper.id, *re.findall(r"\w+", table.title.lower())])
    with st.container(horizontal=True):
        for label, write, suffix, kind in (
            ("CSV", table_csv, "csv", "text/csv"),
            ("LaTeX", table_latex, "tex", "application/x-tex"),
        ):
            st.download_button(
                f"This table as {label}",
                write(paper, table, measured),
                f"{stem}.{suffix}",
                kind,
                on_click="ignore",
                icon=":material/download:",
            )


def _method_title(method: str) -> str:
    return f"{method} ({NOT_BUILT})" if method in PUBLISHED_ONLY else method


def _html_table(
    headings: Sequence[str], rows: Iterable[Sequence[str]], *, words: Collection[int]
) -> str:
    """A table that scrolls sideways on a phone. The columns in `words` are not numbers."""

    def line(cells: Sequence[str], tag: str) -> str:
        kinds = ["words" if index in words else "number" for index in range(len(cells))]
        parts = (
            f"<{tag} class='{kind}'>{_cell(cell)}</{tag}>"
            for kind, cell in zip(kinds, cells, strict=True)
        )
        return f"<tr>{''.join(parts)}</tr>"

    body = "".join(line(row, "td") for row in rows)
    table = f"<table><thead>{line(headings, 'th')}</thead><tbody>{body}</tbody></table>"
    return f"<div class='figures' tabindex='0'>{table}</div>"


def _cell(text: str) -> str:
    verdict, _, fitted = text.partition(", ")
    if verdict in (REPRODUCES, CLOSE, DIFFERS):
        return f"<span class='verdict {verdict}'>{verdict}</span> {html.escape(fitted)}".strip()
    return html.escape(text) or "&ndash;"
