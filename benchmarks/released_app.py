"""Measuring the released app, or reading its figures from an earlier run on this processor."""

import argparse
import compileall
import io
import json
import subprocess
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from benchmarks.report import RESULTS, ROOT, machine

RELEASE = "5579e16"


def add_option(parser: argparse.ArgumentParser) -> None:
    explanation = "use the release's figures from an earlier run on this processor"
    parser.add_argument("--keep-release", action="store_true", help=explanation)


def checkout_of_release() -> Path:
    """It stays in `build`, so that its kernels are compiled only once."""
    checkout = ROOT / "build" / f"release-{RELEASE}"
    if not checkout.exists():
        archive = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=ROOT)
        zipfile.ZipFile(io.BytesIO(archive)).extractall(checkout)
        compileall.compile_dir(checkout, quiet=1)  # as installing it would
    return checkout


def figures_of_release(name: str, measure: Callable[[Path], Any], *, keep: bool) -> Any:
    """What `measure` returns for a checkout of the release. It is saved as JSON."""
    saved = RESULTS / f"{name}.release.json"
    made_for = {"release": RELEASE, "machine": machine(generation=False)}
    if keep:
        earlier = json.loads(saved.read_text("utf-8")) if saved.exists() else {}
        if earlier.get("made_for") != made_for:
            raise SystemExit(f"{saved} has no figures for {machine()}. Leave out --keep-release.")
        return earlier["figures"]
    figures = measure(checkout_of_release())
    saved.write_text(json.dumps({"made_for": made_for, "figures": figures}) + "\n", "utf-8")
    return figures
