"""Removing the mottle that a network leaves where JPEG smeared impulses.

Mottle comes out differently when the image is turned, and the picture does not. So the variance
between rotations says how much to smooth each place. The constants were chosen on held-out
photographs.
"""

import numpy as np

from denoisers._core.windows import local_mean
from denoisers.auto.runtime.damage_network import Network, Prediction, predict_each_rotation
from denoisers.auto.runtime.non_local_means import non_local_means

# Brightness and two colour differences. These count less, as they hold most of the mottle.
OPPONENT = np.array([[0.58, 0.58, 0.58], [0.21, 0, -0.21], [0.12, -0.24, 0.12]], np.float32)
TOLERANCE = 120  # times the variance
LEAST_VARIANCE = (0.7 / 255) ** 2
SMOOTHED_SHARE = {1: [0.3], 3: [0.4, 1, 1]}  # of each plane; more would remove real grain


def predict_without_mottle(planes: np.ndarray, network: Network, *, rotations: int) -> Prediction:
    """The mean prediction of two or four rotations, with a smoother estimate."""
    logits, estimates, class_logits = map(
        np.array, zip(*predict_each_rotation(planes, network, rotations), strict=True)
    )
    return Prediction(logits.mean(axis=0), without_mottle(estimates), class_logits.mean(axis=0))


def without_mottle(estimates: np.ndarray) -> np.ndarray:
    """Merge two or more (channels, rows, cols) estimates of the same planes."""
    channels = estimates.shape[1]
    basis = OPPONENT if channels == 3 else np.ones((1, 1), np.float32)
    opponents = np.einsum("oc,ncyx->noyx", basis, estimates)
    variance = local_mean(opponents.var(axis=0, ddof=1).sum(axis=0, keepdims=True))[0]
    mean = opponents.mean(axis=0)
    change = non_local_means(mean, TOLERANCE * (variance + LEAST_VARIANCE)) - mean
    back = np.linalg.inv(basis) * np.array(SMOOTHED_SHARE[channels], np.float32)
    return (estimates.mean(axis=0) + np.einsum("co,oyx->cyx", back, change)).clip(0, 1)
