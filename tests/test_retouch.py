"""Strokes on top of a restoration, and the selection of a speck."""

import numpy as np
import pytest
from scipy import ndimage

import denoisers as dn
from denoisers import files
from denoisers import retouch as module
from denoisers.retouch import retouch, select_speck

ROWS, COLS = np.indices((300, 420))
GRAIN = np.random.default_rng(0).normal(0, 2, ROWS.shape)
CLEAN = (125 + 40 * np.sin(ROWS / 40) + 35 * np.cos(COLS / 50) + GRAIN).round().astype(np.uint8)
NOISY = dn.add_noise(np.dstack([CLEAN, 250 - CLEAN, CLEAN // 2]), 0.05, seed=0)


def disc(row, col, radius):
    return np.hypot(ROWS - row, COLS - col) <= radius


def assert_same(result, expected):
    np.testing.assert_array_equal(result.image, expected.image)
    np.testing.assert_array_equal(result.mask, expected.mask)


@pytest.mark.parametrize("method", ["sm3f", "auto"])
def test_strokes_in_any_order_with_undo_equal_one_call(method):
    def restore(**masks):
        return dn.restore(NOISY, method, (NOISY == 0) | (NOISY == 255), stages=False, **masks)

    strokes = [
        (0, disc(128, 128, 9)),  # on four tiles
        (0, disc(140, 150, 5)),
        (1, disc(125, 140, 8)),
        (0, disc(220, 330, 40)),  # too thick for the smallest tile
        (1, disc(220, 330, 6)),
        (0, disc(0, 419, 4)),
    ]
    result = first = restore()
    untouched = first.image.copy()
    masks = np.zeros((2, *ROWS.shape), bool)  # painted in place, as an editor would
    for step, active in enumerate([[0], [0, 3], [0, 3, 2], [0, 3], [0, 3, 1, 5], range(6), [1, 2]]):
        masks[...] = False
        for index in active:
            masks[strokes[index][0]] |= strokes[index][1]
        result = retouch(result, *masks)
        if method == "sm3f" or step == 5:
            assert_same(result, restore(repair=masks[0], protect=masks[1]))
    np.testing.assert_array_equal(retouch(result).image, untouched)


def test_a_stroke_computes_only_its_surroundings(monkeypatch):
    result = dn.restore(NOISY, "sm3f", repair=disc(40, 40, 5), stages=False)
    crops, apply_method = [], module.apply_method
    monkeypatch.setattr(
        module,
        "apply_method",
        lambda crop, *rest: crops.append(crop.shape) or apply_method(crop, *rest),
    )
    retouch(result, disc(40, 40, 5) | disc(200, 300, 3))
    assert crops == [(44, 48, 3)]
    crops.clear()
    retouch(result, disc(128, 128, 28))  # on four tiles, and too thick to fill in parts
    assert len(crops) == 1


def test_the_thickness_of_unchanged_marks_is_not_measured_again(monkeypatch):
    blot = disc(128, 128, 28)
    result = dn.restore(NOISY, "sm3f", repair=blot, stages=False)
    monkeypatch.delattr(module, "_depth")
    np.testing.assert_array_equal(retouch(result, blot).image, result.image)


def test_a_blot_wider_than_a_tile_is_filled_from_its_edge():
    image, blot = np.where(disc(150, 200, 140), 30, 200).astype(np.uint8), disc(150, 200, 140)
    assert (dn.denoise(image, "median", repair=blot) == 200).all()


def test_repairing_everything_warns():
    with pytest.warns(dn.RestorationWarning):
        dn.denoise(CLEAN[:20, :20], "sm3f", repair=np.ones((20, 20), bool))


def test_masks_per_channel_and_alpha():
    image = np.full((6, 6, 4), 100, np.uint8)
    image[2, 2] = 130
    repair = np.zeros(image.shape, bool)
    repair[2, 2, [1, 3]] = True
    assert dn.denoise(image, "sm3f", repair=repair)[2, 2].tolist() == [130, 100, 130, 130]
    assert dn.denoise(image, "sm3f", repair=repair[..., 1])[2, 2].tolist() == [100, 100, 100, 130]


def test_a_protected_nan_stays():
    image = np.full((5, 5), 0.5)
    image[1, 1] = image[3, 3] = np.nan
    result = dn.denoise(image, "sm3f", protect=ROWS[:5, :5] < 2, repair=ROWS[:5, :5] == 2)
    assert np.argwhere(result != 0.5).tolist() == [[1, 1]]


def test_strokes_on_a_file_cover_every_ink_and_each_page():
    inks = np.full((9, 9, 4), (40, 80, 120, 160), np.uint8)
    inks[4, 4] += 20
    like = files.ImageFile([inks] * 2, [files.Metadata(cmyk=True)] * 2, "TIFF")
    first, second = files.restore_file(like, "sm3f", repair=[None, inks[..., 0] == 60])
    assert second.image[4, 4].tolist() == [40, 80, 120, 160]
    np.testing.assert_array_equal(first.image, inks)
    assert_same(retouch(first, inks[..., 0] == 60), second)


@pytest.mark.parametrize("contrast", [-70, 70])
@pytest.mark.parametrize(
    ("row", "col", "radius"), [(90, 90, 0), (90, 90, 3), (0, 1, 4), (99, 99, 15)]
)
def test_a_click_selects_one_speck(row, col, radius, contrast):
    speck, other = disc(row, col, radius), disc(row, col + radius + 8, 2)
    image = CLEAN + contrast * (speck | other)
    for click in [(row, col), (row + radius + 1, col)]:
        selected = select_speck(image, *click)
        assert selected[speck].all()
        assert not selected[~disc(row, col, radius + 3)].any()
        assert selected.sum() <= 1.2 * speck.sum() + 1


def test_a_blurred_speck_is_selected_with_its_rim():
    shadow = ndimage.gaussian_filter(100.0 * disc(60, 60, 4), 1.5)
    selected = select_speck(180 - shadow, 60, 61)
    assert selected[shadow > 8].all() and not selected[shadow < 1].any()


def test_a_click_on_a_flat_area_or_an_edge_selects_its_pixel():
    for col in (20, 200):
        assert np.argwhere(select_speck(COLS >= 200, 50, col)).tolist() == [[50, col]]
    with pytest.raises(ValueError, match="row must be a whole number from 0 to 299"):
        select_speck(CLEAN, 300, 0)
