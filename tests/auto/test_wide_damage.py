"""Damage that is wider than a pixel, local or mixed, with no settings unless one is tested."""

from unittest.mock import Mock

import numpy as np
import pytest
from PIL import Image, ImageDraw
from scipy import ndimage

import denoisers as dn
from denoisers.auto.diagnose import crops
from denoisers.auto.diagnose.dead_lines import dead_lines
from denoisers.auto.diagnose.observations import ROUND
from denoisers.auto.kinds import jpeg
from denoisers.auto.runtime.damage_network import predict_impulses
from denoisers.samples import DAMAGED_EXAMPLES, load_sample


@pytest.fixture(params=["camera", "cat", "coins"])
def clean(request):
    return load_sample(request.param)[64:256, 160:352]


def gain(clean, damaged, restored):
    rivals = [ndimage.median_filter(damaged, side, axes=(0, 1)) for side in (1, 3, 5, 7)]
    return dn.psnr(clean, restored) - max(dn.psnr(clean, rival) for rival in rivals)


@pytest.mark.parametrize(
    ("model", "density", "least"),
    [("blocks", 0.05, 7), ("lines", 0.01, 7), ("runs", 0.03, 6), ("dust", 0.02, 2.5)],
)
def test_marks_go_and_distant_pixels_stay(clean, model, density, least):
    damaged, mask = dn.add_noise(clean, density, model, seed=0, return_mask=True)
    restored = dn.denoise(damaged)
    assert gain(clean, damaged, restored) > least
    distant = ~ndimage.maximum_filter(np.atleast_3d(mask).any(axis=2), 13)
    assert np.mean(restored[distant] != damaged[distant]) < 0.02


@pytest.mark.parametrize(
    ("side", "method", "least"),
    [(384, "NEAREST", 5), (288, "BILINEAR", 3), (150, "LANCZOS", 1)],
)
def test_resized_impulses(clean, side, method, least):
    clean, damaged = (
        np.array(Image.fromarray(image).resize((side, side), Image.Resampling[method]))
        for image in (clean, dn.add_noise(clean, 0.1, seed=0, per_pixel=True))
    )
    assert gain(clean, damaged, dn.denoise(damaged)) > least


@pytest.mark.parametrize("quality", [None, 92])
@pytest.mark.parametrize("name", ["cat", "coffee", "astronaut"])
def test_hot_pixels_go_with_their_halos(name, quality, request):
    short = {"astronaut": "over a tenth of the error stays", "coffee": "too many glints go"}
    if quality and name in short:
        request.applymarker(pytest.mark.xfail(reason=short[name], strict=True))
    clean = load_sample(name)[64:256, 160:352] // 2
    hot, mask = dn.add_noise(clean, 0.0004, "hot-pixels", seed=0, return_mask=True)
    saved = dn.add_noise(hot, 0, jpeg_quality=quality)
    restored = dn.denoise(saved, noise="hot-pixels")
    left, before = (np.sum((each[mask] - 1.0 * clean[mask]) ** 2) for each in (restored, saved))
    assert left < before / 10
    # Naming the kind also removes a few of the picture's own glints.
    removed = np.any(np.abs(restored - 1.0 * saved) > 15, axis=2)
    assert np.mean(removed[~ndimage.maximum_filter(mask.any(axis=2), 9)]) < 0.002
    distant = ~ndimage.maximum_filter(mask.any(axis=2) | removed, 17)
    assert np.mean(restored[distant] != saved[distant]) < 0.01


def test_coarse_jpeg_is_told_from_fine(clean):
    def is_coarse(quality):
        saved = np.atleast_3d(dn.add_noise(clean, 0.1, seed=0, jpeg_quality=quality))
        return jpeg._is_coarse(saved.transpose(2, 0, 1) / 255)

    assert [is_coarse(quality) for quality in (20, 30, 50, 75, 95)] == [True, True] + 3 * [False]


def test_noise_in_one_region(clean):
    damaged, region = clean.copy(), np.s_[30:90, 50:130]
    damaged[region] = dn.add_noise(clean[region], 0.3, seed=0)
    restored = dn.denoise(damaged)
    assert gain(clean, damaged, restored) > 10
    restored[region] = clean[region]
    assert np.mean(restored != clean) < 0.002


@pytest.mark.parametrize(("first", "density"), [("random", 0.2), ("dust", 0.02)])
def test_two_kinds_in_one_image(clean, first, density, request):
    if first == "dust" and request.node.callspec.params["clean"] == "coins":
        request.applymarker(pytest.mark.xfail(reason="the dust is only suggested", strict=True))
    damaged = dn.add_noise(dn.add_noise(clean, density, first, seed=0), 0.2, seed=1)
    assert gain(clean, damaged, dn.denoise(damaged)) > 2.5


@pytest.mark.parametrize("density", [0.02, 0.2])
def test_dust_under_salt_and_pepper_is_repaired_or_suggested(clean, density):
    dusty = dn.add_noise(clean, 0.02, "dust", seed=0)
    found = dn.restore(dn.add_noise(dusty, density, seed=1), stages=False).diagnosis
    assert any("dust" in words for words in (found.kind, *found.notes))


def test_dust_on_the_coins_goes_when_it_is_named():
    clean = load_sample("coins")[64:256, 160:352]
    dusty = dn.add_noise(clean, 0.02, "dust", seed=0)
    assert gain(clean, dusty, dn.denoise(dusty, noise="dust")) > 2.5


def test_a_repair_that_leaves_nothing_costs_one_round_of_crops(clean, monkeypatch):
    monkeypatch.setattr(crops, "examine", examine := Mock(wraps=crops.examine))
    assert not dn.restore(dn.add_noise(clean, 0.1, seed=0), stages=False).diagnosis.notes
    assert examine.call_count == ROUND


WHISKERS = pytest.mark.xfail(reason="the whiskers make it read every crop", strict=True)


@pytest.mark.parametrize(
    ("name", "density"),
    [("camera", 0.5), pytest.param("cat", 0.2, marks=WHISKERS), ("cat", 0.5), ("coins", 0.5)],
)
def test_a_pictures_own_glints_are_not_diagnosed_again(name, density, monkeypatch):
    monkeypatch.setattr(crops, "examine", examine := Mock(wraps=crops.examine))
    assert not dn.restore(dn.add_noise(load_sample(name), density, seed=0)).diagnosis.notes
    assert examine.call_count <= ROUND


@pytest.mark.parametrize("name", DAMAGED_EXAMPLES)
def test_the_damaged_examples_are_repaired(name):
    _, image, model, density, quality = DAMAGED_EXAMPLES[name]
    clean = load_sample(image)
    damaged = dn.add_noise(clean, density, model, seed=0, jpeg_quality=quality)
    assert gain(clean, damaged, dn.denoise(damaged)) > 1


def test_size_sets_the_widest_dust_that_goes():
    sky = ndimage.gaussian_filter(load_sample("camera")[:160, 300:], 6)
    picture = Image.fromarray(sky)
    for left, width in [(30, 4), (120, 22)]:
        ImageDraw.Draw(picture).ellipse([left, 60, left + width, 60 + width], fill=20)
    dusty = np.array(picture)
    for size, large_stays in [(6, True), (30, False)]:
        restored = dn.denoise(dusty, size=size).astype(int)
        assert restored[62, 32] == pytest.approx(int(sky[62, 32]), abs=8)
        assert restored[71, 131] == pytest.approx(20 if large_stays else int(sky[71, 131]), abs=12)


ONLY_SUGGESTED = pytest.mark.xfail(reason="blots among print are only suggested", strict=True)


@pytest.mark.parametrize("noise", ["specks", pytest.param("auto", marks=ONLY_SUGGESTED)])
def test_blots_go_from_a_page_and_dots_stay(page, noise):
    paper, dots = page
    rng, blots = np.random.default_rng(0), np.zeros(paper.shape, bool)
    is_open = ndimage.minimum_filter(paper, 25)
    for row, col in rng.integers(paper.shape, size=(2500, 2)):
        height, width = rng.integers([1, 2], 4)
        blots[row : row + height, col : col + width] |= is_open[row, col]
    assert dn.diagnose(paper & ~blots).suggestions[0] == "specks"
    restored = dn.denoise(paper & ~blots, noise=noise)
    assert restored[blots].mean() > 0.9
    assert np.mean(~restored[dots]) > 0.95
    assert np.mean(~restored[~paper]) > 0.998


@pytest.mark.parametrize("rows", [1, 3, 8])
@pytest.mark.parametrize("axis", [0, 1])
def test_bands_of_lost_lines_are_found_exactly(clean, rows, axis):
    clean = np.maximum(clean, 12)
    lost = np.zeros(clean.shape, bool)
    lost.swapaxes(0, axis)[100 : 100 + rows] = True
    result = dn.restore(clean * ~lost, stages=False)
    assert result.diagnosis.kind == "lines"
    np.testing.assert_array_equal(result.mask, lost)


def test_a_weak_row_and_a_dead_column_go_from_among_bad_pixels():
    rng = np.random.default_rng(0)
    scene = 2000 + 20 * ndimage.gaussian_filter(load_sample("coins")[:200, :200].astype(float), 3)
    clean, response = rng.poisson(scene).astype(np.uint16), np.ones(scene.shape)
    response.flat[rng.integers(response.size, size=90)] = [0, 0.5, 1.4] * 30
    response[70], response[:, 130] = 0.6, 0
    errors = np.abs(dn.denoise((clean * response).astype(np.uint16)) / scene - 1)
    assert np.mean(errors[np.isin(response, [0, 0.6])] < 0.1) > 0.99


def test_a_wire_in_the_scene_is_no_dead_line(clean):
    wire = np.zeros(clean.shape)
    wire[100] = 120
    scene = 40 + 0.5 * ndimage.gaussian_filter(clean + wire, 0.8, axes=(0, 1))
    assert not dead_lines(np.atleast_3d(np.uint8(scene))).any()


def test_a_rule_in_a_drawing_or_a_montage_is_no_dead_line(clean, screenshot):
    screenshot[100:102] = 0
    montage = np.vstack([clean, 0 * clean[:2], np.rot90(clean)])
    assert not dead_lines(screenshot).any()
    assert not dead_lines(np.atleast_3d(montage)).any()


@pytest.mark.parametrize("name", ["cat", "coffee"])
def test_smoothing_colour_jpeg_beats_four_plain_rotations(name, monkeypatch):
    clean = load_sample(name)[64:192, 160:288]
    noisy = dn.add_noise(clean, 0.1, seed=0, jpeg_quality=85)
    smoothed = dn.psnr(clean, dn.denoise(noisy, noise="jpeg"))
    monkeypatch.setattr(jpeg, "_predict_smoothly", lambda planes, _: predict_impulses(planes, 4))
    assert smoothed > dn.psnr(clean, dn.denoise(noisy, noise="jpeg"))
