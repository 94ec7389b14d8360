"""Finding the values that pepper takes, and whether it is surely noise. Salt is its negative.

Noise falls anywhere, whatever the picture shows. So look only at *sites*, the places whose
neighbours are all much brighter than some value, and count how often the centre has that value.
A picture can only add to that rate. So of several classes of site, the one with the lowest rate
gives the noise's own, and in a clean picture that is zero.

Arrays are (channels, rows, cols), with values binned into 0..255.
"""

from collections.abc import Collection
from functools import reduce
from typing import NamedTuple

import numpy as np

from denoisers._core.jit import kernel
from denoisers.auto.diagnose.scatter import scatter

RADII = (0, 1, 3)  # of the neighbourhoods; 0 is the nearest four pixels
GAPS = (12, 32, 96)  # how much brighter the neighbours must be
WIDEST_BAND = 48
MISSES = 0.1  # of the hits
SHOULDER, BAND_SHOULDER = 0.01, 0.15  # the next value's hits, over those of a level's own value
EVEN, IN_LINES = 0.7, 0.45  # the limits of `scatter`'s figures for noise
SWELLING = 2  # times the rate, where the picture's own dots are counted too
EXCESS = 1.3  # a halftone has more sites, and more hits at them, than chance gives
FLAT_BAND, HITS_A_VALUE = 0.6, 5  # one half of a band over the other, and the hits that show it
INNER_HITS = 20  # for a level that is not the darkest value, and so was chosen for its hits
AGREEING = 4  # standard errors
UNLIKELY_NONE = 4  # hits; where so many are expected, there is almost always one
LEAST_COUNTS = 3  # beside fewer, a count of zero is likely
SECOND_STEP = 1.3  # times the first, at least: counts may have been corrected for sensitivity

Run = tuple[int, int]  # the first and the last bin


class Level(NamedTuple):
    """A run of bins that may hold noise."""

    run: Run
    rate: float
    hits: int  # pixels
    misses: float  # sites whose centre is dark but not at the level, over the hits
    evenness: float
    in_lines: float
    grain: float  # the share of the sites whose centre is a pit, though not at the level
    coverage: float  # the sites, over as many as noise would leave in a blank picture
    is_sharp: (
        bool  # whether the values just past it are rare at its sites, as they are not in a JPEG
    )
    is_noise: bool  # whether the hits are as noise would be. There may be too few to tell.


class _Sites(NamedTuple):
    """The counts at one class of site."""

    radius: int
    least: int  # value of a neighbour
    total: int
    hits: int
    misses: int

    @property
    def bound(self) -> float:
        """An upper bound on the noise's rate. Misses raise it, as they cast doubt on the hits."""
        most = self.hits + self.misses / MISSES / 2
        return (most + 3 * np.sqrt(most) + 3) / self.total if self.total else np.inf


def find_pepper(bins: np.ndarray) -> Level | None:
    """The dark values that are likeliest to be noise, if there are any."""
    darkest = {radius: darkest_neighbour(bins, radius) for radius in RADII}
    tables = {radius: _joint_histogram(bins.ravel(), darkest[radius].ravel()) for radius in RADII}
    totals = tables[0].sum(axis=1)
    used = np.flatnonzero(totals)
    floor = _least_neighbour(used)
    classes = {run: _classes(tables, run, floor) for run in _runs(tables[0], used)}
    tightest = {run: best for run, each in classes.items() if (best := _tightest(each.values()))}
    rates = {run: (sites.hits - sites.misses) / sites.total for run, sites in tightest.items()}
    if not rates:
        return None
    run = first, last = max(rates, key=rates.__getitem__)
    radius, least, count, hits, misses = tightest[run]
    at_site = darkest[radius] >= least
    found = np.any(at_site & (bins >= first) & (bins <= last), axis=0)
    evenness, in_lines = scatter(found, np.asarray(at_site.any(axis=0)))

    rate, doubt = hits / count, 1 + 3 / np.sqrt(hits)
    near = classes[run][1, GAPS[0]]
    pits = _pits(tables[1], GAPS[0])[last + 1 :].sum()
    coverage = count / bins.size / max(1 - rate, 0.01) ** max((2 * radius + 1) ** 2 - 1, 4)
    is_noise = (
        misses <= MISSES * hits
        and evenness >= EVEN
        and in_lines <= IN_LINES
        and near.hits <= SWELLING * doubt * rate * near.total
        and rate <= EXCESS * doubt * totals[first : last + 1].sum() / bins.size
        and coverage <= EXCESS * doubt
    )
    grain = pits / max(near.total - near.hits, 1)
    figures = (
        misses / hits,
        evenness,
        in_lines,
        grain,
        coverage,
        _ends_sharply(tables[1], used, run),
    )
    # The lowest of nine rates is too low. Report that of the largest class that agrees with it.
    most = rate * (1 + AGREEING / np.sqrt(hits))
    agreeing = [s for s in classes[run].values() if s.hits <= most * s.total]
    largest = max(agreeing, key=lambda sites: sites.total)
    return Level(
        run, largest.hits / largest.total or rate, int(found.sum()), *figures, bool(is_noise)
    )


def _tightest(classes: Collection[_Sites]) -> _Sites | None:
    """The class with hits whose rate is the lowest, unless one without any contradicts it."""
    best = min((each for each in classes if each.hits), key=lambda each: each.bound, default=None)
    emptiest = max((each.total for each in classes if not each.hits), default=0)
    return best if best and emptiest * best.hits / best.total < UNLIKELY_NONE else None


def darkest_neighbour(bins: np.ndarray, radius: int) -> np.ndarray:
    """The least of each value's neighbours within a square, or at radius 0 of the nearest four."""
    _, rows, cols = bins.shape
    reach = max(radius, 1)
    padded = np.pad(bins, ((0, 0), (reach, reach), (reach, reach)), constant_values=255)
    sides = [step for step in range(2 * reach + 1) if step != reach]
    beside = reduce(np.minimum, [padded[..., col : col + cols] for col in sides])
    own = padded[..., reach:-reach]
    strip = np.minimum(beside, own) if radius else own
    return reduce(np.minimum, [beside[:, reach:-reach], *(strip[:, r : r + rows] for r in sides)])


@kernel
def _joint_histogram(bins: np.ndarray, darkest: np.ndarray) -> np.ndarray:
    counts = np.zeros((256, 256), np.int32)
    for place in range(len(bins)):
        counts[bins[place], darkest[place]] += 1
    return counts


def _pits(table: np.ndarray, gap: int) -> np.ndarray:
    """How often each value has only neighbours that are at least `gap` brighter."""
    return np.triu(table, gap).sum(axis=1)


def _least_neighbour(used: np.ndarray) -> int:
    """The bin of the third step from black, if values rise in equal steps as counts do."""
    steps = used[1:] - used[0]
    if len(steps) < LEAST_COUNTS or steps[1] < SECOND_STEP * steps[0]:
        return 0
    rungs = steps[0] * np.arange(1, LEAST_COUNTS + 1)
    is_ladder = np.all(np.abs(rungs[:, None] - steps).min(axis=1) <= 2)
    return int(used[0] + rungs[-1]) - 2 if is_ladder else 0


def _runs(table: np.ndarray, used: np.ndarray) -> list[Run]:
    """The darkest value, the value with the most hits, and a flat band from black."""
    used = used[used < 128]
    hits = _pits(table, GAPS[0])[used]
    if not hits.any():
        return []
    runs = [(used[0], used[0])]
    if hits.max() >= INNER_HITS:
        runs.append((used[np.argmax(hits)],) * 2)
    rates = hits / np.maximum(np.cumsum(table.sum(axis=0)[::-1])[::-1][used + GAPS[0]], 1)
    level = np.average(rates, weights=hits * (used < WIDEST_BAND) + 1e-9)
    count = 1 + int(np.argmax(np.cumsum(rates - level / 3)))
    if count > 1 and used[count - 1] < WIDEST_BAND and hits[:count].sum() >= HITS_A_VALUE * count:
        halves = rates[: count // 2].mean(), rates[count // 2 : count].mean()
        if min(halves) > FLAT_BAND * max(halves):  # JPEG leaves a tail instead, which fades
            runs.append((used[0], used[count - 1]))
    return [(int(first), int(last)) for first, last in dict.fromkeys(runs)]


def _classes(tables: dict[int, np.ndarray], run: Run, floor: int) -> dict[tuple[int, int], _Sites]:
    """By radius and gap. A miss lies at least halfway from its darkest neighbour to the level."""
    (first, last), neighbour, classes = run, np.arange(256), {}
    for radius, table in tables.items():
        up_to = np.cumsum(table[: (255 + last) // 2 + 1], axis=0, dtype=np.int32)
        sites, hits = table.sum(axis=0, dtype=np.int32), table[first : last + 1].sum(axis=0)
        misses = up_to[(neighbour + last) // 2, neighbour] - hits
        for gap in GAPS:
            least = max(last + gap, floor)
            counts = (int(each[least:].sum()) for each in (sites, hits, misses))
            classes[radius, gap] = _Sites(radius, least, *counts)
    return classes


def _ends_sharply(table: np.ndarray, used: np.ndarray, run: Run) -> bool:
    near, far = (_pits(table, gap) for gap in GAPS[1:])
    hits = far if far[run[0]] * SHOULDER >= 1 else near
    inside, past = hits[used[(used >= run[0]) & (used <= run[1])]], hits[used[used > run[1]][:3]]
    if len(inside) == 1:
        return bool(past[:1].sum() <= 1 + SHOULDER * inside[0])
    return bool(past.sum() <= BAND_SHOULDER * inside.mean() * len(past))
