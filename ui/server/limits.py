"""What this server allows. `docs/hosting.md` lists the environment variables."""

import math
import os
from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from functools import cache

import streamlit as st

from denoisers._core.cores import core_count
from denoisers._core.memory import total_memory
from ui.errors import PageError

MB = 2**20
LOOPBACK = ("localhost", "127.0.0.1", "::1")
COMMUNITY_CLOUD_ROOT = "/mount/src/"
COMMUNITY_CLOUD_MB = 690  # all that it promises; a container's limit there can be higher
MEMORY = "IMPULSE_LAB_MEMORY_MB"
LOADED_MB = 420  # the libraries, the kernels and the networks
LEAST_SPARE_MB = 60
WORKER_MB = 350  # of the spare memory, for each worker
WORK_MB_PER_MEGAPIXEL = 72  # in colour


@dataclass(frozen=True)
class AppLimits:
    """Each field is set by `IMPULSE_LAB_` and its name in capitals."""

    hosted: bool
    max_megapixels: float  # of one page of a file
    max_total_megapixels: float  # of all the pages of a file
    max_photo_megapixels: float  # of a file that is opened only in part
    photo_memory_mb: int  # the process stays below this when it decodes such a file, or caches
    max_pages: int
    max_files: int  # held for one user
    max_upload_mb: int  # of one file
    uploads_mb: int  # all users' uploads, and the images made from them
    cache_mb: int
    work_mb: int  # the estimated memory of the jobs under way, in each queue
    workers: int  # jobs running at once, in each queue
    max_sweep_runs: int  # restorations in one sweep


LOCAL = AppLimits(
    hosted=False,
    max_megapixels=120,
    max_total_megapixels=1000,
    max_photo_megapixels=120,
    photo_memory_mb=8000,
    max_pages=2000,
    max_files=500,
    max_upload_mb=1000,
    uploads_mb=8000,
    cache_mb=1500,
    work_mb=6000,
    workers=2,
    max_sweep_runs=20_000,
)


def hosted_limits(memory_mb: int, cores: int) -> AppLimits:
    """What a shared server of this size can allow. No limit is above the local one."""
    spare = max(memory_mb - LOADED_MB, LEAST_SPARE_MB)
    work_mb = min(round(0.65 * spare), LOCAL.work_mb)
    return AppLimits(
        hosted=True,
        max_megapixels=min(round(work_mb / WORK_MB_PER_MEGAPIXEL, 1), 2.1),  # others wait for it
        max_total_megapixels=8,
        max_photo_megapixels=min(spare // 5, 51),  # a phone's "50 megapixels" is 8192 x 6144
        photo_memory_mb=min(round(0.85 * memory_mb), LOCAL.photo_memory_mb),
        max_pages=50,
        max_files=20,
        max_upload_mb=min(spare // 10, 25),
        uploads_mb=min(round(0.5 * spare), LOCAL.uploads_mb),
        cache_mb=min(round(0.12 * spare), LOCAL.cache_mb),
        work_mb=work_mb,
        workers=max(min(cores, spare // WORKER_MB, LOCAL.workers), 1),
        max_sweep_runs=1000,
    )


HOSTED = hosted_limits(COMMUNITY_CLOUD_MB, 1)


@cache
def limits() -> AppLimits:
    """This server's limits: the hosted ones if other machines can reach it."""
    on_cloud, memory_mb = __file__.startswith(COMMUNITY_CLOUD_ROOT), total_memory() // MB
    return read_limits(
        os.environ,
        hosted=on_cloud or st.get_option("server.address") not in LOOPBACK,
        memory_mb=min(memory_mb, COMMUNITY_CLOUD_MB) if on_cloud else memory_mb,
        cores=core_count(),
    )


def read_limits(
    environment: Mapping[str, str],
    *,
    hosted: bool,
    memory_mb: int = COMMUNITY_CLOUD_MB,
    cores: int = 1,
) -> AppLimits:
    """The defaults for a machine of this size, overridden by any variables that are set."""
    if text := environment.get(MEMORY, "").strip():
        memory_mb = int(_positive(MEMORY, text, whole=True))
    hosted = read_flag(environment, "IMPULSE_LAB_HOSTED", default=hosted)
    chosen = hosted_limits(memory_mb, cores) if hosted else LOCAL
    for limit in fields(AppLimits):
        variable = f"IMPULSE_LAB_{limit.name.upper()}"
        if limit.type is not bool and (text := environment.get(variable, "").strip()):
            value = _positive(variable, text, whole=limit.type is int)
            chosen = replace(chosen, **{limit.name: value})  # type: ignore[arg-type]
    return chosen


def read_flag(environment: Mapping[str, str], variable: str, *, default: bool) -> bool:
    text = environment.get(variable, "").strip().lower()
    if text not in ("", "0", "1", "false", "true"):
        raise PageError(f"The server's setting {variable} must be 0 or 1, not {text!r}.")
    return text in ("1", "true") if text else default


def _positive(variable: str, text: str, *, whole: bool) -> float:
    try:
        value = int(text) if whole else float(text)
    except ValueError:
        value = 0
    if not 0 < value < math.inf:
        kind = "a whole number" if whole else "a number"
        raise PageError(f"The server's setting {variable} must be {kind} above 0, not {text!r}.")
    return value
