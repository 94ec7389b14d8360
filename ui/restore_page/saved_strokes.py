"""Saving strokes as masks, and loading them again."""

from functools import partial

import streamlit as st

from ui.controls.attachments import read_masks
from ui.controls.image_controls import open_image
from ui.controls.uploads import next_arrival, open_upload, refuse, show_problems, uploader
from ui.errors import PageError
from ui.input_image import InputImage
from ui.restore_page.buttons import download_button
from ui.restore_page.stroke_masks import encode_mask, load_mask, mask_name, saved_choice
from ui.state.choice import Choice
from ui.state.events import Events
from ui.state.file import FileState, undo_all_strokes
from ui.state.images import Images, change_file
from ui.state.strokes import Tool
from ui.text import plain

TOOLS: dict[Tool, str] = {
    "repair": "White pixels are repaired, besides those detected.",
    "protect": "White pixels are never changed.",
}


def receive_strokes(state: FileState, on: Events[Images]) -> None:
    for tool in TOOLS:
        if mask := next_arrival(slot := f"{tool}-{state.id}"):
            try:
                masks = read_masks(open_image(state), mask)
            except PageError as error:
                refuse(slot, str(error))
                continue
            saved = saved_choice(open_upload(mask))
            on.part(change_file, state.id)(load_mask, tool, masks, saved)()
            note = ""
            if saved and saved != state.choice:
                outcome = "now chosen" if state.choice == Choice() else "not the method chosen here"
                note = f" It was painted on the result of {saved.label}, which is {outcome}."
            st.toast(plain(f"{mask.name} was added to the strokes.{note}"), duration="long")


def offer_saved_strokes(image: InputImage, on: Events[FileState]) -> None:
    state = image.state
    with st.popover("Save or load strokes", type="tertiary", key="strokes"):
        with st.container():
            for tool in state.tools:
                make = partial(encode_mask, state, image.file, tool)
                download_button(f"Save the {tool} mask", make, mask_name(image.file, tool))
            if state.is_painted:
                undo, key = on(undo_all_strokes), f"undo-all-{state.id}"
                st.button("Undo all strokes", key, on_click=undo, width="stretch")
        for tool, explanation in TOOLS.items():
            with st.container(key=tool):
                uploader(
                    slot := f"{tool}-{state.id}", f"{tool.capitalize()} mask", help=explanation
                )
                show_problems(slot)
