"""Recognising marks that are exact copies of each other, as in a tiled image.

Damage strikes at random, so it does not repeat together with its surroundings. A detail that the
picture repeats is one piece of evidence, however many copies it has. Values are
(channels, rows, cols), and marks are a mask of (rows, cols).
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

REACH = 2  # pixels around a mark that are compared
SIDE = 2 * REACH + 1
FEWEST_VALUES = 8  # different values in a window; on a flat ground, separate marks are equal too


def signatures(values: np.ndarray, marks: np.ndarray) -> list[bytes]:
    """The window around each mark, sorted so that mirrored and rotated copies are equal.

    Marks on a flat ground or at the border have none.
    """
    if min(marks.shape) < SIDE:
        return []
    inner = marks[REACH:-REACH, REACH:-REACH]
    windows = sliding_window_view(values, (SIDE, SIDE), axis=(1, 2))[:, inner]
    ordered = np.sort(windows.sum(axis=0, dtype=np.float64).reshape(-1, SIDE**2))
    different = 1 + np.count_nonzero(np.diff(ordered), axis=1)
    return [window.tobytes() for window in ordered[different >= FEWEST_VALUES]]


def count_copies(values: np.ndarray, marks: np.ndarray) -> int:
    """How many of the marks repeat an earlier one."""
    found = signatures(values, marks)
    return len(found) - len(set(found))
