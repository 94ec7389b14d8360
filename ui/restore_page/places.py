"""Grouping sparse marks into the places that Next and Previous visit."""

import numpy as np
from scipy import ndimage

from ui.viewer import Box

CELL = 4  # pixels; marks in the same or neighbouring cells form one place
SPARSE_UP_TO = 0.1  # the share of the cells that have a mark
MOST_MARKS = 100_000
MOST_PLACES = 2000


def places_of(marks: np.ndarray) -> list[Box]:
    """The bounding box of each group of marks, from the top. Empty unless the marks are sparse."""
    if not 0 < np.count_nonzero(marks) <= min(MOST_MARKS, SPARSE_UP_TO * marks.size):
        return []
    rows, cols = np.divmod(np.flatnonzero(marks), marks.shape[1])
    cells = np.zeros(np.array(marks.shape) // CELL + 1, bool)
    cells[rows // CELL, cols // CELL] = True
    labels, count = ndimage.label(cells, np.ones((3, 3)))
    if count > MOST_PLACES or cells.mean() > SPARSE_UP_TO:
        return []
    groups, index = labels[rows // CELL, cols // CELL], np.arange(1, count + 1)
    edges = [ndimage.minimum(each, groups, index) for each in (rows, cols)]
    edges += [ndimage.maximum(each, groups, index) + 1 for each in (rows, cols)]
    return sorted(zip(*(edge.tolist() for edge in edges), strict=True))
