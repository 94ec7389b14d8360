"""What the benchmarks share: reading images, naming the machine and writing Markdown."""

import os
import platform
import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

import archspec.cpu
import numpy as np
import psutil

import denoisers as dn

ROOT = Path(__file__).resolve().parents[1]
RESULTS = ROOT / "benchmarks" / "results"
_TIMES_AT_START = psutil.cpu_times()


def read_folder(folder: Path) -> dict[str, np.ndarray]:
    images = {path.stem: dn.read_image(path).pixels for path in sorted(folder.glob("*.png"))}
    if not images:
        raise SystemExit(f"No PNG files in {folder}. docs/quality.md lists the folders needed.")
    return images


def system_value(path: str, name: str) -> str | None:
    """A line of one of Linux's `name: value` files, or None on other systems."""
    lines = Path(path).read_text().splitlines() if Path(path).exists() else []
    return next((line.split(":")[1].strip() for line in lines if line.startswith(name)), None)


def machine(*, generation: bool = True) -> str:
    """For a table of times. In a virtual machine, a processor's name omits its generation."""
    processor = system_value("/proc/cpuinfo", "model name") or platform.processor()
    if generation:
        processor += f" ({archspec.cpu.host().name})"
    return f"{processor}, {os.cpu_count()} cores, {platform.system()}"


def disturbance() -> Iterator[str]:
    """A report's last section: the steal time, which a virtual machine's host gave to others."""
    now, before = psutil.cpu_times()._asdict(), _TIMES_AT_START._asdict()
    spent = {state: now[state] - before[state] for state in now}
    if stolen := spent.get("steal"):
        share = stolen / (sum(spent.values()) - spent["idle"])
        yield f"Steal time (used by other virtual machines) was {share:.0%} of the processor time."


def table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> Iterator[str]:
    yield ""
    yield "| " + " | ".join(header) + " |"
    yield "|" + "---|" * len(header)
    for row in rows:
        yield "| " + " | ".join(row) + " |"


def write(name: str, *sections: Iterable[str]) -> None:
    """Print the sections as they are computed, then save them in the results folder."""
    lines = []
    for section in sections:
        for line in section:
            print(line, flush=True)
            lines.append(line)
        lines.append("")
    RESULTS.mkdir(exist_ok=True)
    text = re.sub(r"\n{3,}", "\n\n", "\n".join(lines)).rstrip()
    (RESULTS / name).write_text(f"{text}\n", encoding="utf-8")
