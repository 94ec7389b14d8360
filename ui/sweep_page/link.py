"""The Sweep page's link. It holds everything but the uploads."""

import math
from collections.abc import Callable
from dataclasses import asdict, replace
from typing import Any, TypeVar

from denoisers.method import Parameter
from denoisers.samples import DAMAGED_EXAMPLES, SAMPLES
from denoisers.sweeps.columns import METRICS
from denoisers.sweeps.entries import method_spec
from denoisers.sweeps.labels import split_list
from denoisers.sweeps.plan import TRIALS
from denoisers.sweeps.varying import OF_METHOD, OF_NOISE
from ui.state.link import Link, as_text, one_of, written
from ui.state.noise import noise_link, read_noise
from ui.sweep_page.state import MOST_TRIALS, MOST_VALUES, Sweep, View

Item = TypeVar("Item")

VIEWS = {"curves": "Curves", "gain": "Gain", "time": "Quality and time", "ranking": "Ranking"}
BARS = {"interval": "95% interval", "range": "Range of trials"}
CELLS = ("places", "scores")
LOWEST_PERCENT, HIGHEST_PERCENT = 0.1, 98
IMPLIED_METHODS = ("auto", "chung-huang", "ramadan", "sm3f", "dba")  # by links of version 1.0.0
NAMES = {"kind": "view", "timed_at": "at", "condition": "chart"}  # of the view's fields in a link


def read_percent(text: str) -> float:
    """A density as users type it and links hold it: "30" is 0.3."""
    value = read_number(text.strip().removesuffix("%"))
    if not LOWEST_PERCENT <= value <= HIGHEST_PERCENT:
        raise ValueError(text)
    return round(value / 100, 10)


def read_number(text: str) -> float:
    if not math.isfinite(value := float(text.replace(",", "."))):
        raise ValueError(text)
    return round(value, 10)


def link_of(state: Sweep) -> dict[str, str]:
    """A link with settings but no methods means `IMPLIED_METHODS`, so they are always written."""
    link = written(_values(state), **_values(Sweep())) | noise_link(state.noise)
    return link and link | {"methods": as_text(state.methods)}


def open_link(state: Sweep, link: Link) -> Sweep:
    default, given = Sweep(), len(link.unread)
    # Older links name the example of the other pages, and `samples` only if it differs.
    sample = link.read("sample", default.examples[0], one_of([*SAMPLES, *DAMAGED_EXAMPLES]))
    example = DAMAGED_EXAMPLES[sample].image if sample in DAMAGED_EXAMPLES else sample
    trials: Any = replace(TRIALS, high=MOST_TRIALS).parse
    opened = replace(
        state,
        examples=link.read("samples", (example,), _list_of(one_of(SAMPLES))),
        densities=link.read("densities", default.densities, _list_of(read_percent)),
        noise=read_noise(link),
        trials=link.read("trials", default.trials, trials),
        varied=link.read("vary", "", _read_setting),
        values=link.read("values", (), _list_of(read_number)),
        view=_read_view(state, link),
    )
    unnamed = default.methods if len(link.unread) == given else IMPLIED_METHODS
    return replace(opened, methods=link.read("methods", unnamed, _read_methods))


def _values(state: Sweep) -> dict[str, object]:
    return {
        "samples": state.examples,
        "methods": state.methods,
        "densities": [100 * density for density in state.densities],
        "trials": state.trials,
        "vary": state.varied,
        "values": state.values,
        **{NAMES.get(name, name): value for name, value in asdict(state.view).items()},
    }


def _read_view(state: Sweep, link: Link) -> View:
    own_metrics = [name for file in state.saved for name in file.own_metrics]
    parsers: dict[str, Callable[[str], Any]] = {
        "kind": one_of(VIEWS),
        "metric": lambda text: text if text in own_metrics else one_of(METRICS)(text),
        "bars": one_of(BARS),
        "cells": one_of(CELLS),
        "pinned": lambda text: tuple(dict.fromkeys(split_list(text))),
        "first_method": Parameter("first_method", 0, "", 0, 2**31).parse,
        **dict.fromkeys(("over", "condition", "image"), str),
        **dict.fromkeys(("timed_at", "point"), read_number),
    }
    defaults = asdict(View())
    return View(**{n: link.read(NAMES.get(n, n), defaults[n], parsers[n]) for n in defaults})


def _list_of(parse: Callable[[str], Item]) -> Callable[[str], tuple[Item, ...]]:
    return lambda text: tuple(dict.fromkeys(map(parse, split_list(text))))[:MOST_VALUES]


def _read_methods(text: str) -> tuple[str, ...]:
    try:
        return _list_of(lambda item: method_spec(item).label)(text)
    except TypeError as error:
        raise ValueError(text) from error


def _read_setting(text: str) -> str:
    if not (text.startswith((OF_METHOD, OF_NOISE)) and text.partition(".")[2].isidentifier()):
        raise ValueError(text)
    return text
