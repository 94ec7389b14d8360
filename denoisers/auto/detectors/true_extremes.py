"""Telling salt and pepper from true black and white.

Noise is spread evenly. Where values at its levels are denser than chance allows, the
picture itself has such values, and the detection network judges each one by its surroundings.
"""

import numpy as np
from scipy import special

from denoisers._core.levels import rescale
from denoisers._core.parallel import in_parallel
from denoisers._core.windows import window_counts
from denoisers.auto.detectors.detection import CERTAIN, Request
from denoisers.auto.detectors.frame import Frame
from denoisers.auto.diagnose.fixed_levels import STANDARD_ERRORS, within, working_range
from denoisers.auto.runtime.damage_network import Network, predict_damage
from denoisers.auto.runtime.tiles import GRID, Tile, split
from denoisers.auto.runtime.window_network import SPARSE, estimate_values, places_of

TILE_SIDES, MARGIN = (64, 256), 16
CHANCE = 1e-7  # a crowd less likely than this is part of the picture
CROWD_WINDOWS = [(3, 3), (7, 7), (15, 15), (1, 25), (25, 1)]
WINDOW_TILE = 192
SURROUNDED = 5  # of 3x3 values at one level; an impulse beside a true line has four
FEW_IMPULSES = 16
LOCAL = 0.25  # of the mean density: a typical block has less, if the noise is in one part only
NEARBY, FEW_NEARBY, NEARBY_LOG_PRIOR = (11, 11), 4, 4.0  # such noise is likelier among impulses
GLINT_EXCESS, GLINT_CHANCE = 1.3, 1e-3  # over the noise's rate, beside nearly white values
FEW_PIXELS, FAR_MORE = 8, 30  # a drawing's own colour is this much commoner than noise makes it
FLAT = 0.85  # of the clean neighbours are equal in a drawing
NEARLY = 0.15  # of the range: a value this close to an extreme may be the rim of a true one


def noise_logits(request: Request, frame: Frame) -> np.ndarray:
    """Log-odds that each value off the `frame` is noise, as half floats shaped like the image."""
    pixels, found = request.pixels, request.found
    planes = np.ascontiguousarray(pixels.transpose(2, 0, 1))
    pepper, salt = within(planes, found.pepper), within(planes, found.salt)
    struck = pepper | salt
    if not found.per_channel:
        struck &= struck.all(axis=0)
    between = ~struck
    black, white = working_range(planes, between)
    for marks in (struck, between):
        marks.transpose(1, 2, 0)[frame.where] = False
    suspect = struck.copy() if request.log_prior < 0 else np.zeros_like(struck)
    for channel, plane in enumerate(planes):
        dark, bright = (
            plane < black + NEARLY * (white - black),
            plane > white - NEARLY * (white - black),
        )
        for side, near in [(pepper, dark), (salt, bright)]:
            at_level = side[channel] & struck[channel]
            suspect[channel] |= _suspects(at_level, near & between[channel], found.density)
    logits = np.where(struck, np.float16(CERTAIN), np.float16(-CERTAIN))
    is_exact = not found.is_banded
    is_local = _background_rate(struck[0], 1) < LOCAL * found.density
    network: Network = "damage" if is_local else "detect"  # only one was trained on local noise

    def ask(part: Tile) -> None:
        seen = rescale(planes[part.context], black, white, 1).clip(0, 1)
        if is_exact and not found.at_limits:  # the network knows noise at black and white best
            seen = seen.clip(1 / 255, 254 / 255)
            seen[pepper[part.context]], seen[salt[part.context]] = 0, 1
        verdict, asked = predict_damage(seen, network).logits[part.inner], suspect[part.core]
        if not found.per_channel:
            verdict, asked = verdict.max(axis=0), asked.any(axis=0)
        np.copyto(logits[part.core], verdict, where=asked)

    def ask_windows(part: Tile) -> None:
        """Settle what the window network can, and leave the rest suspect."""
        seen = rescale(planes[part.context], black, white, 1).clip(0, 1)
        doubtful = suspect[part.context]
        verdict = _window_logits(seen, struck[part.context], doubtful, found.density)[part.inner]
        verdict = verdict if found.per_channel else verdict.max(axis=0)
        np.copyto(logits[part.core], verdict, where=suspect[part.core])
        # Many more impulses than chance would put there are local noise, or real detail.
        noise = suspect[part.core] & (verdict > 0)
        expected = found.density * suspect[part.core].size
        unsettled[part.core] = suspect[part.core] & (noise.sum() > expected + FEW_IMPULSES)

    if not request.is_thorough and found.density <= SPARSE and not _is_flat(planes, found.density):
        unsettled = np.zeros_like(suspect)
        tiles = split(pixels.shape, WINDOW_TILE, GRID)
        in_parallel(ask_windows, [part for part in tiles if suspect[part.core].any()])
        suspect = unsettled
    in_parallel(
        ask, _tiles_around(suspect, MARGIN if request.is_thorough else GRID), request.progress
    )
    if is_local:
        for plane, doubtful in zip(logits, suspect, strict=True):
            plane[doubtful & (window_counts(plane > 0, NEARBY) > FEW_NEARBY)] += NEARBY_LOG_PRIOR
    if found.per_channel and is_exact and _is_flat(planes, found.density):
        _judge_by_colour(planes, [pepper & struck, salt & struck], found.density, logits)
    return logits.transpose(1, 2, 0)


def _window_logits(
    planes: np.ndarray, struck: np.ndarray, suspect: np.ndarray, density: float
) -> np.ndarray:
    """Log-odds of noise: its rate, over the chance that the picture itself is so extreme."""
    logits, is_bright = np.full(planes.shape, -CERTAIN, np.float16), planes > 0.5
    asked = suspect.copy()
    for side in (is_bright, ~is_bright):
        for channel, at_level in enumerate(struck & side):
            asked[channel] &= ~at_level | (window_counts(at_level, (3, 3)) < SURROUNDED)
    places = places_of(asked)
    at = tuple(places.T)
    estimates = estimate_values(planes, struck & ~suspect, places)
    logits[at] = np.log(density / 2 + 1e-9) - estimates.log_chance_beyond(planes[at], is_bright[at])
    return logits


def _is_flat(planes: np.ndarray, density: float) -> bool:
    """Whether there is no shot noise at all between the impulses, as in a drawing."""
    equal = planes[..., 1:] == planes[..., :-1]
    by_chance = density**2 / 2
    return bool(equal.size and equal.mean() > FLAT * (1 - density) ** 2 + by_chance)


def _judge_by_colour(
    planes: np.ndarray, levels: list[np.ndarray], density: float, logits: np.ndarray
) -> None:
    """Overrule the network where a drawing's few colours settle the matter.

    Among the pixels that agree in the other two channels, noise puts a known share at each level.
    Far more than that are the drawing's own, such as black text on white.
    """
    codes = rescale(planes, float(planes.min()), float(planes.max()), 255).astype(np.uint16)
    for channel in range(3):
        context = codes[channel - 1] << 8 | codes[channel - 2]
        everyone = np.bincount(context.ravel())
        for level in levels:
            rate = _background_rate(level[channel], density / sum(each.any() for each in levels))
            count = np.bincount(context[level[channel]], minlength=len(everyone))
            by_chance = (everyone - count) * rate / max(1 - rate, 1e-6)
            is_true = count > FEW_PIXELS + FAR_MORE * by_chance
            is_noise = (by_chance > 0) & (
                count < by_chance + STANDARD_ERRORS * np.sqrt(by_chance) + 1.5
            )
            logits[channel][level[channel] & is_true[context]] = -CERTAIN
            logits[channel][level[channel] & is_noise[context]] = CERTAIN


def _tiles_around(suspect: np.ndarray, margin: int) -> list[Tile]:
    """Small tiles skip more of the image, but spend more on their margins. Take the cheaper."""
    choices = [
        [part for part in split(suspect.shape[1:], side, margin) if suspect[part.core].any()]
        for side in TILE_SIDES
    ]
    return min(choices, key=lambda tiles: sum(suspect[part.context].size for part in tiles))


def _suspects(struck: np.ndarray, near: np.ndarray, density: float) -> np.ndarray:
    """The values at one level, in one channel, that may be the picture's own."""
    if not struck.any():
        return struck
    rate = _background_rate(struck, density)
    suspect = np.zeros(struck.shape, bool)
    for window in CROWD_WINDOWS:
        size = window[0] * window[1]
        most = np.count_nonzero(special.bdtrc(np.arange(size), size, rate) > CHANCE)
        if most < size:
            suspect |= window_counts(struck, window) > most
    if suspect.any():
        suspect = window_counts(suspect, (9, 9)) > 0
    # Glints are too small to make a crowd, but they add up among their nearly white neighbours.
    beside = window_counts(near, (3, 3)) > near
    sites, count = np.count_nonzero(beside), np.count_nonzero(struck & beside)
    if count > GLINT_EXCESS * rate * sites and special.bdtrc(count - 1, sites, rate) < GLINT_CHANCE:
        suspect |= beside
    return suspect & struck


def _background_rate(struck: np.ndarray, density: float) -> float:
    """The noise's own rate, read from a typical block, where the picture adds nothing."""
    rows, cols = (length // 32 for length in struck.shape)
    blocks = struck[: 32 * rows, : 32 * cols].reshape(rows, 32, cols, 32).mean(axis=(1, 3))
    typical = float(np.median(blocks)) + 0.001 if blocks.size > 8 else 1
    return float(np.clip(min(density, typical, struck.mean()), 1e-6, 1))
