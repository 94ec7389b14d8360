"""Exact salt and pepper is proved by statistics, in any picture."""

import numpy as np
import pytest
from PIL import Image, ImageDraw, ImageFont
from scipy import ndimage
from skimage import data

import denoisers as dn
from denoisers.auto.diagnose import crops
from denoisers.auto.diagnose.levels import find_levels
from denoisers.auto.diagnose.sites import find_pepper
from denoisers.samples import load_sample


def shapes():
    canvas = Image.new("RGB", (128, 128), (20, 140, 90))
    ImageDraw.Draw(canvas).ellipse([10, 10, 80, 70], fill=(250, 220, 0))
    ImageDraw.Draw(canvas).rectangle([60, 75, 120, 115], fill=(0, 0, 255))
    return np.array(canvas)


def on_white():
    inside = np.hypot(*(np.mgrid[:128, :128] - 64)) < 40
    return np.where(inside[..., None], load_sample("coffee")[100:228, 200:328], np.uint8(255))


PICTURES = {
    "phantom": lambda: np.uint8(255 * data.shepp_logan_phantom()[::3, ::3]),
    "checkerboard": lambda: data.checkerboard()[:128, :128],
    "flat grey": lambda: np.full((96, 96), 128, np.uint8),
    "flat colours": shapes,
    "on white": on_white,
    "dark": lambda: load_sample("camera")[::4, ::4] // 8,
}


def lead_over_median(clean, noisy):
    rival = max(dn.psnr(clean, ndimage.median_filter(noisy, side, axes=(0, 1))) for side in (1, 3))
    return dn.psnr(clean, dn.denoise(noisy)) - min(rival, 45)


@pytest.mark.parametrize("name", PICTURES)
@pytest.mark.parametrize(("density", "salt"), [(0.02, 0.5), (0.5, 0.5), (0.05, 0), (0.05, 1)])
def test_test_patterns_come_out_as_well_as_by_a_median(name, density, salt):
    clean = PICTURES[name]()
    noisy = dn.add_noise(clean, density, seed=0, salt_share=salt, per_pixel=True)
    assert lead_over_median(clean, noisy) > -0.5


def test_small_digits():
    leads = []
    for seed, digit in enumerate("0123456789"):
        canvas = Image.new("L", (28, 28))
        font = ImageFont.load_default(24)
        ImageDraw.Draw(canvas).text((14, 14), digit, 255, font, "mm", stroke_width=0.5)
        clean = np.array(canvas)
        leads.append(lead_over_median(clean, dn.add_noise(clean, 0.1, seed=seed)))
    assert sorted(leads)[1] > -0.5  # in one digit, no pepper is isolated, so it is not seen
    assert np.mean(leads) > 2


@pytest.mark.parametrize("name", PICTURES)
def test_no_network_is_asked_and_orientation_and_type_do_not_matter(name, monkeypatch):
    monkeypatch.setattr(crops, "examine", None)
    noisy = dn.add_noise(PICTURES[name](), 0.05, seed=0)
    forms = [noisy, noisy[::-1], noisy.swapaxes(0, 1), noisy / 255, noisy * np.uint16(257)]
    found = [dn.diagnose(form) for form in forms]
    assert {each.kind for each in found} == {"salt-pepper"}
    assert [each.density for each in found] == pytest.approx(5 * [found[0].density])


def test_zeros_among_high_counts_are_pepper_and_those_among_low_ones_stay():
    rng = np.random.default_rng(0)
    clean = rng.poisson(np.repeat([0.3, 25], 64) * np.ones((128, 1))).astype(np.uint16)
    hit = rng.random(clean.shape) < 0.02
    restored = dn.denoise(clean * ~hit)
    assert np.mean(restored[:, 66:][hit[:, 66:]] > 0) > 0.99
    assert np.mean(restored[:, :62][clean[:, :62] == 0] == 0) > 0.99


def test_a_handful_of_white_points_on_black_is_left():
    sky = np.zeros((200, 200), np.uint8)
    sky[[20, 75, 90, 140, 181], [33, 160, 70, 121, 15]] = 255
    np.testing.assert_array_equal(dn.denoise(sky), sky)
    assert not dn.denoise(sky, noise="salt-pepper").any()


@pytest.mark.parametrize("seed", range(2))
def test_pepper_goes_from_a_starry_sky_and_the_stars_stay(seed):
    rng = np.random.default_rng(seed)
    stars, dots = rng.random((2, 256, 256)) < np.reshape([0.002, 0.004], (2, 1, 1))
    light = ndimage.gaussian_filter(stars * rng.uniform(150, 1200, stars.shape), 0.8)
    noisy = np.uint8((50 + light + rng.normal(0, 2, stars.shape)).clip(0, 255)) * ~dots
    np.testing.assert_array_equal(dn.denoise(noisy) != noisy, dots)


def test_a_repeated_detail_is_no_noise():
    ground = np.random.default_rng(0).integers(150, 160, (150, 150), np.uint8)
    ground[:3, :3] = 0  # so that the marks are not the darkest value
    regular, scattered = ground.copy(), ground.copy()
    regular[10::20, 10::20] = 50
    scattered.flat[np.random.default_rng(1).integers(ground.size, size=49)] = 50
    assert not find_pepper(regular[None]).is_noise
    assert find_levels(scattered[..., None])[2:] == ((50, 50), None, True)


@pytest.mark.parametrize("name", ["cat", "coffee"])
def test_pepper_beside_a_true_black_line_goes_and_the_line_stays(name):
    clean = load_sample(name)[:256, 100:356].clip(1, 254)
    clean[:, 200] = 0
    noisy = dn.add_noise(clean, 0.005, seed=0)
    beside = np.s_[10::40, 201, 1]
    noisy[beside] = 0
    restored = dn.denoise(noisy, noise="salt-pepper")
    assert np.median(np.abs(1.0 * restored - clean)[beside]) < 10
    assert np.mean(restored[:, 200] == 0) > 0.95
