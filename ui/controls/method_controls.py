"""Choosing a method and its parameters, all read from the registry."""

from typing import Any

import streamlit as st

from denoisers.registry import DEFAULT_METHOD, METHODS
from ui.controls import inputs
from ui.state.choice import Choice, choose_method, set_parameter
from ui.state.events import Events
from ui.text import plain

FIDELITY = {
    "exact": "Follows its source exactly.",
    "interpreted": "Its source leaves gaps, which were filled.",
    "reconstructed": "Rebuilt from an outline of it.",
    "original": "This project's own method.",
}


def pick_method(choice: Choice, on: Events[Choice], key: str = "method", without: str = "") -> None:
    """`without` names a parameter that the page offers elsewhere."""
    select_method("Method", choice.id, on(choose_method), key=key)
    method = choice.method
    details = f"{method.citation} {FIDELITY[method.fidelity]} {method.fidelity_note}"
    st.caption(plain(method.summary), help=plain(details))
    if method.parameters:
        with st.expander("Method settings", icon=":material/tune:"):
            pick_parameters(choice, on, key, without)


def select_method(
    label: str, method: str | None, on_change: inputs.OnChange, **options: Any
) -> None:
    """A select box has no groups, so each heading is an option that stands for its first method."""
    titles: dict[str, str] = {}
    firsts: dict[str, str] = {}
    for family, methods in methods_by_family().items():
        firsts[heading := f"── {family.upper()}"] = methods[0]
        titles |= {heading: heading} | {each: METHODS[each].title for each in methods}

    def choose(option: str | None) -> None:
        if option:
            on_change(firsts.get(option, option))

    inputs.select(label, titles, method, choose, format_func=titles.get, **options)


def pick_parameters(choice: Choice, on: Events[Choice], key: str, without: str = "") -> None:
    for each in (each for each in choice.method.parameters if each.name != without):
        value = choice.parameters.get(each.name, each.default)
        on_change = on(set_parameter, choice.id, each.name)
        inputs.parameter(each, value, on_change, key=f"{key}-{choice.id}")


def methods_by_family() -> dict[str, list[str]]:
    """Each family's ids, with the default method's family first."""
    families: dict[str, list[str]] = {METHODS[DEFAULT_METHOD].family: []}
    for method in METHODS.values():
        families.setdefault(method.family, []).append(method.id)
    return families
