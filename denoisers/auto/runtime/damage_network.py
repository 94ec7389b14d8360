"""Running the networks that find damage. Planes are (channels, rows, cols) in 0..1."""

from typing import NamedTuple

import numpy as np
from scipy import special

from denoisers.auto.runtime.features import CORRECTION_GAIN, damage_input, detection_input
from denoisers.auto.runtime.networks import padded, predict, run
from denoisers.auto.runtime.ranks import window_median


class Prediction(NamedTuple):
    logits: np.ndarray  # log-odds that each value is damaged
    estimate: np.ndarray  # of the clean planes


def predict_impulses(planes: np.ndarray, rotations: int = 1) -> Prediction:
    """Single-pixel impulses of any value, with or without JPEG afterwards."""
    median, name = window_median(planes, 2), "detect-grey" if len(planes) == 1 else "detect-colour"
    output = predict(name, detection_input(planes, median), rotations)
    return _read(output[: 2 * len(planes)], planes, median)


def predict_damage(planes: np.ndarray, rotations: int = 1, *, kind: str) -> Prediction:
    """Damage of any shape, given its kind."""
    median = window_median(planes, 2)
    output = predict("damage", _question(planes, median, kind), rotations)
    return _read(output[:6], planes, median)


def examine(planes: np.ndarray) -> tuple[Prediction, np.ndarray, np.ndarray]:
    """Damage of an unknown kind: also a map for each class, and the network's pooled features."""
    median = window_median(planes, 2)
    output, pooled = run("damage", padded(_question(planes, median, None))[None])
    output = output[0, :, : planes.shape[1], : planes.shape[2]]
    return _read(output[:6], planes, median), output[6:], pooled[0]


def _question(planes: np.ndarray, median: np.ndarray, kind: str | None) -> np.ndarray:
    """A grey image is shown as three equal channels."""
    return damage_input(detection_input(planes, median).repeat(3 // len(planes), axis=0), kind)


def _read(output: np.ndarray, planes: np.ndarray, median: np.ndarray) -> Prediction:
    logits, correction = output.reshape(2, -1, *planes.shape).mean(axis=1)
    estimate = planes + special.expit(logits) * (median - planes) + CORRECTION_GAIN * correction
    return Prediction(logits, estimate.clip(0, 1))
