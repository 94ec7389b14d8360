"""A cache bounded in bytes, and the keys for it.

`st.cache_data` hashes only part of a large array, and bounds entries, not bytes.
"""

import hashlib
import sys
import threading
import weakref
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from operator import itemgetter
from types import MappingProxyType
from typing import Any

import numpy as np
from cachetools import LRUCache

MEMOISE_FROM_BYTES = 4 * 2**20
_array_digests: dict[int, bytes] = {}


def digest(*parts: object) -> str:
    """A key that depends on every byte of `parts`.

    They may be arrays, bytes, text, numbers, None, and sequences, dictionaries and dataclasses of
    those. A large array is read only once, so it must not be changed afterwards.
    """
    summary = hashlib.sha256()
    for piece in _pieces(parts):
        summary.update(len(piece).to_bytes(8) + piece)
    return summary.hexdigest()


def _pieces(value: object) -> Iterator[bytes]:
    yield type(value).__name__.encode()
    if isinstance(value, np.ndarray):
        yield _array_digest(value)
    elif isinstance(value, bytes):
        yield hashlib.sha256(value).digest()
    elif value is None or isinstance(value, str | int | float | np.generic | range):
        yield ascii(value).encode()
    elif (members := _members(value)) is not None:
        yield str(len(members)).encode()
        for member in members:
            yield from _pieces(member)
    else:
        raise TypeError(f"A {type(value).__name__} cannot be part of a cache key.")


def _array_digest(array: np.ndarray) -> bytes:
    if id(array) in _array_digests:
        return _array_digests[id(array)]
    summary = hashlib.sha256(f"{array.dtype.str}{array.shape}".encode())
    summary.update(np.ascontiguousarray(array).reshape(-1).view(np.uint8).data)
    if array.nbytes >= MEMOISE_FROM_BYTES:
        _array_digests[id(array)] = summary.digest()
        weakref.finalize(array, _array_digests.pop, id(array), None)
    return summary.digest()


def _members(value: object) -> list[object] | None:
    if isinstance(value, dict | MappingProxyType):  # `Mapping` is slow for each type that is new
        return [member for pair in value.items() for member in pair]
    if isinstance(value, list | tuple):
        return list(value)
    if is_dataclass(value):
        return [getattr(value, field.name) for field in fields(value) if field.compare]
    return None


def size_of(value: object) -> int:
    """The bytes that `value` refers to. A view counts as the whole array that it is a view of."""
    seen: dict[int, object] = {}
    total, pending = 0, [value]
    while pending:
        item = pending.pop()
        while isinstance(item, np.ndarray) and isinstance(item.base, np.ndarray):
            item = item.base
        if id(item) not in seen:
            seen[id(item)] = item
            total += item.nbytes if isinstance(item, np.ndarray) else sys.getsizeof(item)
            pending += _members(item) or ()
    return total


class ByteCache:
    """Keeps the most recently used values that fit in `capacity` bytes. Safe across threads."""

    def __init__(self, capacity: int) -> None:
        self._entries: LRUCache[str, tuple[Any, int]] = LRUCache(capacity, itemgetter(1))
        self._lock = threading.Lock()

    @property
    def size(self) -> float:
        return self._entries.currsize

    def clear(self) -> None:
        with self._lock:
            self._entries.clear()

    def __getitem__(self, key: str) -> Any:
        with self._lock:
            return self._entries[key][0]

    def __setitem__(self, key: str, value: object) -> None:
        size = size_of(value) + sys.getsizeof(key)  # measured outside the lock, as it can be slow
        if size <= self._entries.maxsize:
            with self._lock:
                self._entries[key] = (value, size)
