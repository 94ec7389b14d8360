"""What the networks are shown. Training and restoring both come through here.

Arrays are float32, shaped (channels, rows, cols), and scaled to about 0..1.
"""

import numpy as np

from denoisers._core.windows import local_mean
from denoisers.auto.runtime.ranks import isolation, window_median

SPREAD_FLOOR = 0.008  # two 8-bit levels: flatter than this is rounding, not texture
CORRECTION_GAIN = 0.1  # scales the detection network's correction to its estimate
NEARNESS = 0.03  # of the range: a clean value this close to a level suggests true ones at it
REACH = 4  # pixels; how far from a mark the damage network repairs
# The kinds that the damage network can be told to repair, in the order of its last inputs.
TOLD = ("resampled", "jpeg", "tracks", "hot-pixels", "dust", "lines", "blocks")
# What it tells apart when it is told nothing, in the order of its last outputs.
CLASSES = (
    *("salt-pepper", "jpeg", "random", "spots", "resampled", "hot-pixels"),
    *("dust", "lines", "blocks", "tracks", "look-alike", "specks"),
)


def fill_input(guess: np.ndarray, missing: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """A first guess in units of local contrast, and the spread that scales the network's output."""
    detail = guess - local_mean(guess)
    variance = local_mean(np.mean(detail**2, axis=0, keepdims=True))
    scale = 1 / np.sqrt(variance + SPREAD_FLOOR**2)
    detail *= scale
    known = (~missing).astype(np.float32)
    features = np.concatenate([detail, detail * known, 2 * known - 1, SPREAD_FLOOR * scale])
    return features, np.sqrt(variance)


def detection_input(planes: np.ndarray, median: np.ndarray) -> np.ndarray:
    """Six maps a channel: the values, two medians' distances, isolation, and the two extremes.

    `median` is that of each 5x5 window, which the caller needs too.
    """
    return np.concatenate(
        [
            4 * (planes - 0.5),
            8 * (planes - window_median(planes, 1)),
            8 * (planes - median),
            np.log(isolation(planes) + 0.01) + 2.5,
            planes <= 0,
            planes >= 1,
        ],
        dtype=np.float32,
    )


def damage_input(maps: np.ndarray, kind: str | None) -> np.ndarray:
    """`detection_input` of a colour image, then a constant map for each kind that can be told."""
    told = np.array([2 * (name == kind) for name in TOLD], np.float32)[:, None, None]
    return np.concatenate([maps, np.broadcast_to(told, (len(TOLD), *maps.shape[1:]))])


def extremes_input(
    planes: np.ndarray, pepper: np.ndarray, salt: np.ndarray, density: float
) -> np.ndarray:
    """For each channel: five maps of it, their mean over the other channels, and the density.

    The maps are the clean values, their nearness to black and to white, and the two flags.
    """
    inputs = np.empty((len(planes), 12, *planes.shape[1:]), np.float32)
    clean, own = (~(pepper | salt)).astype(np.float32), inputs[:, :5]
    dark, bright = (3 * NEARNESS * clean / (far + NEARNESS) for far in (planes, 1 - planes))
    np.stack([4 * (planes - 0.5) * clean, dark, bright, pepper, salt], axis=1, out=own)
    own[:, 3:] *= 2
    inputs[:, 5:10] = (own.sum(axis=0) - own) / 2 if len(planes) > 1 else own
    inputs[:, 10], inputs[:, 11] = 2 * density, 1 + np.log(density + 1e-5) / 3
    return inputs
