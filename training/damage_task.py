"""Examples and loss for the network that recognises and repairs damage of any shape."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
import onnxruntime
import torch
from numpy.random import Generator
from PIL import Image
from scipy import ndimage, special
from torch.nn import functional

from denoisers._simulate import draws
from denoisers._simulate.processing import Damaged, compressed, save, to_8_bit_levels
from denoisers.auto.diagnose.image_type import recognise, unpacked
from denoisers.auto.diagnose.scale import scale_of
from denoisers.auto.kinds import KINDS
from denoisers.auto.runtime.features import (
    CLASSES,
    CORRECTION_GAIN,
    REACH,
    TOLD,
    damage_input,
    detection_input,
)
from denoisers.auto.runtime.ranks import window_median
from training import export, film, hard_cases, page_cases, scenes, sensor_cases
from training.look_alikes import look_alike
from training.task import Example

VISIBLE, PLAIN = 5 / 255, 0.12  # a smaller error is not labelled as damage; a larger one is plain
ERROR_FLOOR = 2 / 255  # an error below this is not worth reducing
MASK_WEIGHT, CLASS_WEIGHT = 0.5, 0.3
TAUGHT_WEIGHT = 2.0  # of an example that the teacher answers, whose gradient is less noisy
NO_CLASS = -1
# Each source of examples: how often it is drawn, and how often the network is told its kind.
SOURCES = {
    "none": (14, 0.4),
    "look-alike": (7, 0),
    "salt-pepper": (1.5, 0),
    "jpeg": (7, 0.75),
    "random": (2, 0),
    "spots": (2, 0),
    "resampled": (36, 0.9),
    "hot-pixels": (7, 0.55),
    "dust": (20, 0.75),
    "film": (7, 0.8),
    "lines": (4, 0.55),
    "blocks": (2, 0.55),
    "tracks": (2, 0.7),
    "sensor": (5, 0.3),
    "page": (1.5, 0),
}


@dataclass(frozen=True)
class DamageTask:
    """Resized impulses are learned from a `teacher` that repairs nothing else."""

    teacher: str
    outlines: film.Outlines = field(default=(), repr=False, compare=False)
    channels: int = 3

    def map_counts(self) -> tuple[int, int]:
        return 6 * self.channels + len(TOLD), 2 * self.channels + len(CLASSES)

    def scene(self, rng: Generator, photographs: list[Image.Image]) -> np.ndarray:
        if rng.random() < 0.3:  # any part, and not the busier of two
            return scenes.photograph_view(rng, photographs[rng.integers(len(photographs))])
        return scenes.make_scene(rng, photographs, graphics_share=0.07, leaves_share=0.05)

    def example(self, rng: Generator, clean: np.ndarray) -> Example:
        source = draws.choose(rng, {name: share for name, (share, _) in SOURCES.items()})
        damaged, kind = self._draw(rng, clean, source)
        if rng.random() >= SOURCES[source][1] or kind not in (*TOLD, "none"):
            return _example(damaged, kind, None)
        # A clean picture is mostly called dusty, as dust is likeliest to be confused with detail.
        told = kind if kind in TOLD else str(rng.choice([*TOLD[2:], *4 * ["dust"]]))
        return _example(damaged, kind, told, self.teacher if told in TOLD[:2] else None)

    def held_out_examples(self, rng: Generator, clean: np.ndarray) -> dict[str, Example]:
        return {kind: _example(KINDS[kind].simulate(rng, clean), kind, kind) for kind in TOLD}

    def loss(self, output: torch.Tensor, *batch: torch.Tensor) -> tuple[torch.Tensor, torch.Tensor]:
        """The loss, and each example's mean squared error."""
        clean, target, noisy, median, wrong, label, is_taught = batch
        logits, correction, class_logits = output.split([3, 3, len(CLASSES)], dim=1)
        estimate = noisy + logits.sigmoid() * (median - noisy) + CORRECTION_GAIN * correction
        error = ((estimate - target).square() + (target - clean).square()).mean((1, 2, 3))
        missed = functional.binary_cross_entropy_with_logits(logits, wrong, reduction="none")
        total = (error + ERROR_FLOOR**2).log() * torch.where(is_taught, TAUGHT_WEIGHT, 1)
        total = total + MASK_WEIGHT * (missed.mean((1, 2, 3)) + 0.01).log()
        # Stars and snow are only to be recognised. A user who calls them damage must be obeyed.
        total = total * (label != CLASSES.index("look-alike"))
        labels, damaged = label[:, None, None].expand_as(wrong[:, 0]), wrong.amax(dim=1)
        misnamed = functional.cross_entropy(
            class_logits, labels, ignore_index=NO_CLASS, reduction="none"
        )
        misnamed = (misnamed * damaged).sum((1, 2)) / (damaged.sum((1, 2)) + 8)
        return (total + CLASS_WEIGHT * misnamed).mean(), error

    def _draw(self, rng: Generator, clean: np.ndarray, kind: str) -> tuple[Damaged, str]:
        """A simulated image and its label."""
        if kind in ("sensor", "page"):
            return (_sensor if kind == "sensor" else _page)(rng, clean)
        if rng.random() < (0.1 if kind == "hot-pixels" else 0.45):
            clean = np.tensordot(rng.dirichlet([2, 3, 1]), clean, 1)[None].astype(np.float32)
        if kind == "look-alike":
            return save(rng, *look_alike(rng, clean), compress=0.4), kind
        if kind in ("film", "dust", "none") and rng.random() < 0.12:  # hairs' closest look-alike
            clean = to_8_bit_levels(hard_cases.polished(rng, clean))
        elif kind in ("dust", "none") and rng.random() < 0.2:
            clean = to_8_bit_levels(hard_cases.panelled(rng, clean))
        if kind == "film":
            if rng.random() < 0.3:
                clean = hard_cases.hard_case(rng, clean, to_damage=True)
            return film.scanned(rng, clean, self.outlines), "dust"
        if kind in ("dust", "spots", "lines", "hot-pixels") and rng.random() < 0.06:
            clean = to_8_bit_levels(look_alike(rng, clean)[1])
        else:
            clean = hard_cases.hard_case(rng, clean, to_damage=kind != "none")
        if kind == "none":
            return save(rng, clean, clean, compress=0.3), kind
        # Of two draws of sparse damage, the one with more marks teaches more.
        tries = 2 if kind in ("hot-pixels", "tracks") else 1
        damaged = max((KINDS[kind].simulate(rng, clean) for _ in range(tries)), key=_outline_length)
        is_plain_colour = len(clean) == 3 and damaged.saved is damaged.struck
        if kind == "resampled" and is_plain_colour and rng.random() < 0.5:
            return damaged._replace(saved=compressed(rng, damaged.struck)), kind
        return damaged, kind


def _sensor(rng: Generator, photo: np.ndarray) -> tuple[Damaged, str]:
    """Deep data, on the scale on which `auto` would see it."""
    clean, struck, kind = sensor_cases.draw(rng, photo, dense=True)
    pixels = struck.transpose(1, 2, 0)
    image_type = recognise(pixels)
    scale, arranged = scale_of(pixels, image_type), unpacked if image_type == "mosaic" else np.array
    clean, struck = (scale.planes(arranged(each.transpose(1, 2, 0))) for each in (clean, struck))
    if kind == "look-alike":
        clean = window_median(clean, 2)
        clean = np.where(struck - clean > PLAIN, clean, struck)
    return Damaged(clean, struck, struck), kind


def _page(rng: Generator, photo: np.ndarray) -> tuple[Damaged, str]:
    paper = page_cases.page(rng, photo.mean(axis=0))[None].astype(np.float32)
    if rng.random() < 0.35 or np.mean(paper[:, 1:] != paper[:, :-1]) > 0.2 or not np.ptp(paper):
        return Damaged(paper, paper, paper), "none"
    damaged = KINDS["specks"].simulate(rng, paper)
    return Damaged(*(1 - each for each in damaged)) if rng.random() < 0.2 else damaged, "specks"


def _outline_length(damaged: Damaged) -> int:
    wrong = (np.abs(damaged.struck - damaged.clean) > PLAIN).any(axis=0)
    return int(np.count_nonzero(np.diff(wrong, axis=0)) + np.count_nonzero(np.diff(wrong, axis=1)))


def _example(damaged: Damaged, kind: str, told: str | None, teacher: str | None = None) -> Example:
    # A grey image is shown as three equal channels.
    clean, struck, saved = (each.repeat(3 // len(each), axis=0).astype("f4") for each in damaged)
    wrong, median = np.abs(struck - clean) > VISIBLE, window_median(saved, 2)
    clean = np.where(ndimage.maximum_filter(wrong.any(axis=0), 2 * REACH + 1), clean, saved)
    target = _taught(teacher, saved, median) if teacher else clean
    label = np.array(CLASSES.index(kind) if kind in CLASSES and not told else NO_CLASS)
    maps = damage_input(detection_input(saved, median), told), clean, target, saved, median
    return *maps, wrong.astype(np.float32), label, np.array(bool(teacher))


def _taught(teacher: str, planes: np.ndarray, median: np.ndarray) -> np.ndarray:
    """The teacher's estimate, averaged over four rotations."""
    features, output = detection_input(planes, median), np.zeros((6, *planes.shape[1:]), "f4")
    for turns in range(4):
        turned = np.ascontiguousarray(np.rot90(features, turns, axes=(1, 2)))
        answer = _session(teacher).run(None, {"features": turned[None]})[0][0, :6]
        output += np.rot90(answer, -turns, axes=(1, 2)) / 4
    return planes + special.expit(output[:3]) * (median - planes) + CORRECTION_GAIN * output[3:]


@cache
def _session(name: str) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = 1
    return onnxruntime.InferenceSession(export.stored(name), options)
