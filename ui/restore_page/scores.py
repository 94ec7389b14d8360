"""How good each result is, where there is a clean reference."""

from collections.abc import Mapping, Sequence

import numpy as np
import streamlit as st

from denoisers import metrics
from denoisers._core.progress import Progress
from ui.input_image import InputImage
from ui.restore_page.retouching import Result
from ui.server.compute import compute
from ui.text import number, percent, plain

DIGITS = {"PSNR (dB)": 2, "SSIM": 4, "MSE": 1, "MAE": 2, "IEF": 1}
MAIN_SCORES = ("PSNR (dB)", "SSIM")
MOST_COLUMNS = 3
SCORES_HELP = (
    "Against the clean image. Higher is better for PSNR, SSIM and IEF (the squared error before "
    "divided by that after), and lower for MSE and MAE. Precision is the share of the noise map "
    "that is really noise, and recall the share of the noise that is in the map."
)


def show_scores(image: InputImage, results: Mapping[str, Result]) -> None:
    """The metrics before and after. They need a clean reference."""
    if image.clean is None:
        return
    columns = _all_scores(image, image.clean, results)
    rows = {
        title: [number(column[index], digits) for column in columns]
        for index, (title, digits) in enumerate(DIGITS.items())
    }
    # Reducing grain treats every pixel, so its mask says nothing of the detection.
    if image.true_mask is not None and not any(
        result.automatic.key[1].reduces_grain for result in results.values()
    ):
        masks = [result.restoration.mask for result in results.values()]
        pairs = [metrics.precision_recall(image.true_mask, mask) for mask in masks]
        rows["Precision"] = ["", *(percent(pair.precision) for pair in pairs)]
        rows["Recall"] = ["", *(percent(pair.recall) for pair in pairs)]
    titles = ["Before", *(results if len(results) > 1 else ["After"])]
    show_table(titles, {name: rows.pop(name) for name in MAIN_SCORES})
    with st.popover("More scores", icon=":material/table_rows:", width="stretch"):
        show_table(titles, rows)
        st.caption(SCORES_HELP)


def short_scores(image: InputImage, results: Mapping[str, Result]) -> list[str]:
    """For the labels of the noisy image and of each result."""
    assert image.clean is not None
    scores = _all_scores(image, image.clean, results)
    return [f"{number(psnr)} dB, SSIM {number(ssim, 4)}" for psnr, ssim, *_ in scores]


def _all_scores(
    image: InputImage, clean: np.ndarray, results: Mapping[str, Result]
) -> list[list[float]]:
    after = [_scores(image, clean, each.restoration.image, each.key) for each in results.values()]
    return [_scores(image, clean, image.noisy, None), *after]


def _scores(image: InputImage, clean: np.ndarray, pixels: np.ndarray, key: object) -> list[float]:
    """In the order of `DIGITS`. `key` identifies `pixels`."""

    def work(progress: Progress) -> list[float]:
        arrays = [image.without_alpha(image.all_channels(x)) for x in (clean, image.noisy, pixels)]
        if arrays[0].shape[2] in (1, 3):
            ssim = metrics.ssim(arrays[0], arrays[2])
        else:  # the metrics would take the last of two or four channels for alpha
            planes = zip(*(np.moveaxis(each, 2, 0) for each in arrays[::2]), strict=True)
            ssim = float(np.mean([metrics.ssim(*pair) for pair in planes]))
            arrays = [each.reshape(len(each), -1) for each in arrays]
        progress(0.7)
        reference, noisy, result = arrays
        psnr, mse, mae = (f(reference, result) for f in (metrics.psnr, metrics.mse, metrics.mae))
        return [psnr, ssim, mse, mae, metrics.ief(reference, noisy, result)]

    return compute(
        ("scores", image.key, clean, key), work, label="Scoring", channel_values=pixels.size
    )


def show_table(columns: Sequence[str], rows: Mapping[str, Sequence[str]]) -> None:
    """A column for each method, or a row for each if they are too many."""
    lines = [["Measure", *columns], *([title, *cells] for title, cells in rows.items())]
    if len(columns) > MOST_COLUMNS:
        lines = [list(line) for line in zip(["Method", *columns], *lines[1:], strict=True)]
    lines = [list(map(plain, line)) for line in lines]
    lines.insert(1, [":--", *("--:" for _ in lines[0][1:])])
    st.markdown("\n".join(f"| {' | '.join(line)} |" for line in lines))
