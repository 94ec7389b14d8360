"""Every method, by id. A new method is one module and one entry in `METHODS`."""

from collections.abc import Mapping
from difflib import get_close_matches
from types import MappingProxyType

from denoisers.auto.methods import AUTO, AUTO_BEST
from denoisers.method import Method
from denoisers.methods import PAPER_METHODS
from denoisers.methods.baselines import BASELINES
from denoisers.methods.colour import COLOUR
from denoisers.methods.textbook import TEXTBOOK

DEFAULT_METHOD = AUTO.id
METHODS: Mapping[str, Method] = MappingProxyType(
    {
        method.id: method
        for method in (AUTO, AUTO_BEST, *PAPER_METHODS, *TEXTBOOK, *BASELINES, *COLOUR)
    }
)


def find_method(method: str) -> Method:
    """The method with this id, or an error that lists the ids."""
    if not isinstance(method, str):
        raise TypeError(f"method must be an id such as {DEFAULT_METHOD!r}, not {method!r}.")
    if method not in METHODS:
        hint = "".join(f" Did you mean {near!r}?" for near in get_close_matches(method, METHODS, 1))
        raise ValueError(f"Unknown method {method!r}.{hint} Choose from: {', '.join(METHODS)}.")
    return METHODS[method]
