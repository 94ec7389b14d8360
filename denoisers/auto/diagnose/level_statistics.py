"""Finding the values that salt and pepper take.

Noise falls anywhere, whatever the picture shows. So look only at *sites*, the places whose
neighbours are all much brighter than some value, and count how often the centre has that value.
In a clean picture that almost never happens. With pepper it happens at the pepper's density, at
the pepper's values alone. Salt is pepper in the negative.

Arrays are (channels, rows, cols), with values binned into 0..255.
"""

from functools import reduce
from typing import Literal, NamedTuple

import numpy as np

from denoisers._core.jit import kernel
from denoisers.auto.diagnose.copies import count_copies
from denoisers.auto.diagnose.scatter import scatter

Neighbours = Literal["left", "cross", "square"]

GAP = {"left": 12, "cross": 12, "square": 32}  # how much brighter the neighbours must be
DENSE = 0.04  # above this rate four neighbours are proof; below it, thin lines could do the same
CROWDED = 0.4  # above this rate so few sites are left that one neighbour has to do
PICTURE_ALLOWANCE = 0.15  # how far the share of a value may exceed its rate at sites
ENOUGH_SITES, SITE_SHARE = 300, 0.02  # or that share of a small image
ENOUGH_HITS = 8
MOST_COPIES = 20_000  # more hits than this are not compared with each other
CALM_RATE = 0.3  # of the rate: noise reaches at least this in empty places, and text does not
SWOLLEN = 1.5  # a rate at four neighbours this far above that in empty places includes detail
WIDEST_BAND = 64
SHOULDER, SHOULDER_WIDTH = 0.035, 4  # the rate just past the noise's values, over the rate at them
# Under a wide band or dense noise, the picture's own dark values raise the shoulder.
NARROW_BAND, HEAVY, RAISED_SHOULDER = 5, 0.3, 0.175
FLAT_BAND, HITS_A_VALUE = 0.5, 4  # one half of a band over the other, and the hits that show it


class Level(NamedTuple):
    """A run of bins that holds noise."""

    first: int
    last: int
    rate: float
    hits: int
    evenness: float  # the share of the sites that lies in regions with their share of the hits
    in_lines: float  # 0 if the hits use as many rows and columns as chance would; at most 1
    sure: bool = True  # whether it is found in empty places, and not only beside detail


def find_pepper(bins: np.ndarray) -> Level | None:
    """The dark values that may be noise, if any."""
    darkest = darkest_neighbour(bins, "cross")
    if np.count_nonzero(darkest >= GAP["cross"]) < min(ENOUGH_SITES, SITE_SHARE * bins.size):
        crowded = _candidate(bins, darkest_neighbour(bins, "left"), GAP["left"])
        if crowded and crowded.hits > ENOUGH_HITS:
            # Unless the picture itself is what lies at those values, as in a dark frame.
            share = np.mean(bins <= crowded.last)
            if crowded.rate > max(CROWDED, share - PICTURE_ALLOWANCE):
                return crowded
    near = _candidate(bins, darkest, GAP["cross"])
    darkest = darkest_neighbour(bins, "square")
    if near and near.rate >= DENSE and near.hits > ENOUGH_HITS:
        calm = bins[darkest >= near.last + GAP["square"]]
        in_the_open = len(calm) < ENOUGH_SITES or np.mean(calm <= near.last) > CALM_RATE * near.rate
        return near._replace(sure=bool(in_the_open))
    far = _candidate(bins, darkest, GAP["square"])
    if far and near and near.first == far.first and near.last >= far.last:
        # Four neighbours give more sites, unless the picture's own dots swell the count.
        return near._replace(hits=far.hits) if near.rate < SWOLLEN * far.rate else far
    return far or (near and near._replace(sure=False))


def darkest_neighbour(bins: np.ndarray, neighbours: Neighbours) -> np.ndarray:
    """The least of each value's neighbours: the left one, the nearest four, or the 7x7 square."""
    _, rows, cols = bins.shape
    padded = np.pad(bins, ((0, 0), (3, 3), (3, 3)), constant_values=255)
    sides = {"left": [2], "cross": [2, 4], "square": [0, 1, 2, 4, 5, 6]}[neighbours]
    beside = reduce(np.minimum, [padded[..., col : col + cols] for col in sides])
    if neighbours == "left":
        return np.ascontiguousarray(beside[:, 3:-3])
    strip = padded[..., 3:-3] if neighbours == "cross" else np.minimum(beside, padded[..., 3:-3])
    return reduce(np.minimum, [beside[:, 3:-3], *(strip[:, row : row + rows] for row in sides)])


@kernel
def _joint_histogram(bins: np.ndarray, darkest: np.ndarray) -> np.ndarray:
    counts = np.zeros((256, 256), np.int64)
    for place in range(len(bins)):
        counts[bins[place], darkest[place]] += 1
    return counts


def _candidate(bins: np.ndarray, darkest: np.ndarray, gap: int) -> Level | None:
    counts = _joint_histogram(bins.ravel(), darkest.ravel())
    hits = np.triu(counts, gap).sum(axis=1)
    sites = np.pad(np.cumsum(counts.sum(axis=0)[::-1])[::-1], (0, gap))[gap:]
    used = np.flatnonzero(counts.sum(axis=1)[:128])
    if not hits[used].any():
        return None
    rates = hits / np.maximum(sites, 1)
    run = _band_from_black(used, rates, hits) or _spike(used, rates, hits)
    if run is None:
        return None
    first, last = run
    at_site = darkest >= last + gap
    found = at_site & (bins >= first) & (bins <= last)
    if not found.any():
        return None
    rate, count = float(rates[first : last + 1].sum()), int(hits[first : last + 1].sum())
    if last > used[0]:  # any but the darkest value was chosen for its number of hits
        width = len(used[(used >= first) & (used <= last)])
        if count * _share_without_copies(bins, found) < max(ENOUGH_HITS, HITS_A_VALUE * width):
            return None
    return Level(first, last, rate, count, *scatter(found, at_site))


def _share_without_copies(bins: np.ndarray, found: np.ndarray) -> float:
    count = int(np.count_nonzero(found))
    if count > MOST_COPIES:
        return 1
    copies = sum(count_copies(plane[None], at) for plane, at in zip(bins, found, strict=True))
    return 1 - copies / count


def _band_from_black(
    used: np.ndarray, rates: np.ndarray, hits: np.ndarray
) -> tuple[int, int] | None:
    """The darkest value, or a flat band from it, if the rate drops sharply right after."""
    for count, last in enumerate(used[used < WIDEST_BAND], start=1):
        inside = rates[used[:count]]
        after = rates[used[(used > last) & (used <= last + SHOULDER_WIDTH)]]
        is_raised = count > NARROW_BAND or inside.sum() > HEAVY
        shoulder = (RAISED_SHOULDER if is_raised else SHOULDER) * inside.mean()
        if inside[-1] <= shoulder or (after.size and after.mean() > shoulder):
            continue
        if count == 1:
            return int(used[0]), int(last)
        # JPEG spreads noise into a tail instead, which fades slowly.
        halves = inside[: count // 2].mean(), inside[count // 2 :].mean()
        if min(halves) > FLAT_BAND * max(halves) and hits[: last + 1].sum() >= HITS_A_VALUE * count:
            return int(used[0]), int(last)
    return None


def _spike(used: np.ndarray, rates: np.ndarray, hits: np.ndarray) -> tuple[int, int] | None:
    """One value with true pixels on both sides of it."""
    peak = int(used[np.argmax(hits[used])])
    around = rates[used[(used != peak) & (np.abs(used - peak) <= SHOULDER_WIDTH)]]
    stands_out = not around.size or around.mean() <= SHOULDER * rates[peak]
    return (peak, peak) if stands_out and hits[peak] >= ENOUGH_HITS else None
