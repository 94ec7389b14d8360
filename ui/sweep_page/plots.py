"""The Sweep page's figures. Every point carries its density, so that it can be chosen."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from denoisers.sweeps.summary import METRICS, by_density, percent, ranks
from ui.charts import GREY, density_axis, new_figure, style_of

RANK_COLOURS = ("#2b8fdd", "#8fc3e8", "#d3e7f6", "#fafcff")  # one hue, from first place to last
LOG_SCALE: dict[str, object] = {"type": "log", "dtick": "D2", "tickformat": ",~g"}
DECADES_ONLY_FROM = 300  # slowest over quickest; ticks at 2 and 5 too would collide on a phone
ROW_HEIGHT = 24
LABEL_ALL_UP_TO = 8


def curves(
    points: pd.DataFrame, metric: str, densities: list[float], over: str | None
) -> go.Figure:
    """A metric against density, with bars from the lowest trial to the highest."""
    style, traces = METRICS[metric], []
    grid = by_density(points)
    for method in ranks(grid, metric).index:  # the legend reads from best to worst
        own = points[points["method"] == method].sort_values("density")
        own = own.replace([np.inf, -np.inf], np.nan)
        look = style_of(method)
        spread = {"array": own["high"] - own["mean"], "arrayminus": own["mean"] - own["low"]}
        notes = [
            f"{style.text(low)} to {style.text(high)} in {count} trials" if count > 1 else "1 trial"
            for low, high, count in zip(own["low"], own["high"], own["trials"], strict=True)
        ]
        traces.append(
            go.Scatter(
                name=method,
                x=own["density"].tolist(),
                y=own["mean"].tolist(),
                error_y=spread | {"color": look.colour, "thickness": 1, "width": 4},
                customdata=own["density"].tolist(),
                hovertext=[
                    f"<b>{method}</b> at {percent(density)}<br>{style.text(mean)} {style.unit}"
                    f"<br>{note}"
                    for density, mean, note in zip(own["density"], own["mean"], notes, strict=True)
                ],
                hoverinfo="text",
                mode="lines+markers",
                line=look.line(),
                marker=look.points(),
            )
        )
    title = style.heading if over is None else f"{style.heading} minus that of {over}"
    wide = over is None and metric in ("mse", "ief", "seconds") and grid.min().min() > 0
    scale = LOG_SCALE if wide else {"zeroline": over is not None}
    return new_figure(traces, xaxis=density_axis(densities), yaxis={"title": title} | scale)


def quality_and_time(
    quality: "pd.Series[float]", seconds: "pd.Series[float]", metric: str, density: float
) -> go.Figure:
    """One point a method. A line joins those that no quicker method beats."""
    style, traces = METRICS[metric], []
    both = pd.DataFrame({"score": quality, "seconds": seconds}).replace(np.inf, np.nan).dropna()
    both = both.sort_values("seconds")
    record = both["score"].cummax() if style.higher_is_better else both["score"].cummin()
    front = both[(both["score"] == record) & ~record.duplicated()]
    traces.append(
        go.Scatter(
            x=(1000 * front["seconds"]).tolist(),
            y=front["score"].tolist(),
            mode="lines",
            line={"color": GREY, "width": 1, "dash": "dot", "shape": "hv"},
            hoverinfo="skip",
            showlegend=False,
        )
    )
    for method, (score, time) in both.sort_values("score", ascending=False).iterrows():
        labelled = len(both) <= LABEL_ALL_UP_TO or method in front.index
        traces.append(
            go.Scatter(
                name=method,
                x=[1000 * time],
                y=[score],
                customdata=[density],
                text=[method if labelled else ""],
                textposition="top center",
                cliponaxis=False,
                hovertext=f"<b>{method}</b><br>{style.text(score)} {style.unit}"
                f"<br>{1000 * time:,.1f} ms",
                hoverinfo="text",
                mode="markers+text",
                marker=style_of(str(method)).points(13),
            )
        )
    time_axis = LOG_SCALE | {"title": "Time for an image (ms, log scale)"}
    if both["seconds"].max() > DECADES_ONLY_FROM * both["seconds"].min():
        time_axis["dtick"] = 1
    figure = new_figure(traces, xaxis=time_axis, yaxis={"title": style.heading})
    return figure.update_layout(margin_r=40)


def ranking(points: pd.DataFrame, metric: str, *, show_scores: bool) -> go.Figure:
    """Each method's place at each density, with the best on average at the top."""
    style, grid = METRICS[metric], by_density(points)
    places = ranks(grid, metric)
    scores = grid.loc[places.index].map(style.text)
    numbers = places.map(lambda place: "" if np.isnan(place) else f"{place:.0f}")
    columns = [percent(density) for density in grid.columns.astype(float)]
    heat = go.Heatmap(
        z=places.to_numpy().tolist(),
        x=columns,
        y=list(places.index),
        text=(scores if show_scores else numbers).to_numpy().tolist(),
        texttemplate="%{text}",
        textfont={"color": "black"},
        colorscale=RANK_COLOURS,
        zmin=1,
        zmax=max(len(places), 2),
        showscale=False,
        xgap=2,
        ygap=2,
        customdata=[list(grid.columns)] * len(places),
        hovertext=("place " + numbers + "<br>" + scores + f" {style.unit}").to_numpy().tolist(),
        hovertemplate="<b>%{y}</b> at %{x}<br>%{hovertext}<extra></extra>",
        hoverongaps=False,
    )
    bare = {"type": "category", "showgrid": False, "fixedrange": True, "automargin": True}
    title = style.heading if show_scores else f"Place by {style.title}"
    return new_figure(
        [heat],
        height=110 + ROW_HEIGHT * max(len(places), 8),
        showlegend=False,
        xaxis=bare | {"side": "top", "title": title},
        yaxis=bare | {"autorange": "reversed", "dtick": 1},
    )
