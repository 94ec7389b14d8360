"""The evidence behind `auto`'s diagnosis, in plain words."""

from collections.abc import Mapping
from typing import NamedTuple

from denoisers.diagnosis import Diagnosis
from denoisers.registry import METHODS

GENERAL = "image"  # the group of the measurements that belong to no one kind

IMAGE_TYPES = {
    "picture": "An ordinary picture.",
    "bilevel": "A black-and-white page, with two values only.",
    "mosaic": "A Bayer mosaic. Each colour plane is examined and repaired separately.",
    "high-range": "Data with a high dynamic range. It is examined on a compressed scale.",
    "counts": "Low counts. Zero is a valid value.",
    "labels": "Labels or depths. Only salt and pepper is repaired without being chosen.",
}
FLAGGED = (
    "Unless statistics prove the damage, a neural network examines small crops of the image. A "
    "flagged pixel is one that it finds very likely to be damaged, by a visible amount. Counts are "
    "for those crops."
)

# A measurement's name, and its words. Words that end in "%" are of a share.
WORDS = {
    "the network's vote": "Doubtful and flagged pixels that look like this %",
    "sure pixels": "Flagged pixels that look like this",
    "all sure pixels": "Flagged pixels",
    "crops": "Crops that the network examined",
    "rate": "Density %",
    "hits": "Pixels found",
    "evenness": "Part of the image that has its share of the marks %",
    "in_lines": "Concentration in a few rows or columns (0 to 1)",
    "share in whole lines": "Pixels in whole dead rows and columns %",
}
PREFIXES = {
    "stronger side": "The commoner of salt and pepper",
    "weaker side": "The rarer of salt and pepper",
    "look-alike": "Stars, glints or snow, which are not damage",
}


class Measurement(NamedTuple):
    words: str
    value: float
    is_share: bool = False


class KindEvidence(NamedTuple):
    id: str
    title: str
    probability: float
    measurements: list[Measurement]


def evidence_by_kind(diagnosis: Diagnosis) -> list[KindEvidence]:
    """Every kind of damage, the likeliest first."""
    noise = next(each for each in METHODS["auto"].parameters if each.name == "noise")
    kinds = [
        KindEvidence(kind, noise.title_of(kind), chance, measurements(diagnosis.evidence[kind]))
        for kind, chance in diagnosis.probabilities
    ]
    return sorted(kinds, key=lambda kind: -kind.probability)


def measurements(figures: Mapping[str, float]) -> list[Measurement]:
    """A measurement with no entry in `WORDS` keeps its name."""
    found = []
    for name, value in figures.items():
        prefix, _, rest = name.rpartition(": ")
        words = WORDS.get(rest, rest)
        text = words.removesuffix(" %")
        if prefix:
            text = f"{PREFIXES.get(prefix, prefix)}: {text[0].lower()}{text[1:]}"
        found.append(Measurement(text[0].upper() + text[1:], float(value), words.endswith("%")))
    return found
