"""Telling salt and pepper from true black and white.

Noise is spread evenly. Where values at its levels are denser than chance allows, the picture
itself has such values, and a small network judges each one by its surroundings.
"""

import numpy as np
from scipy import special

from denoisers._core.levels import rescale
from denoisers._core.parallel import in_parallel
from denoisers._core.windows import window_counts
from denoisers.auto.detectors.detection import CERTAIN, Request
from denoisers.auto.diagnose.levels import STANDARD_ERRORS, within, working_range
from denoisers.auto.runtime.damage_network import predict_impulses
from denoisers.auto.runtime.features import extremes_input
from denoisers.auto.runtime.networks import predict
from denoisers.auto.runtime.tiles import Tile, split, trimmed
from denoisers.auto.runtime.window_network import places_of
from denoisers.diagnosis import Diagnosis

TILE, MARGIN = 128, 8
CHANCE = 1e-7  # a crowd less likely than this is part of the picture
CROWD_WINDOWS = [(3, 3), (7, 7), (15, 15), (1, 25), (25, 1)]
GLINT_CHANCE = 0.003  # the same for the values in a block that lie beside nearly white ones
NEARLY = 0.15  # of the range: a value this close to an extreme may be the rim of a true one
MOSTLY = 0.2  # of the values; where so many are the picture's own, all are suspect
FEW_PIXELS, FAR_MORE = 8, 30  # a drawing's own colour is this much commoner than noise makes it
FLAT = 0.85  # of the clean neighbours are equal in a drawing
THICK_LINE, LINE_CHANCE = 4, 1e-4  # the network recognises a line so many pixels thick
BLOCK, FEWEST_BLOCKS = 32, 9


def noise_logits(request: Request) -> np.ndarray:
    """Log-odds that each value is noise, as half floats shaped like the image."""
    pixels, found = request.pixels, request.found
    planes = np.ascontiguousarray(pixels.transpose(2, 0, 1))
    pepper, salt = within(planes, found.pepper), within(planes, found.salt)
    struck = pepper | salt
    if not found.per_channel:
        struck &= struck.all(axis=0)
    black, white = working_range(planes, ~struck)
    black = max(black, found.pepper[1]) if found.pepper else black
    white = min(white, found.salt[0]) if found.salt else white
    rim = NEARLY * (white - black)
    suspect = np.full(planes.shape, request.log_prior < 0 or found.true_extremes > MOSTLY)
    for channel, (plane, hit) in enumerate(zip(planes, struck, strict=True)):
        for side, near in [(pepper, plane < black + rim), (salt, plane > white - rim)]:
            suspect[channel] |= _suspects(side[channel] & hit, near & ~hit, found.density)
    suspect &= struck
    logits = (struck.view(np.int8) * np.int8(2 * CERTAIN) - np.int8(CERTAIN)).astype(np.float16)

    # Only the large network weighs three channels together well enough for a drawing's thin text.
    is_drawing = found.per_channel and not found.is_banded and _is_flat(planes, found.density)

    def ask(part: Tile) -> None:
        seen = rescale(planes[part.context], black, max(white, black + 1e-30), 1).clip(0, 1)
        verdicts = [predict_impulses(seen).logits] if is_drawing or request.best else []
        if not is_drawing:
            inputs = extremes_input(seen, pepper[part.context], salt[part.context], found.density)
            verdicts.append(np.zeros_like(seen))
            for channel in np.flatnonzero(suspect[part.core].any(axis=(1, 2))):
                verdicts[-1][channel] = predict("extremes", inputs[channel])[0]
        np.copyto(
            logits[part.core], np.mean(verdicts, axis=0)[part.inner], where=suspect[part.core]
        )

    tiles = [part for part in split(pixels.shape, TILE, MARGIN) if suspect[part.core].any()]
    in_parallel(ask, [trimmed(part, suspect, MARGIN) for part in tiles], request.progress)
    if is_drawing:
        _judge_by_colour(planes, [pepper, salt], found.density, logits)
    if not found.per_channel:  # one channel that surely changed shows that the pixel was hit
        logits[1:] = logits[0] = logits.max(axis=0) if len(logits) > 1 else logits[0]
    return logits.transpose(1, 2, 0)


def solid_lines(pixels: np.ndarray, found: Diagnosis) -> tuple[tuple[np.ndarray, ...], np.ndarray]:
    """The places and true values of the outermost rows and columns that are wholly of one level.

    Under dense noise no network sees them, but chance leaves no whole line without a clean value.
    """
    levels = np.array([band[0] for band in (found.pepper, found.salt) if band], pixels.dtype)
    part, marks = pixels[:: len(pixels) // 256 + 1], np.zeros(pixels.shape, np.uint8)
    rates = np.array([np.mean(part == level) for level in levels])
    rates *= min(found.density / max(rates.sum(), 1e-9), 1)
    for turns, channel in np.ndindex(4, 0 if found.is_banded else pixels.shape[2]):
        lines, marked = (np.rot90(each[..., channel], turns) for each in (pixels, marks))
        matches, length = lines[:THICK_LINE, :, None] == levels, lines.shape[1]
        excess = matches.mean(axis=1) - rates
        beyond_chance = excess > STANDARD_ERRORS * np.sqrt(rates * (1 - rates) / length)
        is_solid = matches.any(axis=2).all(axis=1) & (beyond_chance.sum(axis=1) < 2)
        count = np.argmin(is_solid) if rates.sum() ** length < LINE_CHANCE else 0
        marked[:count] = 1 + excess[:count].argmax(axis=1)[:, None]
    places = tuple(places_of(marks).T)
    return places, levels[marks[places] - 1]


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


def _suspects(struck: np.ndarray, near: np.ndarray, density: float) -> np.ndarray:
    """The places in one channel where the picture itself may reach one level."""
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
    sites, count = _in_blocks(beside), _in_blocks(struck & beside)
    has_glints = special.bdtrc(count - 1, sites, rate) < GLINT_CHANCE
    if has_glints.any():
        blocks = has_glints.repeat(BLOCK, 0).repeat(BLOCK, 1)[: len(near), : near.shape[1]]
        suspect |= beside & struck & blocks
    return suspect


def _background_rate(struck: np.ndarray, density: float) -> float:
    """The noise's own rate, read from a typical block, where the picture adds nothing."""
    blocks = _in_blocks(struck)[: len(struck) // BLOCK, : struck.shape[1] // BLOCK] / BLOCK**2
    typical = float(np.median(blocks)) + 0.001 if blocks.size >= FEWEST_BLOCKS else 1
    return float(np.clip(min(density, typical, np.count_nonzero(struck) / struck.size), 1e-6, 1))


def _in_blocks(marks: np.ndarray) -> np.ndarray:
    whole = np.pad(marks, [(0, -side % BLOCK) for side in marks.shape]).view(np.uint8)
    return whole.reshape(len(whole) // BLOCK, BLOCK, -1, BLOCK).sum(1, np.uint8).sum(2, np.int32)
