"""Non-local means (Buades, Coll and Morel, 2005), with a strength for each pixel.

scikit-image's takes one strength for the whole image, and would blur its undamaged parts.
"""

import numpy as np

from denoisers._core.jit import vector_kernel

SEARCH = 5  # pixels to each side
PATCH = 3  # pixels across; the kernel adds its three columns in one expression
ONE = np.float32(1)  # keeps the arithmetic in 32 bits


def non_local_means(planes: np.ndarray, tolerance: np.ndarray) -> np.ndarray:
    """Average each pixel of (channels, rows, cols) planes with those whose patches are like its.

    Two patches at a squared distance d have the weight 1 / (1 + d / tolerance)^4. That is much
    like the usual exponential, and quicker. `tolerance` is positive, and shaped (rows, cols).
    """
    border = (SEARCH + PATCH // 2,) * 2
    padded = np.ascontiguousarray(np.pad(planes, ((0, 0), border, border), "symmetric"), np.float32)
    sums, totals = np.zeros(planes.shape, np.float32), np.zeros(tolerance.shape, np.float32)
    _add_similar(padded, np.ascontiguousarray(1 / tolerance, np.float32), sums, totals)
    return sums / totals


@vector_kernel
def _add_similar(
    padded: np.ndarray, strictness: np.ndarray, sums: np.ndarray, totals: np.ndarray
) -> None:
    """One row and one shift at a time, so that every inner loop runs along the row."""
    channels, rows, cols = sums.shape
    distances, weights = np.empty(cols + PATCH - 1, np.float32), np.empty(cols, np.float32)
    for row in range(rows):
        for shift in range((2 * SEARCH + 1) ** 2):
            down, across = divmod(shift, 2 * SEARCH + 1)
            distances[:] = 0  # between the patches' columns
            for channel in range(channels):
                for line in range(row, row + PATCH):
                    here = padded[channel, line + SEARCH, SEARCH:]
                    there = padded[channel, line + down, across:]
                    for col in range(len(distances)):
                        distances[col] += (here[col] - there[col]) ** 2
            for col in range(cols):
                distance = distances[col] + distances[col + 1] + distances[col + 2]
                weights[col] = ONE / (ONE + distance * strictness[row, col]) ** 4
                totals[row, col] += weights[col]
            for channel in range(channels):
                there = padded[channel, row + down + PATCH // 2, across + PATCH // 2 :]
                for col in range(cols):
                    sums[channel, row, col] += weights[col] * there[col]
