import io
import json
import runpy
import shutil
import subprocess
import zipfile
from functools import partial
from itertools import permutations
from pathlib import Path

import numpy as np
import pytest
from scipy import ndimage

import denoisers as dn
from denoisers._core.arrays import colour_part
from denoisers.files import encode_image
from denoisers.lab.assignment.submissions import common_manifest, from_path
from denoisers.noise import NOISE_MODELS
from denoisers.sweeps.cells import Picture
from denoisers.sweeps.columns import as_table
from denoisers.sweeps.combining import recognise
from denoisers.sweeps.csv_reader import read_csv
from denoisers.sweeps.export import csv_bytes
from denoisers.sweeps.folders import readable_images
from denoisers.sweeps.noisy_export import file_name, read_manifest, write_noisy_zip
from denoisers.sweeps.plan import Plan
from denoisers.sweeps.restored import RestoredImages
from denoisers.sweeps.tasks import Task, score

RANDOM = np.random.default_rng(0)
GREY = RANDOM.integers(90, 120, (20, 24), np.uint8)
PLAN = Plan.without_methods([0.125, 0.5], "banded:salt_band=3", 2, 7)
CELL = next(PLAN.cells([Picture.of("grey", GREY)]))
NAME = file_name(CELL)


def zipped(files):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            is_image = isinstance(content, np.ndarray)
            archive.writestr(
                name, encode_image(content, Path(name).suffix) if is_image else content
            )
    return RestoredImages.from_zip("mine.zip", data.getvalue())


def scores_of(files):
    return score(Task(CELL, zipped(files).method()))


@pytest.mark.parametrize("model", NOISE_MODELS)
def test_every_noise_model_is_exported_scored_and_read_back(model):
    clean, data = np.tile(GREY, (3, 3)), io.BytesIO()
    pictures = [Picture.of("grey", clean)]
    write_noisy_zip(data, Plan.without_methods(0.1, model, 1, 7), pictures)
    source = RestoredImages.from_zip("unchanged.zip", data.getvalue())
    task = Task(next(source.manifest.plan.cells(pictures)), source.method())
    saved = read_csv(csv_bytes(as_table([task.row(score(task))])), "a.csv").table
    noisy = dn.add_noise(clean, 0.1, model, seed=saved["noise_seed"][0])
    assert saved.loc[0, ["noise_model", "mse"]].tolist() == [model, dn.mse(clean, noisy)]
    assert recognise(saved, pictures) == {"grey": "grey"}


@pytest.mark.parametrize(
    "image",
    [
        GREY,
        RANDOM.integers(90, 120, (20, 24, 4), np.uint8),
        RANDOM.integers(900, 4000, (20, 24, 3), np.uint16),
        RANDOM.random((20, 24), np.float32),
    ],
    ids=["grey", "alpha", "12-bit colour", "float"],
)
def test_the_exported_script_scores_like_the_same_filter_in_python(image, tmp_path, monkeypatch):
    pictures, data = [Picture.of("фото 1.png", image)], io.BytesIO()
    write_noisy_zip(data, PLAN, pictures)
    zipfile.ZipFile(data).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    runpy.run_path("run_my_method.py")
    median = partial(ndimage.median_filter, size=3, axes=(0, 1))
    expected = dn.sweep({"a": image}, median, [0.125, 0.5], 2, 7, noise_models="banded:salt_band=3")
    for path in (Path("restored"), Path("restored.zip")):
        source = RestoredImages.from_path(path)
        assert source.manifest == (PLAN, {pictures[0].digest: "фото 1.png"})
        scores = [score(Task(cell, source.method())) for cell in PLAN.cells(pictures)]
        for metric in ("psnr", "ssim", "ief"):
            assert [each[metric] for each in scores] == list(expected[metric])
    files = json.loads(Path("manifest.json").read_text("ascii"))["files"]
    assert [file["noise_seed"] for file in files] == list(expected["noise_seed"])


@pytest.mark.slow
@pytest.mark.parametrize("language", ["python", "octave"])
def test_both_scripts_return_every_type_exactly(language, tmp_path, monkeypatch):
    if language == "octave" and not shutil.which("octave-cli"):
        pytest.skip("Octave is not installed")
    types = ["bool", "u1", "u2", ">u2", "u4", "u8", "i1", "i2", "i4", "i8", "f2", "f4", "f8"]
    shapes = [(12, 14), *((12, 14, channels) for channels in range(1, 6))]
    images = [
        (RANDOM.integers(0, 2 if dtype == "bool" else 120, shape)).astype(dtype)
        for dtype in types
        for shape in shapes
    ]
    images += [(GREY > 105) * np.uint8(255), np.dstack([GREY] * 3), GREY * np.uint16(257)]
    pictures = [Picture.of(str(number), image) for number, image in enumerate(images)]
    plan, data = Plan.without_methods(0.2, "salt-pepper", 1, 7), io.BytesIO()
    write_noisy_zip(data, plan, pictures)
    zipfile.ZipFile(data).extractall(tmp_path)
    monkeypatch.chdir(tmp_path)
    if language == "python":
        runpy.run_path("run_my_method.py")
    else:
        subprocess.run(["octave-cli", "--norc", "run_my_method.m"], check=True)
    source = RestoredImages.from_path(Path("restored.zip"))
    for cell in plan.cells(pictures):
        noisy = cell.corrupt()[0]
        padded = np.pad(colour_part(noisy), [(1, 1), (1, 1), (0, 0)], "symmetric")
        windows = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), (0, 1))
        median = np.sort(windows.reshape(*windows.shape[:3], 9))[..., 4]
        result = colour_part(source.output(cell, noisy).image)
        np.testing.assert_array_equal(result, median, f"{noisy.dtype} {noisy.shape}")


def test_black_and_white_is_accepted_in_1_or_8_bits():
    for image, result in permutations([GREY > 105, (GREY > 105) * np.uint8(255)]):
        cell = next(Plan.without_methods(0.2, "salt-pepper", 1, 7).cells([Picture.of("a", image)]))
        assert score(Task(cell, zipped({file_name(cell): result}).method()))["mse"] == 0


@pytest.mark.parametrize(
    "files",
    [
        {f"out\\{NAME}": GREY + 1, f"__MACOSX/._{NAME}": b"", "run.py": b"raise SystemExit"},
        {f"work/noisy/{NAME}": GREY, f"work/restored/{NAME}": GREY + 1},
        {f"My_{NAME[:-4].upper()}_result.tif": np.dstack([GREY + 1] * 3)},
    ],
)
def test_ordinary_ways_of_saving_are_accepted(files):
    assert scores_of(files)["mse"] == 1


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"result1.png": GREY}, f"{NAME} is missing."),
        ({NAME: GREY[1:]}, f"{NAME} is 24 x 19 pixels, not 24 x 20."),
        ({NAME: GREY.astype(np.uint16) * 257}, f"{NAME} holds uint16 values. Save it as uint8."),
        ({NAME: np.dstack([GREY, GREY, GREY + 1])}, f"{NAME} has 3 colour channels, not 1."),
        ({f"a/{NAME}": GREY, f"b/{NAME}": GREY}, f"a/{NAME} and b/{NAME} have the same tag."),
        ({NAME: b"no image"}, NAME),
        ({NAME: bytes(17 * 2**20)}, f"{NAME} is far larger"),
    ],
    ids=range(7),
)
def test_a_file_that_cannot_be_scored_is_named(files, message):
    scores = scores_of(files)
    assert scores["error"].startswith(message)
    assert np.isnan(scores["psnr"])


def test_results_for_other_noise_are_not_scored():
    others = [
        next(Plan.without_methods(0.125, noise, 1, seed).cells([Picture.of("grey", image)]))
        for noise, seed, image in [
            ("banded:salt_band=4", 7, GREY),
            ("banded:salt_band=3", 8, GREY),
            ("banded:salt_band=3", 7, GREY + 1),
        ]
    ]
    assert zipped({NAME: GREY}).unused(others) == [NAME]


def test_an_unchanged_or_jpeg_result_gets_a_warning():
    assert "identical to the noisy" in scores_of({f"noisy/{NAME}": CELL.corrupt()[0]})["warning"]
    assert "is a JPEG" in scores_of({NAME.replace(".png", ".jpg"): GREY})["warning"]


def test_a_missing_result_is_added_to_the_others():
    second = list(PLAN.cells([CELL.picture]))[1]
    most, missing = zipped({f"out/{NAME}": GREY + 1}), zipped({file_name(second): GREY + 2})
    assert (most.lacks(missing), most.lacks(most)) == (True, False)
    whole = most.joined(missing).method()
    assert [score(Task(cell, whole))["mse"] for cell in (CELL, second)] == [1, 4]
    assert whole.id != most.method().id


def test_a_registered_name_is_not_taken():
    assert zipped({NAME: GREY}).method("dba").label == "my dba"


def test_a_manifest_is_found_in_any_case(tmp_path):
    write_noisy_zip(data := io.BytesIO(), PLAN, [Picture.of("grey", GREY)])
    zipfile.ZipFile(data).extractall(tmp_path)
    (tmp_path / "manifest.json").rename(tmp_path / "Manifest.JSON")
    assert RestoredImages.from_path(tmp_path).manifest.plan == PLAN
    assert common_manifest([from_path(tmp_path)]).plan == PLAN
    assert readable_images([tmp_path])[0] == {}  # noisy images are not clean ones


def test_a_manifest_of_a_later_version_is_refused():
    with pytest.raises(ValueError, match="not version 1"):
        read_manifest(b'{"format": "impulse-lab noisy images", "version": 2}')
