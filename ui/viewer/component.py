"""Putting the viewer on a page, and answering its requests."""

import re
from collections.abc import Callable, Sequence
from dataclasses import asdict
from functools import cache
from pathlib import Path
from typing import Any, Literal

import numpy as np
import streamlit as st

from denoisers._core.levels import value_range
from ui.session import drawn
from ui.viewer.display import colour_channels, levels_of, opaque_value, span_of
from ui.viewer.layers import Box, Brushes, Guide, Layer, Places, Regions, Replay
from ui.viewer.tiles import Patch, Source, pack, top_level

FRONTEND = Path(__file__).with_name("frontend")
SCRIPTS = (
    "tiles",
    "colour",
    "camera",
    "panes",
    "draw",
    "readout",
    "brushes",
    "places",
    "guide",
    "borders",
    "gestures",
    "controls",
    "main",
)
TILES_PER_ANSWER, PATCHES_PER_ANSWER = 24, 400

Pixel = tuple[int, int]


def viewer(
    layers: Sequence[Layer],
    *,
    key: str,
    left: str | None = None,
    right: str | None = None,
    mode: Literal["wipe", "side", "single", "grid"] = "wipe",
    overlays: Sequence[Layer] = (),
    overlay: str | None = None,
    opacity: float = 0.8,
    regions: Regions | None = None,
    replay: Replay | None = None,
    on_click: Callable[[Pixel], None] | None = None,
    click_hint: str = "a pixel to choose it",
    marker: Pixel | None = None,
    height: int | None = None,
    brushes: Brushes | None = None,
    places: Places | None = None,
    guide: Guide | None = None,
    fragment: bool = True,
    report_view: bool = False,
    waiting: bool = False,
) -> None:
    """Show `layers`.

    Zoom and position are kept for as long as `key` and the image's size stay the same. `left`,
    `right`, `mode`, `overlay` and `opacity` are where the user starts; a changed one takes effect.

    Parameters
    ----------
    layers
        One or more, with different names.
    left, right
        The names of the two layers to compare: by default the first and the second. The "single"
        mode shows `right`, and flips to `left`. The display stretch is worked out from `right`.
        The "grid" mode shows all the layers, and is offered only if the viewer starts in it.
    overlays, overlay
        Layers that can be drawn on top with some `opacity`, and the name of the one that is.
    on_click, click_hint
        Gets the (row, col) of a click, a tap or Enter. The page then runs again. The hint
        follows "Click" or "Tap".
    marker
        A pixel to mark.
    height
        Of the picture, in CSS pixels. By default it suits the window.
    brushes
        Shows the Repair and Protect brushes.
    places
        Shows Next and Previous.
    guide
        Shows one layer's legend, and opens on a detail of it.
    fragment
        False if the page may go on to wait for slow work. Streamlit delays a fragment's requests
        until the page ends, so the viewer must then rerun the whole page to get its tiles.
    report_view
        Whether zooming and moving update `visible_part`.
    waiting
        True while a result is missing. The user's mode and overlay return with it.
    """
    shape = layers[0].data.shape[:2]
    sources: dict[str, Source] = {}

    def add(source: Source) -> str:
        if source.data.shape[:2] != shape:
            raise ValueError(f"Every layer must be {shape} pixels, not {source.data.shape[:2]}.")
        return sources.setdefault(source.id, source).id

    right = right or layers[min(1, len(layers) - 1)].name
    pictures = [layer for layer in layers if layer.colours is None and layer.ramp is None]
    base = next((layer for layer in pictures if layer.name == right), None) or (
        pictures[0] if pictures else None
    )

    def describe(layer: Layer) -> dict[str, Any]:
        source = Source(layer.data, edits=layer.edits, name=f"{layer.name} {layer.over}")
        if layer.ramp is None:
            source.kind = "picture" if layer.colours is None else "marks"
        return {"source": add(source), **_appearance(layer, base)}

    scene = {
        "key": key,
        "rows": shape[0],
        "cols": shape[1],
        "layers": [describe(layer) for layer in layers],
        "overlays": [describe(layer) for layer in overlays],
        "levels": base and levels_of(base.data, base.alpha),
        "start": {
            "left": left or layers[0].name,
            "right": right,
            "mode": mode if len(layers) > 1 else "single",
            "overlay": overlay or "",
            "opacity": opacity,
        },
        "regions": regions and add(Source(regions.labels, regions=regions)),
        "replay": replay
        and {
            "source": add(Source(replay.order)),
            "before": describe(Layer("Before", replay.before)),
            "steps": replay.steps or int(replay.order.max()),
            "unit": replay.unit,
        },
        "clickable": bool(on_click) and click_hint,
        "marker": marker and [int(index) for index in marker],
        "height": height,
        "edits": {id_: dict(each.edits.boxes) for id_, each in sources.items() if each.edits},
        "history": brushes
        and {
            "image": brushes.image_id,
            "lastCommand": brushes.history.last_command,
            "strokes": len(brushes.history.strokes),
            "undone": len(brushes.history.undone),
        },
        "places": places and {"noun": places.noun, "boxes": list(places.boxes)},
        "guide": guide and asdict(guide),
        "reportView": report_view,
        "waiting": waiting,
    }
    st.session_state.pop(f"{key}.outdated", None)
    drawn()[key] = scene, sources, brushes, on_click
    if fragment:
        _mount_as_fragment(key)
    else:
        with st.container():  # as a fragment has, so the browser keeps the viewer in either case
            _mount(key)


def visible_part(key: str, shape: Sequence[int]) -> Box:
    """The pixels that a viewer with `report_view` last had in view, or else all of them."""
    rows, cols = shape[:2]
    match st.session_state.get(f"{key}.visible"):
        case [int(top), int(left), int(bottom), int(right)]:
            if 0 <= top < bottom <= rows and 0 <= left < right <= cols:
                return top, left, bottom, right
    return 0, 0, rows, cols


def _appearance(layer: Layer, base: Layer | None) -> dict[str, Any]:
    look: dict[str, Any] = {"name": layer.name, "note": layer.note, "over": layer.over}
    look["names"] = {int(value): name for value, name in (layer.names or {}).items()}
    if layer.colours is not None:
        look["groups"] = None if layer.groups is None else layer.groups.tolist()
        return look | {"colours": {int(value): colour for value, colour in layer.colours.items()}}
    if layer.ramp is not None:
        span, look["zero"] = layer.span or span_of(layer.data), layer.zero
        return look | {"ramp": list(layer.ramp), "span": [float(end) for end in span]}
    colour = colour_channels(layer.data, layer.alpha)
    look["opaque"], look["channels"] = opaque_value(layer.data.dtype), colour.shape[2]
    if base is not None and _same_scale(layer.data, base.data):
        return look  # no span of its own: it follows the viewer's display range
    return look | {"span": layer.span or value_range(colour)}


def _same_scale(one: np.ndarray, other: np.ndarray) -> bool:
    return one.dtype.name == other.dtype.name


def _mount(key: str) -> None:
    state, latest = st.session_state, drawn()
    if state.pop(f"{key}.outdated", False) or key not in latest:
        st.rerun()  # only this fragment is running, and the rest of the page is out of date
    scene, sources, brushes, on_click = latest[key]

    def note_click() -> None:
        match state[key].get("click"):
            case [int(row), int(col)] if on_click:
                on_click((row, col))
                state[f"{key}.outdated"] = True

    def note_request() -> None:
        if isinstance(names := state[key].get("need"), list):
            state[f"{key}.need"] = names[:TILES_PER_ANSWER]

    def note_commands() -> None:
        match state[key].get("commands"):
            case {"level": int(level), "commands": list(commands)} if brushes:
                state[f"{key}.level"], state[f"{key}.outdated"] = level, True
                for command in commands:
                    brushes.receive(command)

    def note_view() -> None:
        if box := state[key].get("visible"):
            state[f"{key}.visible"], state[f"{key}.outdated"] = box, True

    # Overlays with a ramp are large and seldom shown, so they are sent once they are asked for.
    asked = state.pop(f"{key}.need", [])
    ramps = {each["source"]: each["name"] for each in scene["overlays"] if "ramp" in each}
    in_use = state.setdefault(f"{key}.overlays", set())
    in_use |= {scene["start"]["overlay"], *(ramps.get(str(n).partition("/")[0]) for n in asked)}
    wanted = {
        id_: each for id_, each in sources.items() if id_ not in ramps or ramps[id_] in in_use
    }
    names = _unsent(wanted, state.get(f"{key}.sent", {}), state.get(f"{key}.level"))
    component = st.components.v2.component("impulse_lab_viewer", **_frontend())
    component(
        key=key,
        data=pack(scene, sources, list(dict.fromkeys([*names, *map(str, asked)]))),
        on_click_change=note_click,
        on_need_change=note_request,
        on_commands_change=note_commands,
        on_visible_change=note_view,
    )
    state[f"{key}.sent"] = {id_: scene["edits"].get(id_, {}) for id_ in wanted}


_mount_as_fragment = st.fragment(_mount)  # so that a request for tiles does not rerun the page


def _unsent(
    sources: dict[str, Source], sent: dict[str, dict[str, Box]], level: int | None
) -> list[str | Patch]:
    """The overviews of new sources, and patches of the edits at the level of the last stroke.

    The browser asks for any other tile that it needs.
    """
    overviews: list[str] = []
    patches: list[Patch] = []
    for id_, source in sources.items():
        if id_ not in sent:
            overviews += source.overview()
        elif source.edits:
            top = top_level(source.data.shape)
            for _, box in source.edits.boxes.items() ^ sent[id_].items():
                names = source.covering(box, top if level is None else min(max(level, 0), top))
                patches += [Patch(name, box) for name in names]
    return [*overviews, *list(dict.fromkeys(patches))[:PATCHES_PER_ANSWER]]


@cache
def _frontend() -> dict[str, Any]:
    """Streamlit takes one inline script, so the modules are joined and their imports dropped."""

    def read(name: str) -> str:
        return (FRONTEND / name).read_text(encoding="utf-8")

    script = "\n".join(read(f"{name}.js") for name in SCRIPTS)
    script = re.sub(r"^import [^;]*;\n", "", script, flags=re.MULTILINE)
    style = read("viewer.css") + read("guide.css")
    return {"html": read("viewer.html"), "css": style, "js": script}
