import gc
import os
import sys

import pytest

# Before NumPy loads: idle BLAS threads keep running, and would take cores from other workers.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_xdist_auto_num_workers():
    """One more than the cores, since the tests of browsers and clusters often wait."""
    return (yield) + 1


def pytest_collection_finish():
    gc.freeze()  # or every full collection would search the libraries and the tests again


@pytest.fixture(autouse=True)
def _same_main_module(monkeypatch):
    """`AppTest` leaves its script as `__main__`, which a later test's new processes would run."""
    monkeypatch.setitem(sys.modules, "__main__", sys.modules["__main__"])


@pytest.fixture
def own_journal(tmp_path_factory, monkeypatch):
    """Keep the command's records out of the user's cache folder."""
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path_factory.mktemp("cache")))
