"""What the page shows during a slow restoration: the user's image, and a preview of one part."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import streamlit as st

from denoisers import files
from ui.input_image import InputImage
from ui.layout import Container
from ui.restore_page.findings import show_name
from ui.restore_page.pictures import (
    NOISY,
    VIEWER,
    layer_names,
    note_on_show,
    on_show,
    picture_layer,
)
from ui.restoring import CancelledError, Restored, restore
from ui.server.cache import digest
from ui.server.compute import HEAVY_FROM_VALUES, compute
from ui.state.choice import Choice
from ui.viewer import Box, Layer, viewer, visible_part

PREVIEWS = "restore.previews"
PREVIEW_SIZE = (640, 800)  # rows and columns: what a laptop's viewer shows at 100%
PREVIEW_FROM_PIXELS = 2_500_000  # below this only slow methods get one, and it is smaller
LEAST_PREVIEWED_PIXELS = 250_000
MOST_PREVIEWS = 6


@dataclass(eq=False)
class _Previews:
    """Restored crops of one image with one choice of method."""

    key: str
    crops: dict[Box, np.ndarray] = field(default_factory=dict)


def restore_or_wait(
    image: InputImage,
    choices: Sequence[Choice],
    pictures: Container,
    side: Container,
    when_slow: Callable[[], object],
) -> dict[str, Restored] | None:
    """Each choice's result by its name, or None if the user has cancelled.

    During slow work the viewer is drawn in `pictures`, and the page is run again afterwards.
    `when_slow` is called before that, and with any progress bar.
    """
    first, drawn = choices[0], False
    is_long = _takes_long(image, first)

    def show(status: str, *, preview: bool) -> None:
        nonlocal drawn
        drawn = True
        with side.container(key="waiting"):
            show_name(image)
            st.info(status, icon=":material/hourglass_top:")
        with pictures:
            _show_image(image, first, preview=preview)

    def show_unrestored() -> None:
        if not drawn:
            hint = " Zoom in to preview any part." if is_long else ""
            show(f"The result is not ready yet.{hint}", preview=is_long)
            if is_long:
                _add_preview(image, first, st.session_state[PREVIEWS])

    def show_now() -> None:
        when_slow()
        show_unrestored()

    # For quick work on the file on show, the previous result stays, so nothing flickers.
    shown_file, shown_pixels = on_show()
    drawing: dict[str, Any] = {"when_slow": when_slow if image.key == shown_pixels else show_now}
    if (
        is_long
        or image.noisy.size >= HEAVY_FROM_VALUES
        or (image.upload and image.id != shown_file)
    ):
        drawing["meanwhile"] = show_now
    try:
        results = [restore(image, each, **drawing) for each in choices]
    except CancelledError as error:
        if not drawn:
            show(str(error), preview=False)
        return None
    st.session_state.pop(PREVIEWS, None)
    if drawn:
        st.rerun()  # a viewer can be drawn only once in a run
    return dict(zip(layer_names(results), results, strict=True))


def _takes_long(image: InputImage, choice: Choice) -> bool:
    pixels = image.noisy.shape[0] * image.noisy.shape[1]
    is_slow = choice.is_slow or (choice.uses_network and image.noisy.size >= HEAVY_FROM_VALUES)
    return pixels >= (LEAST_PREVIEWED_PIXELS if is_slow else PREVIEW_FROM_PIXELS)


def _show_image(image: InputImage, choice: Choice, *, preview: bool) -> None:
    layers = [picture_layer(image, NOISY, image.noisy, image.key)]
    key = digest(image.key, choice)
    if preview and st.session_state.get(PREVIEWS, _Previews("")).key != key:
        st.session_state[PREVIEWS] = _Previews(key)
    if preview:
        layers.append(_preview_layer(image, st.session_state[PREVIEWS]))
    viewer(layers, key=VIEWER, fragment=False, report_view=preview, waiting=True)
    note_on_show(image)


def _preview_layer(image: InputImage, previews: _Previews) -> Layer:
    pixels = image.noisy.copy()
    for (top, left, bottom, right), crop in previews.crops.items():
        pixels[top:bottom, left:right] = crop
    boxes = {str(box): box for box in previews.crops}
    return picture_layer(image, "Preview", pixels, previews.key, boxes)


def _add_preview(image: InputImage, choice: Choice, previews: _Previews) -> None:
    """Restore the middle of the part in view, unless that is done, and run the page again."""
    shape = image.noisy.shape[:2]
    start, stop = np.reshape(visible_part(VIEWER, shape), (2, 2))
    scale = min(math.sqrt(math.prod(shape) / PREVIEW_FROM_PIXELS), 1)  # a fifth of it at most
    size = np.minimum(np.multiply(PREVIEW_SIZE, scale).astype(int), shape)
    corner = np.clip((start + stop - size) // 2, 0, shape - size)
    first, last = np.maximum(start, corner), np.minimum(stop, corner + size)
    if any((box[:2] <= first).all() and (last <= box[2:]).all() for box in previews.crops):
        return
    top, left, bottom, right = box = (*corner.tolist(), *(corner + size).tolist())
    part = np.s_[top:bottom, left:right]
    crop, defects = image.as_file(part), None if image.defects is None else image.defects[part]
    previews.crops[box] = compute(
        ("preview", previews.key, box),
        lambda progress: (
            files.restore_page(
                crop, 0, choice.id, defects, progress=progress, **choice.parameters
            ).image
        ),
        label="Restoring the part in view",
        network=True,  # not in the queue of heavy work, where it would wait for the whole image
        cached=False,
    )
    if len(previews.crops) > MOST_PREVIEWS:
        del previews.crops[next(iter(previews.crops))]
    st.rerun()
