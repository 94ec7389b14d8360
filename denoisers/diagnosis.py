"""What is wrong with an image, and how to say it."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Protocol

Band = tuple[float, float]
TRUE_EXTREMES = 0.005  # of the values; from here, a method that removes all of them does harm
REPAIR_FROM = 0.9  # the probability of damage from which it is repaired
SUGGEST_FROM = 0.4  # and from which it is suggested


class MethodTraits(Protocol):
    """The attributes of a `Method` that `Diagnosis.warning_for` reads."""

    @property
    def title(self) -> str: ...
    @property
    def fidelity(self) -> str: ...
    @property
    def assumes_extremes(self) -> bool: ...
    @property
    def finds_bands(self) -> bool: ...


@dataclass(frozen=True)
class Diagnosis:
    """The impulse noise found in an image. `str()` says it in plain words.

    Attributes
    ----------
    kind
        "none", or a value of `auto`'s `noise` parameter: "salt-pepper", "jpeg" (salt and pepper,
        then JPEG), "random" (impulses of any value), "spots" (hot and dead pixels, gamma spots),
        "specks" (on a black-and-white scan), "dust", "lines" and so on.
    density
        The estimated share of the channel values that was hit, from 0 to 1.
    pepper, salt
        The lowest and highest value that each takes, where it was found at set levels.
    at_limits
        Whether those levels are exactly black and white.
    per_channel
        Whether colour channels were hit independently, rather than whole pixels.
    true_extremes
        The share of the channel values that lies at those levels without being noise.
    unreadable
        The share of the channel values that is NaN or infinite. They are filled, but for large
        regions of NaN, which are taken to hold no data.
    grainy, grain, grain_reduced
        Whether the image clearly has Gaussian grain; its standard deviation in 8-bit levels, if so
        or if it was reduced; and whether `grain="remove"` was given.
    chosen
        Whether the user named the kind, rather than leaving it to be found.
    confidence
        The probability that the image has damage, or for "none" that it has none.
    suggestions
        Kinds that may be there but were not repaired, likeliest first. Each is a value of `noise`.
    image_type
        "picture", "bilevel", "mosaic", "high-range", "counts" or "labels" (also for depths).
    probabilities, evidence
        Each kind with its probability, and the figures that the decision was made from.
    words, notes
        The kind's name in a sentence, and further sentences for the summary.
    """

    kind: str
    density: float = 0.0
    pepper: Band | None = None
    salt: Band | None = None
    at_limits: bool = True
    per_channel: bool = False
    true_extremes: float = 0.0
    unreadable: float = 0.0
    grainy: bool = False
    chosen: bool = False
    confidence: float = 1.0
    suggestions: tuple[str, ...] = ()
    image_type: str = "picture"
    probabilities: tuple[tuple[str, float], ...] = field(default=(), repr=False, compare=False)
    evidence: Mapping[str, Mapping[str, float]] = field(
        default_factory=dict, repr=False, compare=False
    )
    words: str = field(default="", repr=False, compare=False)
    notes: tuple[str, ...] = field(default=(), repr=False)
    grain: float = 0.0
    grain_reduced: bool = False

    @property
    def summary(self) -> str:
        """The diagnosis in a sentence or two."""
        nothing = "No certain damage was found." if self.notes else "No impulse noise found."
        sentences = [nothing if self.kind == "none" else self._impulses(), *self.notes]
        if self.unreadable:
            sentences.append(f"{_percent(self.unreadable)} of values are missing (NaN or Inf).")
        if self.grainy or self.grain_reduced:
            sentences.append(self._grain())
        return " ".join(sentences)

    def __str__(self) -> str:
        return self.summary

    def warning_for(self, method: MethodTraits) -> str | None:
        """Why a method other than `auto` does not suit this image, or None if it does."""
        if method.fidelity == "original":
            return None
        if self.kind == "none" and (method.assumes_extremes or not self.grainy):
            return f"No impulse noise was found, so {method.title} can only change good pixels."
        if not method.assumes_extremes:
            return None
        if self.kind != "salt-pepper":
            reason = f"this image has {self.words or 'another kind of damage'}"
        elif not self.at_limits and not (method.finds_bands and self.is_banded):
            reason = "this noise lies at other levels"
        elif self.true_extremes > TRUE_EXTREMES:
            reason = f"about {_percent(self.true_extremes)} of this image is truly black or white"
        else:
            return None
        return f"{method.title} assumes that noise is pure black or white, but {reason}."

    @property
    def is_banded(self) -> bool:
        """Whether the salt or the pepper takes a range of values, rather than one."""
        return any(low < high for low, high in filter(None, [self.pepper, self.salt]))

    def with_evidence_of(self, other: "Diagnosis") -> "Diagnosis":
        """A copy with the image type, probabilities and evidence of another diagnosis."""
        return replace(
            self,
            image_type=other.image_type,
            probabilities=other.probabilities,
            evidence=other.evidence,
        )

    def _grain(self) -> str:
        level = f"about {float(f'{self.grain:.2g}'):g} levels in 255"
        if not self.grain_reduced:
            return f"The image has Gaussian grain of {level}, which is kept."
        if not self.grain:
            return "No grain was found to reduce."
        grain = "Gaussian grain" if self.grainy else "Faint or uncertain grain"
        return f"{grain} of {level} was reduced, so every pixel may have changed."

    def _impulses(self) -> str:
        name = self.words or ("salt and pepper" if self.kind == "salt-pepper" else "damage")
        if (self.salt is None) != (self.pepper is None):
            name = "pepper" if self.salt is None else "salt"
        where = "colour values, channel by channel" if self.per_channel else "pixels"
        text = f"{name[0].upper()}{name[1:]} on {_percent(self.density)} of {where}"
        if not self.at_limits:
            levels = [
                f"{low:g}" if low == high else f"{low:g} to {high:g}"
                for low, high in filter(None, [self.pepper, self.salt])
            ]
            text += f", {'in bands' if self.is_banded else 'at levels'} {' and '.join(levels)}"
        return text + (" (the kind you chose)." if self.chosen else ".")


def _percent(share: float) -> str:
    if 0 < share < 1e-5:
        return "under 0.001%"
    return f"{share:.0%}" if share >= 0.095 else f"{100 * share:.2g}%"
