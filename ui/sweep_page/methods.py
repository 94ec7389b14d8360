"""Choosing the methods of a sweep: by a preset, from the list, or with other settings."""

import streamlit as st

from denoisers.registry import METHODS
from ui.controls import inputs
from ui.controls.method_controls import pick_parameters
from ui.state.choice import choose_method
from ui.state.events import Events
from ui.sweep_page.state import (
    DEFAULT_METHODS,
    TEXTBOOK_METHODS,
    Sweep,
    add_variant,
    use_colour,
    variant_label,
)


def show_presets(on: Events[Sweep]) -> None:
    choose = on.set("methods")
    presets = {
        "The five papers": lambda: choose(DEFAULT_METHODS),
        "Textbook filters": lambda: choose(TEXTBOOK_METHODS),
        "Noise in colour": on(use_colour),
        "All methods": lambda: choose(tuple(METHODS)),
    }
    with st.container(key="sweep-presets"):
        for title, use in presets.items():
            st.button(title, on_click=use, width="stretch")


def pick_methods(state: Sweep, on: Events[Sweep]) -> None:
    inputs.multiselect(
        "Methods",
        dict.fromkeys([*METHODS, *state.methods]),
        state.methods,
        on.set("methods"),
        format_func=_full_name,
        placeholder="Search by name",
        select_all=False,
    )


def pick_variant(state: Sweep, on: Events[Sweep]) -> None:
    tunable = [method.id for method in METHODS.values() if method.parameters]
    on_variant, label = on.field("variant"), "A built-in method, with other settings"
    change = on_variant(choose_method)
    inputs.select(label, tunable, state.variant.id, change, format_func=_full_name)
    pick_parameters(state.variant, on_variant, "variant")
    is_chosen = variant_label(state) in state.methods
    st.button("Add to the sweep", disabled=is_chosen, on_click=on(add_variant))


def _full_name(label: str) -> str:
    """With the label that the charts use, unless the title has it. A variant has only its label."""
    title = METHODS[label].title if label in METHODS else label
    return title if label.lower() in title.lower() else f"{title} ({label})"
