"""The Sweep page's figures. Every point carries its `x`, so that it can be chosen."""

import math
from collections.abc import Collection, Mapping
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from denoisers.sweeps.columns import Metric
from denoisers.sweeps.summary import Summary
from denoisers.sweeps.varying import number_text
from ui.charts import GREY, Style, chart_text, density_axis, new_figure, style_of
from ui.charts.frame import MOST_TICKS
from ui.charts.point_labels import label_positions

RANK_COLOURS = ("#2b8fdd", "#8fc3e8", "#d3e7f6", "#fafcff")  # one hue, from first place to last
LOG_SCALE: dict[str, object] = {"type": "log", "dtick": "D2", "tickformat": ",~g"}
DECADES_ONLY_FROM = 300  # slowest over fastest; ticks at 2 and 5 too would collide on a phone
GREYED_OPACITY = 0.35
ROW_HEIGHT = 24
AXIS_MARGIN = 0.1  # of the points' range, on each side


def curves(summary: Summary, *, intervals: bool = False, pinned: Collection[str] = ()) -> go.Figure:
    """A metric along the horizontal axis. Bars show the intervals, or the range of the trials."""
    metric, points, traces = summary.metric, summary.points, []
    points = points.assign(margin=points["margin"] if intervals else np.nan)
    points = points[points["trials"] > 0].replace([np.inf, -np.inf], np.nan)
    records = points.to_dict("records")
    for method in summary.places.index:  # the legend reads from best to worst
        own = [point for point in records if point["method"] == method]
        xs, means, lows, highs, margins = (
            np.array([point[name] for point in own], float)
            for name in ("x", "mean", "low", "high", "margin")
        )
        look, greyed = _style(method, pinned)
        above, below = (margins, margins) if intervals else (highs - means, means - lows)
        bars = {"array": above.tolist(), "arrayminus": below.tolist(), "visible": not greyed}
        traces.append(
            go.Scatter(
                x=xs.tolist(),
                y=means.tolist(),
                error_y=bars | {"color": look.colour, "thickness": 1, "width": 4},
                customdata=xs.tolist(),
                hovertext=[_hover_text(point, summary) for point in own],
                mode="lines+markers",
                line=look.line(),
                marker=look.points(6 if greyed or method in summary.constant else 9),
                **_identity(method, greyed=greyed),
            )
        )
    traces += [_rings(summary, method, pinned) for method in summary.best_values]
    title = chart_text(metric.heading + (f" minus that of {summary.over}" if summary.over else ""))
    wide = metric.column in ("mse", "ief", "seconds") and summary.means.min().min() > 0
    scale = LOG_SCALE if wide and not summary.over else {"zeroline": bool(summary.over)}
    return new_figure(traces, xaxis=_horizontal_axis(summary), yaxis={"title": title} | scale)


def quality_and_time(
    quality: "pd.Series[float]",
    seconds: "pd.Series[float]",
    metric: Metric,
    x: float,
    pinned: Collection[str] = (),
    *,
    comparable: bool = True,
) -> go.Figure:
    """One point for each method, and a line through the Pareto front if they are comparable."""
    scored = pd.DataFrame({"score": quality, "ms": 1000 * seconds.where(seconds > 0)})
    scored = scored[np.isfinite(scored["score"].astype(float))]
    scored = scored.sort_values("score", ascending=not metric.higher_is_better)
    timed = scored.dropna().sort_values("ms")
    record = timed["score"].cummax() if metric.higher_is_better else timed["score"].cummin()
    front = timed[(timed["score"] == record) & ~record.duplicated() & comparable]
    traces = [
        go.Scatter(
            x=front["ms"].tolist(),
            y=front["score"].tolist(),
            mode="lines",
            line={"color": GREY, "width": 1, "dash": "dot", "shape": "hv"},
            hoverinfo="skip",
            showlegend=False,
        )
    ]
    span = [1, 1000] if timed.empty else [0.7 * timed["ms"].min(), 1.4 * timed["ms"].max()]
    log_times, across = _shares(np.log10(scored["ms"].fillna(span[0])), *np.log10(span))
    scores, up = _shares(scored["score"], scored["score"].min(), scored["score"].max())
    first = [*scored.index[scored["ms"].isna()], *(pinned or [*front.index, *scored.index])]
    positions = label_positions({name: (across[name], up[name]) for name in scored.index}, first)
    for label, (score, time) in scored.iterrows():
        method, known = str(label), not np.isnan(time)
        look, greyed = _style(method, pinned)
        times = [time] if known else span
        duration = f"{time:,.1f} ms" if known else "time unknown"
        traces.append(
            go.Scatter(
                x=times,
                y=[score] * len(times),
                customdata=[x] * len(times),
                text=[chart_text(method) if method in positions else ""],
                textposition=positions.get(method, "top center"),
                cliponaxis=False,
                hovertext=f"<b>{chart_text(method)}</b><br>{metric.text(score)} {metric.unit}"
                f"<br>{duration}",
                mode="markers+text" if known else "lines+markers+text",
                line=look.line(),
                marker=look.points(13 if known else 6),
                **_identity(method, greyed=greyed),
            )
        )
    time_axis = LOG_SCALE | {"title": "Time for an image (ms, log scale)", "range": log_times}
    if timed["ms"].max() > DECADES_ONLY_FROM * timed["ms"].min():
        time_axis["dtick"] = 1
    score_axis = {"title": chart_text(metric.heading), "range": scores}
    return new_figure(traces, xaxis=time_axis, yaxis=score_axis)


def ranking(summary: Summary, *, show_scores: bool) -> go.Figure:
    """Each method's place along the axis. Methods that are not comparable show only scores."""
    metric, places = summary.metric, summary.places
    means = summary.means.loc[places.index]
    scores, show_scores = means.map(metric.text), show_scores or not summary.comparable
    numbers = places.map(lambda place: "" if np.isnan(place) else f"{place:.0f}")
    last = max(len(places), 2)
    details = numbers.map(lambda place: place and f"place {place}<br>") + scores + f" {metric.unit}"
    heat = go.Heatmap(
        z=places.fillna(last).where(means.notna()).to_numpy().tolist(),
        x=list(map(summary.condition.x_text, places.columns.astype(float))),
        y=list(map(chart_text, places.index)),
        text=(scores if show_scores else numbers).to_numpy().tolist(),
        texttemplate="%{text}",
        textfont={"color": "black"},
        colorscale=RANK_COLOURS,
        zmin=1,
        zmax=last,
        showscale=False,
        xgap=2,
        ygap=2,
        customdata=[list(places.columns)] * len(places),
        hovertext=details.to_numpy().tolist(),
        hovertemplate="<b>%{y}</b> at %{x}<br>%{hovertext}<extra></extra>",
        hoverongaps=False,
    )
    bare = {"type": "category", "showgrid": False, "fixedrange": True, "automargin": True}
    shown = metric.heading if show_scores else f"Place by {metric.title}"
    return new_figure(
        [heat],
        height=110 + ROW_HEIGHT * max(len(places), 8),
        showlegend=False,
        xaxis=bare
        | {"side": "top", "title": chart_text(f"{shown} at each {summary.condition.axis}")},
        yaxis=bare | {"autorange": "reversed", "dtick": 1},
    )


def _horizontal_axis(summary: Summary) -> dict[str, Any]:
    xs = summary.means.columns.astype(float).tolist()
    if not summary.condition.varied:
        return density_axis(xs)
    ticks = {"tickvals": xs, "ticktext": list(map(number_text, xs))}
    title = {"title": chart_text(summary.condition.title.removeprefix("by ")), "zeroline": False}
    return title | (ticks if len(xs) <= MOST_TICKS else {})


def _rings(summary: Summary, method: str, pinned: Collection[str]) -> go.Scatter:
    """A ring around each of a method's best values."""
    (look, greyed), xs = _style(method, pinned), summary.best_values[method]
    means = [summary.means.at[method, x] for x in xs]
    return go.Scatter(
        x=xs,
        y=[mean if np.isfinite(mean) else None for mean in means],
        mode="markers",
        marker={"symbol": "circle-open", "size": 22, "color": look.colour, "line": {"width": 2}},
        showlegend=False,
        **_identity(method, greyed=greyed) | {"hoverinfo": "skip"},
    )


def _shares(
    values: "pd.Series[float]", low: float, high: float
) -> tuple[list[float], "pd.Series[float]"]:
    """The range of an axis that holds `low` to `high`, and how far along it each value lies."""
    if math.isnan(low):
        low = high = 0
    margin = AXIS_MARGIN * (high - low or abs(high) or 1)
    return [low - margin, high + margin], (values - low + margin) / (high - low + 2 * margin)


def _style(method: str, pinned: Collection[str]) -> tuple[Style, bool]:
    """A method's style, and whether it is grey because other methods are pinned."""
    greyed = bool(pinned) and method not in pinned
    style = style_of(method)
    return style._replace(colour=GREY) if greyed else style, greyed


def _identity(method: str, *, greyed: bool) -> dict[str, Any]:
    """The properties of a trace that name its method. `show_chart` describes `meta`."""
    return {
        "name": chart_text(method),
        "meta": {"method": method, "colour": style_of(method).colour},
        "opacity": GREYED_OPACITY if greyed else 1,
        "hoverinfo": "text",
    }


def _hover_text(point: Mapping[Any, Any], summary: Summary) -> str:
    metric, mean, margin = summary.metric, point["mean"], point["margin"]
    if not np.isnan(margin):
        spread = f"95% interval: {metric.text(mean - margin)} to {metric.text(mean + margin)}"
    elif point["trials"] > 1:
        low, high = metric.text(point["low"]), metric.text(point["high"])
        spread = f"{low} to {high} in {point['trials']} trials"
    else:
        spread = "1 trial"
    where = f"<b>{chart_text(point['method'])}</b> at {summary.condition.x_text(point['x'])}"
    return f"{where}<br>{metric.text(mean)} {metric.unit}<br>{spread}"
