"""The editable pixel grid. The browser edits it at once, and reports each change."""

from pathlib import Path
from typing import NamedTuple

import numpy as np
import streamlit as st

from denoisers.lab.by_hand import SIDE, clean_grid
from ui.frontend import component


class Grid(NamedTuple):
    """The values, row after row, and the index of the one to work out."""

    values: tuple[int, ...]
    chosen: int

    @property
    def pixels(self) -> np.ndarray:
        return np.array(self.values, np.uint8).reshape(SIDE, SIDE)

    @property
    def at(self) -> tuple[int, int]:
        return divmod(self.chosen, SIDE)


def pixel_grid(seed: int) -> Grid:
    """Draw the grid, and return it as the student has left it. A new seed starts afresh."""
    state, key = st.session_state, f"lab-grid-{seed}"
    clean = tuple(clean_grid(seed).ravel().tolist())
    if state.get("lab.grid.seed") != seed:
        state["lab.grid.seed"], state["lab.grid"] = seed, Grid(clean, SIDE * SIDE // 2)

    def keep() -> None:
        if grid := read_grid(state[key].get("grid")):
            state["lab.grid"] = grid

    grid: Grid = state["lab.grid"]
    editor = component(Path(__file__).with_suffix(".js"))
    editor(key=key, data={"side": SIDE, "clean": clean, **grid._asdict()}, on_grid_change=keep)
    return grid


def read_grid(sent: object) -> Grid | None:
    """What the browser sent, if it is a whole grid."""
    match sent:
        case {"values": list(values), "chosen": int(chosen)} if (
            len(values) == SIDE * SIDE
            and 0 <= chosen < len(values)
            and all(isinstance(value, int) and 0 <= value <= 255 for value in values)
        ):
            return Grid(tuple(values), chosen)
    return None
