"""What the page shows during a slow restoration: the user's image, and a preview of one part."""

from collections.abc import Sequence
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
PREVIEW_FROM_PIXELS = 2_500_000  # below this, a preview would delay the result too much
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
) -> dict[str, Restored] | None:
    """Each choice's result by its name, or None if the user has cancelled.

    During slow work the viewer is drawn in `pictures`, and the page is run again afterwards.
    """
    first, drawn = choices[0], False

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
            large = image.noisy.shape[0] * image.noisy.shape[1] >= PREVIEW_FROM_PIXELS
            hint = " Zoom in to preview any part." if large else ""
            show(f"The result is not ready yet.{hint}", preview=large)
            if large:
                _add_preview(image, first, st.session_state[PREVIEWS])

    # For quick work on the file on show, the previous result stays, so nothing flickers.
    shown_file, shown_pixels = on_show()
    drawing: dict[str, Any] = {}
    if image.noisy.size >= HEAVY_FROM_VALUES or (image.upload and image.id != shown_file):
        drawing["meanwhile"] = show_unrestored
    elif image.key != shown_pixels:
        drawing["when_slow"] = show_unrestored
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
    size = np.minimum(PREVIEW_SIZE, shape)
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
