"""The map of structural similarity. scikit-image's has the same values, and takes far longer."""

import numpy as np

from denoisers._core.jit import kernel

SIGMA, RADIUS = 1.5, 5  # of the 11x11 window
C1, C2 = 0.01**2, 0.03**2  # for values from 0 to 1
WEIGHTS = np.exp(-0.5 * (np.arange(-RADIUS, RADIUS + 1) / SIGMA) ** 2)
WEIGHTS /= WEIGHTS.sum()


def similarity_map(x: np.ndarray, y: np.ndarray) -> np.ndarray:
    """Equation 13 of Wang et al. for each whole window of two float64 planes from 0 to 1."""
    rows, cols = (side - 2 * RADIUS for side in x.shape)
    mean_x, mean_y, mean_xy, mean_squares = means = np.empty((4, rows, cols))
    for plane, out in zip((x, y, x * y, x * x + y * y), means, strict=True):
        _window_means(np.ascontiguousarray(plane), out, np.empty(x.shape[1]))
    product, squares = mean_x * mean_y, mean_x * mean_x + mean_y * mean_y
    covariance, variances = mean_xy - product, mean_squares - squares
    return (2 * product + C1) * (2 * covariance + C2) / ((squares + C1) * (variances + C2))


@kernel
def _window_means(plane: np.ndarray, out: np.ndarray, line: np.ndarray) -> None:
    for row in range(out.shape[0]):
        for col in range(plane.shape[1]):
            total = 0.0
            for step in range(2 * RADIUS + 1):
                total += WEIGHTS[step] * plane[row + step, col]
            line[col] = total
        for col in range(out.shape[1]):
            total = 0.0
            for step in range(2 * RADIUS + 1):
                total += WEIGHTS[step] * line[col + step]
            out[row, col] = total
