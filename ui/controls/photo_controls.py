"""Choosing which part of a large photograph to work on."""

from dataclasses import replace
from pathlib import Path

import streamlit as st

from denoisers import files
from ui.controls import inputs
from ui.controls.photos import allowed_sides, read_part
from ui.controls.uploads import lack_of_room
from ui.frontend import component
from ui.server.limits import limits
from ui.state.events import Events
from ui.state.file import FileState, open_part
from ui.state.upload import Photo, crop_around
from ui.text import plain

USES = {False: "A crop", True: "All, shrunk"}
CROP_PICKER = Path(__file__).with_name("crop_picker.js")


def pick_part(state: FileState, photo: Photo, on: Events[FileState]) -> None:
    header, key = photo.header, f"crop-{state.id}"
    megapixels = f"{header.rows * header.cols / 1e6:.3g} megapixels"
    st.markdown(
        f"**This is a shrunken copy** of {megapixels}. To repair damage, work on a crop."
        if state.shrunk
        else f"**This is a crop** of {megapixels}. Drag the square to move it.",
        help=f"This server restores up to {limits().max_megapixels:g} megapixels at a time. "
        "To add noise yourself, shrink the image.",
    )

    def report_move() -> None:
        match st.session_state[key].get("centre"):
            case [int(row), int(col)]:
                on.set("centre")((row, col))

    with st.container():
        if not state.shrunk:
            corner, size = crop_around(header, *state.centre, state.side).corner, header[1:3]
            data = {
                "thumbnail": photo.thumbnail,
                "size": size,
                "corner": corner,
                "side": state.side,
            }
            component(CROP_PICKER)(key=key, data=data, on_centre_change=report_move)
    options = {"key": f"{key}-use", "format_func": USES.get, "width": "stretch"}
    inputs.segments("Work on", USES, state.shrunk, on.set("shrunk"), **options)
    options = {"key": f"{key}-side", "format_func": "{} pixels".format}
    inputs.select("Longest side", allowed_sides(), state.side, on.set("side"), **options)


def open_wanted_part(state: FileState, on: Events[FileState]) -> None:
    upload, part = state.upload, state.wanted_part
    if not (upload and upload.photo and part) or part == state.part:
        return
    try:
        file = read_part(upload.name, upload.data, upload.photo.header, part)
        opened = replace(upload, photo=replace(upload.photo, part=part, file=file)).measured(file)
        problem = lack_of_room(opened)
    except files.ImageFileError as error:
        problem = str(error)
    if problem:
        st.error(plain(f"{problem} The earlier part is still shown."), icon=":material/error:")
    else:
        on(open_part)(opened)
