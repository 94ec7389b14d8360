"""Specks on a black-and-white page: flipped pixels, and blots of up to 12 pixels."""

import numpy as np
from numpy.random import Generator

from denoisers._simulate import draws, marks
from denoisers._simulate.processing import Damaged, save
from denoisers.auto.detectors import blots, universal_denoiser
from denoisers.auto.detectors.detection import CERTAIN, Detection, Request
from denoisers.auto.diagnose.image_type import excerpt
from denoisers.auto.diagnose.levels import is_flipped_page, level_evidence
from denoisers.auto.diagnose.observations import Evidence, Observations
from denoisers.auto.kinds.kind import DamageKind
from denoisers.diagnosis import Diagnosis

DEFAULT_FLIP_RATE = 0.002  # for a page that the user says has specks, where none can be measured
EXCERPT_SIDE = 1024
CLUMPED = 3  # times the blots that independent flips would make


def simulate(rng: Generator, clean: np.ndarray) -> Damaged:
    paper = clean.mean(axis=0) > clean.mean()
    shape, rate = paper.shape, draws.log_uniform(rng, 3e-4, 0.2)
    if rng.random() < 0.55:
        rates = rate * np.array([[1, 1], [1, 1], [1, 0], [1, rng.random()]][rng.integers(4)])
        specked = paper ^ (rng.random(shape) < np.where(paper, *rates))
    else:
        dirt, holes = (
            marks.dust(rng, shape, draws.count(rng, shape, 4e-4, 0.02), rng.uniform(2, 4.5)) > 0.4
            for _ in range(2)
        )
        specked = np.where(paper, ~dirt, holes & (rng.random() < 0.6))
    return save(rng, paper[None].astype(np.float32), specked[None].astype(np.float32))


def proof(seen: Observations) -> Evidence:
    return level_evidence(seen.levels) if is_flipped_page(seen.levels) else {}


def measure(seen: Observations) -> Diagnosis:
    ink = blots.ink_of(excerpt(seen.pixels, EXCERPT_SIDE))
    on_paper, on_ink = universal_denoiser.flip_rates(ink)
    found = blots.find_blots(ink, blots.stroke_width(ink))
    flipped = on_paper * (1 - ink.mean()) + on_ink * ink.mean()
    return Diagnosis("specks", float(max(flipped, found.area[found.is_speck].sum() / ink.size)))


def detect(request: Request) -> Detection:
    pixels, ink = request.pixels, blots.ink_of(request.pixels)
    part = excerpt(ink, 2 * EXCERPT_SIDE)
    rates = universal_denoiser.flip_rates(part)
    logits = universal_denoiser.speck_logits(
        ink, *(rates if any(rates) else [DEFAULT_FLIP_RATE] * 2)
    )
    flipped = logits > -request.log_prior
    if request.found.chosen or request.size or _is_clumped(part, rates[0]):
        page, largest = ink ^ flipped, request.size**2 if request.size else blots.LARGEST
        stroke = blots.stroke_width(excerpt(page, EXCERPT_SIDE))
        found = blots.find_blots(page, stroke, largest)
        flipped ^= found.is_speck[found.labels] | blots.pinholes(page, stroke, largest)
        logits = np.where(
            flipped == (logits > -request.log_prior), logits, CERTAIN * (2 * flipped - 1)
        )
    logits, noisy = (np.broadcast_to(each[..., None], pixels.shape) for each in (logits, flipped))
    if request.image_type != "bilevel":  # shades of grey are filled like any gap
        return Detection(logits, noisy, noisy)
    low, high = pixels.min(), pixels.max()
    estimate = np.where(noisy, np.where(pixels == low, high, low), pixels)
    return Detection(logits, noisy, np.zeros(pixels.shape, bool), estimate)


def _is_clumped(ink: np.ndarray, flip_rate: float) -> bool:
    """Whether blots are far commoner than pairs of independently flipped pixels would be."""
    found = blots.find_blots(ink, blots.stroke_width(ink))
    singles, larger = (np.sum(found.is_speck & each) for each in (found.area == 1, found.area > 1))
    pairs_by_chance = 4 * flip_rate * singles  # each pair of touching pixels is counted once
    return bool(larger > max(CLUMPED * pairs_by_chance, singles / 4))


KIND = DamageKind(
    id="specks",
    title="Specks on a scan",
    words="specks",
    look_alikes="full stops or a halftone's dots",
    simulate=simulate,
    detect=detect,
    measure=measure,
    proof=proof,
    fits=lambda seen: seen.image_type == "bilevel",
)
