"""Ramadan's method and SM3F."""

import numpy as np
import pytest
from hypothesis import given
from scipy import ndimage

import denoisers as dn
from denoisers.methods.distances import distance_to_clean
from denoisers.methods.ramadan import window_size
from tests.methods.reference import QUICK, growing_mean, impulses, noisy_images, restored, unrounded

SECTION_3_2 = np.array(
    [
        [0, 255, 255, 255, 0],
        [255, 0, 0, 255, 100],
        [0, 255, 0, 97, 0],
        [255, 255, 100, 0, 255],
        [0, 255, 0, 0, 255],
    ],
    np.uint8,
)


def test_sm3f_worked_examples():
    exact, result = unrounded(SECTION_3_2, "sm3f"), restored(SECTION_3_2, "sm3f")
    cases = ([2, 1, 3], [2, 1, 2])
    assert exact[cases].tolist() == [98.5, 98.5, 100]
    assert result.image[cases].tolist() == [99, 99, 100]
    assert result.stages["window_size"].data[cases].tolist() == [3, 5, 0]
    assert result.stages["clean_neighbours"].data[cases].tolist() == [2, 2, 0]
    assert result.stages["fill_order"].data[cases].tolist() == [1, 2, 0]


@QUICK
@given(noisy_images())
def test_sm3f_matches_its_steps_written_out(image):
    np.testing.assert_allclose(unrounded(image, "sm3f"), growing_mean(image, range(1, 99)), 1e-6)


def test_eq_2_gives_the_windows_of_ramadans_table_1():
    assert [window_size(d / 10, "eq2") for d in range(1, 10)] == [3, 3, 3, 3, 5, 5, 5, 7, 9]
    assert window_size(0.45, "eq2") == 5  # exactly on the step


def test_eq_3():
    densities = [0, 0.49, 0.5, 0.74, 0.75, 0.99]
    assert [window_size(d, "eq3") for d in densities] == [3, 3, 5, 5, 7, 7]


@pytest.mark.parametrize("rule", ["eq2", "eq3"])
@pytest.mark.parametrize("empty", ["grow", "black"])
@QUICK
@given(noisy_images())
def test_ramadan_matches_its_steps_written_out(rule, empty, image):
    radius = window_size(impulses(image).mean(), rule) // 2
    expected = growing_mean(image, range(radius, 99) if empty == "grow" else [radius])
    result = unrounded(image, "ramadan", window_rule=rule, empty_window=empty)
    np.testing.assert_allclose(result, expected, 1e-6)


def test_ramadan_leaves_black_holes_only_when_asked():
    image = np.full((9, 9), 80, np.uint8)
    image[3:6, 3:6] = 255
    assert dn.denoise(image, "ramadan")[4, 4] == 80
    assert dn.denoise(image, "ramadan", empty_window="black")[4, 3:6].tolist() == [80, 0, 80]


@QUICK
@given(noisy_images())
def test_distance_to_clean_is_the_chessboard_distance(image):
    noisy = impulses(image)
    np.testing.assert_array_equal(distance_to_clean(noisy), ndimage.distance_transform_cdt(noisy))
