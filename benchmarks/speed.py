"""Time every method beside its peer, and write the ratios as Markdown.

python -m benchmarks.speed [--parts speed scaling] [--methods ID ...]
"""

import argparse
import platform
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from importlib.metadata import version
from typing import NamedTuple

import numpy as np
from skimage import data

import denoisers as dn
from benchmarks.peers import biharmonic, median_filter, navier_stokes
from benchmarks.report import disturbance, machine, table, write

CAMERA: Callable[[], np.ndarray] = data.camera
DENSITIES = (0.1, 0.5, 0.9)
FEWEST_RUNS, MOST_RUNS = 5, 15
PATIENCE, LONGEST = 3.0, 10.0  # seconds: to reach the most runs, and to reach the fewest
SCALING_LIMIT, BEST_LIMIT = 13, 10


class Target(NamedTuple):
    """The most of its peer's time that a method must take, and aims to take, at these densities."""

    must: float
    aim: float
    densities: tuple[float, ...] = DENSITIES


TARGETS = {
    **dict.fromkeys(["ramadan", "sm3f", "dba", "mdbutmf", "mmf"], Target(0.3, 0.1)),
    **dict.fromkeys(["jourabloo-1", "jourabloo-2", "amf", "awmf"], Target(1, 0.4, (0.5,))),
    **dict.fromkeys(["bdnd", "ibdnd"], Target(4, 2)),
    "chung-huang": Target(1, 0.5),
    "auto": Target(0.25, 0.1, (0.5,)),
}


PEERS = {"chung-huang": navier_stokes, "auto": biharmonic, "auto-best": biharmonic}


def once(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def seconds(*works: Callable[[], object]) -> np.ndarray:
    """A row of times for each round. The works take turns, so a slow spell falls on all alike."""
    rounds: list[list[float]] = []
    while len(rounds) < FEWEST_RUNS or (len(rounds) < MOST_RUNS and np.sum(rounds) < PATIENCE):
        rounds.append([once(work) for work in works])
        if np.sum(rounds) > LONGEST:
            break
    return np.array(rounds)


@cache
def noisy_camera(density: float, tiles: tuple[int, int]) -> tuple[np.ndarray, np.ndarray]:
    clean: np.ndarray = np.tile(CAMERA(), tiles)
    return dn.add_noise(clean, density, seed=0, return_mask=True)


@cache
def beside_peer(method: str, density: float) -> np.ndarray:
    """The seconds of a method and of its peer, in the runs least disturbed by other programs."""
    noisy, mask = noisy_camera(density, (1, 1))
    peer = PEERS.get(method, median_filter)
    dn.denoise(noisy, method)  # compiles its kernels, loads its weights
    peer(noisy[:64, :64].copy(), mask[:64, :64].copy())
    return seconds(partial(dn.denoise, noisy, method), partial(peer, noisy, mask)).min(axis=0)


def slowdown(method: str, density: float) -> float:
    """How much longer ten times the pixels take.

    The small image is timed ten runs at a stretch. Both timings then last about as long, and
    other programs disturb them alike.
    """
    small, large = (noisy_camera(density, tiles)[0] for tiles in [(1, 1), (2, 5)])
    dn.denoise(small, method)
    ten_small, one_large = seconds(
        lambda: [dn.denoise(small, method) for _ in range(10)], lambda: dn.denoise(large, method)
    ).T
    return float(np.median(10 * one_large / ten_small))


def percentages() -> list[str]:
    return [f"{density:.0%}" for density in DENSITIES]


def verdict(target: Target | None, ratios: dict[float, float]) -> list[str]:
    """The target, and how it fared at its worst density."""
    if target is None:
        return ["", ""]
    worst = max(ratios[density] for density in target.densities)
    where = "" if target.densities == DENSITIES else f" at {target.densities[0]:.0%}"
    met = "aim met" if worst <= target.aim else "must met" if worst <= target.must else "**missed**"
    return [f"{target.must:g}x, {target.aim:g}x{where}", met]


def against_peers(methods: Sequence[str]) -> Iterator[str]:
    def row(method: str) -> list[str]:
        peer = PEERS.get(method, median_filter)
        times = {density: beside_peer(method, density) for density in DENSITIES}
        ratios = {density: ours / theirs for density, (ours, theirs) in times.items()}
        cells = [f"{ratios[d]:.2f}x ({times[d][0] * 1000:.1f} ms)" for d in DENSITIES]
        return [f"`{method}`", peer.__name__, *cells, *verdict(TARGETS.get(method), ratios)]

    yield "## Against peers, 512x512"
    yield ""
    yield (
        "The peers are SciPy's 3x3 `median_filter`, OpenCV's Navier-Stokes `inpaint` with radius 3 "
        "and scikit-image's `inpaint_biharmonic`. The last two are given the true mask; our times "
        "include detection. Each side's best time counts."
    )
    yield from table(["Method", "Peer", *percentages(), "Must, aim", "Result"], map(row, methods))


def scaling(methods: Sequence[str]) -> Iterator[str]:
    def row(method: str) -> list[str]:
        ratios = [slowdown(method, density) for density in DENSITIES]
        met = "met" if max(ratios) <= SCALING_LIMIT else "**missed**"
        return [f"`{method}`", *(f"{ratio:.1f}x" for ratio in ratios), met]

    yield "The time on the image tiled to 1024x2560, over the time at 512x512: the median round."
    yield from table(["Method", *percentages(), f"At most {SCALING_LIMIT}x"], map(row, methods))


def best_against_auto() -> Iterator[str]:
    def row(density: float) -> list[str]:
        auto, best = (beside_peer(method, density)[0] for method in ("auto", "auto-best"))
        met = "met" if best <= BEST_LIMIT * auto else "**missed**"
        return [f"{density:.0%}", f"{auto:.2f} s", f"{best:.2f} s", f"{best / auto:.1f}x", met]

    yield "## `auto-best` against `auto`, 512x512"
    header = ["Density", "`auto`", "`auto-best`", "Ratio", f"At most {BEST_LIMIT}x"]
    yield from table(header, map(row, DENSITIES))


def heading(title: str) -> Iterator[str]:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    command = " ".join(["python -m benchmarks.speed", *sys.argv[1:]])
    yield f"# {title}"
    yield ""
    yield (
        f"Made by `{command}` on {machine()}, with "
        f"Python {platform.python_version()}, {libraries}. Times are wall-clock, through "
        f"`denoise`, and warm. The two sides of a ratio take turns for up to {MOST_RUNS} rounds. "
        "The image is scikit-image's camera under salt-and-pepper noise."
    )


def main() -> None:
    names = ["speed", "scaling"]
    parser = argparse.ArgumentParser(description="Time every method beside its peer.")
    parser.add_argument("--parts", nargs="+", choices=names, default=names)
    parser.add_argument(
        "--methods",
        nargs="+",
        choices=list(dn.METHODS),
        default=list(dn.METHODS),
        metavar="ID",
        help="the methods to time (default: all)",
    )
    arguments = parser.parse_args()

    if "speed" in arguments.parts:
        sections = against_peers(arguments.methods), best_against_auto(), disturbance()
        write("speed.md", heading("Speed"), *sections)
    if "scaling" in arguments.parts:
        write(
            "scaling.md", heading("Ten times the pixels"), scaling(arguments.methods), disturbance()
        )


if __name__ == "__main__":
    main()
