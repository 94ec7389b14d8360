"""Hot and dead pixels and gamma spots in sensor data, measured against its own shot noise."""

import numpy as np
from scipy import ndimage

from denoisers._core.jit import kernel
from denoisers.auto.runtime.ranks import median_deviation, window_median

HALO = 0.7  # of the threshold, for a pixel that touches a spot
LARGEST_SPOT = 24  # pixels; anything bigger is part of the scene
OUTLINE = 0.7  # of a spot's height: where its size is measured
MAD_TO_SIGMA = 1.4826


def spot_scores(plane: np.ndarray, threshold: float) -> np.ndarray:
    """How many local standard deviations each spot is too bright by; 0 for every other pixel."""
    middle = np.median(plane[:: len(plane) // 256 + 1].astype(np.float64))
    values = np.subtract(plane, middle, dtype=np.float64)
    values = np.ascontiguousarray(values / (np.abs(values).max() or 1), np.float32)
    background = window_median(values[None], 2)[0]
    scores = (values - background) / _local_deviation(values, background)
    spots = np.zeros(plane.shape, bool)
    _keep_small(values, background, np.abs(scores) > HALO * threshold, spots)
    cores = spots & (np.abs(scores) > threshold)
    return np.where(spots & ndimage.maximum_filter(cores, 3), scores, np.float32(0))


def _local_deviation(values: np.ndarray, background: np.ndarray) -> np.ndarray:
    """A robust standard deviation: the 5x5 window's own, or that of its surroundings if greater."""
    own = median_deviation(values[None], background[None], 2)[0]
    # Faint counts are mostly equal, so their median deviation is 0; one count is still noise.
    steps = np.diff(np.unique(values[:: len(values) // 256 + 1]))
    least = steps.min() if len(steps) > 4 else 1e-3
    return np.maximum(
        MAD_TO_SIGMA * np.maximum(own, ndimage.uniform_filter(own, 9)), max(least, 1e-12)
    )


@kernel
def _keep_small(
    values: np.ndarray, background: np.ndarray, outliers: np.ndarray, spots: np.ndarray
) -> None:
    """Mark the outliers that are not part of a line or a corner, by flooding from each."""
    rows, cols = values.shape
    found = np.empty((LARGEST_SPOT + 9, 2), np.int64)
    for row in range(rows):
        for col in range(cols):
            if not outliers[row, col]:
                continue
            height = values[row, col] - background[row, col]
            found[0, 0], found[0, 1] = row, col
            size, visited = 1, 0
            while visited < size <= LARGEST_SPOT:
                for r in range(max(found[visited, 0] - 1, 0), min(found[visited, 0] + 2, rows)):
                    for c in range(max(found[visited, 1] - 1, 0), min(found[visited, 1] + 2, cols)):
                        is_new = (values[r, c] - background[row, col]) / height >= OUTLINE
                        for earlier in range(size if is_new else 0):
                            is_new = is_new and (found[earlier, 0] != r or found[earlier, 1] != c)
                        if is_new:
                            found[size, 0], found[size, 1] = r, c
                            size += 1
                visited += 1
            spots[row, col] = size <= LARGEST_SPOT
