"""Dead or stuck rows and columns, and runs of lost pixels."""

import numpy as np
from numpy.random import Generator

from denoisers._simulate import draws, marks, processing
from denoisers._simulate.processing import Damaged, save
from denoisers.auto.detectors import learned
from denoisers.auto.detectors.detection import CERTAIN, Detection, Request, from_mask
from denoisers.auto.diagnose.dead_lines import dead_lines
from denoisers.auto.diagnose.observations import Evidence, Observations
from denoisers.auto.kinds.kind import DamageKind, damaged_pixels
from denoisers.diagnosis import Diagnosis


def simulate(rng: Generator, clean: np.ndarray) -> Damaged:
    def damage(planes: np.ndarray) -> np.ndarray:
        rows, cols = shape = planes.shape[1:]
        if rng.random() < 0.45:
            count = 1 + int(rows * draws.log_uniform(rng, 0.004, 0.06))
            return marks.lost(rng, planes, marks.lines(rng, shape, count, rng.choice([1, 1, 1, 3])))
        longest = int(draws.log_uniform(rng, 6, 100))
        count = draws.count(rng, shape, 0.004 / longest, 0.2 / longest)
        if rng.random() < 0.7:
            return marks.lost(rng, planes, marks.runs(rng, shape, count, longest))
        return marks.lost(rng, planes, marks.runs(rng, (cols, rows), count, longest).T)

    pair = (
        processing.processed(rng, clean, damage) if rng.random() < 0.1 else (clean, damage(clean))
    )
    return save(rng, *pair, compress=0.25)


def proof(seen: Observations) -> Evidence:
    return {"share in whole lines": seen.dead_lines.mean()} if seen.dead_lines.any() else {}


def measure(seen: Observations) -> Diagnosis:
    share = float(seen.dead_lines.mean())
    return Diagnosis("lines", share) if share else damaged_pixels(seen)


def detect(request: Request) -> Detection:
    """Whole lines are found exactly. The network finds runs, and lines that are less plain."""
    whole = np.broadcast_to(dead_lines(request.pixels)[..., None], request.pixels.shape)
    if whole.any() and not request.found.chosen:
        return from_mask(whole)
    found = learned.lost_pixels(request)
    found.logits[whole], found.noisy[whole], found.gaps[whole] = CERTAIN, True, True
    return found


KIND = DamageKind(
    id="lines",
    title="Dead lines or runs",
    words="dead lines or runs of lost pixels",
    look_alikes="rules, wires or edges",
    simulate=simulate,
    detect=detect,
    measure=measure,
    proof=proof,
)
