"""What every method in the registry promises."""

import re
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import denoisers as dn

pytestmark = pytest.mark.filterwarnings(
    "ignore::denoisers.restoration.RestorationWarning", "error::RuntimeWarning"
)

ROWS, COLS = np.indices((40, 48))
GRAIN = np.random.default_rng(0).normal(0, 1.5, ROWS.shape)
CLEAN = (125 + 40 * np.sin(ROWS / 8) + 35 * np.cos(COLS / 7) + GRAIN).round().astype(np.uint8)
NOISY, HIT = dn.add_noise(CLEAN, 0.1, seed=0, return_mask=True)
CLEAN_RGB = np.dstack([CLEAN, 250 - CLEAN, CLEAN // 2 + 60])
NOISY_RGB = dn.add_noise(CLEAN_RGB, 0.1, seed=1)
# What one 8-bit level is worth in each dtype
LEVELS = {"u2": 257, ">u2": 257, "i2": 1, "i4": 257, "i8": 1, "f4": 1 / 255, "f8": 1 / 255}
# By their definitions these spread salt and pepper, so they must miss the bounds for removing it.
# methods/test_textbook.py tries each on the noise that it suits.
SPREADING = ("mean", "gaussian", "geometric", "contraharmonic", "min", "max", "midpoint")


@pytest.fixture(params=list(dn.METHODS))
def method(request):
    return request.param


def restore(image, method, mask=None, **params):
    """`dn.restore`, checked against the promises that hold for any input."""
    before = image.copy()
    result = dn.restore(image, method, mask, **params)
    np.testing.assert_array_equal(image, before)
    assert not np.shares_memory(result.image, image)
    assert (result.image.shape, result.image.dtype) == (image.shape, image.dtype)
    assert (result.mask.shape, result.mask.dtype) == (image.shape, bool)
    assert result.image[~result.mask].tobytes() == image[~result.mask].tobytes()
    assert np.isfinite(result.image).all()
    assert_well_formed(result.stages, image)
    return result


def assert_well_formed(stages, image):
    for name, stage in stages.items():
        assert re.fullmatch(r"[a-z][a-z0-9_]*", name)
        assert stage.title and stage.legend and stage.explanation.endswith("."), name
        assert stage.data.shape in (image.shape[:2], (*image.shape[:2], 3)), name
        if stage.kind == "image":
            assert stage.data.dtype == image.dtype.newbyteorder("="), name
        elif stage.kind == "classes":
            assert set(np.unique(stage.data).tolist()) <= set(stage.legend), name
        elif stage.kind in ("labels", "order"):
            assert stage.data.dtype.kind in "iu" and stage.data.min() >= 0, name
        else:
            assert stage.kind == "amount" and np.isfinite(stage.data).all(), name


def test_declaration(method):
    declared = dn.METHODS[method]
    assert declared.id == method and re.fullmatch(r"[a-z0-9]+(-[a-z0-9]+)*", method)
    assert declared.title and declared.summary and declared.citation and declared.family
    assert declared.fidelity in ("exact", "interpreted", "reconstructed", "original")
    assert declared.fidelity_note or declared.fidelity in ("exact", "original")
    for parameter in declared.parameters:
        assert parameter.help
        assert parameter.parse(str(parameter.default)) == parameter.default


@pytest.mark.parametrize(("clean", "noisy"), [(CLEAN, NOISY), (CLEAN_RGB, NOISY_RGB)])
def test_removes_light_noise(method, clean, noisy):
    is_removed = dn.psnr(clean, restore(noisy, method).image) > dn.psnr(clean, noisy) + 10
    assert is_removed == (method not in SPREADING)


@pytest.mark.parametrize("noisy", [NOISY, dn.add_noise(CLEAN_RGB, 0.7, seed=0)])
def test_stages_do_not_change_the_result(method, noisy):
    with_stages, without = restore(noisy, method), restore(noisy, method, stages=False)
    assert with_stages.stages and not without.stages
    np.testing.assert_array_equal(with_stages.image, without.image)
    np.testing.assert_array_equal(with_stages.mask, without.mask)
    np.testing.assert_array_equal(with_stages.image, dn.denoise(noisy, method))


def test_threads_get_the_same_result(method):
    expected = dn.denoise(NOISY, method)
    with ThreadPoolExecutor(3) as pool:
        for result in pool.map(lambda _: dn.denoise(NOISY, method), range(3)):
            np.testing.assert_array_equal(result, expected)


@pytest.mark.parametrize("dtype", LEVELS)
def test_thresholds_scale_with_the_range(method, dtype):
    image = (NOISY.astype(float) * LEVELS[dtype]).astype(dtype)
    in_levels = restore(image, method).image / LEVELS[dtype]
    # A value that lies exactly on a threshold may fall either way.
    assert np.mean(np.abs(in_levels - dn.denoise(NOISY, method)) > 1.01) < 0.005


def test_booleans(method):
    image = COLS > 20
    result = restore(image ^ ((ROWS == 9) & (COLS == 9)), method)
    assert np.mean(result.image == image) > 0.9


@pytest.mark.parametrize("colour", [NOISY[..., None], NOISY_RGB], ids=["grey", "colour"])
def test_alpha_passes_through(method, colour):
    alpha = dn.add_noise(CLEAN, 0.5, seed=5)
    result = restore(np.dstack([colour, alpha]), method)
    np.testing.assert_array_equal(result.image, np.dstack([dn.denoise(colour, method), alpha]))
    assert not result.mask[..., -1].any()


def test_grey_stays_grey(method):
    expected = dn.denoise(NOISY, method)
    for count in (1, 3):
        result = restore(np.dstack([NOISY] * count), method)
        np.testing.assert_array_equal(result.image, np.dstack([expected] * count))


def test_memory_layout_does_not_matter(method):
    frozen = NOISY.copy()
    frozen.flags.writeable = False
    expected = dn.denoise(NOISY, method)
    for image in (np.asfortranarray(NOISY), NOISY.repeat(2, axis=1)[:, ::2], frozen):
        np.testing.assert_array_equal(restore(image, method).image, expected)


def test_a_mask_replaces_detection(method):
    image = np.where(HIT, CLEAN + 30, CLEAN)  # too mild for a detector
    image[0, 0] = 255  # and one impulse that the mask leaves out
    mask = HIT & (ROWS > 3)
    result = restore(image, method, mask)
    np.testing.assert_array_equal(result.mask, mask)
    assert dn.mae(CLEAN[mask][None], result.image[mask][None]) < 8


def test_a_mask_is_per_pixel_or_per_value(method):
    per_value = NOISY_RGB != CLEAN_RGB
    np.testing.assert_array_equal(restore(NOISY_RGB, method, per_value).mask, per_value)
    np.testing.assert_array_equal(restore(NOISY_RGB, method, HIT).mask, np.dstack([HIT] * 3))


def test_repair_and_protect_add_to_detection(method):
    blot, kept = np.hypot(ROWS - 20, COLS - 22) < 4, COLS < 10
    image = np.where(blot, CLEAN + 30, NOISY)  # too mild and too wide for a detector
    automatic = restore(image, method, stages=False)
    result = restore(image, method, repair=blot | (COLS == 3), protect=kept, stages=False)
    np.testing.assert_array_equal(result.mask, (automatic.mask | blot) & ~kept)
    np.testing.assert_array_equal(result.image[~blot & ~kept], automatic.image[~blot & ~kept])
    assert (dn.mae(CLEAN[blot][None], result.image[blot][None]) < 10) == (method not in SPREADING)


def test_an_empty_mask_changes_nothing(method):
    np.testing.assert_array_equal(restore(NOISY, method, np.zeros_like(HIT)).image, NOISY)


def test_a_full_mask_warns(method):
    with pytest.warns(dn.RestorationWarning):
        assert restore(NOISY, method, np.ones_like(HIT)).warnings


@pytest.mark.parametrize("shape", [(1, 1), (1, 9), (9, 1), (2, 2), (3, 3), (1, 1, 3), (12, 12)])
def test_a_constant_image_is_left_alone(method, shape):
    for value in (0, 117, 255):
        assert (restore(np.full(shape, value, np.uint8), method).image == value).all()


@pytest.mark.parametrize("shape", [(1, 2), (1, 40), (40, 1), (2, 3), (20, 20)])
def test_ends_on_any_shape_at_any_density(method, shape):
    clean = CLEAN[: shape[0], : shape[1]]
    for density in (0, 0.5, 0.95, 1):
        noisy = dn.add_noise(clean, density, seed=0)
        result = restore(noisy, method).image.astype(int)
        assert noisy.min() - 25.0 <= result.min() <= result.max() <= noisy.max() + 25.0


def test_nan_and_inf_are_noise(method):
    image, bad = CLEAN / 255, ([5, 17, 30], [7, 20, 41])
    image[bad] = np.nan, np.inf, -np.inf
    for mask in (None, np.zeros_like(HIT)):
        result = restore(image, method, mask)
        assert result.mask[bad].all()
        np.testing.assert_allclose(result.image[bad] * 255, CLEAN[bad], atol=15)
    assert restore(np.full((4, 4), np.nan), method).mask.all()


def test_every_parameter_works_at_its_limits(method):
    noisy = dn.add_noise(CLEAN[:16, :16], 0.6, seed=0)
    for parameter in dn.METHODS[method].parameters:
        limits = (True, False) if parameter.low is None else (parameter.low, parameter.high)
        for value in parameter.choices or limits:
            result = restore(noisy, method, **{parameter.name: value})
            assert result.parameters[parameter.name] == value


def test_progress_rises_to_one(method):
    shares = []
    dn.denoise(NOISY_RGB, method, progress=shares.append)
    assert shares == sorted(shares) and shares[0] >= 0 and shares[-1] == 1


def test_bad_parameters_are_named(method):
    with pytest.raises(TypeError, match="no parameter 'bogus'"):
        dn.denoise(NOISY, method, bogus=1)
    for parameter in dn.METHODS[method].parameters:
        for value in ("nonsense", -1e9, float("nan"), [1]):
            with pytest.raises((TypeError, ValueError), match=f"{parameter.name} must be"):
                dn.denoise(NOISY, method, **{parameter.name: value})


@pytest.mark.parametrize(
    ("arguments", "error", "message"),
    [
        ({"image": "photo.png"}, TypeError, "image must be an array.*read_image"),
        ({"image": np.zeros((2, 2), complex)}, TypeError, "image must be an array"),
        ({"image": np.zeros(5)}, ValueError, "image must have shape"),
        ({"image": np.zeros((4, 4, 5))}, ValueError, "image must have shape"),
        ({"image": np.zeros((0, 4))}, ValueError, "image must hold at least one pixel"),
        ({"method": "ramadam"}, ValueError, "Did you mean 'ramadan'"),
        ({"method": None}, TypeError, "method must be an id"),
        ({"mask": np.zeros((3, 3), bool)}, ValueError, r"mask must have shape \(40, 48\)"),
        ({"mask": CLEAN}, TypeError, "mask must be boolean"),
        ({"repair": np.zeros((3, 3), bool)}, ValueError, r"repair must have shape \(40, 48\)"),
        ({"protect": CLEAN}, TypeError, "protect must be boolean"),
        ({"alpha": "no"}, TypeError, "alpha must be True, False or None"),
        ({"alpha": True}, ValueError, "alpha must be False or None"),
        ({"progress": 1}, TypeError, "progress must be a function"),
    ],
)
def test_bad_arguments_are_named(arguments, error, message):
    with pytest.raises(error, match=message):
        dn.denoise(**{"image": NOISY} | arguments)
