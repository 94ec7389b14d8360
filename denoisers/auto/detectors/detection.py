"""What a detector is given, and what it gives."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from denoisers._core.progress import Progress
from denoisers.auto.diagnose.image_type import ImageType
from denoisers.auto.diagnose.scale import Scale
from denoisers.diagnosis import Diagnosis

CERTAIN = 12.0  # saturated log-odds
# The network's estimate already shrinks a doubtful change, so it pays to make some of them.
DOUBTFUL = -1.0
RARE_IMPULSE = 3.0  # the log-odds asked of an impulse where there are very few
RARE, COMMON = 10**-3.5, 10**-1.5  # densities


class Request(NamedTuple):
    pixels: np.ndarray  # finite, and (rows, cols, 1 or 3); a mosaic is unpacked
    found: Diagnosis
    image_type: ImageType
    scale: Scale
    log_prior: float  # added to the log-odds of every value
    size: int | None  # the width of the largest mark, if the user gave it
    polarity: str
    best: bool
    progress: Progress

    def threshold(self, if_rare: float) -> float:
        """The log-odds that a value must pass. The rarer the damage, the higher it is."""
        log_density = np.log(self.found.density + 1e-9)
        needed = np.interp(log_density, np.log([RARE, COMMON]), [if_rare, DOUBTFUL])
        return float(needed) - self.log_prior


class Detection(NamedTuple):
    """What a detector hands to the fill. Arrays are shaped like the image."""

    logits: np.ndarray  # log-odds that each value is damaged
    noisy: np.ndarray  # the values to change
    gaps: np.ndarray  # the values that the fill is to estimate, and not to learn from
    estimate: np.ndarray | None = None  # the image with the detector's own values for the noise
    post_process: Callable[[np.ndarray], None] | None = None  # changes the filled image in place


def from_mask(mask: np.ndarray) -> Detection:
    return Detection(np.where(mask, np.float16(CERTAIN), np.float16(-CERTAIN)), mask, mask)


def has_polarity(pixels: np.ndarray, estimate: np.ndarray, polarity: str) -> np.ndarray:
    """Which values differ from an estimate in the direction of the damage."""
    return {"both": np.not_equal, "bright": np.greater, "dark": np.less}[polarity](pixels, estimate)
