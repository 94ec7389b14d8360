"""Adding impulse noise of a known kind and density to a clean image."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from numbers import Integral
from types import MappingProxyType
from typing import Literal, cast, overload

import numpy as np
from numpy.typing import ArrayLike

from denoisers._core.arrays import as_image, colour_part, strips
from denoisers._core.levels import WHITE, rescale, unscale, value_range
from denoisers._simulate import models
from denoisers._simulate.impulses import Impulses, holds_whole_levels, strike
from denoisers._simulate.processing import round_trip
from denoisers.files.previews import eight_bit
from denoisers.method import Parameter

Seed = int | np.random.Generator | None
Marks = Callable[[np.random.Generator, np.ndarray, float], np.ndarray]

JPEG_LONGEST_SIDE = 65500

DENSITY = Parameter("density", 0.5, "The share of the channel values that is hit.", 0.0, 1.0)
NOISE_OPTIONS: Mapping[str, Parameter] = MappingProxyType(
    {
        option.name: option
        for option in (
            Parameter(
                "sigma",
                0.0,
                "The standard deviation of Gaussian grain, which is added before the impulses.",
                0.0,
                100.0,
                "levels",
            ),
            Parameter("salt_share", 0.5, "The share of the impulses that is bright.", 0.0, 1.0),
            Parameter("pepper_band", 0, "How far above black pepper reaches.", 0, 127, "levels"),
            Parameter("salt_band", 0, "How far below white salt reaches.", 0, 127, "levels"),
            Parameter("per_pixel", False, "Hit whole pixels, not each channel on its own."),
            Parameter("jpeg_quality", 75, "Pass the noisy image through JPEG.", 1, 100),
        )
    }
)


@dataclass(frozen=True)
class NoiseModel:
    """A kind of noise, with the defaults of its options. One that is None does not apply."""

    title: str
    description: str
    salt_share: float | None = None
    pepper_band: int | None = None
    salt_band: int | None = None
    marks: Marks | None = None  # draws damage that is wider than a pixel


NOISE_MODELS: Mapping[str, NoiseModel] = MappingProxyType(
    {
        "salt-pepper": NoiseModel(
            "Salt and pepper", "Pure black and pure white, in equal shares.", 0.5, 0, 0
        ),
        "unbalanced": NoiseModel(
            "Unbalanced", "Pure black and pure white, with more of one than the other.", 0.7, 0, 0
        ),
        "banded": NoiseModel(
            "Banded", "Values near black and near white, in equal shares.", 0.5, 19, 19
        ),
        "unbalanced-banded": NoiseModel(
            "Unbalanced and banded",
            "Values near black and near white, with more of one than the other.",
            0.7,
            9,
            19,
        ),
        "random": NoiseModel("Random-valued", "Any value from black to white, all equally likely."),
        "hot-dead": NoiseModel(
            "Single hot and dead pixels",
            "Sensor faults: hot pixels are too bright by any amount, dead ones are almost black.",
            0.5,
        ),
        "enlarged": NoiseModel(
            "Enlarged salt and pepper",
            "Salt and pepper that was then enlarged 1.5 times, as in a screenshot.",
            marks=models.enlarged,
        ),
        "blocks": NoiseModel("Blocks", "Black or white blocks of 2x2 pixels.", marks=models.blocks),
        "lines": NoiseModel(
            "Dead lines", "Whole rows and columns that are black or white.", marks=models.lines
        ),
        "runs": NoiseModel(
            "Runs", "Black or white runs of 3 to 30 pixels along the rows.", marks=models.runs
        ),
        "dust": NoiseModel(
            "Dust", "Dark and bright specks up to 9 pixels wide.", marks=models.dust
        ),
        "scratches": NoiseModel(
            "Hairs and scratches", "Thin, curved lines, dark and bright.", marks=models.scratches
        ),
        "hot-pixels": NoiseModel(
            "Coloured hot pixels in a photograph",
            "Hot pixels after demosaicing, each with a coloured halo.",
            marks=models.hot_pixels,
        ),
        "tracks": NoiseModel("Cosmic-ray tracks", "Short, bright streaks.", marks=models.tracks),
    }
)


@overload
def add_noise(
    image: ArrayLike,
    density: float,
    model: str = ...,
    *,
    seed: Seed = ...,
    sigma: float = ...,
    salt_share: float | None = ...,
    pepper_band: int | None = ...,
    salt_band: int | None = ...,
    per_pixel: bool = ...,
    jpeg_quality: int | None = ...,
    return_mask: Literal[False] = ...,
) -> np.ndarray: ...
@overload
def add_noise(
    image: ArrayLike,
    density: float,
    model: str = ...,
    *,
    seed: Seed = ...,
    sigma: float = ...,
    salt_share: float | None = ...,
    pepper_band: int | None = ...,
    salt_band: int | None = ...,
    per_pixel: bool = ...,
    jpeg_quality: int | None = ...,
    return_mask: Literal[True],
) -> tuple[np.ndarray, np.ndarray]: ...
def add_noise(
    image: ArrayLike,
    density: float,
    model: str = "salt-pepper",
    *,
    seed: Seed = None,
    sigma: float = 0.0,
    salt_share: float | None = None,
    pepper_band: int | None = None,
    salt_band: int | None = None,
    per_pixel: bool = False,
    jpeg_quality: int | None = None,
    return_mask: bool = False,
) -> np.ndarray | tuple[np.ndarray, np.ndarray]:
    """Corrupt an image with impulse noise.

    Parameters
    ----------
    image : array of shape (rows, cols) or (rows, cols, 1 to 4)
        The clean image. Alpha is kept.
    density : float
        The share of the channel values to hit, from 0 to 1. Single-pixel models hit exactly that
        many, to the nearest one. Wider marks cover about that share, and their soft edges more.
    model : str
        An id from `NOISE_MODELS`. "salt-pepper", "unbalanced", "banded" and "unbalanced-banded"
        are Chung and Huang's four, and differ only in the defaults of the next three options.
        "random" and "hot-dead" hit single pixels too. "enlarged", "blocks", "lines", "runs",
        "dust", "scratches", "hot-pixels" and "tracks" make wider marks, in all channels together.
        No model resizes the picture, so `image` stays the right answer.
    seed : int or numpy.random.Generator, optional
        The same seed gives the same noise. Without one, every call gives new noise.
    sigma : float
        The standard deviation, in 8-bit levels, of Gaussian grain that is added to every channel
        value before the impulses, and clipped at black and white. It does not move the impulses.
    salt_share : float, optional
        The share of the impulses that is bright.
    pepper_band, salt_band : int, optional
        How far pepper reaches above black and salt below white, in 8-bit levels.
    per_pixel : bool
        Hit all channels of a pixel together, with the same impulse ("random" draws a colour).
    jpeg_quality : int, optional
        Pass the result through 8-bit JPEG of this quality, from 1 to 100.
    return_mask : bool
        Also return where the impulses fell. Grain is not marked.

    Returns
    -------
    noisy : ndarray
        A new array with the shape and dtype of `image`.
    mask : ndarray of bool, if `return_mask`
        Shaped like `image`. For single-pixel models it includes hits that changed nothing, such as
        pepper on black. For wider marks it holds the values that changed.

    Examples
    --------
    >>> noisy = add_noise(np.full((10, 10), 90, np.uint8), 0.3, seed=0)
    >>> int((noisy == 0).sum()), int((noisy == 255).sum())
    (15, 15)
    """
    clean = as_image(image)
    density = cast(float, DENSITY.check(density))
    mix = noise_model(model, salt_share=salt_share, pepper_band=pepper_band, salt_band=salt_band)
    sigma = cast(float, NOISE_OPTIONS["sigma"].check(sigma))
    NOISE_OPTIONS["per_pixel"].check(per_pixel)
    if jpeg_quality is not None:
        jpeg_quality = cast(int, NOISE_OPTIONS["jpeg_quality"].check(jpeg_quality))
    rng = _generator(seed)

    colour = np.array(colour_part(clean), order="C")
    black, white = value_range(colour)
    if sigma:  # from a generator of its own, so that a seed gives the same impulses at any sigma
        _add_grain(rng.spawn(1)[0], colour, sigma, black, white)
    if mix.marks:
        struck = _add_marks(rng, colour, mix.marks, density, black, white)
    else:
        struck = strike(rng, colour, density, _impulses(model, mix), per_pixel, (black, white))
    if jpeg_quality is not None:
        colour = _through_jpeg(colour, jpeg_quality, black, white)

    noisy = clean.copy()
    colour_part(noisy)[...] = colour
    if not return_mask:
        return noisy
    mask = np.zeros(clean.shape, bool)
    colour_part(mask)[...] = struck
    return noisy, mask


def noise_model(model: str, **options: float | None) -> NoiseModel:
    """The model with this id, with the options that are not None checked and filled in."""
    if not isinstance(model, str) or model not in NOISE_MODELS:
        raise ValueError(f"Unknown noise model {model!r}. Choose from: {', '.join(NOISE_MODELS)}.")
    found = NOISE_MODELS[model]
    for name, value in options.items():
        if value is None:
            continue
        if getattr(found, name) is None:
            raise ValueError(f"{name} does not apply to the noise model {model!r}. Leave it out.")
        found = replace(found, **{name: NOISE_OPTIONS[name].check(value)})  # type: ignore[arg-type]
    return found


def options_of(model: str) -> dict[str, Parameter]:
    """The options of `add_noise` that apply to a model, with that model's defaults."""
    options = {}
    for name, option in NOISE_OPTIONS.items():
        if name == "per_pixel" and NOISE_MODELS[model].marks:
            continue
        if (default := getattr(NOISE_MODELS[model], name, option.default)) is not None:
            options[name] = replace(option, default=None if name == "jpeg_quality" else default)
    return options


def _generator(seed: Seed) -> np.random.Generator:
    if seed is None or isinstance(seed, np.random.Generator):
        return np.random.default_rng(seed)
    return np.random.default_rng(check_seed(seed))


def check_seed(seed: object) -> int:
    """`seed` as an int, or an error that says what is accepted."""
    problem = f"seed must be a whole number from 0 up, not {seed!r}."
    if isinstance(seed, bool) or not isinstance(seed, Integral):
        raise TypeError(problem)
    if int(seed) < 0:
        raise ValueError(problem)
    return int(seed)


def _add_grain(
    rng: np.random.Generator, colour: np.ndarray, sigma: float, black: float, white: float
) -> None:
    """Add Gaussian grain to `colour` in place. NaN and Inf stay as they are."""
    for strip in strips(colour):
        clean = colour[strip]
        grainy = rng.normal(clean, sigma / WHITE * (white - black)).clip(black, white)
        if holds_whole_levels(clean, black, white):
            grainy = np.rint(grainy)
        np.copyto(clean, unscale(grainy, 0, 1, 1, clean.dtype), where=np.isfinite(clean))


def _add_marks(
    rng: np.random.Generator,
    colour: np.ndarray,
    marks: Marks,
    density: float,
    black: float,
    white: float,
) -> np.ndarray:
    """Damage `colour` in place, and return where it changed."""
    clean = np.nan_to_num(rescale(colour.transpose(2, 0, 1), black, white, 1)).clip(0, 1)
    damaged = marks(rng, clean, density).clip(0, 1)
    values = unscale(damaged.transpose(1, 2, 0), black, white, 1, colour.dtype)
    if (black, white) == (0, WHITE) and colour.dtype.kind == "f":  # so that they stay 8-bit levels
        values = np.rint(values)
    struck = (damaged != clean).transpose(1, 2, 0) & (values != colour)
    np.copyto(colour, values, where=struck)
    return struck


def _impulses(model: str, mix: NoiseModel) -> Impulses:
    if mix.salt_share is None:
        return Impulses("random")
    if model == "hot-dead":
        return Impulses("hot-dead", mix.salt_share)
    return Impulses("fixed", mix.salt_share, mix.pepper_band or 0, mix.salt_band or 0)


def _through_jpeg(colour: np.ndarray, quality: int, black: float, white: float) -> np.ndarray:
    if max(colour.shape) > JPEG_LONGEST_SIDE:
        raise ValueError(
            f"JPEG holds at most {JPEG_LONGEST_SIDE} pixels a side. Leave jpeg_quality out."
        )
    decoded = round_trip(eight_bit(colour, black, white), "JPEG", quality=quality)
    return unscale(decoded, black, white, WHITE, colour.dtype)
