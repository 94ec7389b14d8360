"""Choosing the clean images of a sweep."""

from functools import cache

import streamlit as st

from denoisers.samples import SAMPLES, load_sample
from denoisers.sweeps.cells import Picture
from denoisers.sweeps.folders import picture_of
from ui.controls import inputs
from ui.controls.uploads import file_limits, show_problems, uploader
from ui.server.compute import compute
from ui.server.limits import MB, limits
from ui.state.events import Events
from ui.state.upload import Upload
from ui.sweep_page.state import Sweep, choose_uploads, key_of, remove_unchosen
from ui.text import counted, plain

IMAGE_SLOT = "sweep-images"
CROP_SIDE = 512
SHARE_OF_UPLOAD_MEMORY = 1 / 8  # for the images that one sweep holds open


def pick_images(state: Sweep, on: Events[Sweep]) -> None:
    inputs.multiselect(
        "Example images",
        SAMPLES,
        state.examples,
        on.set("examples"),
        format_func=str.capitalize,
        select_all=False,
    )
    with st.container(gap="xsmall"):
        if not (names := state.upload_names):
            return
        chosen = [upload.id for upload in state.chosen_uploads]
        change = on(choose_uploads, frozenset(names))
        inputs.multiselect("Your clean images", names, chosen, change, format_func=names.get)
        label = f"Use only the central {CROP_SIDE} x {CROP_SIDE} of each"
        inputs.toggle(label, state.crops_uploads, on.set("crops_uploads"))
        if unchosen := len(names) - len(chosen):
            label = f"Remove {counted(unchosen, 'unchosen file')}"
            st.button(label, key="once-remove-unchosen", on_click=on(remove_unchosen))


def show_image_uploader() -> None:
    with st.container(key="clean-images"):
        uploader(IMAGE_SLOT, "Clean images, to add noise to", accept_multiple_files=True)
    show_problems(IMAGE_SLOT)


def open_pictures(state: Sweep) -> dict[str, Picture]:
    """The chosen images, by an example's name or an upload's `key_of`."""
    pictures = {name: _example(name) for name in state.examples}
    names, room = state.upload_names, SHARE_OF_UPLOAD_MEMORY * limits().uploads_mb * MB
    for upload in state.chosen_uploads:
        picture = _picture(names[upload.id], upload, crop=state.crops_uploads)
        room -= picture.pixels.nbytes
        if room < 0:
            st.warning(
                plain(f"There is no room for {upload.name} or the files after it. Crop them.")
            )
            break
        pictures[key_of(upload)] = picture
    return pictures


def example_pictures() -> list[Picture]:
    return [_example(name) for name in SAMPLES]


@cache
def _example(name: str) -> Picture:
    return Picture.of(name, load_sample(name))


def _picture(name: str, upload: Upload, *, crop: bool) -> Picture:
    """The first page of an upload."""
    allowed = file_limits()

    def read(_: object) -> Picture:
        whole = picture_of(name, upload.read(allowed))
        if not crop or max(whole.pixels.shape[:2]) <= CROP_SIDE:
            return whole
        top, left = (max(side - CROP_SIDE, 0) // 2 for side in whole.pixels.shape[:2])
        centre = whole.pixels[top : top + CROP_SIDE, left : left + CROP_SIDE].copy()
        return Picture.of(f"{name} (centre)", centre)

    key = ("sweep image", upload.id, name, crop)
    return compute(key, read, label=f"Opening {upload.name}", channel_values=upload.values)
