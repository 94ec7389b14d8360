"""Salt and pepper that was saved as JPEG afterwards."""

import numpy as np
from numpy.random import Generator
from scipy import fft

from denoisers._core.windows import local_mean
from denoisers._simulate import draws, impulses
from denoisers._simulate.camera import LUMA
from denoisers._simulate.processing import Damaged, save
from denoisers.auto.detectors import learned
from denoisers.auto.detectors.detection import RARE_IMPULSE, Detection, Request
from denoisers.auto.diagnose.crops import Crop
from denoisers.auto.diagnose.image_type import excerpt, has_8_bit_levels
from denoisers.auto.diagnose.observations import Observations
from denoisers.auto.kinds.kind import DamageKind
from denoisers.auto.runtime.damage_network import Prediction, predict_impulses
from denoisers.auto.runtime.non_local_means import non_local_means
from denoisers.diagnosis import Diagnosis

STRONG = 0.1  # of the range
FULL_HEIGHT = 0.7  # of the way to black or white, which no single channel can move the brightness
BLOCK = 8
COARSE_STEPS = np.arange(15, 80)  # below quality 42, where the other network does better
ON_THE_GRID, FEWEST_BLOCKS = 0.35, 50  # the mean cosine is 1 for exact multiples, and 0 by chance
# Brightness and two colour differences. These count less, as they hold most of the mottle.
OPPONENT = np.array([[0.58, 0.58, 0.58], [0.21, 0, -0.21], [0.12, -0.24, 0.12]], np.float32)
TOLERANCE, SMOOTHED_SHARE = 0.6, np.array([0.4, 1, 1], np.float32)  # chosen on held-out pictures


def simulate(rng: Generator, clean: np.ndarray) -> Damaged:
    struck = impulses.salt_and_pepper(rng, clean, draws.density(rng, 0.55))
    return save(rng, clean, struck, compress=1)


def measure(seen: Observations) -> Diagnosis:
    """In colour, the impulses' size in brightness shows whether channels were hit, and how many."""
    if seen.pixels.shape[2] == 1:
        return Diagnosis("jpeg", seen.density)

    def change(crop: Crop) -> np.ndarray:
        return np.tensordot(LUMA, crop.planes - crop.impulses.estimate, 1)

    def full_energy(crop: Crop) -> np.ndarray:
        """JPEG roughly keeps the noise's energy. This is what it would be with every value hit."""
        clean = crop.impulses.estimate
        return np.tensordot(LUMA**2, (clean**2 + (1 - clean) ** 2) / 2, 1)

    energy, changes = seen.whole_image_mean(lambda crop: change(crop) ** 2), seen.gather(change)
    clean = seen.gather(lambda crop: np.tensordot(LUMA, crop.impulses.estimate, 1))
    heights = np.abs(changes) / (np.where(changes > 0, 1 - clean, clean) + 0.01)
    heights = heights[np.abs(changes) > STRONG]
    if not heights.size or np.percentile(heights, 70) > FULL_HEIGHT:
        return Diagnosis("jpeg", seen.density)
    return Diagnosis("jpeg", min(energy / seen.whole_image_mean(full_energy), 1), per_channel=True)


def detect(request: Request) -> Detection:
    if _is_coarse(request.scale.planes(excerpt(request.pixels))):
        return learned.marks(request)
    pixels, is_colour = request.pixels, request.pixels.shape[2] > 1
    logits, estimate = learned.predicted_inside_margins(request, _predict_smoothly)
    struck = logits > request.threshold(0 if is_colour else RARE_IMPULSE)
    # Every value that could share a block with an impulse. Colour is stored at half size.
    shared = learned.near(np.any(struck, axis=2), BLOCK * (1 + is_colour) - 1)
    noisy = struck | (shared & (estimate != pixels))
    np.copyto(estimate, pixels, where=~noisy)
    if is_colour and not request.best:  # the fill would add little but time
        return Detection(logits, noisy, np.zeros(pixels.shape, bool), estimate)
    return learned.blended(logits, noisy, struck, estimate, estimate)


def _predict_smoothly(planes: np.ndarray, rotations: int) -> Prediction:
    """The network leaves a mottle where it changes most, and non-local means removes it."""
    logits, estimate = predict_impulses(planes, rotations)
    if len(planes) == 1:
        return Prediction(logits, estimate)
    opponents = np.einsum("oc,cyx->oyx", OPPONENT, estimate)
    removed = local_mean(np.mean((planes - estimate) ** 2, axis=0, keepdims=True))[0]
    change = non_local_means(opponents, TOLERANCE * np.sqrt(removed) + 1e-6) - opponents
    back = np.linalg.inv(OPPONENT) * SMOOTHED_SHARE
    return Prediction(logits, (estimate + np.einsum("co,oyx->cyx", back, change)).clip(0, 1))


def _is_coarse(planes: np.ndarray) -> bool:
    """Whether the blocks' lowest frequencies lie at multiples of a large quantisation step."""
    grey = 255 * (np.tensordot(LUMA, planes, 1) if len(planes) > 1 else planes[0])
    rows, cols = (side // BLOCK for side in grey.shape)
    if rows * cols < FEWEST_BLOCKS:
        return False
    blocks = grey[: rows * BLOCK, : cols * BLOCK].reshape(rows, BLOCK, cols, BLOCK)
    lowest = fft.dctn(blocks, axes=(1, 3), norm="ortho")[:, 1, :, 0]
    lowest = lowest[np.abs(lowest) > COARSE_STEPS[0] / 2]  # zero is a multiple of every step
    fits = np.cos(2 * np.pi * lowest[:, None] / COARSE_STEPS).sum(axis=0)
    return bool(fits.max() > ON_THE_GRID * max(len(lowest), FEWEST_BLOCKS))


def fits(seen: Observations) -> bool:
    """JPEG leaves a picture with at most 256 levels."""
    return seen.image_type == "picture" and has_8_bit_levels(seen.pixels)


KIND = DamageKind(
    id="jpeg",
    title="Salt and pepper, then JPEG",
    words="salt and pepper smeared by JPEG compression",
    look_alikes="sharp detail or grain",
    simulate=simulate,
    detect=detect,
    measure=measure,
    fits=fits,
)
