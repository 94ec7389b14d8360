"""Running the networks that find damage. Planes are (channels, rows, cols) in 0..1."""

from typing import Literal, NamedTuple

import numpy as np
from scipy import special

from denoisers.auto.runtime.features import CORRECTION_GAIN, detection_input
from denoisers.auto.runtime.networks import predict, rotated_outputs
from denoisers.auto.runtime.ranks import window_median

# "detect" finds single-pixel impulses, and "damage" recognises every kind. The others repair:
# "smears" impulses that were spread out, "halos" hot pixels, and "marks" dust, lines and blocks.
Network = Literal["detect", "damage", "smears", "halos", "marks"]
# What the "damage" network tells apart, in the order of its last outputs.
CLASSES = (
    *("salt-pepper", "jpeg", "random", "spots", "resampled"),
    *("hot-pixels", "dust", "lines", "blocks", "tracks", "stars"),
)


class Prediction(NamedTuple):
    logits: np.ndarray  # log-odds that each value is damaged
    estimate: np.ndarray  # of the clean planes
    class_logits: np.ndarray  # one map for each class


def predict_damage(planes: np.ndarray, network: Network, *, rotations: int = 1) -> Prediction:
    median = window_median(planes, 2)
    return _read(predict(*_question(planes, median, network), rotations), planes, median, network)


def predict_each_rotation(planes: np.ndarray, network: Network, rotations: int) -> list[Prediction]:
    median = window_median(planes, 2)
    outputs = rotated_outputs(*_question(planes, median, network), rotations)
    return [_read(output, planes, median, network) for output in outputs]


def _question(planes: np.ndarray, median: np.ndarray, network: Network) -> tuple[str, np.ndarray]:
    """The weights' name and their input. Only "detect" has weights for grey images."""
    features, is_grey = detection_input(planes, median), len(planes) == 1
    if network == "detect":
        return f"detect-{'grey' if is_grey else 'colour'}", features
    return network, features.repeat(3, 0) if is_grey else features


def _read(
    output: np.ndarray, planes: np.ndarray, median: np.ndarray, network: Network
) -> Prediction:
    channels = len(planes) if network == "detect" else 3
    logits, correction, class_logits = np.split(output, [channels, 2 * channels])
    if channels > len(planes):
        logits, correction = logits.mean(axis=0)[None], correction.mean(axis=0)[None]
    estimate = planes + special.expit(logits) * (median - planes) + CORRECTION_GAIN * correction
    return Prediction(logits, estimate.clip(0, 1), class_logits)
