"""The type of an image, the three outcomes, and the settings."""

import numpy as np
import pytest
from scipy import ndimage

import denoisers as dn
from denoisers.auto.diagnose import decision
from denoisers.auto.diagnose.image_type import recognise
from denoisers.auto.diagnose.observations import Observations
from denoisers.auto.kinds import KINDS
from denoisers.samples import load_sample


@pytest.fixture(params=["astronaut", "cat"])
def picture(request):
    return load_sample(request.param)[40:232, 120:312]


def mosaic(picture, rng):
    light = picture * np.array([5.0, 8, 3])
    raw = light[..., 1].copy()
    raw[::2, ::2], raw[1::2, 1::2] = light[::2, ::2, 0], light[1::2, 1::2, 2]
    return rng.poisson(200 + raw).astype(np.uint16)


def high_range(picture, rng):
    light = (picture / 255) ** 2.2 * rng.gamma(200, 1 / 200, (*picture.shape[:2], 1))
    lamp = np.zeros(picture.shape[:2])
    lamp[20:32, 150:162] = 80
    return (light + ndimage.gaussian_filter(lamp, 1.5)[..., None]).astype(np.float32)


def counts(picture, rng):
    return rng.poisson((picture[..., 1] / 180) ** 3).astype(np.uint16)


def labels(picture, rng):
    return (
        ndimage.label(ndimage.gaussian_filter(picture[..., 0], 2) > 140)[0].astype(np.uint16) * 300
    )


@pytest.mark.parametrize("make", [mosaic, high_range, counts, labels])
def test_each_type_of_image_is_recognised_and_kept(picture, make):
    image = make(picture, np.random.default_rng(0))
    result = dn.restore(image, stages=False)
    assert result.diagnosis.image_type == make.__name__.replace("_", "-")
    np.testing.assert_array_equal(result.image, image)


def test_photographs_and_pages_are_recognised(picture):
    assert recognise(picture) == recognise(picture[..., :1] * np.uint16(257)) == "picture"
    assert recognise((picture[..., :1] > 100).view(np.uint8)) == "bilevel"


@pytest.mark.parametrize(("make", "excess"), [(mosaic, 1500), (high_range, 500)])
def test_spots_go_from_a_mosaic_and_from_a_render(picture, make, excess):
    rng = np.random.default_rng(0)
    clean, hit = make(picture, rng), rng.random(picture.shape[:2]) < 0.002
    noisy = clean.copy()
    noisy[hit] += excess
    restored = dn.denoise(noisy)
    assert np.percentile(np.abs(1.0 * restored - clean)[hit], 90) < 0.1 * excess
    assert np.mean(restored[~hit] != clean[~hit]) < 0.002


@pytest.mark.parametrize("shape", [(96, 96), (95, 63)])
def test_a_masked_mosaic_is_filled_from_each_pixels_own_colour(shape):
    clean = np.tile(np.uint16([[900, 2000], [2100, 400]]), (48, 48))[: shape[0], : shape[1]]
    lost = np.zeros(shape, bool)
    lost[3:-3:7, 4:-3:9] = True
    errors = np.abs(1.0 * dn.denoise(clean * ~lost, mask=lost) - clean)
    assert not errors[:-12, :-12].any()
    assert errors.max() < 0.1 * np.ptp(clean)  # the planes meet at the last rows and columns


@pytest.mark.parametrize(("model", "kind"), [("tracks", "tracks"), ("hot-dead", "spots")])
def test_tracks_are_told_from_spots(picture, model, kind):
    chances = dict(dn.diagnose(dn.add_noise(picture // 2, 0.005, model, seed=0)).probabilities)
    assert max(["tracks", "spots"], key=chances.get) == kind


@pytest.mark.parametrize(("side", "value"), [(2, 12_000), (3, 0), (3, 5000)])
@pytest.mark.parametrize("seed", range(2))
def test_clusters_of_bad_pixels_go_from_a_smooth_frame(side, value, seed):
    rng, scene = np.random.default_rng(seed), np.linspace(900, 2000, 220) * np.ones((160, 1))
    hit = np.zeros(scene.shape, bool)
    hit[tuple(rng.integers(5, 155, (2, 7)))] = True
    hit = ndimage.maximum_filter(hit, side)
    restored = dn.denoise(np.where(hit, value, rng.poisson(scene)).astype(np.uint16))
    assert np.mean(np.abs(restored - scene)[hit] < 200) > 0.9


@pytest.mark.parametrize("seed", range(3))
def test_sharp_stars_stay_unless_the_user_calls_them_spots(seed):
    rng, points = np.random.default_rng(seed), np.zeros((600, 600))
    points.flat[rng.integers(points.size, size=250)] = 1500 / rng.random(250) ** 0.7
    stars = ndimage.gaussian_filter(points, 1.9).reshape(200, 3, 200, 3).sum(axis=(1, 3))
    frame = rng.poisson(300 + stars).astype(np.float32)
    np.testing.assert_array_equal(dn.denoise(frame), frame)
    assert dn.restore(frame, noise="spots").mask[stars > 500].mean() > 0.5


@pytest.mark.parametrize(
    ("chances", "kind", "suggestions"),
    [
        ({"none": 0.95, "dust": 0.05}, "none", ()),
        ({"none": 0.4, "dust": 0.2, "spots": 0.39, "lines": 0.01}, "none", ("spots", "dust")),
        ({"none": 0.05, "dust": 0.55, "spots": 0.4}, "dust", ()),
    ],
)
def test_the_three_outcomes(photo, monkeypatch, chances, kind, suggestions):
    every = dict.fromkeys(decision.OUTCOMES, 0.0) | chances
    monkeypatch.setattr(decision, "probabilities", lambda *_: every)
    found = dn.diagnose(photo)
    assert (found.kind, found.suggestions) == (kind, suggestions)
    assert found.confidence == pytest.approx(every["none"] if kind == "none" else 1 - every["none"])
    assert ("There may be hot pixels" in found.summary) == bool(suggestions)
    assert ("could also be stars or glints" in found.summary) == bool(suggestions)


def test_a_quarter_more_sensitivity_multiplies_the_odds_of_damage_by_ten(photo):
    def odds(sensitivity):
        chance = sum(dict(dn.diagnose(photo, sensitivity=sensitivity).probabilities).values())
        return chance / (1 - chance)

    assert odds(0.75) / odds(0.5) == pytest.approx(10, rel=1e-3)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("shape", [(1, 1), (3, 50), (40, 40, 3)])
@pytest.mark.filterwarnings("ignore::denoisers.RestorationWarning")
def test_any_kind_can_be_named_for_any_image(kind, shape):
    image = np.random.default_rng(0).integers(256, size=shape).astype(np.uint8)
    for each in (image, image > 128, image / 7):
        result = dn.restore(each, noise=kind)
        np.testing.assert_array_equal(result.image[~result.mask], each[~result.mask])
        assert np.isfinite(result.image).all()


def test_the_fitted_decision_knows_every_kind(photo):
    chances = decision.probabilities(Observations(photo[..., None]), 0)
    assert set(chances) == {"none", *KINDS}, "train the damage network and the decision again"
    assert sum(chances.values()) == pytest.approx(1)


def test_a_large_region_of_nan_is_kept_and_a_small_one_filled(photo):
    holes = photo / 255
    holes[:60, :90] = holes[120:124, 100:104] = np.nan
    result = dn.restore(holes)
    assert np.isnan(result.image).sum() == np.isnan(result.image[:60, :90]).sum() == 60 * 90
    assert result.mask.sum() == result.mask[120:124, 100:104].sum() == 16
    assert "A mask would fill them" in result.diagnosis.summary
    assert np.isfinite(dn.denoise(holes, mask=np.isnan(holes))).all()


@pytest.mark.parametrize(("polarity", "gone"), [("bright", {255}), ("dark", {0})])
def test_polarity_limits_the_repair_of_salt_and_pepper(photo, polarity, gone):
    noisy = dn.add_noise(photo // 2 + 60, 0.1, seed=0)
    result = dn.restore(noisy, polarity=polarity)
    assert set(noisy[result.mask]) == gone == {0, 255} - set(result.image.ravel())


@pytest.mark.parametrize(("polarity", "sign"), [("bright", -1), ("dark", 1)])
def test_polarity_limits_the_repair_of_dust(photo, polarity, sign):
    dusty = dn.add_noise(photo, 0.02, "dust", seed=0)
    change = dn.denoise(dusty, noise="dust", polarity=polarity).astype(int) - dusty
    assert set(np.sign(change).ravel()) == {0, sign}


def test_the_noise_map_of_a_sensitive_repair_is_what_changed(photo):
    dusty = dn.add_noise(photo, 0.02, "dust", seed=0)
    result = dn.restore(dusty, noise="dust", sensitivity=0.9)
    np.testing.assert_array_equal(result.mask, result.image != dusty)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"size": 9}, "size applies only to dust and specks"),
        ({"noise": "dust", "sensitivity": 0.9, "mask": np.eye(64)}, "used: noise, sensitivity"),
        ({"mask": np.ones((64, 64, 2)) * [0, 1]}, "marks only alpha"),
    ],
)
@pytest.mark.filterwarnings("ignore::denoisers.RestorationWarning")
def test_an_option_without_effect_is_reported(photo, options, words):
    noisy = np.dstack([dn.add_noise(photo[:64, :64], 0.3, seed=0), np.full((64, 64), 255, "u1")])
    assert not dn.restore(noisy).warnings
    (warning,) = dn.restore(noisy, **options).warnings
    assert words in warning
