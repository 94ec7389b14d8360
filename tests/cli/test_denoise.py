import os
import shlex
import sys
import tracemalloc
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
import tifffile

import denoisers as dn
from denoisers import files
from denoisers.cli.main import main
from tests.cli.running import (
    CLEAN,
    NOISY,
    OTHER,
    assert_restored,
    command,
    denoise,
    files_in,
    put,
    table,
)
from tests.files.examples import PROFILE, assert_same, by_pillow, by_tifffile, ramp
from tests.files.test_extras import ome_set

pytestmark = pytest.mark.usefixtures("in_empty_folder")


def test_auto_is_the_default_and_says_what_it_found():
    put("a.png")
    output = command("denoise", "a.png", "-o", "new/b.png")
    assert_restored("new/b.png", method="auto")
    assert dn.diagnose(NOISY).summary in output
    assert "Restored 1 of 1 file in" in output


@pytest.mark.parametrize("method", ["auto", "sm3f"])
def test_no_data_and_mask_pages_are_not_counted_as_the_picture(method):
    clean = (80 + np.add.outer(np.arange(64), np.arange(64))).astype(np.int16)
    noisy = dn.add_noise(clean.astype(np.uint8), 0.2, seed=0).astype(np.int16)
    noisy[:, :8] = -9999
    with tifffile.TiffWriter("a.tif") as tiff:
        tiff.write(noisy, metadata=None, extratags=[(42113, "s", 0, "-9999", True)])
        tiff.write(noisy != -9999, subfiletype=4, metadata=None)
    output = command("denoise", "a.tif", "-o", "b.tif", "-m", method)
    by_auto = files.restore_page(files.read_image("a.tif")).diagnosis
    assert (by_auto.kind, by_auto.pepper[0]) == ("salt-pepper", 0)
    assert by_auto.summary in output
    assert "of 4,096 pixels" in output


def test_the_user_can_override_auto():
    put("a.png")
    denoise("a.png", "-o", "b.png", "--noise", "random", "--sensitivity", "0.9", method="auto")
    assert_restored("b.png", method="auto", noise="random", sensitivity=0.9)


def test_grain_is_named_and_can_be_reduced():
    grainy = dn.add_noise(CLEAN[:48, :48], 0.1, sigma=20, seed=0)
    dn.write_image("a.png", grainy)
    assert "--grain remove" in denoise("a.png", "-o", "b.png", method="auto")
    output = denoise("a.png", "-o", "b.png", "--grain", "remove", "--overwrite", method="auto")
    assert "every pixel may have changed" in output and "--grain" not in output
    np.testing.assert_array_equal(dn.read_image("b.png").pixels, dn.denoise(grainy, grain="remove"))


def test_polarity_has_an_option():
    noisy = dn.add_noise(CLEAN[:48, :48] // 2 + 60, 0.1, seed=0)
    dn.write_image("a.png", noisy)
    denoise("a.png", "-o", "b.png", "--polarity", "dark", method="auto")
    np.testing.assert_array_equal(dn.read_image("b.png").pixels != noisy, noisy == 0)


def test_every_kind_of_noise_is_listed_with_its_plain_name():
    noise = dn.METHODS["auto"].parameter("noise")
    for kind in noise.choices:
        assert f"{kind}: {noise.title_of(kind)}" in command("methods", "auto")


def test_it_says_how_many_pixels_are_damaged_and_how_many_changed():
    put("a.png")
    output = denoise("a.png", method="median")
    damaged = round(dn.diagnose(NOISY).density * NOISY.size)
    changed = (dn.denoise(NOISY, "median") != NOISY).sum()
    assert changed > 2 * damaged
    assert f"Damage: about {damaged:,} pixels" in output
    assert f"Changed {changed:,} of 9,216 pixels ({100 * changed / NOISY.size:.3g}%)" in output


def test_a_suggestion_comes_with_a_command_that_applies_it(monkeypatch):
    def unsure(*arguments, **options):
        diagnosis = dn.Diagnosis("none", confidence=0.5, suggestions=("salt-pepper", "spots"))
        (result,) = files.restore_file(*arguments, **options | {"noise": "none"})
        return [replace(result, diagnosis=diagnosis)]

    put("in/it's a.png")
    put("in/b.png")
    with monkeypatch.context() as patch:
        patch.setattr("denoisers.cli.work.restore_file", unsure)
        output = denoise(
            "in", "-o", "out", "--sensitivity", "0.6", "--table", "t.csv", method="auto"
        )
    assert "2 with possible damage that was not repaired" in output
    assert {(row["status"], row["suggestions"]) for row in table("t.csv")} == {
        ("unsure", "salt-pepper spots")
    }
    offered = [shlex.split(line) for line in output.splitlines() if "impulse-lab denoise" in line]
    assert [words[words.index("--damage") + 1] for words in offered] == ["salt-pepper", "spots"] * 2
    command(*offered[2][1:])
    repaired = "out/it's a-salt-pepper.png"
    assert_restored(repaired, method="auto", noise="salt-pepper", sensitivity=0.6)
    assert "--overwrite" not in output
    assert_same(dn.read_image("out/it's a.png").pixels, NOISY)
    assert_same(dn.read_image("out/b.png").pixels, NOISY)


def test_the_table_has_a_row_for_each_file():
    put("in/a.png")
    put("in/bad.png", b"Not an image")
    put("in/flat.png", np.full((9, 9), 90, np.uint8))
    output = denoise("in", "-o", "out", "--table", "new/t.csv", code=1)
    assert "1 with no pixel changed: in/flat.png" in output
    rows = table("new/t.csv")
    assert [(row["file"], row["status"], row["output"]) for row in rows] == [
        ("in/a.png", "restored", "out/a.png"),
        ("in/bad.png", "failed", ""),
        ("in/flat.png", "untouched", "out/flat.png"),
    ]
    assert int(rows[0]["changed_pixels"]) == (dn.read_image("out/a.png").pixels != NOISY).sum()
    assert rows[0]["diagnosis"] == dn.diagnose(NOISY).summary
    assert rows[1]["notes"].startswith("in/bad.png ")


def test_repair_and_protect_add_to_the_detection():
    repair, protect = np.zeros((2, *NOISY.shape), bool)
    repair[10:14, 50:54], protect[60:] = True, True
    put("in/a.png")
    put("in/repair.png", repair)
    put("in/protect.png", protect)
    denoise("in", "-o", "out", "--repair", "in/repair.png", "--protect", "in/protect.png")
    assert files_in("out") == ["a.png"]
    assert_restored("out/a.png", repair=repair, protect=protect)
    result = dn.read_image("out/a.png").pixels
    assert_same(result[protect], NOISY[protect])
    assert (result != dn.denoise(NOISY, "sm3f"))[repair].any()


def test_a_method_that_does_not_suit_the_image_is_pointed_out():
    put("random.png", dn.add_noise(CLEAN, 0.2, model="random", seed=0))
    put("plain.png")
    warning = dn.diagnose(dn.read_image("random.png").pixels).warning_for(dn.METHODS["sm3f"])
    assert warning in denoise("random.png")
    assert "Warning" not in denoise("plain.png")


def test_parameters_reach_the_method():
    put("a.png")
    denoise("a.png", "-o", "b.png", "-p", "size=5", method="median")
    assert_restored("b.png", method="median", size=5)


@pytest.mark.parametrize(
    ("arguments", "method", "message"),
    [
        ([], "sm3g", "Did you mean 'sm3f'"),
        (["-p", "size"], "median", "NAME=VALUE"),
        (["-p", "size=big"], "median", "size must be"),
        (["-p", "size=3", "-p", "size=5"], "median", "twice"),
        (["--sensitivity", "2"], "auto", "from 0 to 1"),
        (["--noise", "jpeg"], "sm3f", "no parameter 'noise'"),
        (["--format", "xyz"], "sm3f", "Use one of"),
        (["-o", "b.xyz"], "sm3f", "Cannot write .xyz"),
        (["-o", "b.png", "--format", "tiff"], "sm3f", "does not agree"),
        (["other.png", "-o", "b.png"], "sm3f", "must be a folder"),
        (["--mask", "nowhere.png"], "sm3f", "nowhere.png does not exist"),
        (["--protect", "nowhere.png"], "sm3f", "nowhere.png does not exist"),
        (["--repair", "a.png", "-o", "a.png", "--overwrite"], "sm3f", "one of the masks"),
        (["-o", "-"], "sm3f", "--output cannot be -"),
        (["--table", "-"], "sm3f", "--table cannot be -"),
        (["--table", "a.png", "--overwrite"], "sm3f", "must name a CSV file"),
        (["--table", "a.png/t.csv"], "sm3f", "cannot be made"),
        (["--jobs", "2", "--scheduler", "tcp://127.0.0.1:8786"], "sm3f", "not both"),
        (["--scheduler", ""], "sm3f", "--scheduler"),
    ],
)
def test_bad_options_stop_it_before_any_work(arguments, method, message):
    put("a.png")
    assert message in denoise("a.png", *arguments, method=method, code=2)
    assert files_in(".") == ["a.png"]


def test_it_continues_after_bad_files():
    put("in/a.png", by_pillow(NOISY, "PNG")[:200])
    put("in/deep/b.PNG")
    put("in/no extension")
    put("in/notes.txt", b"Not an image")
    put("in/.hidden.png")
    output = denoise("missing.png", "in", "-o", "out", code=1)
    assert files_in("out") == ["deep/b.PNG", "no extension.png"]
    assert_restored("out/deep/b.PNG")
    for words in ("a.png is truncated", "missing.png does not", "notes.txt", "2 of 4", "2 failed"):
        assert words in output


def test_a_folder_without_images_is_a_failure():
    Path("in").mkdir()
    assert "no images" in denoise("in", "-o", "out", code=1)


def test_a_folder_that_cannot_be_made_is_named():
    put("a.png")
    assert "a.png/out cannot be made" in denoise("a.png", "-o", "a.png/out", code=1)


def test_equal_names_are_kept_apart():
    put("one/a.jpg", by_pillow(NOISY, "JPEG"))
    put("one/a.png")
    put("two/a.png", OTHER)
    denoise("one", "two/a.png", "one/a.png", "-o", "out")
    assert files_in("out") == ["a-2.png", "a-3.png", "a.png"]
    assert_restored("out/a.png")
    assert_restored("out/a-2.png", OTHER)
    assert_restored("out/a-3.png", dn.read_image("one/a.jpg").pixels)


@pytest.mark.parametrize("output", ["a.png", ".", "b.png"])
def test_nothing_is_replaced_without_overwrite(output):
    put("a.png")
    put("b.png")
    assert "--overwrite" in denoise("a.png", "-o", output, code=1)
    assert_same([dn.read_image(name).pixels for name in files_in(".")], [NOISY, NOISY])
    denoise("a.png", "-o", output, "--overwrite")
    assert_restored("a.png" if output == "." else output)


def test_even_overwrite_keeps_the_other_inputs():
    put("elsewhere/a.png", OTHER)
    put("a.png")
    denoise("elsewhere/a.png", "a.png", "-o", ".", "--overwrite")
    assert_restored("a.png")
    assert_restored("a-2.png", OTHER)


@pytest.mark.parametrize(
    ("options", "results"),
    [
        ([], ["a-restored-noise.png", "a-restored.png"]),
        (["-o", "in/out"], ["out/a-noise.png", "out/a.png"]),
    ],
)
def test_a_second_run_does_not_take_results_for_inputs(options, results):
    put("in/a.png")
    for _ in range(2):
        denoise("in", *options, "--noise-maps", "--overwrite")
    assert files_in("in") == sorted(["a.png", *results])
    assert_same(dn.read_image(f"in/{results[0]}").pixels > 0, dn.restore(NOISY, "sm3f").mask)


def test_only_masked_pixels_change():
    marks = np.zeros(NOISY.shape, bool)
    marks[:40] = (NOISY != CLEAN)[:40]
    put("in/a.png")
    put("in/small.png", NOISY[:9])
    put("in/mask.png", marks)
    output = denoise("in", "-o", "out", "--mask", "in/mask.png", code=1)
    assert "the image is 96 x 9" in output
    assert files_in("out") == ["a.png"]
    assert_restored("out/a.png", mask=marks)
    assert_same(dn.read_image("out/a.png").pixels[~marks], NOISY[~marks])


def test_a_stack_comes_back_whole_or_the_loss_is_reported_first():
    stack = np.stack([dn.add_noise(ramp() * np.uint16(257), 0.1, seed=n) for n in range(2)])
    put("s.tif", by_tifffile(stack, photometric="rgb", iccprofile=PROFILE, resolution=(300, 300)))
    assert "Warning" not in denoise("s.tif", "-o", "out", "--noise-maps")
    result = dn.read_image("out/s.tif")
    assert_same(result.frames, [dn.denoise(page, "sm3f") for page in stack])
    assert (result.icc_profile, result.dpi) == (PROFILE, (300, 300))
    assert len(dn.read_image("out/s-noise.tif").frames) == 2

    output = denoise("s.tif", "-o", "s.bmp")
    assert max(output.index("2 pages"), output.index("depth")) < output.index("Saved")


def test_a_long_stack_is_never_in_memory_whole():
    page = np.tile(NOISY.astype(np.uint16) * 257, (2, 2))
    put("short.tif", by_tifffile(np.stack([page] * 2)))
    put("long.tif", by_tifffile(np.stack([page] * 60)))
    put("mask.png", page == 0)
    denoise("short.tif", "--mask", "mask.png")  # loads the modules and kernels
    peaks = []
    for name in ("short.tif", "long.tif"):
        tracemalloc.start()
        try:
            denoise(name, "--mask", "mask.png", "-o", "out", "--noise-maps")
            peaks.append(tracemalloc.get_traced_memory()[1])
        finally:
            tracemalloc.stop()
    assert peaks[1] - peaks[0] < 15 * page.nbytes
    assert_same(dn.read_image("out/long.tif").frames, [dn.denoise(page, "sm3f", page == 0)] * 60)


def test_a_stack_takes_a_mask_for_each_page():
    stack = np.stack([NOISY, OTHER])
    marks = stack == np.array([0, 255])[:, None, None]
    put("s.tif", by_tifffile(stack))
    put("marks.tif", by_tifffile(marks.astype(np.uint8)))
    put("five.tif", by_tifffile(np.zeros((5, *NOISY.shape), np.uint8)))
    assert "has 5 pages, but the image has 2" in denoise("s.tif", "--mask", "five.tif", code=1)
    assert files_in(".") == ["five.tif", "marks.tif", "s.tif"]
    denoise("s.tif", "--mask", "marks.tif")
    expected = [dn.denoise(page, "sm3f", mask) for page, mask in zip(stack, marks, strict=True)]
    assert_same(dn.read_image("s-restored.tif").frames, expected)


def test_the_results_of_an_ome_set_refer_to_each_other():
    first, second = ome_set(Path())
    for _ in range(2):
        denoise(".", "--noise-maps", method="median")
    assert len(files_in(".")) == 6
    assert "c0-restored-noise.tif" in files_in(".")
    pages = [dn.read_image(path).frames for path in (first, second)]
    expected = np.array([[dn.denoise(page, "median") for page in each] for each in pages])
    assert_same(tifffile.imread("c0-restored.ome.tif"), expected)


@pytest.mark.parametrize("name", ["a.npy", "stack.tif"])
def test_no_alpha_restores_the_last_channel(name):
    image = np.dstack([NOISY, OTHER])
    dn.write_image(name, image if name == "a.npy" else [image, image])
    assert "--no-alpha" in denoise(name, "-o", "kept")
    assert_same(dn.read_image(f"kept/{name}").pixels[..., 1], OTHER)
    denoise(name, "-o", "all", "--no-alpha")
    assert_same(dn.read_image(f"all/{name}").pixels[..., 1], dn.denoise(OTHER, "sm3f"))


def test_file_names_stay_text():
    put("[bold]:smile:[/x]\x1b[2J.png")
    assert "[bold]:smile:[/x]\\x1b[2J.png" in denoise("[bold]:smile:[/x]\x1b[2J.png", "-o", "out")


@pytest.mark.parametrize("method", ["auto", "sm3f"])
def test_no_alpha_on_an_opaque_image_describes_the_colours(method):
    colour = dn.add_noise(np.dstack([CLEAN, CLEAN.T, CLEAN[::-1]])[:64, :64], 0.1, seed=0)
    opaque = dn.add_noise(np.full((64, 64), 255, np.uint8), 0.1, seed=1)
    put("a.png", np.dstack([colour, opaque]))
    output = denoise("a.png", "--no-alpha", "--noise-maps", method=method)
    assert dn.diagnose(colour).summary in output
    assert "100%" not in output and "returned unchanged" not in output
    (noise_map,) = Path().glob("*-noise.png")
    assert dn.read_image(noise_map).pixels.mean() < 0.5 * 255
    if method == "sm3f":
        assert "In channel 4 of 4, every value counts as noise" in output


@pytest.mark.skipif(sys.platform == "win32", reason="Windows has no such names")
@pytest.mark.parametrize("name", ["12:00:01.png", "why?.png", "a\\b.png", "é" * 120 + ".png"])
def test_a_name_that_the_folder_can_hold_is_kept(name):
    put(f"d/{name}")
    assert "Warning" not in denoise("d", "-o", "out", "--noise-maps")
    assert files_in("out") == [name.replace(".png", "-noise.png"), name]
    denoise("d", "-o", "d", "--overwrite")
    assert files_in("d") == [name]
    assert_restored(f"d/{name}")


def test_a_name_that_the_folder_cannot_hold_is_changed_with_a_warning():
    put("x" * 250 + ".png")
    name = "x" * 200 + "-restored.png"
    assert f"The result is named {name}, as its folder cannot hold" in denoise(".")
    assert_restored(name)
    assert "1 already done" in denoise(".")


def test_brackets_are_part_of_a_name(monkeypatch):
    for name in ("d[1]/scan[1].png", "d[1]/scan1.png", "d1/other.png"):
        put(name)
    monkeypatch.setattr(sys, "argv", ["", "denoise", "d[1]/scan[1].png", "-o", "one", "-m", "sm3f"])
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match="0"):
        windows = SimpleNamespace(**vars(os) | {"name": "nt"})
        patch.setattr("typer.core.os", windows)
        main()
    assert files_in("one") == ["scan[1].png"]
    denoise("d[1]/*.png", "-o", "all")
    assert files_in("all") == ["scan1.png", "scan[1].png"]


def test_a_folder_of_dicom_files_says_how_to_convert_them():
    put("in/IM0001", bytes(128) + b"DICM")
    assert "in/IM0001 is a DICOM file" in denoise("in", code=1)


def test_without_onnxruntime_the_other_methods_work(monkeypatch):
    monkeypatch.setitem(sys.modules, "onnxruntime", None)
    monkeypatch.setattr("denoisers.auto.runtime.networks._sessions", {})
    put("a.png")
    assert "Run pip install onnxruntime" in denoise("a.png", method="auto", code=1)
    denoise("a.png")
    assert_restored("a-restored.png")
