"""The fast kernels behind auto, against slow and obvious versions."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import ndimage

from denoisers._core import windows
from denoisers._core.sorting import LONGEST_RUN
from denoisers.auto.detectors import universal_denoiser
from denoisers.auto.diagnose.crops import outlier_map
from denoisers.auto.diagnose.scale import Scale
from denoisers.auto.diagnose.sites import darkest_neighbour
from denoisers.auto.fill import first_guess, refine
from denoisers.auto.runtime import ranks, tiles, window_network
from denoisers.auto.runtime.non_local_means import non_local_means

quick = settings(max_examples=20, derandomize=True, deadline=None)
shapes = st.tuples(st.sampled_from([1, 3]), st.integers(3, 12), st.integers(3, 12))


def random_planes(shape):
    return np.random.default_rng(sum(shape)).random(shape, np.float32)


@quick
@given(shapes, st.sampled_from([1, 2]))
def test_window_statistics(shape, radius):
    planes, size = random_planes(shape), (1, 2 * radius + 1, 2 * radius + 1)

    def slow(function, size=size):
        return ndimage.generic_filter(planes, function, size, mode="mirror")

    median = ranks.window_median(planes, radius)
    np.testing.assert_array_equal(median, slow(np.median))
    deviation = slow(lambda window: np.median(np.abs(window - np.median(window))))
    np.testing.assert_allclose(ranks.median_deviation(planes, median, radius), deviation, atol=1e-6)
    third = slow(lambda window: np.sort(np.abs(np.delete(window, 4) - window[4]))[2], (1, 3, 3))
    np.testing.assert_allclose(ranks.isolation(planes), third, atol=1e-6)


@quick
@given(shapes)
def test_darkest_neighbour(shape):
    bins = (255 * random_planes(shape)).astype(np.uint8)
    for radius in (0, 1, 3):
        footprint = np.ones((2 * radius + 1,) * 2, bool)
        footprint[radius, radius] = False
        footprint = footprint if radius else np.array([[0, 1, 0], [1, 0, 1], [0, 1, 0]], bool)
        slow = ndimage.minimum_filter(bins, footprint=footprint[None], mode="constant", cval=255)
        np.testing.assert_array_equal(darkest_neighbour(bins, radius), slow)


@quick
@given(shapes)
def test_laplacian(shape):
    planes = random_planes(shape)
    found = np.empty_like(planes)
    first_guess._laplacian(planes, found)
    slow = [ndimage.laplace(plane, mode="nearest") for plane in planes]
    np.testing.assert_allclose(found, slow, atol=1e-5)


@quick
@given(shapes)
def test_local_mean(shape):
    planes, box = random_planes(shape), (1, 7, 7)
    slow = ndimage.uniform_filter(ndimage.uniform_filter(planes, box), box)
    np.testing.assert_allclose(windows.local_mean(planes), slow, atol=1e-6)


@quick
@given(shapes, st.sampled_from([(3, 3), (15, 15), (1, 25), (25, 1), (9, 5)]))
def test_window_counts(shape, window):
    marks = random_planes(shape)[0] < 0.6
    slow = ndimage.convolve(marks.astype(int), np.ones(window, int), mode="constant")
    np.testing.assert_array_equal(windows.window_counts(marks, window), slow)


def test_window_counts_above_255():
    assert windows.window_counts(np.ones((31, 31), bool), (31, 31))[15, 15] == 961


@quick
@given(shapes)
def test_thin_plate(shape):
    surface, velocity = random_planes(shape).astype(float), 0
    missing = random_planes(shape)[:, ::-1] < 0.5
    found = first_guess.thin_plate(surface, missing)
    for _ in range(first_guess.BENDING_STEPS):
        curvature = ndimage.laplace(surface, mode="nearest", axes=(1, 2))
        force = ndimage.laplace(curvature, mode="nearest", axes=(1, 2))
        force -= first_guess.TENSION * curvature
        force -= first_guess.BRIGHTNESS_FREEDOM * force.mean(axis=0) * (shape[0] > 1)
        velocity = first_guess.MOMENTUM * velocity - first_guess.STEP * missing * force
        surface = surface + velocity
    np.testing.assert_allclose(found, surface, atol=1e-4)


def test_first_guess_recovers_a_slope():
    slope = np.add.outer(np.arange(32), 2 * np.arange(32)).astype(np.float32)
    missing = np.random.default_rng(0).random(slope.shape) < 0.4
    rough = first_guess.pyramid_fill(np.where(missing, np.float32(np.nan), slope), ~missing)
    guess = first_guess.thin_plate(rough[None], missing[None])[0]
    np.testing.assert_array_equal(guess[~missing], slope[~missing])
    np.testing.assert_allclose(guess[6:-6, 6:-6], slope[6:-6, 6:-6], atol=0.05)


@pytest.mark.parametrize("clean", [1, 15, 16, 17, 40])
def test_cholesky_solves_the_conditioning(clean):
    rng = np.random.default_rng(clean)
    samples, own = rng.normal(size=(48, 96)).astype("f4") / 10, rng.normal(size=48).astype("f4")
    solved = np.empty(48, "f4")
    refine._solve(samples, own, clean, np.float32(0.05), np.empty((48, 64), "f4"), solved)
    covariance = samples[:clean] @ samples[:clean].T + 0.05 * np.eye(clean)
    np.testing.assert_allclose(solved[:clean], np.linalg.solve(covariance, own[:clean]), atol=1e-3)


def test_refinement_learns_a_repeating_pattern():
    rng = np.random.default_rng(0)
    pattern = np.tile(rng.random((1, 5, 5), np.float32), (1, 12, 12))
    missing = rng.random(pattern.shape) < 0.3
    poor = np.where(missing, np.float32(0.5), pattern)
    refined = refine.refine(poor, missing, [refine.Pass(8, 4, 96, 0.01, 1.0)] * 3)
    np.testing.assert_array_equal(refined[~missing], pattern[~missing])
    assert np.std(refined - pattern) < 0.2 * np.std(poor - pattern)


def test_speck_odds_follow_the_universal_denoisers_rule():
    rng, rate = np.random.default_rng(0), 0.05
    ink = np.kron(rng.random((12, 12)) < 0.3, np.ones((6, 6), bool)) ^ (rng.random((72, 72)) < rate)
    padded = np.pad(ink, 2)
    context = {
        place: tuple(
            padded[place[0] + 2 + r, place[1] + 2 + c] for r, c in universal_denoiser.CONTEXT
        )
        for place in np.ndindex(ink.shape)
    }
    counts = {key: [0.5, 0.5] for key in context.values()}
    for place, key in context.items():
        counts[key][int(ink[place])] += 1
    limit = 2 * rate * (1 - rate)  # flip when the pixel's own colour is rarer than this
    slow = [counts[key][int(ink[p])] / sum(counts[key]) < limit for p, key in context.items()]
    assert any(slow)
    np.testing.assert_array_equal(
        universal_denoiser.speck_logits(ink, rate, rate).ravel() > 0, slow
    )


@quick
@given(st.integers(1, 300), st.integers(1, 300))
def test_tiles_cover_each_pixel_once(rows, cols):
    image = np.arange(rows * cols).reshape(1, rows, cols)
    covered = np.zeros_like(image)
    for tile in tiles.split((rows, cols), 64, 16):
        covered[tile.core] += 1
        np.testing.assert_array_equal(image[tile.context][tile.inner], image[tile.core])
    assert (covered == 1).all()


@quick
@given(st.sampled_from([1, 3]), st.integers(0, 11), st.integers(0, 11))
def test_a_window_is_centred_scaled_and_blind_to_its_own_value(channels, row, col):
    planes, radius = random_planes((channels, 12, 12)), window_network.RADIUS[channels]
    place, missing = np.array([[channels - 1, row, col]]), np.zeros(planes.shape, bool)
    missing[-1, row, col] = True
    features, mean, spread = window_network.window_input(planes, missing, place)
    planes[-1, row, col] = np.nan
    np.testing.assert_array_equal(window_network.window_input(planes, missing, place)[0], features)

    padded = np.pad(planes[-1], radius, "symmetric")
    slow = padded[row : row + 2 * radius + 1, col : col + 2 * radius + 1].ravel()
    unit = np.hypot(spread, window_network.SPREAD_FLOOR)
    known = np.isfinite(slow)
    np.testing.assert_allclose(
        (mean + unit * features[0, : len(slow)])[known], slow[known], atol=1e-5
    )


def test_the_outlier_map_points_to_the_cell_with_the_outlier():
    pixels = np.full((200, 130, 1), 100, np.uint8)
    pixels[150, 70] = 200
    ratios = outlier_map(pixels, Scale(0, 255))
    assert np.argwhere(ratios > 0).tolist() == [[0, 150 // 16, 70 // 16]]
    assert np.argwhere(outlier_map(200 - pixels, Scale(0, 255))).tolist() == [[1, 9, 4]]
    assert ratios.max() == pytest.approx((100 / 255) / (100 / 255 / 256 + 0.01), rel=1e-4)


@pytest.mark.parametrize("radius", [1, 2])
def test_medians_of_rows_that_are_sorted_in_several_runs(radius):
    planes = np.random.default_rng(0).random((2, 7, 2 * LONGEST_RUN + 3), np.float32)
    expected = ndimage.median_filter(planes, 2 * radius + 1, mode="mirror", axes=(1, 2))
    np.testing.assert_array_equal(ranks.window_median(planes, radius), expected)


@quick
@given(shapes)
def test_non_local_means(shape):
    planes, tolerance = random_planes(shape), 0.1 + random_planes(shape[1:])
    padded = np.pad(planes, ((0, 0), (6, 6), (6, 6)), "symmetric")
    patches = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), axis=(1, 2))
    expected = np.empty(shape)
    for row, col in np.ndindex(shape[1:]):
        near = patches[:, row : row + 11, col : col + 11]
        distances = ((near - near[:, 5:6, 5:6]) ** 2).sum(axis=(0, 3, 4))
        weights = (1 + distances / tolerance[row, col]) ** -4.0
        expected[:, row, col] = (near[..., 1, 1] * weights).sum(axis=(1, 2)) / weights.sum()
    np.testing.assert_allclose(non_local_means(planes, tolerance), expected, atol=1e-5)
