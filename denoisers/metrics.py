"""How close an image is to its clean reference, and how well the noise was found.

Every metric ignores alpha, and the channel values that are NaN or Inf in the reference.
"""

import math
import warnings
from collections.abc import Callable
from itertools import product
from numbers import Real
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from denoisers._core.arrays import as_image, as_mask, colour_part, strips
from denoisers._core.levels import rescale, value_range

SSIM_TILE = 128  # SSIM reads each pixel many times, so they should fit the processor's cache
SUSPECT_SCALE = 100  # 0..1, 8-bit and 16-bit data lie further apart than this factor
XYZ_FROM_SRGB = np.array(
    [
        [0.412453, 0.357580, 0.180423],
        [0.212671, 0.715160, 0.072169],
        [0.019334, 0.119193, 0.950227],
    ],
    np.float32,
)
XYZ_OVER_WHITE = XYZ_FROM_SRGB / XYZ_FROM_SRGB.sum(axis=1, keepdims=True)


class PrecisionRecall(NamedTuple):
    precision: float
    recall: float


def mse(reference: ArrayLike, image: ArrayLike) -> float:
    """The mean squared error.

    Parameters
    ----------
    reference, image : array of shape (rows, cols) or (rows, cols, channels)
        The clean image, and the image to score.

    Returns
    -------
    float
        In the image's own units, squared.

    Examples
    --------
    >>> mse([[10, 20]], [[13, 16]])
    12.5
    """
    return _mean_error(*_pair(reference, image), np.square)


def mae(reference: ArrayLike, image: ArrayLike) -> float:
    """The mean absolute error.

    Parameters
    ----------
    reference, image : array of shape (rows, cols) or (rows, cols, channels)
        The clean image, and the image to score.

    Returns
    -------
    float
        In the image's own units.

    Examples
    --------
    >>> mae([[10, 20]], [[13, 16]])
    3.5
    """
    return _mean_error(*_pair(reference, image), np.abs)


def psnr(reference: ArrayLike, image: ArrayLike, *, data_range: float | None = None) -> float:
    """The peak signal-to-noise ratio.

    Parameters
    ----------
    reference, image : array of shape (rows, cols) or (rows, cols, channels)
        The clean image, and the image to score.
    data_range : float, optional
        The peak. By default it is 255 for uint8, 65535 for uint16 and 1 for bool, and for other
        types the distance from black to white in the reference.

    Returns
    -------
    float
        In dB. It is infinite for identical images.

    Examples
    --------
    >>> round(psnr(np.full((2, 2), 100, np.uint8), np.full((2, 2), 101, np.uint8)), 2)
    48.13
    """
    clean, other = _pair(reference, image)
    error = _mean_error(clean, other, np.square, unit=_scale(clean, data_range)[1])
    return math.inf if error == 0 else 0.0 - 10 * math.log10(error)


def ief(reference: ArrayLike, noisy: ArrayLike, image: ArrayLike) -> float:
    """The image enhancement factor: the squared error of `noisy` over that of `image`.

    Parameters
    ----------
    reference, noisy, image : array of shape (rows, cols) or (rows, cols, channels)
        The clean image, the noisy one and the restored one.

    Returns
    -------
    float
        Infinite for a perfect restoration, and 1 if there was no error before or after.

    Examples
    --------
    >>> round(ief([[10, 20]], [[10, 30]], [[10, 22]]), 2)
    25.0
    """
    clean, corrupted = _pair(reference, noisy, "noisy")
    unit = _scale(clean, None)[1]
    before = _mean_error(clean, corrupted, np.square, unit)
    after = _mean_error(*_pair(reference, image), np.square, unit)
    if after == 0:
        return 1.0 if before == 0 else math.inf
    return before / after


def ssim(reference: ArrayLike, image: ArrayLike, *, data_range: float | None = None) -> float:
    """The mean structural similarity, with an 11x11 Gaussian window, averaged over channels.

    It follows Wang, Bovik, Sheikh and Simoncelli (2004), :DOI:`10.1109/TIP.2003.819861`, at full
    size. A side shorter than the window is mirrored to fill it.

    Parameters
    ----------
    reference, image : array of shape (rows, cols) or (rows, cols, channels)
        The clean image, and the image to score.
    data_range : float, optional
        As for `psnr`.

    Returns
    -------
    float
        From -1 to 1, which identical images get.

    Examples
    --------
    >>> round(ssim(np.full((16, 16), 100, np.uint8), np.full((16, 16), 50, np.uint8)), 2)
    0.8
    """
    from denoisers._core.similarity import RADIUS, similarity_map  # numba is slow to import

    clean, other = _pair(reference, image)
    black, peak = _scale(clean, data_range)
    margin = 2 * RADIUS
    padding = [(RADIUS,) * 2 if side <= margin else (0, 0) for side in clean.shape[:2]]
    if np.any(padding):
        clean, other = (np.pad(part, [*padding, (0, 0)], "symmetric") for part in (clean, other))
    rows, cols = (side - margin for side in clean.shape[:2])
    total, reach, channels = 0.0, SSIM_TILE + margin, clean.shape[2]
    corners = product(range(0, rows, SSIM_TILE), range(0, cols, SSIM_TILE), range(channels))
    for top, left, channel in corners:
        tile = np.s_[top : top + reach, left : left + reach, channel]
        first, second = (np.subtract(x[tile], black, dtype=float) / peak for x in (clean, other))
        if clean.dtype.kind == "f":
            unknown = ~np.isfinite(first)
            first[unknown] = second[unknown] = 0
        with np.errstate(invalid="ignore"):
            total += float(similarity_map(first, second).sum())
    return total / (rows * cols * channels)


def ncd(reference: ArrayLike, image: ArrayLike) -> float:
    """The normalised colour difference in CIELAB.

    It is the sum of the distances between the two images' colours, over the sum of the lengths of
    the reference's colours. The images are taken as sRGB, with D65 as white. In an image that does
    not have three colour channels, each channel is taken as grey.

    Parameters
    ----------
    reference, image : array of shape (rows, cols) or (rows, cols, channels)
        The clean image, and the image to score.

    Returns
    -------
    float
        0 for identical images. It is infinite if only the reference is entirely black.

    Examples
    --------
    >>> white, red = np.uint8([[[255, 255, 255]]]), np.uint8([[[255, 0, 0]]])
    >>> round(ncd(white, red), 3)
    1.145
    """
    clean, other = _pair(reference, image)
    black, white = value_range(clean)
    distance = length = 0.0
    for rows in strips(clean):
        first, second = (_cielab(part[rows], black, white) for part in (clean, other))
        lengths, distances = (
            np.sqrt((each * each).sum(axis=0)) for each in (first, first - second)
        )
        known = np.isfinite(lengths)
        length += float(lengths.sum(where=known, dtype=np.float64))
        distance += float(distances.sum(where=known, dtype=np.float64))
    return distance / length if length else math.inf if distance else 0.0


def precision_recall(true_mask: ArrayLike, mask: ArrayLike) -> PrecisionRecall:
    """Score a noise map against the true one.

    Parameters
    ----------
    true_mask, mask : boolean array of shape (rows, cols) or (rows, cols, channels)
        Where the noise is, and where it was found. If either is per pixel, both are compared per
        pixel.

    Returns
    -------
    PrecisionRecall
        The share of `mask` that is noise, and the share of `true_mask` that was found. Precision
        is 1 when nothing was marked, and recall is 1 when there was nothing to find.

    Examples
    --------
    >>> precision_recall([[True, False, False]], [[True, True, False]])
    PrecisionRecall(precision=0.5, recall=1.0)
    """
    arrays = as_image(true_mask, "true_mask"), as_image(mask, "mask")
    truth, found = (as_mask(array, array) for array in arrays)
    if truth.shape[:2] != found.shape[:2]:
        raise ValueError(
            f"mask must have the size of true_mask, {truth.shape[:2]}, not {found.shape[:2]}."
        )
    if truth.shape != found.shape:
        truth, found = (np.asarray(part.any(axis=2)) for part in (truth, found))
    both, flagged, real = (int(np.count_nonzero(part)) for part in (truth & found, found, truth))
    return PrecisionRecall(both / flagged if flagged else 1.0, both / real if real else 1.0)


def _cielab(pixels: np.ndarray, black: float, white: float) -> np.ndarray:
    """L*, a* and b* as (3, pixels), or L* alone. A sweep would wait long for scikit-image's."""
    is_colour = pixels.shape[2] == 3
    values = pixels.reshape(-1, 3 if is_colour else 1).T
    with np.errstate(invalid="ignore"):  # of NaN and Inf
        srgb = rescale(values, black, white, 1)
        linear = np.where(srgb > 0.04045, ((srgb + 0.055) / 1.055) ** 2.4, srgb / 12.92)
        xyz = np.einsum("ij,jk->ik", XYZ_OVER_WHITE, linear) if is_colour else linear
        f = np.where(xyz > (6 / 29) ** 3, np.cbrt(xyz), xyz * (841 / 108) + 4 / 29) - 4 / 29
        return (
            np.stack([116 * f[1], 500 * (f[0] - f[1]), 200 * (f[1] - f[2])])
            if is_colour
            else 116 * f
        )


def _pair(
    reference: ArrayLike, image: ArrayLike, name: str = "image"
) -> tuple[np.ndarray, np.ndarray]:
    """Both images without alpha, checked against each other."""
    whole_clean, whole_other = as_image(reference, "reference"), as_image(image, name)
    clean, other = colour_part(whole_clean), colour_part(whole_other)
    if clean.shape != other.shape:
        raise ValueError(
            f"{name} must have the shape of reference, {whole_clean.shape}, "
            f"not {whole_other.shape}."
        )
    if clean.dtype != other.dtype and clean.any() and other.any():
        low, high = sorted(value_range(part)[1] for part in (clean, other))
        if high > SUSPECT_SCALE * low > 0:
            warnings.warn(
                f"reference ({clean.dtype}) and {name} ({other.dtype}) seem to be on different "
                "scales, and are compared as they are. Convert one to the scale of the other.",
                stacklevel=3,
            )
    return clean, other


def _scale(clean: np.ndarray, data_range: float | None) -> tuple[float, float]:
    """Black, and the distance from there to white."""
    if data_range is not None:
        problem = f"data_range must be a number above 0, or None, not {data_range!r}."
        if not isinstance(data_range, Real):
            raise TypeError(problem)
        if not 0 < data_range < math.inf:
            raise ValueError(problem)
        return 0.0, float(data_range)
    if clean.dtype.kind == "u" and clean.dtype.itemsize <= 2:
        return 0.0, float(np.iinfo(clean.dtype).max)
    black, white = value_range(clean)
    return black, white - black


def _mean_error(
    clean: np.ndarray,
    other: np.ndarray,
    size: Callable[[np.ndarray], np.ndarray],
    unit: float = 1.0,
) -> float:
    """The mean `size` of the differences, measured in `unit`s."""
    total, count = 0.0, 0
    for rows in strips(clean):  # so that a large image takes little memory
        first, second = clean[rows], other[rows]
        if clean.dtype.kind == "f" and not (known := np.isfinite(first)).all():
            first, second = first[known], second[known]
        difference = np.subtract(first, second, dtype=np.float64)
        difference /= unit
        total += float(size(difference).sum())
        count += difference.size
    return total / count if count else math.nan
