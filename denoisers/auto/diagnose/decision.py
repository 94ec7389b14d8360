"""The fitted decision: from the damage network's features, the probability of each kind.

`training/decision.py` fits and calibrates it, on simulated images.
"""

from typing import get_args

import numpy as np
from scipy import special

from denoisers.auto.diagnose.crops import GRADES, SURE, VISIBLE
from denoisers.auto.diagnose.image_type import ImageType
from denoisers.auto.diagnose.observations import Evidence, Observations
from denoisers.auto.runtime.features import CLASSES
from denoisers.auto.runtime.networks import run

OUTCOMES = ("none", *(name for name in CLASSES if name != "look-alike"))
LARGEST_FITTED = 1000**2  # pixels
PEAKS = (6, 12, 24)  # of the outlier map; the share of the cells above each is a feature
CERTAIN = 0.995  # a probability that further crops would not change


def features(seen: Observations) -> np.ndarray:
    """A row for each crop: its counts, the network's pooled features, and a few facts."""
    facts = [np.log(min(seen.area, LARGEST_FITTED)), seen.pixels.shape[2]]
    facts += [seen.image_type == name for name in get_args(ImageType)]
    facts += [np.log(np.mean(cells > least) + 1e-3) for cells in seen.outliers for least in PEAKS]
    rows = [
        [*crop.votes.ravel(), *crop.level_counts, *crop.pooled, *facts, crop.role == "spread"]
        for crop in seen.crops
    ]
    return np.array(rows, np.float32)


def probabilities(seen: Observations, negligible: float) -> dict[str, float]:
    """Crops are read until damage is certain, or its probability is below `negligible`."""
    while seen.read_more():
        logits = run("decision", features(seen)[None])[0][0].astype(float)
        if not negligible < 1 - special.softmax(logits)[0] < CERTAIN:
            break
    return dict(zip(OUTCOMES, special.softmax(logits).tolist(), strict=True))


def evidence(seen: Observations) -> dict[str, Evidence]:
    """The votes, in short, for each kind and for the image as a whole."""
    votes = sum((crop.votes for crop in seen.crops), np.zeros((len(GRADES), len(CLASSES))))
    doubtful, sure = votes[0], votes[GRADES.index((SURE, VISIBLE))]
    found = {
        name: {"the network's vote": some / max(doubtful.sum(), 1e-6), "sure pixels": many}
        for name, some, many in zip(CLASSES, doubtful, sure, strict=True)
    }
    general = {f"look-alike: {name}": value for name, value in found.pop("look-alike").items()}
    return {"image": {"crops": len(seen.crops), "all sure pixels": sure.sum(), **general}, **found}
