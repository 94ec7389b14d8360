"""Points that belong to the picture are not damage, however many there are."""

import numpy as np
import pytest
from scipy import ndimage

import denoisers as dn
from denoisers.auto.diagnose.crops import SIDE, outlier_map, places
from denoisers.auto.diagnose.scale import Scale
from denoisers.samples import load_sample


def tiled(picture, side):
    spare = [(0, side - length) for length in picture.shape[:2]]
    return np.pad(picture, spare + [(0, 0)] * (picture.ndim - 2), "symmetric")


def night_sky(seed, width):
    rng, points = np.random.default_rng(seed), np.zeros((320, 320))
    points.flat[rng.integers(points.size, size=400)] = 60 / rng.random(400) ** 0.7
    sky = 40 + ndimage.gaussian_filter(points, width) + rng.normal(0, 2, points.shape)
    return np.uint8(sky.clip(0, 255))


@pytest.mark.parametrize("name", ["astronaut", "brick", "coffee"])
def test_a_clean_tiled_picture_is_left_alone(name):
    assert dn.diagnose(tiled(load_sample(name), 2048)).kind == "none"


@pytest.mark.xfail(reason="it is repaired as spots", strict=True)
def test_noise_that_was_tiled_with_its_picture_is_found():
    noisy = dn.add_noise(load_sample("cat")[:200, :200], 0.002, seed=0)
    assert dn.diagnose(tiled(noisy, 800)).kind == "salt-pepper"


@pytest.mark.parametrize("quality", [None, 85])
@pytest.mark.parametrize(("seed", "width"), [(0, 0.55), (1, 0.7), (2, 1), (3, 1.4)])
def test_a_night_sky_is_left_alone(seed, width, quality):
    sky = dn.add_noise(night_sky(seed, width), 0, jpeg_quality=quality)
    np.testing.assert_array_equal(dn.denoise(sky), sky)


@pytest.mark.parametrize("seed", range(3))
def test_dark_dust_goes_from_a_night_sky_and_the_stars_stay(seed):
    sky = np.maximum(night_sky(seed, 0.8), 40) // 2 + 90
    dust = ndimage.binary_dilation(np.random.default_rng(seed).random(sky.shape) < 0.002)
    restored = dn.denoise(np.where(dust, np.uint8(12), sky))
    stars = (sky > 135) & ~ndimage.maximum_filter(dust, 11)
    assert np.mean(restored[dust] > 90) > 0.9
    assert np.mean(restored[stars] == sky[stars]) > 0.95


def test_the_first_suspect_crops_are_centred_on_the_strongest_outliers_of_each_shade():
    pixels = np.full((300, 400, 1), 100, np.uint8)
    pixels[40, 330], pixels[250, 70], pixels[40, 150], pixels[250, 300] = 200, 150, 140, 80
    chosen = places(pixels.shape, outlier_map(pixels, Scale(0, 255)))
    middle = np.s_[SIDE // 4 : -SIDE // 4, SIDE // 4 : -SIDE // 4]
    found = [set(pixels[at][middle].flat) - {100} for at, role in chosen if role != "spread"]
    assert found[:5] == [{200}, {150}, {80}, {140}, set()]


@pytest.mark.parametrize("shape", [(1, 1), (3, 150), (70, 70), (128, 130)])
def test_the_crops_cover_the_middle_of_every_cell_of_a_small_image(shape):
    pixels, covered = np.zeros((*shape, 1), np.uint8), np.zeros((*shape, 1), bool)
    for at, _ in places(pixels.shape, outlier_map(pixels, Scale(0, 255))):
        covered[at] = True
    assert covered.mean() > 0.8
    assert covered[8::16, 8::16].all()
