"""Scoring a method that runs in another program: export the noisy images, upload its results."""

import io
from functools import partial

import pandas as pd
import streamlit as st

from denoisers.sweeps.cells import Picture
from denoisers.sweeps.labels import first_few
from denoisers.sweeps.noisy_export import write_noisy_zip
from denoisers.sweeps.plan import Plan
from ui.controls import inputs
from ui.controls.uploads import show_problems, uploader
from ui.server.limits import MB, limits
from ui.state.events import Events
from ui.sweep_page.state import Sweep, remove_own_method, rename_own_method
from ui.text import counted, plain

ZIP_SLOT, FOLDER_SLOT = "restored", "restored-folder"
COMPRESSION = 2  # about how much smaller restored images are as PNG than in memory
# Not a code block, for which the browser would load a large syntax highlighter on every visit.
PYTHON_HINT = 'In Python, pass your function: `denoisers.sweep({"a": image}, [mine, "dba"])`'


def show_own_methods(state: Sweep, on: Events[Sweep], pictures: list[Picture]) -> None:
    st.markdown(
        "**1.** Download this sweep's noisy images, with a MATLAB and a Python script that "
        "loop over them. Any language will do."
    )
    _show_download(state, pictures)
    st.markdown("**2.** Restore them, and keep their file names.\n\n**3.** Upload the results.")
    with st.container(key="restored-zip"):
        uploader(ZIP_SLOT, "A ZIP, or image files", accept_multiple_files=True)
    with st.container(key="restored-folder"):
        uploader(FOLDER_SLOT, "Or a folder", accept_multiple_files="directory")
    show_problems(ZIP_SLOT)
    show_problems(FOLDER_SLOT)
    for own in state.own_methods:
        with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
            rename, remove = on(rename_own_method, own.id), on(remove_own_method, own.id)
            inputs.text("Method name", own.name, rename, key=f"name-{own.id}", width=150)
            st.button("Remove", key=f"once-remove-{own.id}", on_click=remove)
    st.caption("Only the images are read. No uploaded code is run.")
    st.markdown("To mark a whole class, use [the Lab](Lab?step=teacher&show=assignment).")
    st.markdown(PYTHON_HINT)


def own_method_notes(
    state: Sweep, plan: Plan, pictures: list[Picture], table: pd.DataFrame | None = None
) -> list[str]:
    """What is wrong with the uploads, apart from the errors in the table."""
    notes = []
    digests = {picture.digest for picture in pictures}
    for own in state.own_methods:
        source = own.images
        needed = source.manifest.images if source.manifest else {}
        if absent := [name for key, name in needed.items() if key not in digests]:
            notes.append(
                f"{own.name} has results for images that are not in this sweep: "
                f"{first_few(absent, ', ')}. Choose them, or add them as your own clean images."
            )
        elif unused := source.unused(plan.cells(pictures)):
            notes.append(
                f"Not used from {own.name}, because the name matches no noisy image of this "
                f"sweep: {first_few(unused, ', ')}"
            )
    labels = [method.label for method in plan.methods if method.restored]
    warnings = [] if table is None else table.loc[table["method"].isin(labels), "warning"].dropna()
    if texts := list(filter(None, dict.fromkeys(warnings))):
        notes.append(first_few(texts, " ", most=3))
    return notes


def _show_download(state: Sweep, pictures: list[Picture]) -> None:
    try:
        plan = state.plan()
    except ValueError:  # the page says why
        plan, pictures = state.unvaried_plan, []
    per_image = len(plan.noises) * len(plan.densities) * plan.trials
    size = per_image * sum(picture.pixels.nbytes for picture in pictures)
    too_large = size > COMPRESSION * limits().max_upload_mb * MB
    st.download_button(
        f"Download {counted(per_image * len(pictures), 'noisy image')}",
        partial(_noisy_zip, plan, pictures),
        "noisy-images.zip",
        "application/zip",
        on_click="ignore",
        icon=":material/download:",
        disabled=too_large or not size,
    )
    if too_large:
        st.caption(
            plain(f"That is {size / MB:,.0f} MB, too much for this server. Choose fewer, or use")
            + " `impulse-lab sweep --export-noisy` on your own computer."
        )


def _noisy_zip(plan: Plan, pictures: list[Picture]) -> bytes:
    data = io.BytesIO()
    write_noisy_zip(data, plan, pictures)
    return data.getvalue()
