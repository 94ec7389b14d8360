"""The steps of `auto`, in order: diagnose, detect and fill."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from denoisers._core.arrays import select
from denoisers._core.progress import Progress, part_of
from denoisers.auto.detectors.detection import COMMON, DOUBTFUL, Request, from_mask, has_polarity
from denoisers.auto.diagnose import missing
from denoisers.auto.diagnose.image_type import excerpt, is_mosaic, packed, repeats, unpacked
from denoisers.auto.diagnose.observations import Observations
from denoisers.auto.kinds import KINDS
from denoisers.auto.repair import Repair, repair, snap_to_neighbours, unchanged
from denoisers.auto.stages import stages_of
from denoisers.auto.verdict import Verdict, prove, suggesting, weigh
from denoisers.diagnosis import Diagnosis
from denoisers.method import Job, Outcome

ODDS_SPAN = 10_000  # how much the prior odds of damage grow from sensitivity 0 to 1
MOST_KINDS = 3  # that are repaired one after another
FIRST_KIND, DETECTION_SHARE = 0.95, 0.5  # of the progress, and of that of one kind
OVERSTATED = 1.5  # times what was repaired; the density is then taken from the repair
MANY_LEFT = 0.1  # of the likely damage
SECOND_KIND_LOG_PRIOR = -2.5  # a repair can leave traces, so a second kind needs more evidence
UNLIKELY_SECOND = 0.6  # below this probability, the first crops settle that there is no second
MOSTLY_ESTIMATED = 0.25  # of the values; after so large a repair, no network is asked again
LIGHT_MASK = 0.1  # a denser mask could itself have the pattern of a mosaic
NOTHING_CLEAN = (
    "Every pixel is noise, so there is nothing to restore the image from. It is returned unchanged."
)
NO_DATA = "Large regions of NaN were taken to hold no data, and kept. A mask would fill them."
SIZE_UNUSED = "size applies only to dust and specks, so it was not used for {}."


class Settings(NamedTuple):
    noise: str
    log_prior: float
    size: int | None
    polarity: str
    best: bool


def diagnose_job(job: Job, sensitivity: float) -> Diagnosis:
    pixels = missing.with_stand_ins(job.pixels)
    sources = repeats(pixels)
    seen = Observations(_without_copies(pixels, sources) if sources else pixels)
    found = (prove(seen) or weigh(seen, _log_prior(sensitivity))).diagnosis
    lost, empty = missing.lost_and_empty(job.pixels)
    return _with_missing(_as_enlarged(found) if sources else found, lost, empty)


def run(
    job: Job, *, noise: str, sensitivity: float, size: int | None, polarity: str, best: bool
) -> Outcome:
    job.progress(0)
    found = None
    if job.mask is not None:
        result = _fill_mask(job.pixels, job.mask, job, best, job.progress)
    else:
        settings = Settings(noise, _log_prior(sensitivity), size, polarity, best)
        found, result = _repair_at_original_size(missing.with_stand_ins(job.pixels), job, settings)
        if size and found.kind not in ("dust", "specks"):
            job.warnings.append(SIZE_UNUSED.format(found.words or "this image"))
        lost, empty = missing.lost_and_empty(job.pixels)
        found, image = _with_missing(found, lost, empty), result.image
        if lost.any():  # they are surely lost, whatever the detector made of their stand-ins
            waiting = part_of(job.progress, FIRST_KIND, FIRST_KIND)
            image = _fill_mask(image, lost, job, best, waiting).image
        if found.unreadable:
            image, noisy = np.where(empty, job.pixels, image), (result.noisy | lost) & ~empty
            result = result._replace(image=image, noisy=noisy)
    if job.stages is not None:
        job.stages.update(stages_of(job.pixels, found, result))
    return Outcome(result.image, result.noisy, found)


def _with_missing(found: Diagnosis, lost: np.ndarray, empty: np.ndarray) -> Diagnosis:
    share = (np.count_nonzero(lost) + np.count_nonzero(empty)) / lost.size
    return replace(found, unreadable=share, notes=found.notes + (NO_DATA,) * bool(empty.any()))


def _repair_at_original_size(
    pixels: np.ndarray, job: Job, settings: Settings
) -> tuple[Diagnosis, Repair]:
    """An image that was enlarged by copying pixels is repaired without the copies."""
    sources = repeats(pixels) if settings.noise == "auto" and not settings.size else None
    if not sources:
        return _repair_every_kind(pixels, job, settings)
    found, small = _repair_every_kind(_without_copies(pixels, sources), job, settings)
    return _as_enlarged(found), small.rearranged(lambda array: array[np.ix_(*sources)])


def _without_copies(pixels: np.ndarray, sources: list[np.ndarray]) -> np.ndarray:
    return pixels[np.ix_(*(np.unique(each, return_index=True)[1] for each in sources))]


def _as_enlarged(found: Diagnosis) -> Diagnosis:
    if found.kind not in ("salt-pepper", "jpeg", "random"):
        return found
    words = KINDS["resampled"].words
    return replace(found, kind="resampled", words=words, pepper=None, salt=None, at_limits=True)


def _repair_every_kind(
    pixels: np.ndarray, job: Job, settings: Settings
) -> tuple[Diagnosis, Repair]:
    """Repair the main kind, then diagnose the result again while it shows damage."""
    progress, waiting = (part_of(job.progress, start, FIRST_KIND) for start in (0, FIRST_KIND))
    seen = Observations(pixels)
    found, is_proven = _diagnose(seen, settings)
    found, result = _repair(pixels, seen, found, job, settings, progress)
    if settings.noise != "auto" or found.kind == "none" or found.density == 1:
        return found, result
    repaired = {found.kind: is_proven}  # what statistics proved, a network may find more of
    for _ in range(MOST_KINDS - 1):
        seen = Observations(result.image)
        verdict = prove(seen, besides=repaired)
        if not verdict and result.noisy.mean() > MOSTLY_ESTIMATED:
            break
        log_prior = settings.log_prior + SECOND_KIND_LOG_PRIOR
        other, is_exact = verdict or weigh(seen, log_prior, UNLIKELY_SECOND)
        if other.kind == "none" or not repaired.get(other.kind, True):
            likely = [kind for kind in other.suggestions[:1] if kind not in repaired]
            return suggesting(found, likely), result
        repaired[other.kind] = is_exact
        other, more = _repair(result.image, seen, other, job, settings, waiting)
        if other.kind != "none":
            notes = (f"Also repaired: {other.words}.",) * (other.kind != found.kind)
            found = replace(found, notes=found.notes + notes)
            logits = np.where(more.noisy, more.logits, result.logits)
            result = result._replace(
                image=more.image, noisy=result.noisy | more.noisy, logits=logits
            )
    return found, result


def _diagnose(seen: Observations, settings: Settings) -> Verdict:
    """Auto's own verdict, unless the user has named the kind or given the size of its marks."""
    noise = settings.noise
    if noise == "none" or seen.is_blank:
        return Verdict(Diagnosis("none", chosen=noise == "none"))
    found, is_proven = prove(seen) or weigh(seen, settings.log_prior)
    if noise == "auto" and settings.size and found.kind == "none":
        noise = "specks" if seen.image_type == "bilevel" else "dust"
    if noise in ("auto", found.kind):
        return Verdict(found, is_proven)
    named = replace(
        KINDS[noise].diagnosis(seen), chosen=True, confidence=dict(found.probabilities)[noise]
    )
    return Verdict(named.with_evidence_of(found))


def _repair(
    pixels: np.ndarray,
    seen: Observations,
    found: Diagnosis,
    job: Job,
    settings: Settings,
    progress: Progress,
) -> tuple[Diagnosis, Repair]:
    """Repair one kind. The diagnosis comes back with what the repair has shown."""
    noise, log_prior, size, polarity, best = settings
    if found.kind == "none":
        return found, unchanged(pixels)
    if found.density == 1 and found.kind == "salt-pepper":
        job.warnings.append(NOTHING_CLEAN)
        return found, unchanged(pixels)._replace(noisy=np.ones(pixels.shape, bool))
    is_named = found.chosen or noise != "auto"

    kind, named = KINDS[found.kind], replace(found, chosen=is_named)
    # Dark damage is no reason to remove bright points unasked, nor the reverse.
    shade = seen.polarity if polarity == "both" and not is_named else polarity
    finding, filling = part_of(progress, 0, DETECTION_SHARE), part_of(progress, DETECTION_SHARE, 1)
    planes, image_type = seen.pixels, seen.image_type
    request = Request(planes, named, image_type, seen.scale, log_prior, size, shade, best, finding)
    result = repair(planes, kind.detect(request), best, job.stages is not None, filling)
    if image_type == "mosaic":
        result = result.rearranged(packed)
    if image_type in ("labels", "bilevel"):
        snap_to_neighbours(result.image, result.noisy)
    is_exact = found.kind == "salt-pepper"  # known by its values, even where they were right
    if polarity != "both" or not is_exact:
        noisy = result.noisy & has_polarity(pixels, result.image, polarity)
        if image_type == "counts" and not is_exact:
            noisy &= pixels != 0
        result = result._replace(image=select(noisy, result.image, pixels), noisy=noisy)
    is_overstated = found.density > OVERSTATED * result.noisy.mean() > 0
    if (found.chosen or is_overstated) and found.kind != "jpeg":
        found = replace(found, density=float(np.mean(result.noisy & (result.logits > 0))))
    if not is_named and found.kind != "salt-pepper" and _leaves_doubtful_marks(result):
        note = "Fainter marks were left, as the picture itself could be their cause."
        found = replace(found, suggestions=(found.kind,), notes=(*found.notes, note))
    return found, result


def _leaves_doubtful_marks(result: Repair) -> bool:
    """Whether sparse damage has many doubtful values, which naming its kind would repair."""
    repaired = np.count_nonzero(result.noisy)
    if repaired > COMMON * result.noisy.size:
        return False
    doubtful = (result.logits > DOUBTFUL) & ~result.noisy
    return bool(np.count_nonzero(doubtful) > MANY_LEFT * np.count_nonzero(result.logits > 0))


def _fill_mask(
    pixels: np.ndarray, mask: np.ndarray, job: Job, best: bool, progress: Progress
) -> Repair:
    if mask.all():
        job.warnings.append(NOTHING_CLEAN)
        pixels = np.where(np.isfinite(pixels), pixels, pixels.dtype.type(0))
    hidden, keep_first = excerpt(mask), job.stages is not None
    if hidden.mean() < LIGHT_MASK and is_mosaic(np.where(hidden, 0, excerpt(pixels))):
        filled = repair(unpacked(pixels), from_mask(unpacked(mask)), best, keep_first, progress)
        return filled.rearranged(packed)
    return repair(pixels, from_mask(mask), best, keep_first, progress)


def _log_prior(sensitivity: float) -> float:
    return float(np.log(ODDS_SPAN) * (sensitivity - 0.5))
