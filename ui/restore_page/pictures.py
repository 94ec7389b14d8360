"""What the Restore page puts in the viewer."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import streamlit as st

from denoisers._core.levels import value_range
from ui.input_image import InputImage
from ui.layout import Container
from ui.restore_page.marks import LABELS, Marks
from ui.restore_page.places import places_of
from ui.restore_page.retouching import Result, brushes_for
from ui.restore_page.scores import short_scores
from ui.restore_page.suggestions import MARK, OUTLINE, Suggestion, spare
from ui.restoring import Restored
from ui.server.compute import HEAVY_FROM_VALUES, compute
from ui.state.events import Events
from ui.state.file import FileState
from ui.viewer import Box, Edits, Layer, Places, viewer

VIEWER, ON_SHOW = "restore", "restore.on-show"
NOISY, CLEAN = "Noisy", "Clean"
CHANGED_COLOUR, PROTECT_COLOUR, SUGGESTED_COLOUR = "#ff2d95", "#00c8ff", "#ff9500"
NO_OR_YES = {0: "no", 1: "yes"}
ERROR_RAMP = ("#000004", "#57106e", "#bc3754", "#f98e09", "#fcffa4")
ERROR_SPAN = 0.2  # of the range from black to white; fixed, so that maps can be compared
PAINT_SECONDS, FIRST_PAINT_SECONDS = 0.1, 0.4  # for the first, the browser loads the viewer


def layer_names(results: Sequence[Restored]) -> list[str]:
    """What each result is called, in the viewer and in the table."""
    if len(results) == 1:
        return ["Restored"]
    labels = [result.key[1].label for result in results]
    copies = [labels[:place].count(label) for place, label in enumerate(labels)]
    return [f"{label} ({n + 1})" if n else label for label, n in zip(labels, copies, strict=True)]


def show_pictures(
    image: InputImage,
    results: Mapping[str, Result],
    marks: Marks,
    suggestions: Sequence[Suggestion],
    on: Events[FileState],
    place: Container,
    *,
    in_batch: bool,
) -> None:
    """The noisy image against the result, or several results in a grid, drawn in `place`."""
    first = next(iter(results.values()))
    layers = [picture_layer(image, NOISY, image.noisy, image.key)]
    overlays = []
    for name, each in results.items():
        key = each.automatic.key
        layers.append(picture_layer(image, name, each.restoration.image, key, each.edited))
        look = {1: CHANGED_COLOUR}, NO_OR_YES
        edits = Edits(key, each.edited)
        overlays.append(Layer("Changed pixels", each.changed, *look, over=name, edits=edits))
    if image.clean is not None:
        keys = [image.key, *(each.key for each in results.values())]
        clean = image.all_channels(image.clean)
        overlays += [_error_map(image, clean, *pair) for pair in zip(layers, keys, strict=True)]
        layers.append(Layer(CLEAN, clean, alpha=image.has_alpha))
        if len(results) > 1:
            notes = [*short_scores(image, results), ""]
            layers = [replace(layer, note=note) for layer, note in zip(layers, notes, strict=True)]
    if marks.labels is not None:
        colours = dict(zip(LABELS.values(), (CHANGED_COLOUR, PROTECT_COLOUR), strict=True))
        names = {0: "none"} | {label: str(kind) for kind, label in LABELS.items()}
        edits = Edits(first.automatic.key, first.edited)
        overlays.append(Layer("Your strokes", marks.labels, colours, names, edits=edits))
    shown = next((each for each in suggestions if each.labels is not None), None)
    if shown and shown.labels is not None:
        colours = {MARK: f"{SUGGESTED_COLOUR}50", OUTLINE: SUGGESTED_COLOUR}
        names, edits = {0: "no", MARK: "yes", OUTLINE: "no"}, Edits((shown.key, marks.key))
        overlays.append(Layer(shown.label, shown.labels, colours, names, edits=edits))
    places = Places("mark", places_of(shown.marks) if shown else [])
    if not places.boxes:
        places = Places("repair", places_of(first.changed))
    left, right = list(results)[:2] if len(results) > 1 else (NOISY, *results)
    may_wait = in_batch or len(image.file.frames) > 1 or bool(suggestions)
    with place:
        viewer(
            layers,
            key=VIEWER,
            left=left,
            right=right,
            overlays=overlays,
            overlay=shown.label if shown else None,
            brushes=brushes_for(image, first, on),
            mode="grid" if len(results) > 1 else "wipe",
            report_view=len(results) > 1,
            places=places,
            on_click=partial(spare, shown, image.state, on) if shown else None,
            click_hint="a mark to spare it",
            fragment=not may_wait,
        )
    shown_file, shown_pixels = on_show()
    note_on_show(image)
    if shown_pixels != image.key:
        # A browser lays out everything that it has received before it paints any of it.
        time.sleep(PAINT_SECONDS if shown_file else FIRST_PAINT_SECONDS)


def picture_layer(
    image: InputImage,
    name: str,
    pixels: np.ndarray,
    key: object,
    edited: Mapping[str, Box] | None = None,
) -> Layer:
    """The image or a result. `key` identifies its pixels outside the `edited` boxes."""
    edits = Edits(key, edited or {})
    return Layer(name, image.all_channels(pixels), alpha=image.has_alpha, edits=edits)


def on_show() -> tuple[str, str]:
    """The `id` and the `key` of the image that the viewer shows."""
    return st.session_state.get(ON_SHOW, ("", ""))


def note_on_show(image: InputImage) -> None:
    st.session_state[ON_SHOW] = image.id, image.key


def _error_map(image: InputImage, clean: np.ndarray, layer: Layer, key: object) -> Layer:
    """Each pixel's largest error over its channels."""
    reference = image.without_alpha(clean)

    def work(_: object) -> np.ndarray:
        one, other = reference, image.without_alpha(layer.data)
        if one.dtype.kind != "u":
            one, other = one.astype(np.float64), other.astype(np.float64)
        with np.errstate(invalid="ignore"):
            gaps = np.maximum(one, other) - np.minimum(one, other)
        return np.maximum.reduce([gaps[..., channel] for channel in range(gaps.shape[2])])

    if clean.size < HEAVY_FROM_VALUES:  # quicker than a turn in the queue
        errors = work(None)
    else:
        key = "errors", image.clean, key
        errors = compute(key, work, label="Measuring", channel_values=clean.size)
    black, white = value_range(reference)
    span = (0, ERROR_SPAN * (white - black))
    return Layer("Error map", errors, ramp=ERROR_RAMP, span=span, over=layer.name)
