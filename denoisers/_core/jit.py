"""Compiling kernels with numba, and caching them on disk."""

import hashlib
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import FunctionCache, IndexDataCacheFile
from numba.core.runtime.nrt import rtsys

from denoisers._core.fingerprint import fingerprint

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile `function` on first use: serial, without the GIL, cached on disk if possible.

    Kernels are never `parallel=True`, which can abort the process when two threads call one.
    Parallelism comes from thread pools over channels, tiles or sweep cells.
    """
    return _compile(function)


def vector_kernel(function: Function) -> Function:
    """Like `kernel`, but sums may be reordered so they vectorise. Inputs must be finite."""
    return _compile(function, fastmath=True, error_model="numpy")


def _compile(function: Function, **options: Any) -> Function:
    # No kernel is called through a C pointer, and that wrapper is slow to compile.
    options["no_cfunc_wrapper"] = True
    compiled: Any = numba.njit(nogil=True, **options)(function)
    with suppress(RuntimeError):  # a read-only install has nowhere to keep a cache
        compiled._cache = _KernelCache(function, compiled)
    return cast(Function, compiled)


class _KernelCache(FunctionCache):
    """numba's disk cache, keyed on the kernel's fingerprint. Its failures are not errors.

    numba's own key covers only the kernel's file, so it misses a change to a helper elsewhere.
    """

    def __init__(self, function: Callable[..., Any], compiled: Any) -> None:
        super().__init__(function)  # type: ignore[no-untyped-call]
        self._compiled = compiled
        package, _, module = function.__module__.rpartition(".")
        if folder := numba.config.CACHE_DIR:  # type: ignore[attr-defined]
            # numba would keep each installation apart. Fingerprints let them share one folder.
            self._cache_path = str(Path(folder, package))
        self._stem = f"{module}.{function.__name__}.{sys.implementation.cache_tag}"

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba's own method first imports its whole compiler. Machine code needs only `rtsys`."""
        self._select_files(sig)
        rtsys.initialize(target_context)
        try:
            return self._load_overload(sig, target_context)  # type: ignore[no-untyped-call]
        except Exception:  # a damaged file can fail in any way
            with suppress(OSError):
                self.flush()  # type: ignore[no-untyped-call]
            return None

    def save_overload(self, sig: Any, data: Any) -> None:
        current = self._select_files(sig)
        with suppress(Exception):  # such as a full disk
            Path(self.cache_path).mkdir(parents=True, exist_ok=True)
            super().save_overload(sig, data)  # type: ignore[no-untyped-call]
            for path in Path(self.cache_path).glob(f"{self._stem}-*"):
                if not path.name.startswith(current):
                    path.unlink()

    def _select_files(self, signature: Any) -> str:
        """Use the files of this signature. Returns how the names of all up-to-date files begin.

        Each signature has its own index, so processes that compile at once cannot mix them up.
        """
        stamp = fingerprint(self._compiled)  # not at import, when its helpers may not exist yet
        current = f"{self._stem}-{stamp[:12]}"
        name = f"{current}-{hashlib.sha256(str(signature).encode()).hexdigest()[:8]}"
        self._cache_file = IndexDataCacheFile(self.cache_path, name, stamp)  # type: ignore[no-untyped-call]
        return current
