"""The noise of a sweep, its trials and its horizontal axis."""

from collections.abc import Callable, Iterable

import streamlit as st

from denoisers.sweeps.plan import TRIALS
from denoisers.sweeps.varying import (
    OF_NOISE,
    number_text,
    short_name,
    suggested_values,
    variable_settings,
)
from ui.controls import inputs
from ui.controls.noise_controls import pick_model, pick_noise_settings
from ui.state.events import Events
from ui.state.noise import set_density
from ui.sweep_page.link import HIGHEST_PERCENT, LOWEST_PERCENT, read_number, read_percent
from ui.sweep_page.state import MOST_TRIALS, MOST_VALUES, Sweep, choose_axis
from ui.text import plain

OFFERED_PERCENTS = (0.1, 0.2, 0.5, 1, 2, 5, *range(10, 100, 10), 95, 98)


def pick_axis_and_noise(state: Sweep, on: Events[Sweep]) -> None:
    with st.container(horizontal=True, gap="xsmall"):
        _pick_axis(state, on)
        change = on.set("trials")
        inputs.number("Trials", 1, MOST_TRIALS, state.trials, change, help=TRIALS.help, width=124)
    with st.container(gap="xsmall"):
        _pick_values(state, on)
    pick_model(state.noise, on.field("noise"))
    pick_noise_settings(state.noise, on.field("noise"))


def _pick_axis(state: Sweep, on: Events[Sweep]) -> None:
    plan = state.unvaried_plan
    settings = variable_settings(plan.methods, plan.noises)

    def title(setting: str) -> str:
        having = (m.id for m in plan.methods if setting in variable_settings([m], []))
        owners = "the noise" if setting.startswith(OF_NOISE) else ", ".join(dict.fromkeys(having))
        return f"{short_name(setting)} of {owners or 'no chosen method'}" if setting else "Density"

    inputs.select(
        "Horizontal axis",
        dict.fromkeys(["", *settings, state.varied]),
        state.varied,
        on(choose_axis),
        format_func=title,
        help="The density, a parameter of the chosen methods, or a setting of the noise.",
    )


def _pick_values(state: Sweep, on: Events[Sweep]) -> None:
    if not state.varied:
        percents = [100 * density for density in state.densities]
        accepted = f"a number from {LOWEST_PERCENT} to {HIGHEST_PERCENT}"
        change = _parsed(read_percent, on.set("densities"), f"A density must be {accepted}")
        _pick_numbers("Densities (%)", OFFERED_PERCENTS, percents, change, accepted)
        return
    plan = state.unvaried_plan
    declared = variable_settings(plan.methods, plan.noises).get(state.varied)
    _pick_numbers(
        plain(f"Values of {short_name(state.varied)}"),
        suggested_values(state.varied, plan.methods, plan.noises),
        state.values,
        _parsed(read_number, on.set("values"), "A value must be a number"),
        declared.accepted.removesuffix(", or None to estimate it") if declared else "a number",
    )
    change_percent = on.field("noise")(lambda noise, percent: set_density(noise, percent / 100))
    percent = round(100 * state.noise.density, 8)
    inputs.number("Density (%)", 0.0, 100.0, percent, change_percent, step=5.0, format="%g")


def _pick_numbers(
    label: str,
    offered: Iterable[float],
    chosen: Iterable[float],
    on_change: inputs.OnChange,
    accepted: str,
) -> None:
    texts = list(map(number_text, chosen))
    inputs.multiselect(
        label,
        sorted({*map(number_text, offered), *texts}, key=float),
        texts,
        on_change,
        accept_new_options=True,
        help=plain(f"Pick them, or type {accepted}."),
    )


def _parsed(
    parse: Callable[[str], float], on_change: inputs.OnChange, rule: str
) -> inputs.OnChange:
    """A callback that passes on the numbers among what was typed, and names the rest."""

    def change(texts: tuple[str, ...]) -> None:
        numbers, refused = [], []
        for text in texts:
            try:
                numbers.append(parse(text))
            except ValueError:
                refused.append(text)
        on_change(tuple(dict.fromkeys(numbers))[:MOST_VALUES])
        for text in refused:
            st.toast(plain(f"{rule}, not {text[:20]!r}."))

    return change
