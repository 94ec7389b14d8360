"""Choosing an example image or an upload."""

from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

import streamlit as st

from denoisers import files
from denoisers.method import Value
from denoisers.samples import DAMAGED_EXAMPLES, load_sample
from ui.controls import inputs
from ui.controls.attachments import pick_attachments, receive_attachments, with_attachments
from ui.controls.noise_controls import pick_noise
from ui.controls.photo_controls import open_wanted_part, pick_part
from ui.controls.uploads import next_arrival, open_upload, show_problems, uploader, user_files
from ui.errors import PageError
from ui.frontend import component, run_script
from ui.input_image import InputImage
from ui.layout import Container
from ui.server.cache import digest
from ui.server.compute import compute
from ui.session import PageState
from ui.state.events import Events
from ui.state.file import FileState, set_alpha
from ui.state.images import (
    EXAMPLES,
    Images,
    add_file,
    bring_back,
    change_file,
    open_file,
    remove_file,
    show_files,
)
from ui.state.noise import Noise
from ui.state.upload import Upload
from ui.text import plain

SOURCES = {True: "Your files", False: "Examples"}
DROP_ANYWHERE = Path(__file__).with_name("drop_anywhere.js")


def receive_images(page: PageState[Any]) -> None:
    """Draw the drop zone, and open what the user uploaded or asked for. Then read the state."""
    on = page.on.field("images")
    with st.container(key="drop-zone"):
        uploader(
            "images",
            "Drop noisy images here",
            accept_multiple_files=True,
            help="PNG, JPEG, TIFF, BMP, WebP, GIF, PNM, HEIC, AVIF or .npy. "
            "Files stay in the server's memory, for you alone, and are never saved.",
        )
        component(DROP_ANYWHERE)(key="drop-anywhere")
    with st.container(gap="xsmall"):
        sign = st.empty()
        if user_files().arrivals.get("images"):
            sign.html("<i class='unseen arriving'></i>")  # for `assets/app.css`
        while upload := next_arrival("images", len(page.value.images.files)):
            on(add_file)(upload)
        if not page.value.images.on_files:
            sign.empty()
        show_problems("images")
    with st.container():
        file = page.value.images.current
        open_wanted_part(file, on.part(change_file, file.id))
        receive_attachments(page.value.images.current, on.part(change_file, file.id))


def pick_image(images: Images, on: Events[Images], beside: Container | None = None) -> InputImage:
    """Draw the image and noise controls, and return the image that they describe.

    The choice of a large photograph's part goes in `beside`, which is next to the picture.
    """
    file = images.current
    # The same containers either way, so that the controls that follow keep their place.
    with st.container():
        _warn_before_reload(images)
        if images.files:
            options = {"format_func": SOURCES.get, "label_visibility": "collapsed"}
            inputs.segments(
                "Source", SOURCES, images.on_files, on(show_files), width="stretch", **options
            )
        if file.upload:
            _pick_file(images, on)
        if images.removed and (last := images.removed[-1].file).upload:
            label, undo = f"Bring back {plain(last.upload.name)}", on(bring_back, last.id)
            st.button(label, f"once-back-{last.id}", on_click=undo, icon=":material/undo:")
    if file.upload:
        with st.container(key="file-controls"):
            with beside or st.container():
                if file.upload.photo:
                    pick_part(file, file.upload.photo, on.part(change_file, file.id))
            return _uploaded_image(images, file, file.upload, on)
    with st.container(key="example-controls"):
        return _example_image(images, file, on)


def open_image(state: FileState) -> "files.ImageFile":
    if state.upload:
        return open_upload(state.upload)
    damaged = DAMAGED_EXAMPLES.get(state.id)
    return _example_file(damaged.image if damaged else state.id)


def _warn_before_reload(images: Images) -> None:
    """The handler is the window's, so it also works after a change of page."""
    painted = any(file.is_painted for file in (*images.files, *images.examples.values()))
    handler = "(event) => event.preventDefault()" if painted else "null"
    run_script(f"window.onbeforeunload = {handler};", occasion=painted)


def noisy_example(images: Images) -> InputImage:
    state = images.find(images.example)
    damaged, file = DAMAGED_EXAMPLES.get(state.id), open_image(state)
    name = file.name.removesuffix(".png")
    image = InputImage(name, digest(name), file, state, file.pixels)
    if damaged is None:
        return _with_noise(image, images.noise)
    options: dict[str, Value] = {"jpeg_quality": damaged.jpeg_quality}
    return _with_noise(image, Noise(damaged.model, damaged.density, 0, options))


def _example_image(images: Images, state: FileState, on: Events[Images]) -> InputImage:
    inputs.select("Example image", EXAMPLES, state.id, on.set("example"), format_func=EXAMPLES.get)
    if state.id not in DAMAGED_EXAMPLES:
        pick_noise(images.noise, on.field("noise"))
    return noisy_example(images)


@cache
def _example_file(name: str) -> "files.ImageFile":
    return files.ImageFile([load_sample(name)], [files.Metadata()], "PNG", f"{name}.png")


def _pick_file(images: Images, on: Events[Images]) -> None:
    titles, id = images.titles, images.file_id
    ids = list(titles)
    inputs.select("File", ids, id, on(open_file), format_func=titles.get)
    with st.container(horizontal=True, gap="xsmall"):
        if len(ids) > 1:
            for label, step in (("Previous file", -1), ("Next file", 1)):
                st.button(label, on_click=on(open_file, ids[(ids.index(id) + step) % len(ids)]))
        remove, icon = on(remove_file, id), ":material/close:"
        st.button("Remove", f"once-remove-{id}", on_click=remove, type="tertiary", icon=icon)


def _uploaded_image(
    images: Images, state: FileState, upload: Upload, on: Events[Images]
) -> InputImage:
    on_file = on.part(change_file, state.id)
    with st.container():
        file = open_upload(upload)
        if file.format == "NPY" and file.pixels.shape[2:] in ((2,), (4,)):
            inputs.toggle(
                "The last channel is alpha",
                upload.alpha is None,
                on_file(set_alpha),
                key=f"alpha-{state.id}",
                help="Alpha is not restored.",
            )
        if (pages := len(file.frames)) > 1:
            turn = on_file(lambda file, number: replace(file, page=number - 1))
            inputs.number(
                f"Page (of {pages})", 1, pages, state.page + 1, turn, key=f"page-{state.id}"
            )
        explanation = "For testing on clean images. It applies to all your files."
        inputs.toggle("Add noise to it", images.add_noise, on.set("add_noise"), help=explanation)
        key = digest(upload.key, state.page)
        image = InputImage(upload.name, key, file, state, file.frames[state.page])
        if images.add_noise:
            pick_noise(images.noise, on.field("noise"))
            image = _with_noise(image, images.noise)
    with st.expander("Clean reference or defect map", icon=":material/attach_file:"):
        pick_attachments(state, on_file)
        return with_attachments(image)


def _with_noise(image: InputImage, noise: Noise) -> InputImage:
    key, clean = digest(image.key, noise), image.noisy
    try:
        noisy, mask = compute(
            ("noise", key),
            lambda _: noise.add_to(clean),
            label="Adding noise",
            channel_values=clean.size,
        )
    except ValueError as error:
        raise PageError(str(error)) from None
    return replace(image, key=key, noisy=noisy, clean=clean, noise=noise, true_mask=mask)
