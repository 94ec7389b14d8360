"""Checking a repair against its diagnosis, before it is returned."""

import numpy as np
from skimage.measure import block_reduce

from denoisers.auto.diagnose.crops import SIDE
from denoisers.auto.diagnose.observations import Observations
from denoisers.diagnosis import Diagnosis

STRONG = 0.1  # of the range; a smaller change is part of a halo
TOLERANCE = 3  # times what the diagnosis explains
CHANGED_SLACK = 0.01  # of the pixels
BRIGHTNESS_SLACK = 0.1  # of the range
SOLID = 32  # pixels a side: wider than any mark
SMALLEST = SOLID  # a smaller image has no local brightness to speak of


def objection(
    before: np.ndarray, after: np.ndarray, found: Diagnosis, seen: Observations
) -> str | None:
    """Why a repair cannot be what the diagnosis describes, or None if it can."""
    if min(before.shape[:2]) < SMALLEST:
        return None

    def is_explained(amount: float) -> bool:
        # Damage may be local, so the most damaged crop can raise the limit.
        return amount <= TOLERANCE * found.density or any(
            amount <= TOLERANCE * np.mean(crop.score > 0) for crop in seen.crops
        )

    changed, shift, is_solid = 0, 0.0, False
    for top in range(0, len(before), SIDE):
        old, new = (image[top : top + SIDE] for image in (before, after))
        if np.array_equal(old, new):
            continue
        old = seen.scale.planes(old)
        change = seen.scale.planes(new) - old
        strong = np.abs(change) > STRONG
        changed += int(np.count_nonzero(strong))
        shift = max(shift, np.abs(block_reduce(change.mean(axis=0), SIDE, np.mean)).max())
        is_solid |= _has_solid_block(old, strong)
    if not is_explained((share := changed / before.size) - CHANGED_SLACK):
        return f"it changed {share:.0%} of the image, far more than the damage explains"
    if not is_explained(shift - BRIGHTNESS_SLACK):
        return "it changed the local brightness more than the damage explains"
    return "it filled a large solid region" if is_solid else None


def _has_solid_block(planes: np.ndarray, changed: np.ndarray) -> bool:
    """Whether a whole block was changed that had been of nearly one value."""
    channels, rows, cols = planes.shape
    shape = (channels, rows // SOLID, SOLID, cols // SOLID, SOLID)
    whole = np.s_[:, : rows - rows % SOLID, : cols - cols % SOLID]
    full = np.all(np.all(changed[whole].reshape(shape), axis=2), axis=3)
    blocks = planes[whole].reshape(shape).swapaxes(2, 3)[full]
    return bool(np.any(np.ptp(blocks, axis=(1, 2)) < STRONG))
