import asyncio
import gc
import os
import subprocess
import sys
import tempfile
import time
import tomllib
import weakref
import webbrowser
from dataclasses import fields, replace
from pathlib import Path
from unittest.mock import Mock

import pytest
from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser
from streamlit.runtime.caching.ttl_cache import TTLCache
from streamlit.runtime.memory_session_storage import MemorySessionStorage
from streamlit.runtime.websocket_session_manager import WebsocketSessionManager

from denoisers._core.cores import core_count
from denoisers._core.memory import total_memory
from denoisers.registry import METHODS
from ui.errors import PageError
from ui.help import help_for
from ui.server import process, startup
from ui.server.limits import HOSTED, LOCAL, MB, AppLimits, read_limits
from ui.shell import PAGES
from ui.sweep_page import running
from ui.sweep_page.state import Sweep
from ui.text import number, percent

ROOT = Path(__file__).resolve().parents[3]


def test_variables_override_the_defaults():
    assert read_limits({}, hosted=False) == LOCAL
    assert read_limits({"IMPULSE_LAB_HOSTED": "0"}, hosted=True) == LOCAL
    variables = {"IMPULSE_LAB_HOSTED": "true", "IMPULSE_LAB_MAX_MEGAPIXELS": "0.5"}
    assert read_limits(variables, hosted=False) == replace(HOSTED, max_megapixels=0.5)


def test_hosted_limits_follow_the_machine_unless_a_variable_is_set():
    large = read_limits({}, hosted=True, memory_mb=2700, cores=2)
    assert (large.cache_mb, large.uploads_mb, large.workers) == (274, 1140, 2)
    assert read_limits({}, hosted=True, memory_mb=2700, cores=1).workers == 1
    small = read_limits({}, hosted=True, memory_mb=512, cores=8)
    assert (small.max_megapixels, small.max_photo_megapixels, small.workers) == (0.8, 18, 1)
    told = {"IMPULSE_LAB_MEMORY_MB": "690", "IMPULSE_LAB_CACHE_MB": "5"}
    assert read_limits(told, hosted=True, memory_mb=2700, cores=2) == replace(HOSTED, cache_mb=5)


@pytest.mark.parametrize(
    ("limited", "memory", "cores"),
    [
        ({"memory.max": "723517440", "cpu.max": "7800 100000"}, 723517440, 1),
        ({"memory.max": "max", "cpu.max": "max 100000"}, 2**33, 8),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 2**33, 8),
        ({"cpu/cpu.cfs_quota_us": "150000", "cpu/cpu.cfs_period_us": "100000"}, 2**33, 2),
        ({"memory/memory.limit_in_bytes": "1000"}, 1000, 8),
    ],
)
def test_a_containers_limits_are_read(limited, memory, cores, tmp_path, monkeypatch):
    for name, text in limited.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(f"{text}\n")
    for module in ("memory", "cores"):
        monkeypatch.setattr(f"denoisers._core.{module}.CONTROL_GROUP", tmp_path)
    monkeypatch.setattr("psutil.virtual_memory", lambda: Mock(total=2**33))
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: range(8), raising=False)
    assert (total_memory(), core_count()) == (memory, cores)


def test_all_methods_fit_the_default_sweep_of_the_smallest_host(monkeypatch):
    monkeypatch.setattr(running, "limits", lambda: HOSTED)
    state = replace(Sweep(), methods=tuple(METHODS))
    assert len(running.runnable_plan(state, len(state.examples)).methods) == len(METHODS)


def test_a_session_that_cannot_reconnect_is_discarded(monkeypatch):
    manager = WebsocketSessionManager(MemorySessionStorage(ttl_seconds=0.01), *[Mock()] * 3)
    monkeypatch.setattr("streamlit.runtime.get_instance", lambda: Mock(_session_mgr=manager))
    manager._session_storage.save(closed := Mock())
    kept, closed = weakref.ref(closed), None
    time.sleep(0.02)
    gc.collect()
    assert kept() is not None
    process.collect_garbage()
    assert kept() is None


@pytest.mark.parametrize(("room", "kept"), [(500 * MB, 2), (10 * MB, 1)])
def test_a_server_short_of_memory_keeps_only_sessions_that_just_closed(room, kept, monkeypatch):
    storage, clock = MemorySessionStorage(), Mock(return_value=0)
    storage._cache = TTLCache(maxsize=9, ttl=120, timer=clock)
    manager = WebsocketSessionManager(storage, *[Mock()] * 3)
    monkeypatch.setattr("streamlit.runtime.get_instance", lambda: Mock(_session_mgr=manager))
    monkeypatch.setattr(process, "limits", lambda: HOSTED)
    monkeypatch.setattr(process, "room", lambda: room)
    for seconds in (0, 30):
        clock.return_value = seconds
        storage.save(Mock())
    process.collect_garbage()
    assert len(storage.list()) == kept


@pytest.mark.parametrize("name", PAGES)
def test_each_page_has_brief_help_without_links(name):
    assert 20 < len(help_for(name).split()) < 200
    assert "](" not in help_for(name)


def test_the_server_opens_a_browser_unless_it_is_headless(monkeypatch):
    async def start():
        async with startup.lifespan(None):
            pass

    for part in ("tuning", "process", "_load_library", "threading"):
        monkeypatch.setattr(startup, part, Mock())
    options = {"server.address": "0.0.0.0", "server.port": 8600, "server.baseUrlPath": ""}
    for headless, expected in [(True, []), (False, [("http://localhost:8600/",)])]:
        monkeypatch.setattr("streamlit.get_option", (options | {"server.headless": headless}).get)
        asyncio.run(start())
        threads = [call.kwargs for call in startup.threading.Thread.call_args_list]
        assert [each["args"] for each in threads if each["target"] is webbrowser.open] == expected


@pytest.mark.parametrize("text", ["lots", "-1", "nan", "inf"])
@pytest.mark.parametrize("variable", ["IMPULSE_LAB_CACHE_MB", "IMPULSE_LAB_HOSTED"])
def test_a_bad_variable_is_named(variable, text):
    with pytest.raises(PageError, match=variable):
        read_limits({variable: text}, hosted=False)


@pytest.mark.parametrize("name", [field.name for field in fields(AppLimits)][1:])
def test_the_docs_give_each_limit_as_it_is(name):
    row = f"| `IMPULSE_LAB_{name.upper()}` | {getattr(LOCAL, name):,} | {getattr(HOSTED, name):,} |"
    assert row in (ROOT / "docs" / "hosting.md").read_text("utf-8")


def test_the_app_listens_on_loopback_and_reports_nothing():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text("utf-8"))
    assert config["server"]["address"] == "127.0.0.1"
    assert config["browser"]["gatherUsageStats"] is False


def test_a_run_ends_before_its_successor_starts():
    config = tomllib.loads((ROOT / ".streamlit" / "config.toml").read_text("utf-8"))
    assert config["runner"]["fastReruns"] is False


def test_telemetry_is_off_before_onnxruntime_can_be_imported():
    script = "import os, sys, denoisers; assert 'onnxruntime' not in sys.modules; "
    script += "print(os.environ['ORT_DISABLE_TELEMETRY'])"
    environment = {name: text for name, text in os.environ.items() if not name.startswith("ORT_")}
    output = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=environment)
    assert output.strip() == b"1"


@pytest.mark.parametrize(("allowed", "tuned"), [(LOCAL, False), (HOSTED, True)])
def test_only_a_hosted_server_is_tuned(monkeypatch, allowed, tuned):
    tuning = Mock()
    monkeypatch.setattr(process, "limits", lambda: allowed)
    monkeypatch.setattr(process, "tuning", tuning)
    monkeypatch.setattr(process, "parallel", Mock())
    monkeypatch.setattr(process, "internals", Mock())
    process.prepare.__wrapped__()
    assert bool(tuning.mock_calls) == tuned


def test_a_large_upload_passes_through_no_temporary_file(monkeypatch):
    async def body():
        yield b'--x\r\nContent-Disposition: form-data; name="f"; filename="a"\r\n\r\n'
        yield bytes(3 * MB) + b"\r\n--x--\r\n"

    monkeypatch.delattr(tempfile, "TemporaryFile")
    monkeypatch.setattr(MultiPartParser, "spool_max_size", MB)
    process.prepare.__wrapped__()
    headers = Headers({"Content-Type": "multipart/form-data; boundary=x"})
    with asyncio.run(MultiPartParser(headers, body()).parse())["f"].file as received:
        assert received.read() == bytes(3 * MB)


def test_numbers_do_not_round_to_a_claim():
    shares = [0, 1e-7, 0.0012, 0.3, 0.99999, 1]
    assert [percent(share) for share in shares] == [
        "0%",
        "<0.01%",
        "0.12%",
        "30%",
        ">99.9%",
        "100%",
    ]
    assert [number(value) for value in (0, 3e-5, 31.456, float("inf"))] == [
        "0.00",
        "3e-05",
        "31.46",
        "∞",
    ]
