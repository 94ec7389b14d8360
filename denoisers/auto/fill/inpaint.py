"""Estimate the missing values of an image, given where they are."""

import operator
from functools import partial
from typing import NamedTuple

import numpy as np

from denoisers._core.arrays import select
from denoisers._core.levels import rescale, unscale
from denoisers._core.parallel import in_parallel
from denoisers._core.progress import Progress, ignore
from denoisers.auto.fill import graphics
from denoisers.auto.fill.first_guess import pyramid_fill, thin_plate
from denoisers.auto.fill.refine import passes_for, refine
from denoisers.auto.runtime.features import fill_input
from denoisers.auto.runtime.networks import predict
from denoisers.auto.runtime.tiles import MARGIN, Tile, split, trimmed
from denoisers.auto.runtime.window_network import SPARSE, estimate_values, places_of

TILE = 384
PALETTE_PIXELS = 250_000
OUTLIER_LIMITS = (-1e4, 1e4)  # times the image's range; keeps squares inside float32


class Filled(NamedTuple):
    """Images shaped like the input. `first` is the smooth surface that the network started from."""

    final: np.ndarray
    first: np.ndarray | None


def fill(
    pixels: np.ndarray,
    missing: np.ndarray,
    *,
    wanted: np.ndarray | None = None,
    best: bool = False,
    keep_first: bool = False,
    progress: Progress = ignore,
    tile: int = TILE,
) -> Filled:
    """Fill a (rows, cols, 1 or 3) image. Some values must be known, and all of those finite.

    If only some of the missing values are `wanted`, the others may be left as they are.
    """
    if not missing.any():
        return Filled(pixels.copy(), None)
    low, high, black, white = _known_range(pixels, missing)
    if low == high:
        constant = np.where(missing, pixels.flat[np.argmin(missing)], pixels)
        return Filled(constant, constant)
    lost = np.ascontiguousarray(missing.transpose(2, 0, 1))
    asked = lost if wanted is None else lost & wanted.transpose(2, 0, 1)
    step = pixels[..., 0].size // PALETTE_PIXELS + 1
    palette = graphics.palette(
        _planes(pixels[::step], missing[::step], black, white), lost[:, ::step]
    )
    bounds = (low - black) / (white - black), (high - black) / (white - black)
    network = f"{'best' if best else 'fill'}-{'grey' if len(lost) == 1 else 'colour'}"
    passes = passes_for(len(lost), np.count_nonzero(lost) / lost.size)
    result = Filled(pixels.copy(), pixels.copy() if keep_first else None)

    def fill_tile(part: Tile) -> None:
        planes, unknown = start[part.context], lost[part.context]
        guess = thin_plate(planes, unknown)
        features, spread = fill_input(guess, unknown)
        correction = predict(network, features, rotations=4 if best else 1)
        final = select(unknown, guess + spread * correction, planes)
        if palette is not None:
            final = graphics.flatten(final, unknown, palette)
        elif best:
            final = refine(final, unknown, passes)
        for image, values in zip(result, (final, guess), strict=True):
            if image is not None:
                scaled = unscale(values[part.inner].clip(*bounds), black, white, 1, pixels.dtype)
                image[part.core[1:]] = scaled.transpose(1, 2, 0)

    def fill_values(part: Tile) -> None:
        context, unknown = part.context[1:], lost[part.context]
        places = places_of(asked[part.core]) + np.array([side.start or 0 for side in part.inner])
        planes = _planes(pixels[context], missing[context], black, white)
        values = estimate_values(planes, unknown, places).clip(*bounds)
        channels, rows, cols = places.T
        result.final[context][rows, cols, channels] = unscale(values, black, white, 1, pixels.dtype)
        if result.first is not None:
            smooth = unscale(
                thin_plate(planes, unknown).clip(*bounds), black, white, 1, pixels.dtype
            )
            result.first[part.core[1:]] = smooth[part.inner].transpose(1, 2, 0)

    # The window network's cost follows the number of values, and the U-Net's the area.
    light, heavy = [], []
    for part in split(pixels.shape, tile, MARGIN):
        if not asked[part.core].any():
            continue
        if not best and palette is None and _is_light(asked[part.core]):
            light.append(part)
        else:
            heavy.append(part if best else trimmed(part, asked, MARGIN))
    if heavy:
        start = _rough_planes(_planes(pixels, missing, black, white), lost)
    work = [partial(fill_tile, part) for part in heavy] + [partial(fill_values, t) for t in light]
    in_parallel(operator.call, work, progress)
    return Filled._make(None if each is None else select(missing, each, pixels) for each in result)


def _known_range(pixels: np.ndarray, missing: np.ndarray) -> tuple[float, float, float, float]:
    """The least and greatest known values, then the range of all but the outliers."""
    known = pixels.compress(~missing.ravel())
    low, high = float(known.min()), float(known.max())
    subset = known[:: len(known) // 100_000 * 3 + 1].astype(np.float64)
    black, white = np.percentile(subset, [0.1, 99.9])
    return (low, high, float(black), float(white)) if black < white else (low, high, low, high)


def _planes(pixels: np.ndarray, missing: np.ndarray, black: float, white: float) -> np.ndarray:
    """(channels, rows, cols) in about 0..1, with 0.5 for each missing value."""
    planes = np.empty((pixels.shape[2], *pixels.shape[:2]), np.float32)
    for channel, plane in enumerate(planes):
        with np.errstate(over="ignore", invalid="ignore"):  # missing values may hold anything
            rescale(pixels[..., channel], black, white, 1).clip(*OUTLIER_LIMITS, plane)
        plane[...] = select(missing[..., channel], np.full_like(plane, 0.5), plane)
    return planes


def _rough_planes(planes: np.ndarray, lost: np.ndarray) -> np.ndarray:
    """Give each missing value a rough estimate, in place."""
    for channel, unknown in enumerate(lost):
        planes[channel] = pyramid_fill(planes[channel], ~unknown)
    empty = lost.all(axis=(1, 2))
    if empty.any():
        planes[empty] = planes[~empty].mean(axis=0)
    return planes


def _is_light(lost: np.ndarray) -> bool:
    """Whether the missing values are few and apart, as the window network expects."""
    count = int(np.count_nonzero(lost))
    return count <= SPARSE * lost.size and _touching(lost) <= count // 8


def _touching(marks: np.ndarray) -> int:
    """How many pairs of marks are neighbours."""
    down, across = marks[..., 1:, :] & marks[..., :-1, :], marks[..., 1:] & marks[..., :-1]
    return int(np.count_nonzero(down) + np.count_nonzero(across))
