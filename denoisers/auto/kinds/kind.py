"""How a kind of damage is declared."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.random import Generator

from denoisers._simulate.processing import Damaged
from denoisers.auto.detectors.detection import Detection, Request
from denoisers.auto.diagnose.observations import Evidence, Observations
from denoisers.diagnosis import Diagnosis


def has_grey_levels(seen: Observations) -> bool:
    """A label or a depth can differ from its neighbours by any amount, and still be right."""
    return seen.image_type not in ("bilevel", "labels")


def is_picture(seen: Observations) -> bool:
    """For kinds that arise in finished pictures, and not in a sensor's or a renderer's data."""
    return seen.image_type == "picture"


def damaged_pixels(seen: Observations) -> Diagnosis:
    share = seen.whole_image_mean(lambda crop: crop.score > 0)
    return Diagnosis("none", max(share, 1 / seen.area))


@dataclass(frozen=True)
class DamageKind:
    """A kind of damage. The diagnosis, the `noise` parameter and training all read these.

    Attributes
    ----------
    id, title
        Its value of `noise`, and its name in a list.
    words
        Its name in a sentence.
    look_alikes
        What else such marks could be.
    simulate
        Damages clean (channels, rows, cols) planes, with every option drawn at random.
    detect
        Finds the damaged values.
    measure
        The density and other fields of its diagnosis.
    fits
        Whether an image could have it at all.
    proof
        The statistics that leave no doubt of it, so that no network need be asked; or nothing.
    """

    id: str
    title: str
    words: str
    look_alikes: str
    simulate: Callable[[Generator, np.ndarray], Damaged]
    detect: Callable[[Request], Detection]
    measure: Callable[[Observations], Diagnosis] = damaged_pixels
    fits: Callable[[Observations], bool] = has_grey_levels
    proof: Callable[[Observations], Evidence] = lambda seen: {}

    def diagnosis(self, seen: Observations) -> Diagnosis:
        return replace(self.measure(seen), kind=self.id, words=self.words)
