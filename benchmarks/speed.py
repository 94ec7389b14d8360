"""Time every method beside its peer, and on ten times the pixels.

python -m benchmarks.speed [--parts speed scaling] [--methods ID ...]
"""

import argparse
import platform
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from importlib.metadata import version

import numpy as np
from skimage import data

import denoisers as dn
from benchmarks.peers import Peer, biharmonic, median_filter, navier_stokes
from benchmarks.report import disturbance, machine, table, write

CAMERA: Callable[[], np.ndarray] = data.camera
DENSITIES = (0.1, 0.5, 0.9)
MOST_ROUNDS, ENOUGH_SECONDS = 7, 1.5  # either ends a measurement
SCALING_DENSITY = 0.9  # where windows and connected regions of noise are largest
SCALING_SIDES = {"auto-best": 256}  # 512 for the other methods


def auto(noisy: np.ndarray, mask: np.ndarray) -> np.ndarray:
    return dn.denoise(noisy)


PEERS: dict[str, Peer] = {"chung-huang": navier_stokes, "auto": biharmonic, "auto-best": auto}


def once(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def seconds(*works: Callable[[], object]) -> np.ndarray:
    """A row of times for each round. The works alternate, so other load affects them equally."""
    rounds: list[list[float]] = []
    while len(rounds) < MOST_ROUNDS and np.sum(rounds) < ENOUGH_SECONDS:
        rounds.append([once(work) for work in works])
    return np.array(rounds)


@cache
def noisy_camera(
    density: float, side: int = 512, tiles: tuple[int, int] = (1, 1)
) -> tuple[np.ndarray, np.ndarray]:
    clean: np.ndarray = np.tile(CAMERA()[:side, :side], tiles)
    return dn.add_noise(clean, density, seed=0, return_mask=True)


def warm_up(method: str, density: float) -> None:
    """Compile the kernels and load the weights of a method and its peer."""
    noisy, mask = (each[100:228, 180:308].copy() for each in noisy_camera(density))
    dn.denoise(noisy, method)
    PEERS.get(method, median_filter)(noisy, mask)


def against_peers(methods: Sequence[str]) -> Iterator[str]:
    def row(method: str) -> list[str]:
        peer, cells = PEERS.get(method, median_filter), []
        for density in DENSITIES:
            warm_up(method, density)
            noisy, mask = noisy_camera(density)
            works = partial(dn.denoise, noisy, method), partial(peer, noisy, mask)
            ours, theirs = seconds(*works).min(axis=0)
            cells.append(f"{ours / theirs:.2f}x ({ours * 1000:.1f} ms)")
        return [f"`{method}`", peer.__name__, *cells]

    yield "## Against peers, 512x512"
    yield ""
    yield (
        "The peers are SciPy's 3x3 `median_filter`, OpenCV's Navier-Stokes `inpaint` with radius 3 "
        "and scikit-image's `inpaint_biharmonic`. The last two are given the true mask; our times "
        "include detection. `auto-best` is set beside `auto`. Each side's best time counts."
    )
    header = ["Method", "Peer", *(f"{density:.0%}" for density in DENSITIES)]
    yield from table(header, map(row, methods))


def scaling(methods: Sequence[str]) -> Iterator[str]:
    def row(method: str) -> list[str]:
        side = SCALING_SIDES.get(method, 512)
        small, large = (noisy_camera(SCALING_DENSITY, side, n)[0] for n in [(1, 1), (2, 5)])
        warm_up(method, SCALING_DENSITY)
        # Both timings last about as long, so other load affects them equally.
        ten_small, one_large = seconds(
            lambda: [dn.denoise(small, method) for _ in range(10)],
            lambda: dn.denoise(large, method),
        ).T
        return [f"`{method}`", f"{side}x{side}", f"{np.median(10 * one_large / ten_small):.1f}x"]

    yield (
        f"The time on the image tiled 2x5, over the time on one tile, at {SCALING_DENSITY:.0%}: "
        "the median round."
    )
    yield from table(["Method", "Tile", "Ratio"], map(row, methods))


def heading(title: str) -> Iterator[str]:
    libraries = ", ".join(f"{name} {version(name)}" for name in ("numpy", "scipy", "numba"))
    command = " ".join(["python -m benchmarks.speed", *sys.argv[1:]])
    yield f"# {title}"
    yield ""
    yield (
        f"Made by `{command}` on {machine()}, with "
        f"Python {platform.python_version()}, {libraries}. Times are wall-clock, through "
        "`denoise`, after compilation. The two sides of a ratio run in turns, for "
        f"{MOST_ROUNDS} rounds or until {ENOUGH_SECONDS} s have passed. "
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
        write("speed.md", heading("Speed"), against_peers(arguments.methods), disturbance())
    if "scaling" in arguments.parts:
        title = heading("Ten times the pixels")
        write("scaling.md", title, scaling(arguments.methods), disturbance())


if __name__ == "__main__":
    main()
