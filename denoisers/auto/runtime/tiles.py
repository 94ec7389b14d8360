"""Working through a large image in overlapping tiles."""

import math
from typing import NamedTuple

import numpy as np

GRID = 8  # tiles start on the networks' grid, so they give what the whole image would
MARGIN = 16  # pixels around a tile
Index = tuple[slice, slice, slice]
Span = tuple[slice, slice, slice]  # a tile's core, context and inner part along one axis


class Tile(NamedTuple):
    """Indices into (channels, rows, cols) arrays."""

    core: Index  # the part of the image that this tile answers for
    context: Index  # the core and a margin around it
    inner: Index  # where the core lies within the context


def split(shape: tuple[int, ...], side: int, margin: int) -> list[Tile]:
    """Cover an image with tiles of nearly equal size, at most `side` squared in area."""
    # An image only a little too wide goes in whole strips, which need no margins at their sides.
    height, width = (
        (side**2 // shape[1], shape[1]) if side < shape[1] <= 1.5 * side else (side, side)
    )
    return [
        _tile(row_span, col_span)
        for row_span in _spans(shape[0], height, margin)
        for col_span in _spans(shape[1], width, margin)
    ]


def trimmed(tile: Tile, marks: np.ndarray, margin: int) -> Tile:
    """The least tile on the grid that holds this one's (channels, rows, cols) marks."""
    spans = []
    for axis in (1, 2):
        used = np.flatnonzero(marks[tile.core].any(axis=(0, 3 - axis))) // GRID * GRID
        core, context = tile.core[axis], tile.context[axis]
        start, stop = core.start + int(used[0]), min(core.start + int(used[-1]) + GRID, core.stop)
        spans.append(_span(start, stop, margin, context))
    return _tile(*spans)


def _tile(row_span: Span, col_span: Span) -> Tile:
    return Tile(*((slice(None), *pair) for pair in zip(row_span, col_span, strict=True)))


def _spans(length: int, side: int, margin: int) -> list[Span]:
    step = GRID * math.ceil(length / math.ceil(length / side) / GRID)
    return [
        _span(start, min(start + step, length), margin, slice(0, length))
        for start in range(0, length, step)
    ]


def _span(start: int, stop: int, margin: int, limits: slice) -> Span:
    before, after = max(start - margin, limits.start), min(stop + margin, limits.stop)
    return slice(start, stop), slice(before, after), slice(start - before, stop - before)
