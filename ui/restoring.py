"""Restoring and diagnosing the chosen image, through the cache and the queue."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from denoisers import files
from denoisers._core.progress import Progress
from denoisers._core.timing import Stopwatch
from denoisers.files.restoring import layout_of
from denoisers.pipeline import diagnose_channels
from denoisers.restoration import Restoration
from ui.controls.jobs import run_job
from ui.errors import PageError
from ui.input_image import InputImage
from ui.server.compute import compute
from ui.server.limits import MB, limits
from ui.state.choice import Choice

if TYPE_CHECKING:
    from denoisers.diagnosis import Diagnosis

STAGE_BYTES_PER_VALUE = 160  # to record the stages, and for a page to draw them


class CancelledError(PageError):
    """The user cancelled the restoration. A button that starts it again has been drawn."""


@dataclass(frozen=True, eq=False)
class Restored:
    """A restoration with its figures. `key` identifies it in a cache key."""

    key: tuple[str, Choice]
    restoration: Restoration
    seconds: float
    changed: np.ndarray  # (rows, cols): True where any channel differs


def restore(
    image: InputImage,
    choice: Choice,
    *,
    stages: bool = False,
    button: str = "Restore",
    label: str = "",
    meanwhile: Callable[[], None] = lambda: None,
    when_slow: Callable[[], None] = lambda: None,
) -> Restored:
    """Restore an image, with its defect map if it has one, and without its strokes.

    The other options are those of `run_job` and `compute`.
    """
    if stages and image.noisy.size * STAGE_BYTES_PER_VALUE > limits().work_mb * MB:
        most = limits().work_mb * MB / STAGE_BYTES_PER_VALUE / np.atleast_3d(image.noisy).shape[2]
        raise PageError(
            f"{image.name} is too large to keep all its stages in memory. "
            f"Upload a crop of at most {most / 1e6:.2g} megapixels."
        )
    try:
        restored = run_job(
            ("restore", image.key, choice, stages),
            partial(_restore, image, choice, stages),
            button=button,
            meanwhile=meanwhile,
            when_slow=when_slow,
            label=label or f"Restoring with {choice.method.title}",
            channel_values=image.noisy.size,
            heavy=choice.is_slow,
            network=choice.uses_network or stages,
        )
    except ValueError as error:  # such as settings that contradict each other
        raise PageError(str(error)) from error
    if restored is None:
        raise CancelledError(f"The restoration was cancelled. Press {button} to start it again.")
    return restored


def _restore(image: InputImage, choice: Choice, stages: bool, progress: Progress) -> Restored:
    watch = Stopwatch(progress)
    result = files.restore_page(
        image.as_file(),
        0,
        choice.id,
        image.defects,
        stages=stages,
        progress=watch.progress,
        **choice.parameters,
    )
    return Restored((image.key, choice), result, watch.seconds, changed_pixels(result))


def diagnose(image: InputImage) -> "Diagnosis | None":
    return compute(
        ("diagnose", image.key),
        lambda _: diagnose_channels(image.noisy, layout_of(image.noisy, image.metadata)),
        label="Diagnosing the noise",
        channel_values=image.noisy.size,
        network=True,
    )


def changed_pixels(result: Restoration, part: tuple[slice, ...] = ()) -> np.ndarray:
    """True where any channel has a new value, in the whole image or in a part of it."""
    arrays = result.noisy[part], result.image[part], result.mask[part]
    before, after, treated = map(np.atleast_3d, arrays)
    changed = np.zeros(before.shape[:2], bool)
    for channel in range(before.shape[2]):
        changed |= treated[..., channel] & (before[..., channel] != after[..., channel])
    return changed
