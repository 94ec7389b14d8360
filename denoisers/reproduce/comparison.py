"""Our figures beside the published ones, and the verdicts that follow from them."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from denoisers.reproduce.figures import (
    FIGURE,
    KODAK,
    MEAN_IMAGE,
    Measured,
    has_shipped_images,
    image_names,
    published,
)
from denoisers.reproduce.papers import OUR_METHOD, PUBLISHED_ONLY, Paper
from denoisers.sweeps.columns import METRICS, percent

# The mean distance from a table up to which a method reproduces it, and up to which it is close.
DECIBEL_LIMITS = (0.5, 1.0)
SSIM_LIMITS = (0.01, 0.03)
# IEF and MAE are judged as ratios, in decibels, so that the rule for PSNR applies to them.
DECIBELS_PER_DECADE = {"ief": 10, "mae": 20}

REPRODUCES, CLOSE, DIFFERS = "reproduces", "close", "differs"
NOT_BUILT, NOT_MEASURED = "published figures only", "not measured"
RULE = (
    f"A method *{REPRODUCES}* a table when it is on average within {DECIBEL_LIMITS[0]:g} dB of it "
    f"({SSIM_LIMITS[0]:g} for SSIM), is *{CLOSE}* within {DECIBEL_LIMITS[1]:g} dB "
    f"({SSIM_LIMITS[1]:g}), and otherwise *{DIFFERS}*, whether it is better or worse. "
    "IEF and MAE are judged by their ratio to the published figure, in dB."
)
FITTED = "fitted"
FIT_CAUTION = (
    f"*{FITTED.capitalize()}* settings were chosen because they match the paper's figures. They "
    "suggest what its authors ran, and are weaker evidence than a match with the defaults."
)


@dataclass(frozen=True, eq=False)
class Table:
    """A paper's table of one metric and noise model.

    `rows` has one published figure a row: its `image`, `density`, `case` (its noise, in words)
    and `method`, then `published`, `ours`, `difference` and `auto`. NaN is "not measured".
    `fitted` names the methods whose settings were fitted to the paper's figures.
    `on_own_copies` is true if the images were not those of the shipped figures.
    """

    title: str
    metric: str
    rows: pd.DataFrame
    fitted: tuple[str, ...] = ()
    on_own_copies: bool = False

    def verdicts(self) -> pd.DataFrame:
        """For each method: the means of `published` and `ours` over the figures that were
        measured, their `count`, the mean `difference`, the `largest` one, and the `verdict`."""
        methods = self.rows.groupby("method", sort=False)
        return pd.DataFrame([self._verdict(str(method), rows) for method, rows in methods])

    def _verdict(self, method: str, rows: pd.DataFrame) -> dict[str, object]:
        both = rows.dropna(subset="ours")
        if both.empty:
            verdict = NOT_BUILT if method in PUBLISHED_ONLY else NOT_MEASURED
            blank = dict.fromkeys(["ours", "difference", "largest"], np.nan)
            means = {"published": rows["published"].mean()}
            return {"method": method, "count": 0, "verdict": verdict} | means | blank
        gaps = both["difference"]
        if self.metric in DECIBELS_PER_DECADE:
            with np.errstate(divide="ignore"):
                gaps = DECIBELS_PER_DECADE[self.metric] * np.log10(both["ours"] / both["published"])
        near, close = SSIM_LIMITS if self.metric == "ssim" else DECIBEL_LIMITS
        distance = gaps.abs().mean()
        return {
            "method": method,
            "count": len(both),
            "verdict": REPRODUCES if distance <= near else CLOSE if distance <= close else DIFFERS,
            "largest": max(both["difference"], key=abs),
            **{name: both[name].mean() for name in ("published", "ours", "difference")},
        }


def tables(paper: Paper, measured: Measured) -> list[Table]:
    """Each of a paper's tables, with what was measured beside it."""
    rows = published(paper).rename(columns={"value": "published"})
    if rows.empty:
        return []
    ours = _with_means(paper, measured.figures).astype(rows[FIGURE].dtypes.to_dict())
    beside = ours[ours["method"] == OUR_METHOD].drop(columns="method")
    rows = rows.merge(ours.rename(columns={"value": "ours"}), how="left", on=FIGURE)
    rows = rows.merge(beside.rename(columns={"value": "auto"}), how="left")
    rows = rows.astype({"ours": float, "auto": float})
    rows["difference"] = rows["ours"] - rows["published"]
    rows["case"] = [_case(row) for _, row in rows.iterrows()]
    found, on_own_copies = [], not has_shipped_images(paper, measured)
    for (number, metric, model), part in rows.groupby(
        ["table", "metric", "noise_model"], sort=False
    ):
        noise = ", banded" if model == "banded" else ", unbalanced" * any(part["salt_share"] != 0.5)
        name = f"Table {number}" if number.isdigit() else number
        title = f"{name} ({METRICS[metric].title}{noise})"
        found.append(Table(title, metric, part, tuple(paper.settings), on_own_copies))
    return found


def findings(paper: Paper, compared: list[Table], *, own: bool) -> list[str]:
    """In Markdown: what reproduces, what does not, and what is known of why.

    They are about the paper's `own` methods, or else about those that it was compared with.
    """
    by_method: dict[str, dict[str, list[str]]] = {}
    for table in compared:
        for method, verdict in table.verdicts()[["method", "verdict"]].to_numpy():
            by_method.setdefault(method, {}).setdefault(verdict, []).append(table.title)
    # The known causes are about particular copies of the images.
    explains = not any(table.on_own_copies for table in compared)
    alike: dict[str, list[str]] = {}  # methods, by what is said of them
    for method, verdicts in by_method.items():
        if (method in paper.methods) == own:
            alike.setdefault(_finding(paper, method, verdicts, explains), []).append(f"`{method}`")
    return [f"{', '.join(methods)}: {finding}" for finding, methods in alike.items()]


def tally(compared: list[Table]) -> str:
    """In Markdown, how many rows of some tables have each verdict. A row is one method's."""
    rows = [
        (verdict, method in table.fitted)
        for table in compared
        for method, verdict in table.verdicts().query("count > 0")[["method", "verdict"]].to_numpy()
    ]
    if not rows:
        return ""
    counts = Counter(verdict for verdict, _ in rows)
    fitted = sum(is_fitted for verdict, is_fitted in rows if verdict != DIFFERS)

    def agreeing(count: int, singular: str, plural: str) -> str:
        return f"{count} {singular if count == 1 else plural}"

    return (
        f"Of {agreeing(len(rows), 'measured row', 'measured rows')} (one method in one table), "
        f"{agreeing(counts[REPRODUCES], 'reproduces', 'reproduce')}, "
        f"{agreeing(counts[CLOSE], 'is', 'are')} close and "
        f"{agreeing(counts[DIFFERS], 'differs', 'differ')} ({counts[DIFFERS] / len(rows):.0%}). "
        f"Of those that do not differ, {agreeing(fitted, 'uses', 'use')} fitted settings."
    )


def own_verdicts(paper: Paper, compared: list[Table]) -> Counter[str]:
    """How often a paper's own methods get each verdict, counted once in each table."""
    verdicts = (table.verdicts().set_index("method")["verdict"] for table in compared)
    return Counter(each[name] for each in verdicts for name in paper.methods if name in each)


def missing_note(paper: Paper, measured: Measured) -> str:
    """In Markdown, which of the paper's images were not there. Empty if all were."""
    missing = [f"`{name}`" for name in image_names(paper) if name not in measured.images]
    return f"Images that were missing, and are left out: {', '.join(missing)}." if missing else ""


def signed(value: float, metric: str) -> str:
    """A difference as it is printed. A missing one is blank."""
    return "" if np.isnan(value) else f"{value:+z.{METRICS[metric].digits}f}"


def _finding(paper: Paper, method: str, verdicts: dict[str, list[str]], explains: bool) -> str:
    if set(verdicts) == {NOT_BUILT}:
        return "Published figures only. Too little is known of the method to build it."
    phrases = {
        REPRODUCES: "Reproduces",
        CLOSE: "Close to",
        DIFFERS: "**Does not reproduce**",
        NOT_MEASURED: "Not measured for",
    }
    sentences = [
        f"{phrase} {', '.join(verdicts[verdict])}."
        for verdict, phrase in phrases.items()
        if verdict in verdicts
    ]
    if method in paper.settings:
        sentences.append(f"Fitted: `{paper.settings_text(method).replace(',', '`, `')}`.")
    if DIFFERS in verdicts and explains:
        sentences.append(paper.causes.get(method, "The cause is unknown."))
    return " ".join(sentences)


def _with_means(paper: Paper, figures: pd.DataFrame) -> pd.DataFrame:
    """A paper's figures, and their mean over the Kodak images wherever none is missing."""
    own = figures[figures["paper"] == paper.id]
    kodak = own[own["image"].isin(KODAK)]
    shared = [column for column in FIGURE if column != "image"]
    means = kodak.groupby(shared)["value"].agg(value="mean", count="count").reset_index()
    complete = means[means.pop("count") == len(KODAK)]
    return pd.concat([own, complete.assign(image=MEAN_IMAGE)])


def _case(row: "pd.Series[float]") -> str:
    if row["salt_share"] == 0.5 and not row["salt_band"]:
        return percent(row["density"])
    salt = row["density"] * row["salt_share"]
    shares = f"{row['density'] - salt:.0%} pepper, {salt:.0%} salt"
    return shares + (f", bands {row['pepper_band']}/{row['salt_band']}" if row["salt_band"] else "")
