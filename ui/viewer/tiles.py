"""Cutting arrays into tiles of exact values, and packing them for the browser.

A tile at level n is reduced by 2**n, so level 0 is exact and the top level is an overview of the
whole image. Its name is "source/level/row/col", where the source is a digest of the array.
A patch is the part of a tile that shows an edited box. The browser pastes it into its own tile.
"""

import json
import math
import re
import zlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Literal, NamedTuple

import numpy as np
from scipy import ndimage

from ui.server.cache import digest
from ui.viewer.layers import Box, Edits, Regions
from ui.viewer.shrinking import averaged, thinned

TILE = 512
SAMPLE_BYTES = 8192  # on which deflating is tried
WHOLE_UP_TO = 2 * TILE  # an image with no longer side is sent at once, at full size


def top_level(shape: Sequence[int]) -> int:
    """The level of the overview."""
    return max(0, math.ceil(math.log2(max(shape[:2]) / WHOLE_UP_TO)))


class Patch(NamedTuple):
    name: str  # of its tile
    box: Box  # in the image's own pixels


@dataclass(eq=False)
class Source:
    """An array that tiles are cut from.

    When reduced, a "picture" is averaged, "marks" keep their isolated values, and "values" are
    subsampled. `name` keeps apart sources that have the same key but different edits.
    """

    data: np.ndarray
    kind: Literal["picture", "marks", "values"] = "values"
    regions: Regions | None = None
    edits: Edits | None = None
    name: str = ""

    @cached_property
    def id(self) -> str:
        notes = self.regions and (self.regions.texts, self.regions.boxes)
        content = (self.edits.key, self.name) if self.edits else self.data
        return digest(content, self.kind, notes)[:24]

    def overview(self) -> list[str]:
        """The names of the tiles that show the whole array."""
        rows, cols = self.data.shape[:2]
        return self.covering((0, 0, rows, cols), top_level((rows, cols)))

    def covering(self, box: Box, level: int) -> list[str]:
        """The names of the tiles of one level that overlap a box."""
        top, left, bottom, right = (edge / (TILE << level) for edge in box)
        rows, cols = range(int(top), math.ceil(bottom)), range(int(left), math.ceil(right))
        return [f"{self.id}/{level}/{row}/{col}" for row in rows for col in cols]

    def cut(self, level: int, row: int, col: int, box: Box | None = None) -> np.ndarray:
        """A tile, or those of its pixels that overlap a box."""
        step, reach = 1 << level, TILE << level
        top, left, bottom, right = box or (0, 0, *self.data.shape[:2])
        rows, cols = (
            slice(
                max(start // step * step, index * reach),
                min(math.ceil(stop / step) * step, (index + 1) * reach),
            )
            for start, stop, index in [(top, bottom, row), (left, right, col)]
        )
        part = self.data[rows, cols]
        if not level or not part.size or self.kind == "values":
            return part[::step, ::step]
        return averaged(part, step) if self.kind == "picture" else thinned(part, step)

    def notes(self, tile: np.ndarray) -> dict[int, tuple[list[int], str]]:
        """The rectangle and the text of each region in a tile."""
        if self.regions is None:
            return {}
        labels = np.unique(tile[tile > 0]).tolist()
        boxes, texts = self.regions.boxes, self.regions.texts
        if isinstance(boxes, np.ndarray):
            boxes = dict(zip(labels, boxes[labels].tolist(), strict=True))
        if isinstance(texts, np.ndarray):
            texts = dict(zip(labels, texts[labels].astype(str).tolist(), strict=True))
        return {
            label: (list(map(int, boxes.get(label) or self._box(label))), texts.get(label, ""))
            for label in labels
        }

    def _box(self, label: int) -> Box:
        rows, cols = self._bounds[label - 1]
        return rows.start, cols.start, rows.stop, cols.stop

    @cached_property
    def _bounds(self) -> list[tuple[slice, slice]]:
        return ndimage.find_objects(self.data)


def pack(scene: Mapping[str, Any], sources: Mapping[str, Source], names: Sequence[object]) -> bytes:
    """The length of a JSON header, the header, and the named tiles and patches. See `_packed`.

    Names come from the browser. Any that is not a tile of `sources` is skipped.
    """
    entries, blobs = [], []
    for wanted in names:
        name, box = wanted if isinstance(wanted, Patch) else (wanted, None)
        match = re.fullmatch(r"(\w+)/(\d{1,2})/(\d{1,6})/(\d{1,6})", str(name))
        source = sources.get(match[1]) if match else None
        if match is None or source is None or int(match[2]) > top_level(source.data.shape):
            continue
        level, row, col = map(int, match.groups()[1:])
        tile = _for_browser(source.cut(level, row, col, box))
        if tile.size:
            blobs.append(_packed((np.packbits(tile) if tile.dtype == bool else tile).tobytes()))
            entries.append(
                {
                    "name": name,
                    "box": box,
                    "shape": np.atleast_3d(tile).shape,
                    "dtype": tile.dtype.name,
                    "length": len(blobs[-1]),
                    "notes": source.notes(tile),
                }
            )
    header = _packed(json.dumps({"scene": scene, "tiles": entries}).encode())
    return b"".join([len(header).to_bytes(4, "little"), header, *blobs])


def _packed(data: bytes) -> bytes:
    """A byte that says whether the rest is deflated. Noise and photographs gain too little."""
    sample = data[len(data) // 2 :][:SAMPLE_BYTES]
    if len(data) > 2 * SAMPLE_BYTES and len(zlib.compress(sample, 1)) < SAMPLE_BYTES / 2:
        return b"\1" + zlib.compress(data, 1)
    return b"\0" + data


def _for_browser(tile: np.ndarray) -> np.ndarray:
    """The same values in a dtype that JavaScript has an array for. Booleans are sent as bits."""
    dtype = tile.dtype
    if dtype.kind == "f":
        dtype = np.dtype(np.float32 if dtype.itemsize <= 4 else np.float64)
    return np.ascontiguousarray(tile, dtype.newbyteorder("<"))
