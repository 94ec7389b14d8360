"""What to do with an image: repair it if sure, suggest a kind if in doubt, or else leave it."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import NamedTuple

from denoisers.auto.diagnose import decision
from denoisers.auto.diagnose.observations import Evidence, Observations
from denoisers.auto.kinds import KINDS
from denoisers.diagnosis import REPAIR_FROM, SUGGEST_FROM, Diagnosis

NEGLIGIBLE = 0.02  # a probability of damage that is not worth more crops
RUNNER_UP = 0.1  # of the likeliest kind's probability, for another to be suggested too
MOST_SUGGESTIONS = 3


class Verdict(NamedTuple):
    diagnosis: Diagnosis
    is_proven: bool = False


def prove(seen: Observations, besides: Collection[str] = ()) -> Verdict | None:
    """The first kind that statistics leave no doubt of. No network is asked."""
    for kind in KINDS.values():
        if kind.id not in besides and kind.fits(seen) and (proof := kind.proof(seen)):
            evidence: dict[str, Evidence] = {name: {} for name in ("image", *KINDS)}
            found = replace(
                kind.diagnosis(seen),
                image_type=seen.image_type,
                probabilities=tuple((name, float(name == kind.id)) for name in KINDS),
                evidence=evidence | {kind.id: proof},
            )
            return Verdict(found, is_proven=True)
    return None


def weigh(seen: Observations, log_prior: float, negligible: float = NEGLIGIBLE) -> Verdict:
    """The fitted decision, among the kinds that such an image can have."""
    if seen.is_blank:
        return Verdict(Diagnosis("none"))
    fitted = decision.probabilities(seen, negligible)
    chances = {name: fitted[name] * kind.fits(seen) for name, kind in KINDS.items()}
    whole = sum(chances.values()) + max(fitted["none"], 1e-12) * math.exp(-log_prior)
    chances = {name: chance / whole for name, chance in chances.items()}
    ranked, damaged = sorted(chances, key=lambda name: -chances[name]), sum(chances.values())
    evidence = decision.evidence(seen)
    if damaged >= REPAIR_FROM:
        found = replace(KINDS[ranked[0]].diagnosis(seen), confidence=damaged)
    else:
        likely = [name for name in ranked if chances[name] >= RUNNER_UP * chances[ranked[0]]]
        suggested = likely[:MOST_SUGGESTIONS] if damaged >= SUGGEST_FROM else []
        found = suggesting(Diagnosis("none", confidence=1 - damaged), suggested)
    shown = tuple(chances.items())
    return Verdict(
        replace(found, image_type=seen.image_type, probabilities=shown, evidence=evidence)
    )


def suggesting(found: Diagnosis, kinds: list[str]) -> Diagnosis:
    """`found`, with kinds that the user may want to try."""
    if not kinds:
        return found
    kind = KINDS[kinds[0]]
    note = f"There may be {kind.words}, but the marks could also be {kind.look_alikes}."
    return replace(found, suggestions=tuple(kinds), notes=(*found.notes, note))
