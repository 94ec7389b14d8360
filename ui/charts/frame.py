"""What every chart has: its layout, its place on the page and its Save buttons."""

from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from denoisers.sweeps.summary import percent
from ui.frontend import component

PLOT_HEIGHT = 440
LEGEND_ENTRY_HEIGHT = 7  # a phone fits only two or three entries in a row
LOG_AXIS_BELOW = 0.05
MOST_TICKS = 10
TOOLS = {
    "displaylogo": False,
    "modeBarButtons": [["zoom2d", "pan2d", "resetScale2d"]],
    "scrollZoom": False,
}


def new_figure(traces: list[Any], **layout: Any) -> go.Figure:
    """A figure with its legend underneath, where it leaves a phone's width to the plot."""
    entries = sum(trace.showlegend is not False for trace in traces)
    legend = {"orientation": "h", "yref": "container", "y": 0, "yanchor": "bottom", "x": 0}
    defaults = {
        "height": PLOT_HEIGHT + LEGEND_ENTRY_HEIGHT * entries,
        "margin": {"l": 10, "r": 10, "t": 28, "b": 10},
        "legend": legend,
        "showlegend": True,
        "hovermode": "closest",
        "dragmode": False,  # so that a finger on the chart still scrolls the page
    }
    return go.Figure(traces, defaults | layout)


def density_axis(densities: Collection[float]) -> dict[str, Any]:
    """An axis of shares, logarithmic if several sparse ones would be crowded together."""
    axis: dict[str, Any] = {"title": "Noise density", "tickformat": ".3~%"}
    if sum(density <= LOG_AXIS_BELOW for density in densities) >= 2:
        ticks = [0.001, 0.003, 0.01, 0.03, 0.1, 0.3, 1]
        axis |= {"type": "log", "title": "Noise density (log scale)"}
    elif len(densities) <= MOST_TICKS:
        ticks = sorted(densities)
    else:
        return axis
    return axis | {"tickvals": ticks, "ticktext": list(map(percent, ticks))}


def show_chart(
    figure: go.Figure, *, key: str, file_name: str, on_point: Callable[[Any], None] | None = None
) -> None:
    """Draw a figure. `on_point` is given the `customdata` of a point that is clicked."""

    def clicked() -> None:
        if on_point and (point := st.session_state[f"{key}.tools"].get("point")) is not None:
            on_point(point)

    with st.container(key=key, gap="xsmall"):
        # Streamlit's own `on_select` misses heat maps, and stops a finger from scrolling the page.
        st.plotly_chart(figure, key=f"{key}.plot", config=TOOLS)
        tools = component(Path(__file__).with_name("tools.js"))
        about = {"chart": key, "fileName": file_name, "clickable": on_point is not None}
        tools(key=f"{key}.tools", data=about, on_point_change=clicked)
