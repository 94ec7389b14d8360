"""What is measured in an image, once, for the decision and for every kind of damage."""

from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy import special

from denoisers._core.levels import value_range
from denoisers._core.parallel import in_parallel
from denoisers.auto.diagnose.crops import Crop, outlier_map, places
from denoisers.auto.diagnose.dead_lines import dead_lines
from denoisers.auto.diagnose.image_type import ImageType, excerpt, recognise, unpacked
from denoisers.auto.diagnose.levels import Levels, find_levels
from denoisers.auto.diagnose.scale import scale_of

Evidence = dict[str, float]
ROUND = 4  # crops are read this many at a time
DOUBTFUL_EXTRA = 1.3  # the most damage there can be, over what is likelier than not
ONE_SHADE = 0.9  # of the change at the sure pixels


class Observations:
    """Measurements of a finite (rows, cols, 1 or 3) image."""

    def __init__(self, pixels: np.ndarray) -> None:
        self.image_type: ImageType = recognise(pixels)
        self.pixels = unpacked(pixels) if self.image_type == "mosaic" else pixels
        self.limits = value_range(pixels)
        self.scale = scale_of(pixels, self.image_type)
        self.extremes = pixels.min().item(), pixels.max().item()
        self.is_blank = self.extremes[0] == self.extremes[1]
        self.area = pixels.shape[0] * pixels.shape[1]
        self.crops: list[Crop] = []  # those that the network has read so far

    @cached_property
    def levels(self) -> Levels:
        part = excerpt(self.pixels, 1024) if self.image_type == "bilevel" else self.pixels
        return find_levels(part)

    @cached_property
    def dead_lines(self) -> np.ndarray:
        return dead_lines(self.pixels)

    @cached_property
    def outliers(self) -> np.ndarray:
        return outlier_map(self.pixels, self.scale)

    def read_more(self) -> bool:
        """Show the network the next few crops, if there are any."""
        unread = places(self.pixels.shape, self.outliers)[len(self.crops) :][:ROUND]
        self.crops += in_parallel(lambda at: Crop(self.pixels[at[0]], self.scale, at[1]), unread)
        return bool(unread)

    def gather(self, measure: Callable[[Crop], np.ndarray]) -> np.ndarray:
        """The values that `measure` gives for each crop, end to end."""
        return np.concatenate([np.zeros(0, "f4"), *(measure(crop).ravel() for crop in self.crops)])

    def whole_image_mean(self, measure: Callable[[Crop], np.ndarray]) -> float:
        """The mean of a measure, with the evenly spread crops standing for the unread part."""
        while len(self.crops) < 2 * ROUND and self.read_more():
            pass
        means = np.array([measure(crop).mean() for crop in self.crops])
        shares = np.array([crop.score.size for crop in self.crops]) / self.area
        shares /= max(shares.sum(), 1)  # crops overlap in a small image
        typical = means[[crop.role == "spread" for crop in self.crops]].mean()
        return float(means @ shares + typical * (1 - shares.sum()))

    @cached_property
    def density(self) -> float:
        """The share of the values that are single impulses."""
        likely = self.whole_image_mean(lambda crop: crop.impulses.logits > 0)
        expected = self.whole_image_mean(lambda crop: special.expit(crop.impulses.logits))
        # In sparse damage, the small probabilities of all the clean values would outweigh it.
        return max(min(expected, DOUBTFUL_EXTRA * likely), 1 / self.area)

    @property
    def polarity(self) -> str:
        """Whether nearly all the sure marks are "bright" or "dark", or else "both"."""
        changes = self.gather(lambda crop: crop.change[:, crop.sure].sum(axis=0))
        parts = {"bright": changes.clip(0).sum(), "dark": -changes.clip(None, 0).sum()}
        most = ONE_SHADE * sum(parts.values())
        return next((name for name, part in parts.items() if part > most), "both")


def mean(values: np.ndarray) -> float:
    """The mean, or 0 if there are no values."""
    return float(values.mean()) if values.size else 0.0
