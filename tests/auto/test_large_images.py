"""The quicker steps that large images take, tried on small ones."""

import numpy as np
import pytest
from scipy import ndimage

import denoisers as dn
from denoisers._core.sorting import LONGEST_RUN
from denoisers.auto.detectors import detection
from denoisers.auto.fill import inpaint
from denoisers.auto.runtime.ranks import window_median
from denoisers.samples import load_sample


@pytest.fixture(params=["cat", "coffee"])
def clean(request):
    return load_sample(request.param)[:256, 100:356].clip(1, 254)


@pytest.fixture
def as_large(monkeypatch):
    def denoise(noisy, **options):
        with monkeypatch.context() as patch:
            patch.setattr(inpaint, "LARGE", 0)
            patch.setattr(detection, "LARGE", 0)
            return dn.denoise(noisy, **options)

    return denoise


def test_pepper_beside_a_true_black_line_goes_and_the_line_stays(clean, as_large):
    clean[:, 200] = 0
    noisy = dn.add_noise(clean, 0.005, seed=0)
    beside = np.s_[10::40, 201, 1]
    noisy[beside] = 0
    restored = as_large(noisy, noise="salt-pepper")
    assert np.median(np.abs(1.0 * restored - clean)[beside]) < 10
    assert np.mean(restored[:, 200] == 0) > 0.95


def test_only_the_tile_with_a_lump_goes_to_the_large_network(clean, as_large):
    mask = np.zeros(clean.shape, bool)
    mask[5::30, 5::30] = mask[40:50, 40:50] = True
    light, heavy = inpaint._cheapest_tiles(mask.transpose(2, 0, 1), inpaint.TILE)
    assert (len(light), [part.core[1:] for part in heavy]) == (3, [np.s_[0:128, 0:128]])
    noisy = clean * ~mask
    thorough = dn.psnr(clean, dn.denoise(noisy, mask=mask))
    assert dn.psnr(clean, as_large(noisy, mask=mask)) > thorough - 0.5


def test_colour_jpeg_loses_little(clean, as_large):
    clean = clean[64:192, 64:192]
    noisy = dn.add_noise(clean, 0.1, seed=0, jpeg_quality=85)
    assert dn.psnr(clean, as_large(noisy)) > dn.psnr(clean, dn.denoise(noisy)) - 0.4


@pytest.mark.parametrize("radius", [1, 2])
def test_medians_of_rows_that_are_sorted_in_several_runs(radius):
    planes = np.random.default_rng(0).random((2, 7, 2 * LONGEST_RUN + 3), np.float32)
    expected = ndimage.median_filter(planes, 2 * radius + 1, mode="mirror", axes=(1, 2))
    np.testing.assert_array_equal(window_median(planes, radius), expected)
