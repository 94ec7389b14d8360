"""Opening the CSV of an earlier sweep, alone or beside the new one."""

from dataclasses import replace

import pandas as pd
import streamlit as st

from denoisers.files import distinct_names
from denoisers.sweeps.combining import plan_of, recognise
from denoisers.sweeps.csv_reader import DEFAULT_CODE_PAGE, SavedSweep, read_csv
from ui.controls import inputs
from ui.controls.uploads import show_problems, uploader
from ui.server.compute import compute
from ui.state.events import Events
from ui.sweep_page.images import example_pictures
from ui.sweep_page.state import Export, SavedFile, Sweep, choose_code_page, remove_saved, use_export
from ui.text import counted, plain

SAVED_SLOT = "saved-sweep"
CODE_PAGES = {
    DEFAULT_CODE_PAGE: "Western European",
    "cp1250": "Central European",
    "cp1251": "Cyrillic",
    "cp1253": "Greek",
    "cp1254": "Turkish",
    "cp1255": "Hebrew",
    "cp1256": "Arabic",
    "cp1257": "Baltic",
    "cp1258": "Vietnamese",
    "cp874": "Thai",
    "cp932": "Japanese",
    "gb18030": "Simplified Chinese",
    "cp950": "Traditional Chinese",
    "cp949": "Korean",
    "mac_roman": "Western European (Mac)",
}


def read_saved(file: SavedFile) -> SavedSweep:
    upload = file.upload
    return compute(
        ("saved sweep", upload.id, file.code_page),
        lambda _: read_csv(upload.data, upload.name, file.code_page),
        label=f"Opening {upload.name}",
        channel_values=len(upload.data),
    )


def open_saved(state: Sweep, on: Events[Sweep]) -> dict[str, SavedSweep]:
    """The uploader of CSV files. Returns what each open file holds, by its name."""
    with st.container(key="saved-sweep"):
        uploader(SAVED_SLOT, "CSV files of earlier sweeps", accept_multiple_files=True)
    with st.container():
        show_problems(SAVED_SLOT)
    names = distinct_names(file.upload.name for file in state.saved)
    return {name: _show_file(name, file, on) for name, file in zip(names, state.saved, strict=True)}


def pick_alone(state: Sweep, on: Events[Sweep], tables: dict[str, pd.DataFrame]) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        label = plain(f"Show only {', '.join(tables)}")
        inputs.toggle(label, state.alone, on.set("alone"), key=f"alone-{label}")
        st.button(
            "Run the chosen methods on the file's noise",
            on_click=_run_beside,
            args=(next(iter(tables.values())), on),
            help="Sets the example images, noise, densities, trials and seed to those of the file.",
        )


def _show_file(name: str, file: SavedFile, on: Events[Sweep]) -> SavedSweep:
    upload_id = file.upload.id
    with st.container():
        try:
            saved = read_saved(file)
        except ValueError:
            st.error(plain(f"{name} cannot be read with that encoding. Choose another."))
            saved = read_saved(replace(file, code_page=DEFAULT_CODE_PAGE))
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.caption(plain(f"{name}: {counted(len(saved.table), 'result')}"))
        st.button("Remove", key=f"once-remove-{upload_id}", on_click=on(remove_saved, upload_id))
    if saved.guessed_encoding:
        inputs.select(
            "The file is not in Unicode. If names look wrong, choose its encoding.",
            CODE_PAGES,
            file.code_page,
            on(choose_code_page, upload_id),
            format_func=CODE_PAGES.get,
            key=f"code-page-{upload_id}",
        )
    return saved


def _run_beside(table: pd.DataFrame, on: Events[Sweep]) -> None:
    try:
        plan = plan_of(table)
    except (TypeError, ValueError) as error:
        st.toast(plain(f"The file's settings cannot be used. {error}"))
        return
    examples = tuple(recognise(table, example_pictures()).values())
    has_others = len(examples) < table["image"].nunique()
    on(use_export)(Export(plan, examples, has_others))
    if has_others:
        st.toast("Add the file's other images under Add your own, Images.")
