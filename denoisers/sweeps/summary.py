"""What a sweep's rows show: the figures, what they are based on, and which can be compared.

Every chart, caption, ranking and export reads a `Summary`, so they cannot disagree.
"""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd

from denoisers.sweeps.columns import Metric, percent, varied_settings
from denoisers.sweeps.labels import first_few, without_setting
from denoisers.sweeps.varying import OF_NOISE, curve_label, number_text, short_name

CONFIDENCE = 0.95
POINT = ["method", "x"]  # x is the place on the horizontal axis
TRIAL = [*POINT, "seed", "trial"]
NOISY_IMAGE = ["image", "x", "seed", "trial", "noise_seed"]
MOST_NAMED = 4
# The fewest images that a trial must have: one number, or one for each method.
ImageCount = int | Mapping[str, int] | None


class Condition(NamedTuple):
    """What one chart or table holds fixed. Its axis is the density, or else `varied`."""

    noise: str
    varied: str = ""
    density: float | None = None

    @property
    def axis(self) -> str:
        return short_name(self.varied) or "density"

    @property
    def title(self) -> str:
        """Such as "by density of random noise" or "by size at 30% random noise"."""
        if self.density is None:
            return f"by density of {self.noise} noise"
        joint = "of" if self.varied.startswith(OF_NOISE) else "at"
        return f"by {self.axis} {joint} {percent(self.density)} {self.noise} noise"

    def x_text(self, x: float) -> str:
        return number_text(x) if self.varied else percent(x)


@dataclass(frozen=True, eq=False)
class Summary:
    """One metric under one condition, or with `over` its difference from that method's.

    `points` has a row for each `method` and `x`: the `mean`, `low` and `high` of its complete
    `trials`, and `margin`, half the width of a difference's confidence interval. A trial's figure
    is its mean over the method's `images`. The methods in `constant` lack the varied setting.
    Those in `other_noise` share no noisy image with `over`, or else with the first method that
    has a score.
    """

    condition: Condition
    metric: Metric
    over: str | None
    points: pd.DataFrame
    images: Mapping[str, tuple[str, ...]]
    constant: tuple[str, ...]
    other_noise: tuple[str, ...]

    def grid(self, values: str | Iterable[object] = "mean") -> pd.DataFrame:
        """A column of `points`, or one value for each, with a row for each method."""
        cells = self.points[values] if isinstance(values, str) else list(values)
        grid = self.points.assign(cell=cells).pivot(index="method", columns="x", values="cell")
        return grid.reindex(list(self.images))

    @cached_property
    def means(self) -> pd.DataFrame:
        return self.grid()

    @cached_property
    def measured(self) -> list[str]:
        """The methods that have at least one figure."""
        return list(self.means.dropna(how="all").index)

    @cached_property
    def comparable(self) -> bool:
        return len({frozenset(self.images[method]) for method in self.measured}) <= 1

    @cached_property
    def places(self) -> pd.DataFrame:
        """Each method's place at each x, with ties sharing the better one, if they are comparable.

        The rows begin with `ranked`.
        """
        places = self._rank(self.means)
        return places.loc[list(dict.fromkeys([*self.ranked, *self.measured, *self.images]))]

    @cached_property
    def ranked(self) -> list[str]:
        """The methods that have a figure wherever any has, by their mean place among themselves."""
        whole = self.means.dropna(axis=1, how="all").dropna()
        return list(self._rank(whole).mean(axis=1).dropna().sort_values(kind="stable").index)

    @cached_property
    def best_values(self) -> dict[str, list[float]]:
        """For each method, the values of the varied setting at which it scores best."""
        found = {}
        for method, scores in self.means.iterrows() if self.condition.varied else ():
            if scores.nunique() > 1 and self.over is None:
                best = scores.max() if self.metric.higher_is_better else scores.min()
                found[str(method)] = [float(x) for x in scores.index[scores == best]]
        return found

    @property
    def basis(self) -> str:
        """Sentences that say what the figures are means of, and which are missing."""
        if not self.measured:
            return (
                f"There is no figure: no trial has a score of {self.metric.title} for every image."
            )
        counts = self.points.loc[self.points["trials"] > 0, "trials"]
        trials = " to ".join(map(str, dict.fromkeys([counts.min(), counts.max()])))
        names = self.images[self.measured[0]]
        noun = "the image " if len(names) == 1 else "the images " * (len(names) <= MOST_NAMED)
        images = noun + _named(names) if self.comparable else "its method's images"
        sentences = [
            f"Each figure is the mean over {images} and {trials} trial{'s' * (trials != '1')}."
        ]
        if self.constant:
            sentences.append(
                f"One figure is repeated for {first_few(self.constant, most=MOST_NAMED)}, "
                f"where {self.condition.axis} does not apply."
            )
        return " ".join([*sentences, *self._gaps()])

    @property
    def warnings(self) -> list[str]:
        """Why the figures cannot be compared as they stand."""
        if not self.comparable:
            groups: dict[frozenset[str], list[str]] = {}
            for method in self.measured:
                groups.setdefault(frozenset(self.images[method]), []).append(method)
            parts = (
                f"{first_few(methods, most=MOST_NAMED)} on {_named(self.images[methods[0]])}"
                for methods in groups.values()
            )
            return [
                "The methods were scored on different images, so the means are not comparable and "
                f"none is ranked: {first_few(parts, '; ')}."
            ]
        if self.other_noise:
            others = first_few(self.other_noise, most=MOST_NAMED)
            return [f"Other noisy images were used for {others}, so no gain can be computed."]
        return []

    @property
    def interval_basis(self) -> str:
        """What the confidence intervals are computed from. It is empty if there are none."""
        methods = self.points.loc[self.points["margin"].notna(), "method"].unique()
        bases = (
            "Student's t over the images, each averaged over its trials"
            if len(self.images[method]) > 1
            else "Student's t over the trials, so it holds for this image only"
            for method in methods
        )
        return "; ".join(dict.fromkeys(bases))

    @property
    def best_note(self) -> str:
        """A sentence that gives `best_values`, if there are any."""
        parts = [
            f"{' or '.join(map(self.condition.x_text, values))} for {method}"
            for method, values in self.best_values.items()
        ]
        return f"The best {self.condition.axis} is {first_few(parts, '; ')}." if parts else ""

    def _rank(self, means: pd.DataFrame) -> pd.DataFrame:
        places = means.rank(method="min", ascending=not self.metric.higher_is_better)
        return places if self.comparable else places * math.nan

    def _gaps(self) -> list[str]:
        alike: dict[str, list[str]] = {}
        for method, missing in self.means.isna().iterrows():
            if missing.any():
                xs = first_few(map(self.condition.x_text, missing.index[missing]), most=MOST_NAMED)
                alike.setdefault("" if missing.all() else f" at {xs}", []).append(str(method))
        parts = [first_few(methods, most=MOST_NAMED) + at for at, methods in alike.items()]
        return [f"There is no figure for {first_few(parts, '; ', MOST_NAMED)}."] if parts else []


def conditions(table: pd.DataFrame) -> dict[Condition, pd.DataFrame]:
    """A table's rows by the chart that they belong in."""
    positions: dict[Condition, list[int]] = {}
    described = zip(table["noise_model"], varied_settings(table), table["density"], strict=True)
    for position, (noise, setting, density) in enumerate(described):
        if setting.startswith(OF_NOISE):
            noise = without_setting(noise, short_name(setting))
        condition = Condition(noise, setting, density if setting else None)
        positions.setdefault(condition, []).append(position)
    return {condition: table.iloc[rows] for condition, rows in positions.items()}


def summaries(
    table: pd.DataFrame, metric: Metric, over: str | None = None, image_count: ImageCount = None
) -> list[Summary]:
    return [summarise(*each, metric, over, image_count) for each in conditions(table).items()]


def summarise(
    condition: Condition,
    rows: pd.DataFrame,
    metric: Metric,
    over: str | None = None,
    image_count: ImageCount = None,
) -> Summary:
    """Summarise one of `conditions`. A result that failed or is not done is a row with no score."""
    scores = _scores(condition, rows, metric)
    by_method = scores.groupby("method", sort=False)["image"].unique()
    images = {str(m): tuple(each) for m, each in by_method.items()}
    xs = pd.DataFrame({"x": sorted(scores["x"].dropna().unique())}, dtype=float)
    constant = scores[scores["x"].isna()]
    if not constant.empty:
        scores = pd.concat(
            [scores.dropna(subset="x"), constant.drop(columns="x").merge(xs, "cross")]
        )
    scored = list(scores.dropna(subset="score")["method"].unique())
    first = over or next(iter(scored), None)
    # A dictionary, since a page makes a summary often, and `merge` is slow on small tables.
    noisy_images = list(scores[NOISY_IMAGE].astype(object).fillna("").itertuples(False, None))
    results = list(zip(scores["method"], noisy_images, scores["score"], strict=True))
    baseline = {noisy: score for method, noisy, score in reversed(results) if method == first}
    sharing = {method for method, noisy, _ in results if noisy in baseline}
    if over is not None:
        ours = scores["score"]
        theirs = np.array([baseline.get(noisy, math.nan) for noisy in noisy_images], float)
        gains = (ours - theirs).mask(ours == theirs, 0)  # both may be infinite
        scores = scores.assign(score=gains)

    # A trial that lacks an image is left out. Otherwise failing on hard images improves a mean.
    needed = {m: max(len(names), _least(image_count, m)) for m, names in images.items()}
    found = scores.groupby(TRIAL)["score"].transform("count")
    scores = scores[(found >= scores["method"].map(needed)) & scores["score"].notna()]
    figures = scores.groupby(TRIAL)["score"].mean().groupby(POINT)
    every_point = pd.MultiIndex.from_product([list(images), xs["x"]], names=POINT)
    points = figures.agg(mean="mean", low="min", high="max", trials="count").reindex(every_point)
    margins = {} if over is None else {at: _margin(part) for at, part in scores.groupby(POINT)}
    points["margin"] = [margins.get(point, math.nan) for point in every_point]
    return Summary(
        condition,
        metric,
        over,
        points.reset_index().fillna({"trials": 0}).astype({"trials": int}),
        images,
        tuple(constant["method"].unique()),
        tuple(method for method in scored if method not in sharing),
    )


def _scores(condition: Condition, rows: pd.DataFrame, metric: Metric) -> pd.DataFrame:
    """The rows with their `x` and `score`."""
    scores = rows.reindex(columns=["method", "image", "seed", "trial", "noise_seed"])
    return scores.assign(
        method=[curve_label(str(label), condition.varied) for label in rows["method"]],
        image=scores["image"].astype(str),
        x=rows["varied_value" if condition.varied else "density"].to_numpy(float),
        score=rows[metric.column].to_numpy(float) if metric.column in rows else math.nan,
    ).reset_index(drop=True)


def _least(image_count: ImageCount, method: str) -> int:
    return image_count.get(method, 0) if isinstance(image_count, Mapping) else image_count or 0


def _margin(rows: pd.DataFrame) -> float:
    from scipy.special import stdtrit  # the quantile of Student's t

    # Trials of one image are not independent. Counting each as a pair would let many trials on two
    # images give a narrow interval.
    by_image = rows.groupby("image")["score"].mean()
    values = (by_image if len(by_image) > 1 else rows["score"]).to_numpy(float)
    count = len(values)
    if count < 2 or not np.isfinite(values).all():
        return math.nan
    quantile = stdtrit(count - 1, (1 + CONFIDENCE) / 2)
    return float(quantile * values.std(ddof=1) / math.sqrt(count))


def _named(images: tuple[str, ...]) -> str:
    return ", ".join(images) if len(images) <= MOST_NAMED else f"{len(images)} images"
