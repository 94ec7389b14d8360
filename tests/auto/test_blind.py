"""Diagnosis and detection: auto with no mask and no settings."""

import numpy as np
import pytest
from PIL import Image
from scipy import ndimage

import denoisers as dn
from denoisers.samples import SAMPLES, load_sample


def noisy(image, density, model="salt-pepper", **options):
    return dn.add_noise(image, density, model, seed=0, **options)


def clipped(image):
    return np.clip(128 + 1.8 * (image - 128.0), 0, 255).astype(np.uint8)


def grainy(image):
    flicker = np.random.default_rng(0).normal(0, 14, image.shape)
    return np.clip(0.6 * image + 50 + flicker, 0, 255).astype(np.uint8)


def gain_over_median(clean, damaged):
    sizes = [(side, side, 1)[: clean.ndim] for side in (3, 5)]
    median = max(dn.psnr(clean, ndimage.median_filter(damaged, size)) for size in sizes)
    return dn.psnr(clean, dn.denoise(damaged)) - median


def assert_untouched(image):
    result = dn.restore(image, stages=False)
    assert result.diagnosis.kind == "none"
    assert not result.mask.any()
    np.testing.assert_array_equal(result.image, image)


@pytest.mark.parametrize("name", SAMPLES)
@pytest.mark.parametrize("change", [np.asarray, clipped], ids=["as it is", "clipped"])
def test_clean_photographs_are_untouched(name, change):
    assert_untouched(change(load_sample(name)))


@pytest.mark.parametrize(
    "change",
    [
        lambda image: noisy(image, 0, jpeg_quality=50),
        lambda image: image * np.uint16(257),
        lambda image: ndimage.gaussian_filter(image / 255, 0.5),
        lambda image: np.array(Image.fromarray(image).convert("1")),
        lambda image: np.array(Image.fromarray(image).convert("RGB").convert("P").convert("L")),
        lambda image: np.random.default_rng(0).poisson(image / 100).astype(np.uint16),
    ],
    ids=["jpeg", "16-bit", "float", "dithered", "palette", "photon counts"],
)
def test_unusual_clean_images_are_untouched(photo, change):
    assert_untouched(change(photo))


def test_clean_screenshots_are_untouched(screenshot):
    assert_untouched(screenshot)
    assert_untouched(screenshot[..., 1])


def test_a_dotted_grid_is_not_pepper(screenshot):
    grid = np.pad(screenshot[..., 1], ((0, 128), (0, 0)), constant_values=255)
    grid[200::12, 5::12] = 0
    assert_untouched(grid)


def test_grain_is_named_and_left(photo):
    assert "Gaussian grain" in dn.diagnose(grainy(photo)).summary
    assert "grain" not in dn.diagnose(photo).summary
    assert_untouched(grainy(photo))


def test_impulses_over_grain_go(photo):
    damaged, mask = noisy(grainy(photo), 0.05, return_mask=True)
    assert min(dn.precision_recall(mask, dn.restore(damaged).mask)) > 0.99


HANDFUL = pytest.mark.xfail(reason="seven impulses are only suggested", strict=True)


@pytest.mark.parametrize("density", [pytest.param(0.0002, marks=HANDFUL), 0.01, 0.12, 0.5, 0.98])
def test_plain_salt_and_pepper_is_as_good_as_with_the_true_mask(photo, density):
    photo = photo.clip(1, 254)
    damaged, mask = noisy(photo, density, return_mask=True)
    result = dn.restore(damaged, stages=False)
    assert result.diagnosis.kind == "salt-pepper"
    assert result.diagnosis.density == pytest.approx(density, abs=0.005)
    assert dn.psnr(photo, result.image) > dn.psnr(photo, dn.denoise(damaged, mask=mask)) - 0.1


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({}, "Salt and pepper on 12% of pixels."),
        ({"salt_share": 0}, "Pepper on 12% of pixels."),
        ({"salt_share": 1}, "Salt on 12% of pixels."),
        ({"model": "banded"}, "Salt and pepper on 12% of pixels, in bands 0 to 19 and 236 to 255."),
    ],
)
def test_the_diagnosis_in_words(photo, options, words):
    assert str(dn.diagnose(noisy(photo // 2 + 60, 0.12, **options))) == words


def test_levels_inside_the_pictures_own_range(photo):
    damaged, mask = noisy(photo, 0.1, return_mask=True)
    found = dn.diagnose(np.where(mask, damaged.clip(16, 235), photo))
    assert (found.pepper, found.salt) == ((16, 16), (235, 235))


@pytest.mark.parametrize("white", [4095, 65535])
def test_a_dim_deep_frame(photo, white):
    dim = photo * np.uint16(2) + 300
    damaged, mask = noisy(photo, 0.2, return_mask=True)
    result = dn.restore(np.where(mask, (damaged > 0) * np.uint16(white), dim))
    assert result.diagnosis.salt == (white, white)
    np.testing.assert_array_equal(result.mask, mask)


@pytest.mark.parametrize("per_pixel", [True, False])
def test_channels_or_whole_pixels(colour_photo, per_pixel):
    colour_photo[20:60, 20:60] = (255, 40, 0)
    damaged, mask = noisy(colour_photo, 0.2, per_pixel=per_pixel, return_mask=True)
    result = dn.restore(damaged)
    assert result.diagnosis.per_channel != per_pixel
    assert result.mask[~mask].mean() < 0.002


def test_true_black_and_white_stay(photo):
    clean = clipped(photo)
    damaged, mask = noisy(clean, 0.3, return_mask=True)
    true_extremes = ((clean == 0) | (clean == 255)) & ~mask
    assert true_extremes.mean() > 0.1
    assert np.mean(dn.denoise(damaged)[true_extremes] == clean[true_extremes]) > 0.95
    assert gain_over_median(clean, damaged) > 6


@pytest.mark.parametrize("density", [0.1, 0.5, 0.9])
@pytest.mark.parametrize("level", [0, 255])
def test_a_one_pixel_frame_stays(photo, density, level):
    framed = np.pad(photo // 2 + 60, ((1, 0), (0, 1)), constant_values=level)
    damaged, mask = noisy(framed, density, return_mask=True)
    result = dn.restore(damaged, stages=False)
    assert not result.mask[~mask].any()
    assert result.mask[damaged != framed].mean() > 0.999


def test_a_noisy_screenshot_keeps_its_text(screenshot):
    damaged, mask = noisy(screenshot, 0.05, return_mask=True)
    restored, intact = dn.denoise(damaged), ~mask.any(axis=2)
    assert np.mean((restored != screenshot).any(axis=2)[intact]) < 0.001
    assert dn.psnr(screenshot, restored) > 30


@pytest.mark.parametrize("image", ["photo", "colour_photo"])
@pytest.mark.parametrize(
    ("kind", "density", "options", "gain"),
    [
        ("jpeg", 0.05, {"jpeg_quality": 75}, 1.5),
        ("jpeg", 0.2, {"jpeg_quality": 90}, 3),
        ("random", 0.1, {"model": "random"}, 5),
        ("random", 0.5, {"model": "random"}, 3),
        ("spots", 0.01, {"model": "hot-dead"}, 10),
    ],
)
def test_impulses_at_any_level(image, request, kind, density, options, gain):
    clean = request.getfixturevalue(image)
    damaged = noisy(clean, density, **options)
    found = dn.diagnose(damaged)
    assert (found.kind, found.density) == (kind, pytest.approx(density, rel=0.35))
    assert gain_over_median(clean, damaged) > gain


@pytest.mark.parametrize("per_pixel", [True, False])
@pytest.mark.parametrize(("density", "quality"), [(0.02, 75), (0.05, 100), (0.2, 90), (0.45, 75)])
def test_colour_jpeg_is_known_though_its_colours_are_smeared(
    colour_photo, density, quality, per_pixel
):
    found = dn.diagnose(noisy(colour_photo, density, jpeg_quality=quality, per_pixel=per_pixel))
    assert (found.kind, found.per_channel) == ("jpeg", not per_pixel)
    assert found.density == pytest.approx(density, rel=0.2)


def test_jpeg_that_leaves_some_impulses_exact_is_repaired_in_full(colour_photo):
    damaged = noisy(colour_photo, 0.05, jpeg_quality=100, per_pixel=True)
    assert gain_over_median(colour_photo, damaged) > 1.5


def test_a_clean_margin_does_not_shield_the_noise_beside_it(photo):
    damaged = noisy(photo, 0.4, jpeg_quality=98)
    figure = dn.denoise(np.pad(damaged, 20, constant_values=255))
    assert dn.psnr(photo, figure[20:-20, 20:-20]) > dn.psnr(photo, dn.denoise(damaged)) - 1
    assert figure[:20].min() == figure[:, -20:].min() == 255


@pytest.mark.parametrize("dtype", [np.uint16, np.float32])
def test_sensor_spots_go_and_shot_noise_stays(dtype):
    rng = np.random.default_rng(0)
    scene = np.full((128, 128), 400.0)
    scene[30:80, 40:100], scene[100] = 2500, 1500  # a block with corners, and a thin line
    frame = rng.poisson(scene).astype(dtype)
    spots = rng.random(frame.shape) < 0.003
    spots[0, 0] = spots[-1, 60] = spots[30, 40] = spots[50, 39] = True
    spots[10:12, 10:12] = spots[115:118, 20:23] = True
    frame[spots] += rng.integers(3000, 30_000, spots.sum()).astype(dtype)
    frame[60, 70], frame[15, 100], spots[60, 70], spots[15, 100] = 0, 800, True, True
    result = dn.restore(frame)
    assert result.diagnosis.kind == "spots"
    assert result.mask[spots].all()
    assert result.mask[~spots].sum() <= 3
    assert np.percentile(np.abs(result.image - scene)[spots] / np.sqrt(scene[spots]), 90) < 4


def test_nan_and_inf_are_filled_and_nothing_else(photo):
    clean = photo / 255
    holes = clean.copy()
    holes[5, 5], holes[20:23, 30], holes[0, 0] = np.nan, np.inf, -np.inf
    result = dn.restore(holes)
    np.testing.assert_array_equal(result.mask, ~np.isfinite(holes))
    np.testing.assert_allclose(result.image, clean, atol=0.1)
    assert "NaN or Inf" in result.diagnosis.summary


@pytest.mark.parametrize("as_bytes", [False, True])
def test_specks_go_and_dots_stay(page, as_bytes):
    paper, dots = page
    assert_untouched(paper)
    specked = paper ^ ((np.random.default_rng(0).random(paper.shape) < 0.02) & ~dots)
    result = dn.restore(specked * np.uint8(255) if as_bytes else specked)
    assert (result.diagnosis.kind, round(result.diagnosis.density, 2)) == ("specks", 0.02)
    assert np.mean((result.image > 0) != paper) < 0.003
    assert np.mean(result.image[dots] == 0) > 0.95


def test_the_sensitivity_and_the_named_kind_are_obeyed(photo):
    damaged = noisy(photo, 0.1, "random")
    counts = [dn.restore(damaged, sensitivity=level).mask.sum() for level in (0.1, 0.5, 0.9)]
    assert counts[0] < counts[1] < counts[2]
    np.testing.assert_array_equal(dn.denoise(damaged, noise="none"), damaged)
    forced = dn.restore(damaged, noise="salt-pepper")
    assert forced.diagnosis.chosen
    assert set(damaged[forced.mask]) == {0, 255}


def test_a_papers_method_is_warned_against_only_when_its_assumption_breaks(photo):
    def warning(image, method="sm3f"):
        return dn.diagnose(image).warning_for(dn.METHODS[method])

    assert warning(noisy(photo, 0.2)) is None
    assert "JPEG" in warning(noisy(photo, 0.2, jpeg_quality=80))
    assert "truly black or white" in warning(noisy(clipped(photo), 0.2))
    assert "other levels" in warning(noisy(photo, 0.2, "banded"))
    assert warning(noisy(photo // 2 + 60, 0.2, "banded"), "chung-huang") is None
    assert warning(noisy(photo, 0.2, jpeg_quality=80), "auto") is None


def test_all_noise_is_returned_with_a_warning(photo):
    damaged = noisy(photo, 1.0)
    with pytest.warns(dn.RestorationWarning, match="nothing to restore"):
        np.testing.assert_array_equal(dn.denoise(damaged), damaged)
