import asyncio
import os
import subprocess
import sys
import tempfile
import tomllib
from dataclasses import fields, replace
from pathlib import Path
from unittest.mock import Mock

import pytest
from starlette.datastructures import Headers
from starlette.formparsers import MultiPartParser

from ui.errors import PageError
from ui.server import process
from ui.server.limits import HOSTED, LOCAL, MB, AppLimits, read_limits
from ui.text import number, percent

ROOT = Path(__file__).resolve().parents[3]


def test_variables_override_the_defaults():
    assert read_limits({}, hosted=False) == LOCAL
    assert read_limits({"IMPULSE_LAB_HOSTED": "0"}, hosted=True) == LOCAL
    variables = {"IMPULSE_LAB_HOSTED": "true", "IMPULSE_LAB_MAX_MEGAPIXELS": "0.5"}
    assert read_limits(variables, hosted=False) == replace(HOSTED, max_megapixels=0.5)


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
