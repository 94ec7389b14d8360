"""Smoothing where a network's rotations disagree."""

import numpy as np
import pytest

import denoisers as dn
from denoisers.auto.detectors import learned
from denoisers.auto.runtime.damage_network import predict_damage
from denoisers.auto.runtime.mottle import without_mottle
from denoisers.samples import load_sample


@pytest.mark.parametrize("channels", [1, 3])
def test_texture_that_the_estimates_share_stays_and_the_rest_is_smoothed(channels):
    rng = np.random.default_rng(0)
    estimates = rng.normal(0.5, 0.05, (2, channels, 40, 80)).astype(np.float32)
    estimates[1, ..., :40] = estimates[0, ..., :40]
    merged, mean = without_mottle(estimates), estimates.mean(axis=0)
    assert np.abs(merged - mean)[..., :30].mean() < 1 / 255
    assert merged[..., 50:].std() < 0.8 * mean[..., 50:].std()


@pytest.mark.parametrize("name", ["cat", "coffee", "camera"])
def test_smoothing_beats_four_plain_rotations(name, monkeypatch):
    clean = load_sample(name)[64:192, 160:288]
    noisy = dn.add_noise(clean, 0.1, seed=0, jpeg_quality=85)
    smoothed = dn.psnr(clean, dn.denoise(noisy, noise="jpeg"))
    monkeypatch.setattr(
        learned,
        "predict_without_mottle",
        lambda planes, network, rotations: predict_damage(planes, network, rotations=4),
    )
    assert smoothed > dn.psnr(clean, dn.denoise(noisy, noise="jpeg"))
