"""Choosing the kind of damage, and the kinds that the diagnosis found possible but left."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import streamlit as st
from scipy import ndimage

from denoisers.registry import DEFAULT_METHOD, METHODS
from ui.controls import inputs
from ui.input_image import InputImage
from ui.restore_page.marks import Marks
from ui.restore_page.retouching import CLICK_REACH, Result
from ui.restoring import CancelledError, restore
from ui.server.cache import digest
from ui.server.compute import compute
from ui.state.choice import Choice
from ui.state.events import Events
from ui.state.file import FileState, add_strokes, choose_kind
from ui.state.strokes import Stroke, Tool
from ui.text import counted, plain
from ui.viewer import Pixel

KIND = METHODS[DEFAULT_METHOD].parameter("noise")
MOST_SHOWN = 3
MARK, OUTLINE = 1, 2
OUTLINE_GAP = 1  # pixels between a mark and its outline


@dataclass(frozen=True, eq=False)
class Suggestion:
    """One kind of damage to offer. `key` identifies it in `FileState.previewed`.

    Attributes
    ----------
    is_extra
        Whether another kind was repaired already. Choosing this kind would undo that repair, so
        its marks are applied as a Repair stroke instead.
    labels
        `MARK` on the pixels that would change, and `OUTLINE` round them. None until the user asks.
    """

    kind: str
    key: str
    is_extra: bool
    labels: np.ndarray | None = None

    @property
    def title(self) -> str:
        return KIND.title_of(self.kind)

    @property
    def label(self) -> str:
        return f"Possible: {self.title}"

    @property
    def marks(self) -> np.ndarray:
        return np.asarray(self.labels == MARK)


def suggestions_for(image: InputImage, result: Result, painted: Marks) -> list[Suggestion]:
    """One that was asked for is left out if it has no unpainted mark."""
    automatic, previewed = result.automatic, image.state.previewed
    diagnosis = automatic.restoration.diagnosis
    if diagnosis is None:
        return []
    if is_extra := diagnosis.kind != "none":
        image = replace(image, key=digest(automatic.key), noisy=automatic.restoration.image)
    suggestions = []
    for kind in diagnosis.suggestions[:MOST_SHOWN]:
        choice = automatic.key[1].without("grain").for_noise(kind)
        key = digest(image.key, choice)
        labels = _outlined(image, choice, painted) if key == previewed else None
        if labels is None or labels.any():
            suggestions.append(Suggestion(kind, key, is_extra, labels))
    return suggestions


def _outlined(image: InputImage, choice: Choice, painted: Marks) -> np.ndarray | None:
    """The restoration stays in the cache, so accepting it is quick."""
    try:
        tried = restore(image, choice, button="Go on finding the marks", label="Finding the marks")
    except CancelledError:
        return None

    def work(_: object) -> np.ndarray:
        marks = tried.changed if painted.labels is None else tried.changed & (painted.labels == 0)
        inner, outer = (ndimage.maximum_filter(marks, 2 * OUTLINE_GAP + n) for n in (1, 3))
        return marks * np.uint8(MARK) + (outer & ~inner) * np.uint8(OUTLINE)

    return compute(("outlines", tried.key, painted.key), work, channel_values=tried.changed.size)


def pick_kind(suggestions: Sequence[Suggestion], state: FileState, on: Events[FileState]) -> None:
    """A suggested kind is first outlined. Any other is repaired at once."""
    offered = {each.kind: each for each in suggestions}
    shown = next((each for each in suggestions if each.labels is not None), None)
    titles = {kind: KIND.title_of(kind) for kind in (KIND.default, *offered, *KIND.choices)}
    titles |= {kind: each.label for kind, each in offered.items()}
    chosen = state.choice.parameters.get("noise", KIND.default) if state.choice.diagnoses else None

    def choose(kind: str | None) -> None:
        if kind in offered:
            on.set("previewed")(offered[kind].key)
        elif kind:
            on(choose_kind, kind)()

    inputs.select(
        "Kind of damage",
        titles,
        shown.kind if shown else chosen,
        choose,
        format_func=titles.get,
        key=f"kind-{state.id}",
        placeholder="Choose the one that you see",
    )
    if shown:
        st.caption("The marks are outlined in orange. Click one to spare it.")
        label = f"Repair: {shown.title} ({counted(int(np.count_nonzero(shown.marks)), 'pixel')})"
        key, accept = f"once-repair-{state.id}-{shown.kind}", _acceptance(shown, state, on)
        st.button(plain(label), key, on_click=accept, type="primary", width="stretch")
    elif suggestions:
        st.caption("Choose a *Possible* kind, to outline its marks before anything changes.")


def _acceptance(shown: Suggestion, state: FileState, on: Events[FileState]) -> Callable[[], None]:
    if shown.is_extra:
        return lambda: _paint("repair", shown.marks, state, on)
    return on(choose_kind, shown.kind)


def spare(shown: Suggestion, state: FileState, on: Events[FileState], pixel: Pixel) -> None:
    """Protect the mark that is nearest to a click. Marks within one outline count as one."""
    assert shown.labels is not None
    reach, marks = CLICK_REACH[1], shown.marks
    corner = np.maximum(np.subtract(pixel, reach), 0)
    near = corner + np.argwhere(marks[corner[0] : pixel[0] + reach, corner[1] : pixel[1] + reach])
    if len(near):
        groups, _ = ndimage.label(ndimage.maximum_filter(marks, 2 * OUTLINE_GAP + 1))
        nearest = near[np.hypot(*(near - pixel).T).argmin()]
        _paint("protect", marks & (groups == groups[tuple(nearest)]), state, on)


def _paint(tool: Tool, mask: np.ndarray, state: FileState, on: Events[FileState]) -> None:
    on(add_strokes)({state.page: [replace(Stroke.of_mask(tool, mask), frame=state.frame)]})
