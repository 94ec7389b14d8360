"""PSNR of every method and three peers under salt and pepper, on Set12 and Kodak.

python -m benchmarks.quality IMAGES [--methods ID ...] [--collections NAME ...]

IMAGES holds the folders set12 and kodak. Each score is kept in results/quality.csv, so that
the options can measure some of them again and leave the rest.
"""

import argparse
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

import denoisers as dn
from benchmarks import peers
from benchmarks.report import RESULTS, read_folder, table, write

SCORES = RESULTS / "quality.csv"
GIVEN_THE_MASK: dict[str, peers.Peer] = {
    "OpenCV Navier-Stokes": peers.navier_stokes,
    "scikit-image biharmonic": peers.biharmonic,
    "OpenCV FSR (fast)": peers.frequency_selective,
    "auto, true mask, each channel alone": lambda noisy, mask: dn.denoise(noisy, mask=mask),
}
COMMON = {"set12": (0.1, 0.5, 0.9), "kodak": (0.5,)}
# Networks' published PSNR by density; docs/quality.md gives the sources.
PUBLISHED = {
    "set12": ("SaltNet", {0.588: 32.04, 0.706: 30.02, 0.902: 25.22}),
    "kodak": ("MedianNet", {0.3: 36.39, 0.5: 34.35, 0.7: 31.56}),
}
OURS = ("auto", "auto-best")


def densities(collection: str, method: str) -> list[float]:
    compared = method == "auto" or (method, collection) == ("auto-best", "set12")
    return sorted({*COMMON[collection], *(PUBLISHED[collection][1] if compared else ())})


def measure(
    folder: Path, method: str, collections: list[str]
) -> Iterator[tuple[str, str, float, str, float]]:
    for collection in collections:
        for seed, (name, clean) in enumerate(read_folder(folder / collection).items()):
            for density in densities(collection, method):
                noisy, mask = dn.add_noise(clean, density, seed=seed, return_mask=True)
                if method in GIVEN_THE_MASK:
                    restored = peers.each_channel(GIVEN_THE_MASK[method], noisy, mask)
                else:
                    restored = dn.denoise(noisy, method)
                yield collection, name, density, method, round(dn.psnr(clean, restored), 3)


def report(scores: pd.DataFrame) -> Iterator[str]:
    means = scores.groupby(["method", "collection", "density"])["psnr"].mean()
    columns = [(name, density) for name, values in COMMON.items() for density in values]
    ranked = sorted(set(scores["method"]), key=lambda method: -means[method, "set12", 0.5])
    yield "# Quality"
    yield ""
    yield (
        "Made by `python -m benchmarks.quality IMAGES`. Mean PSNR in dB over whole images under "
        "salt and pepper, with Kodak's channels hit independently. Impulse Lab's methods find the "
        "noise themselves. The peers are given the true mask, one channel at a time."
    )
    yield from table(
        ["Method", *(f"{name.title()} {density:.0%}" for name, density in columns)],
        ([method, *(f"{means[(method, *key)]:.2f}" for key in columns)] for method in ranked),
    )
    for collection, (network, figures) in PUBLISHED.items():
        rows = [[f"{network} (published)", *(f"{value:.2f}" for value in figures.values())]]
        rows += [
            [method, *(f"{means[method, collection, density]:.2f}" for density in figures)]
            for method in OURS
            if all((method, collection, density) in means for density in figures)
        ]
        yield f"\n## Against {network}, on {collection.title()}"
        yield from table(["Method", *(f"{density:.1%}" for density in figures)], rows)

    each = scores[scores["collection"] == "set12"].pivot(
        index=["density", "image"], columns="method", values="psnr"
    )
    methods = [name for name in each if name in dn.METHODS and name not in OURS]
    libraries = [name for name in each if name in GIVEN_THE_MASK and not name.startswith("auto")]
    for ours, whom, names in [
        ("auto", "the other methods", methods),
        ("auto", "the peers", libraries),
        ("auto-best", "the peers", libraries),
    ]:
        if names and ours in each:
            yield f"\n## `{ours}`'s narrowest lead over {whom}, on any Set12 image"
            yield from narrowest_leads(each[ours], each[names].dropna())


def narrowest_leads(ours: pd.Series, rivals: pd.DataFrame) -> Iterator[str]:
    lead = (ours - rivals.max(axis=1)).dropna()
    return table(
        ["Density", "Image", "Rival", "Lead, dB"],
        (
            [f"{key[0]:.0%}", key[1], str(rivals.loc[key].idxmax()), f"{lead[key]:+.2f}"]
            for key in lead.groupby("density").idxmin()
        ),
    )


def main() -> None:
    everything = [*dn.METHODS, *GIVEN_THE_MASK]
    parser = argparse.ArgumentParser(description="PSNR of every method on Set12 and Kodak.")
    parser.add_argument("images", type=Path, help="the folder that holds set12 and kodak")
    parser.add_argument(
        "--methods", nargs="*", choices=everything, default=everything, metavar="ID"
    )
    parser.add_argument("--collections", nargs="+", choices=list(COMMON), default=list(COMMON))
    options = parser.parse_args()
    for method in options.methods:
        columns = ["collection", "image", "density", "method", "psnr"]
        scores = pd.DataFrame(measure(options.images, method, options.collections), columns=columns)
        if SCORES.exists():
            earlier = pd.read_csv(SCORES, dtype={"image": str})
            renewed = (earlier["method"] == method) & earlier["collection"].isin(
                options.collections
            )
            scores = pd.concat([earlier[~renewed], scores])
        scores.to_csv(SCORES, index=False)
        print(f"Measured {method}: {np.mean(scores['psnr'][scores['method'] == method]):.2f} dB")
    scores = pd.read_csv(SCORES, dtype={"image": str})
    if "auto" in set(scores["method"]):
        write("quality.md", report(scores))


if __name__ == "__main__":
    main()
