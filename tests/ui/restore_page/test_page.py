import csv
import io
import re
import threading
import zipfile
from dataclasses import replace

import numpy as np
import pytest
import tifffile
from PIL import Image

import denoisers as dn
from denoisers import files
from denoisers.diagnosis import Diagnosis
from denoisers.files.restoring import restore_page
from denoisers.samples import load_sample
from ui.restore_page.summary import FAINTER_MARKS
from ui.server import limits
from ui.state.strokes import Stroke

CLEAN = load_sample("coffee")[100:164, 200:296]
NOISY = dn.add_noise(CLEAN, 0.3, seed=1)
TEXT = dn.add_noise(load_sample("text"), 0.3, seed=0)


def encoded(image, format="PNG", **options):
    stream = io.BytesIO()
    Image.fromarray(image).save(stream, format, **options)
    return stream.getvalue()


def pixels(data):
    return np.array(Image.open(io.BytesIO(data)))


def restored(page):
    return dn.read_image(page.download("Download restored")[1]).pixels


def unzipped(page, count):
    archive = zipfile.ZipFile(io.BytesIO(page.download(f"Download {count} files as ZIP")[1]))
    return archive, list(
        csv.DictReader(io.StringIO(archive.read("report.csv").decode("utf-8-sig")))
    )


def method_of(page):
    return page.find("selectbox", "Method").value


@pytest.fixture
def page(open_page):
    """The user has picked a quick method, which their files then start with."""
    page = open_page(method="median")
    page.set("selectbox", "Method", "sm3f")
    return page


@pytest.fixture
def hosted(monkeypatch):
    monkeypatch.setenv("IMPULSE_LAB_HOSTED", "1")
    monkeypatch.setenv("IMPULSE_LAB_PHOTO_MEMORY_MB", "8000")  # earlier tests fill this process
    limits.limits.cache_clear()
    yield
    limits.limits.cache_clear()


def test_an_upload_comes_back_as_the_library_restores_it(open_page):
    page = open_page(method="auto")
    assert "PSNR" in page.text  # the example is already restored and scored
    page.upload({"cup.png": encoded(NOISY, dpi=(300, 300))})
    result = dn.restore(NOISY)

    name, data = page.download("Download restored PNG")
    assert name == "cup-restored.png"
    np.testing.assert_array_equal(pixels(data), dn.denoise(NOISY))
    assert Image.open(io.BytesIO(data)).info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert f"{(result.image != NOISY).any(axis=2).sum():,}" in page.text
    assert "PSNR" not in page.text
    noise_map = pixels(page.download("Download noise map")[1])
    np.testing.assert_array_equal(noise_map == 255, result.mask.any(axis=2))

    page.upload({"small.png": encoded(CLEAN[:9])}, "Clean reference")
    assert "The reference small.png is 96 x 9" in page.text
    page.upload({"clean.png": encoded(CLEAN)}, "Clean reference")
    assert f"{dn.psnr(CLEAN, result.image):.2f}" in page.text

    defects = np.zeros(NOISY.shape[:2], bool)
    defects[10:14, 20:30] = True
    page.upload({"defects.png": encoded(defects)}, "Defect map")
    np.testing.assert_array_equal(restored(page), dn.denoise(NOISY, mask=defects))
    np.testing.assert_array_equal(restored(page)[~defects], NOISY[~defects])


def test_several_uploads_a_stack_and_a_bad_file(page):
    stack = np.stack([NOISY[..., channel].astype(np.uint16) * 257 for channel in range(3)])
    stream = io.BytesIO()
    tifffile.imwrite(stream, stack, photometric="minisblack")
    expected = [dn.denoise(frame, "sm3f") for frame in stack]
    page.upload(
        {"a.png": encoded(NOISY), "cut.png": encoded(NOISY)[:200], "b.tif": stream.getvalue()}
    )
    assert re.search("cut.png .*truncated", page.text)

    archive, rows = unzipped(page, 2)
    assert archive.namelist() == ["a-restored.png", "b-restored.tif", "report.csv"]
    np.testing.assert_array_equal(pixels(archive.read("a-restored.png")), dn.denoise(NOISY, "sm3f"))
    np.testing.assert_array_equal(dn.read_image(archive.read("b-restored.tif")).frames, expected)
    assert f"on {float(rows[0]['damaged_share']):.0%} of pixels" in rows[0]["diagnosis"]
    assert rows[0]["diagnosis"] in page.text

    page.press("Next file")
    page.set("number_input", "Page (of 3)", 3)
    np.testing.assert_array_equal(page.layers["Restored"].data, expected[2])
    whole = dn.read_image(page.download("Download restored TIFF")[1])
    np.testing.assert_array_equal(whole.frames, expected)

    page.set("selectbox", "Format", "BMP")
    assert "only the first is kept" in page.text
    assert "depth is reduced to 8-bit" in page.text
    archive, rows = unzipped(page, 2)
    assert archive.namelist() == ["a-restored.png", "b-restored.bmp", "report.csv"]
    assert "only the first is kept" in rows[1]["notes"]


def test_a_link_reproduces_the_view_and_so_does_the_code(open_page):
    link = {"sample": "coins", "model": "banded", "density": "0.31", "seed": "7", "salt_band": "4"}
    page = open_page(**link, method="median", **{"method.size": "5"})
    noisy = dn.add_noise(load_sample("coins"), 0.31, "banded", seed=7, salt_band=4)
    expected, names = dn.denoise(noisy, "median", size=5), {}
    np.testing.assert_array_equal(restored(page), expected)
    exec(page.app.code[0].value, names)
    np.testing.assert_array_equal(names["restored"], expected)


def test_a_file_stays_with_its_owner(page, open_page):
    page.upload({"secret.png": encoded(NOISY), "secret.txt": b"not an image"})
    assert "secret" in page.text
    other = open_page()
    assert "secret" not in other.text + repr(other.app.main) + repr(list(other.downloads))


def test_strokes_are_saved_repeated_in_python_and_loaded(page, open_page, tmp_path, monkeypatch):
    page.upload(file := {"cup.png": encoded(NOISY)})
    page.paint(Stroke("repair", "rectangle", 1, ((20, 30), (22, 49))))
    page.paint(Stroke("protect", "rectangle", 1, ((40, 60), (49, 79))))
    repair, protect = np.zeros((2, 64, 96), bool)
    repair[20:23, 30:50] = protect[40:50, 60:80] = True
    expected = dn.denoise(NOISY, "sm3f", repair=repair, protect=protect)

    monkeypatch.chdir(tmp_path)
    saved = dict(page.download(f"Save the {kind} mask") for kind in ("repair", "protect"))
    for name, data in (file | saved).items():
        (tmp_path / name).write_bytes(data)
    exec(page.app.code[0].value, {})
    np.testing.assert_array_equal(dn.read_image("cup-restored.png").pixels, expected)

    later = open_page()
    later.upload(file)  # with the default method, until a mask brings back its own
    for kind in ("repair", "protect"):
        later.upload({"mask.png": saved[f"cup-{kind}.png"]}, f"{kind.capitalize()} mask")
    np.testing.assert_array_equal(restored(later), expected)


def test_the_viewer_is_a_fragment_unless_slow_work_can_follow_it(page):
    assert page.viewer["fragment"]
    page.upload({"a.png": encoded(NOISY)})
    assert page.viewer["fragment"]
    page.upload({"b.png": encoded(NOISY[1:])})
    assert not page.viewer["fragment"]


def test_a_mangled_link_falls_back_with_a_notice(open_page):
    mangled = {"sample": "../x", "density": "nan", "seed": "-1", "method.size": "4"}
    page = open_page(method="median", **mangled, **{"method.**a**": "1"})
    assert "(sample, density, seed, method.size, method.**a**), so defaults are used" in page.text
    assert page.link == {"method": "median"}
    expected = dn.denoise(dn.add_noise(load_sample("camera"), 0.3, seed=0), "median")
    np.testing.assert_array_equal(restored(page), expected)


def test_a_link_sets_nothing_on_a_later_upload_and_one_made_on_an_upload_says_so(open_page):
    page = open_page(method="auto", **{"method.noise": "dust"})
    page.upload({"cup.png": encoded(NOISY)})
    np.testing.assert_array_equal(restored(page), dn.denoise(NOISY))
    other = open_page()
    other.go_back_to(page.link)
    assert "This link was made on an uploaded file" in other.text


def test_back_returns_to_a_file_and_removing_one_can_be_undone(page):
    page.upload({f"{index}.png": encoded(NOISY[:20, index : index + 20]) for index in range(3)})
    page.set("selectbox", "Method", "median")
    page.paint(Stroke("protect", "rectangle", 1, ((0, 0), (9, 9))))
    first, expected = page.link, restored(page)
    page.press("Next file")
    second = page.link
    page.go_back_to(first)
    assert method_of(page) == "median"
    page.go_back_to(second)
    assert method_of(page) == "sm3f"

    page.go_back_to(first)
    page.press("Remove")
    assert page.link == second
    page.press("Bring back 0.png")
    assert page.link == first
    np.testing.assert_array_equal(restored(page), expected)

    page.press("Next file")
    page.press("Remove")
    page.press("Bring back 1.png")
    np.testing.assert_array_equal(restored(page), dn.denoise(NOISY[:20, 1:21], "sm3f"))


def test_each_file_keeps_its_own_settings_until_they_are_applied_to_all(page):
    frames = np.random.default_rng(0).normal(100, 2, (4, 40, 48)).astype(np.uint8)
    frames[:, [5, 30], [7, 21]] = 180
    frames, late = frames[:3], frames[3]
    named = {f"<i>{index}.png": encoded(frame) for index, frame in enumerate(frames)}
    page.upload(named | {"other.png": encoded(NOISY)})

    def results():
        archive, rows = unzipped(page, 4)
        return rows, [pixels(archive.read(row["output"])) for row in rows]

    page.set("selectbox", "Method", "median")
    rows, images = results()
    assert [row["status"] for row in rows] == ["restored", "untouched", "untouched", "restored"]
    assert [row["method"] for row in rows] == ["median", "sm3f", "sm3f", "sm3f"]
    np.testing.assert_array_equal(images[:3], [dn.denoise(frames[0], "median"), *frames[1:]])
    assert rows[3]["changed_pixels"] == str((images[3] != NOISY).any(axis=2).sum())
    (row,) = (row for row in page.text.split("<tr") if "2. &lt;i&gt;1.png" in row)
    assert "Untouched" in row
    assert "sm3f" in row
    for button, method in [("Next file", "sm3f"), ("Previous file", "median")]:
        page.press(button)
        assert method_of(page) == method

    page.press("Find defective pixels in 3 frames")
    assert "The defect map marks 2 pixels" in page.text
    page.press("Copy to the other files")
    assert "Copied to 3 files." in page.text
    images = results()[1]
    expected = [dn.denoise(frame, "median", frames[0] == 180) for frame in frames]
    np.testing.assert_array_equal(images[:3], expected)
    np.testing.assert_array_equal(images[3], dn.denoise(NOISY, "median"))  # it got no defect map
    page.press("Copy to the other files")
    assert "There was nothing to copy." in page.text
    for label in ("The method", "The format", "The defect map"):
        page.set("checkbox", label, False)
    assert page.find("button", "Copy to the other files").disabled

    page.upload({"late.png": encoded(late)})
    np.testing.assert_array_equal(pixels(page.download("Save the defect map")[1]), late == 180)
    assert page.find("button", "Find defective pixels in 4 frames")


def test_a_hosted_server_shrinks_a_large_photograph_and_keeps_the_strokes_of_its_crop(hosted, page):
    photo = np.array(Image.fromarray(load_sample("coffee")).resize((2000, 1400)))
    page.upload({"phone.jpg": encoded(photo, "JPEG")})
    assert "phone.jpg (crop): 600 x 600" in page.text
    page.paint(Stroke("protect", "rectangle", 1, ((0, 0), (99, 99))))
    expected = dn.denoise(
        dn.read_image(encoded(photo, "JPEG")).pixels[400:1000, 700:1300],
        "sm3f",
        protect=np.pad(np.ones((100, 100), bool), (0, 500)),
    )
    name, data = page.download("Download restored PNG")
    assert name == "phone-crop-restored.png"
    np.testing.assert_array_equal(pixels(data), expected)
    jpeg = page.download("Lossy JPEG")[1]
    assert 40 < dn.psnr(expected, pixels(jpeg)) < 70
    for start, size in [("Download restored PNG", len(data)), ("Lossy JPEG", len(jpeg))]:
        (label,) = (label for label in page.downloads if label.startswith(start))
        assert int(re.search(r"(\d+) kB", label)[1]) == pytest.approx(size / 1000, rel=0.25)

    page.set("button_group", "Work on", True)
    page.set("toggle", "Add noise to it", True)
    assert "PSNR (dB)" in page.text
    assert "phone.jpg (shrunk): 600 x 420" in page.text
    protected = np.argwhere(pixels(page.download("Save the protect mask")[1]))
    assert (protected.min(0).tolist(), protected.max(0).tolist()) == ([120, 210], [149, 239])


def test_a_sideways_photograph_is_shrunk_upright(hosted, page):
    sideways = Image.Exif()
    sideways[0x0112] = 6
    page.upload({"phone.jpg": encoded(np.zeros((1600, 2400), np.uint8), "JPEG", exif=sideways)})
    page.set("button_group", "Work on", True)
    assert "(shrunk): 400 x 600" in page.text


def test_a_hosted_server_crops_a_screenshot_and_names_no_variable(hosted, page):
    screenshot = np.tile(np.dstack([NOISY, np.full((64, 96), 255, np.uint8)]), (40, 13, 1))
    pages = [Image.fromarray(NOISY[:4, index : index + 4]) for index in range(51)]
    stack = encoded(NOISY[:4, :4], "TIFF", save_all=True, append_images=pages)
    page.upload({"screen.png": encoded(screenshot), "stack.tif": stack})
    assert "This is a crop** of 3.19 megapixels" in page.text
    np.testing.assert_array_equal(restored(page), dn.denoise(screenshot[980:1580, 324:924], "sm3f"))
    assert "stack.tif has too many pages" in page.text
    assert "IMPULSE_LAB" not in page.text


def test_a_photograph_without_room_is_refused_before_it_is_queued(hosted, page, monkeypatch):
    monkeypatch.setenv("IMPULSE_LAB_PHOTO_MEMORY_MB", "1")
    monkeypatch.delattr("ui.controls.photos.compute")
    limits.limits.cache_clear()
    page.upload({"phone.jpg": encoded(np.zeros((1400, 2000), np.uint8), "JPEG")})
    assert "too little free memory to open phone.jpg" in page.text


def test_every_channel_of_a_multichannel_image_is_restored(page):
    five = np.dstack([NOISY, NOISY[::-1, :, :2]])
    expected = dn.denoise(five, "sm3f", alpha=False)
    stack, array = io.BytesIO(), io.BytesIO()
    tifffile.imwrite(stack, five, photometric="minisblack", planarconfig="contig")
    np.save(array, five[..., :2])
    page.upload({"five.tif": stack.getvalue()})
    assert "96 x 64, 8-bit, 5 channels" in page.text
    np.testing.assert_array_equal(restored(page), expected)
    np.testing.assert_array_equal(page.layers["Restored"].data, expected)

    page.upload({"two.npy": array.getvalue()})
    page.set("toggle", "The last channel is alpha", False)
    result = np.load(io.BytesIO(page.download("Download restored")[1]))
    np.testing.assert_array_equal(result, expected[..., :2])
    page.set("toggle", "Add noise to it", True)
    assert "PSNR (dB)" in page.text


def test_a_second_method_is_set_against_the_first(page, open_page):
    heading = f"── {dn.METHODS['median'].family.upper()}"  # which stands for its first method
    page.set("selectbox", "Compare in a grid", heading)
    assert page.link["versus"] == "median"
    assert (page.viewer["left"], page.viewer["right"]) == ("sm3f", "median")
    images = TEXT, dn.denoise(TEXT, "sm3f"), dn.denoise(TEXT, "median")
    scores = [f"{dn.psnr(load_sample('text'), image):.2f}" for image in images]
    assert f"| PSNR (dB) | {' | '.join(scores)} |" in page.text
    assert [layer.note[:5].strip() for layer in page.layers.values()] == [*scores, ""]

    released = open_page(versus="median", **{"versus.size": "5"})
    five = released.layers["median(size=5)"].data
    np.testing.assert_array_equal(five, dn.denoise(TEXT, "median", size=5))
    assert list(open_page(versus="none").layers) == ["Noisy", "Restored", "Clean"]


@pytest.mark.parametrize("uploaded", [False, True])
def test_nine_methods_make_a_grid_whose_figure_python_repeats(
    page, uploaded, tmp_path, monkeypatch
):
    methods = ["median", "median", "mean", "amf", "min", "max", "midpoint", "gaussian"]
    page.go_back_to(
        page.link
        | dict(zip(["versus", *(f"versus{n}" for n in range(2, 9))], methods, strict=True))
    )
    monkeypatch.chdir(tmp_path)
    if uploaded:
        (tmp_path / "cup.png").write_bytes(encoded(NOISY))
        page.upload({"cup.png": encoded(NOISY)})
    names = ["Noisy", "sm3f", "median", "median (2)", *methods[2:], *["Clean"] * (not uploaded)]
    assert (list(page.layers), page.viewer["mode"]) == (names, "grid")
    assert page.find("selectbox", "Compare in a grid").disabled
    np.testing.assert_array_equal(
        page.layers["amf"].data, dn.denoise(NOISY if uploaded else TEXT, "amf")
    )
    name, data = page.download("Save the grid as a figure")
    exec(page.app.code[0].value, {})
    np.testing.assert_array_equal(pixels(data), dn.read_image(name).pixels)


def test_a_method_that_does_not_suit_the_noise_offers_auto(open_page):
    noisy = dn.add_noise(load_sample("text"), 0.1, "random", seed=0)
    diagnosis = dn.diagnose(noisy)
    page = open_page(model="random", density="0.1", versus="ramadan")
    for method in ("sm3f", "ramadan"):
        assert diagnosis.warning_for(dn.METHODS[method]) in page.text
    page.press("Use auto instead")
    assert diagnosis.summary in page.text
    np.testing.assert_array_equal(restored(page), dn.denoise(noisy))

    page.set("slider", "Sensitivity", 1.0)
    page.set("selectbox", "Kind of damage", "spots")
    np.testing.assert_array_equal(restored(page), dn.denoise(noisy, noise="spots", sensitivity=1.0))

    page.press("Remove")
    assert "JPEG spread" not in page.text
    page.set("selectbox", "Kind of damage", "jpeg")
    assert "JPEG spread each damaged pixel over its neighbours" in page.text


@pytest.fixture
def spotted(monkeypatch):
    """An image in which "unsure.png" gets only a suggestion, and "mixed.png" half a repair."""

    def controlled(file, page, method, mask, *, progress, **options):
        if file.name == "unsure.png" and "noise" not in options:
            result = restore_page(file, page, method, noise="none")
            return replace(result, diagnosis=Diagnosis("none", suggestions=("salt-pepper",)))
        if file.name == "mixed.png" and "noise" not in options:
            result = restore_page(file, page, method, noise="salt-pepper")
            image = result.image.copy()
            image[:, 150:] = result.noisy[:, 150:]
            kinds, notes = ("salt-pepper",), (FAINTER_MARKS,)
            diagnosis = Diagnosis("salt-pepper", 1e-4, suggestions=kinds, notes=notes)
            return replace(result, image=image, mask=image != result.noisy, diagnosis=diagnosis)
        return restore_page(file, page, method, mask, progress=progress, **options)

    monkeypatch.setattr(files, "restore_page", controlled)
    image = np.full((200, 300), 90, np.uint8)
    image[[20, 150], [30, 250]] = 255
    return image


def test_a_suggestion_is_outlined_then_applied_and_saved_with_the_strokes(open_page, spotted):
    page = open_page()
    page.upload({"unsure.png": encoded(spotted)})
    assert "No pixel was changed" in page.text
    name, data = page.download("Download unchanged PNG")
    assert name == "unsure-unchanged.png"
    np.testing.assert_array_equal(pixels(data), spotted)

    assert not [layer for layer in page.viewer["overlays"] if "Possible" in layer.name]
    (kinds,) = (box for box in page.app.selectbox if "Salt and pepper" in "".join(box.options))
    assert kinds.options[:2] == ["Automatic", "Possible: Salt and pepper"]
    page.set("selectbox", "Kind of damage", "salt-pepper")
    np.testing.assert_array_equal(page.layers["Restored"].data, spotted)  # it is only outlined
    assert page.find("button", "Repair: Salt and pepper (2 pixels)")
    page.viewer["on_click"]((146, 253))  # near a mark, which is spared
    page.run()
    page.press("Repair: Salt and pepper (1 pixel)")
    assert np.argwhere(restored(page) == 255).tolist() == [[150, 250]]
    page.paint("undo")
    np.testing.assert_array_equal(restored(page), dn.denoise(spotted, noise="salt-pepper"))
    page.set("selectbox", "Kind of damage", "auto")
    assert "No pixel was changed" in page.text
    page.set("selectbox", "Kind of damage", "salt-pepper")
    page.press("Repair: Salt and pepper (2 pixels)")
    assert page.app.metric[0].value.startswith("2 (")

    page.paint(Stroke("protect", "rectangle", 1, ((0, 0), (50, 50))))
    later = open_page()
    later.upload({"unsure.png": encoded(spotted)})
    later.upload(dict([page.download("Save the protect mask")]), "Protect mask")
    assert "auto(noise=salt-pepper), which is now chosen" in later.text
    assert np.argwhere(restored(later) == 255).tolist() == [[20, 30]]


def test_a_second_suggestion_is_added_as_a_stroke_so_the_first_repair_is_kept(open_page, spotted):
    page = open_page()
    page.upload({"mixed.png": encoded(spotted)})
    assert page.app.metric[0].value.startswith("1 (")
    assert FAINTER_MARKS in page.text
    page.set("selectbox", "Kind of damage", "salt-pepper")
    page.press("Repair: Salt and pepper (1 pixel)")
    assert page.app.metric[0].value.startswith("2 (")
    assert not [button for button in page.app.button if "Salt" in button.label]
    assert FAINTER_MARKS not in page.text
    assert (restored(page) == 90).all()
    page.paint("undo")
    assert page.app.metric[0].value.startswith("1 (")
    assert page.find("button", "Repair: Salt and pepper (1 pixel)")


def test_a_kind_can_be_named_when_another_method_changes_nothing(page):
    noisy = dn.add_noise(CLEAN, 0.1, "random", seed=0).clip(1, 254)
    page.upload({"a.png": encoded(noisy)})
    assert "No pixel was changed" in page.text
    page.set("selectbox", "Kind of damage", "random")
    np.testing.assert_array_equal(restored(page), dn.denoise(noisy, noise="random"))


def test_polarity_leaves_the_marks_of_the_other_sign(open_page):
    page = open_page(method="auto")
    page.set("selectbox", "Polarity", "bright")
    result = restored(page)
    np.testing.assert_array_equal(result, dn.denoise(TEXT, polarity="bright"))
    assert (result[TEXT == 0] == 0).all()
    assert (result[TEXT == 255] < 255).mean() > 0.99


def test_two_scores_are_shown_and_the_others_are_folded_away(open_page):
    page = open_page()
    (more,) = (
        each for each in page.app.get("popover") if each.proto.popover.label == "More scores"
    )
    folded = re.findall(r"^\| (\w+)", more.markdown[0].value, re.M)
    assert folded == ["Measure", "MSE", "MAE", "IEF", "Precision", "Recall"]
    assert f"| {dn.ssim(load_sample('text'), restored(page)):.4f} |" in page.text


def test_slow_work_first_shows_the_noisy_image_and_offers_no_download(open_page, monkeypatch):
    page, seen, is_shown = open_page(), [], threading.Event()

    def note(layers, **options):
        seen.append(({layer.name: layer.data for layer in layers}, list(page.downloads)))
        is_shown.set()

    def slow(*arguments, **options):
        assert is_shown.wait(60)
        return restore_page(*arguments, **options)

    monkeypatch.setattr("ui.restore_page.waiting.viewer", note)
    monkeypatch.setattr(files, "restore_page", slow)
    page.set("slider", "Density", 0.47)
    noisy, ((layers, downloads),) = dn.add_noise(load_sample("text"), 0.47, seed=0), seen
    assert (list(layers), downloads) == (["Noisy"], [])
    np.testing.assert_array_equal(layers["Noisy"], noisy)
    np.testing.assert_array_equal(restored(page), dn.denoise(noisy, "sm3f"))


def test_grain_is_reduced_only_on_request(page):
    noisy = dn.add_noise(load_sample("camera")[100:228, 200:328], 0.2, seed=0, sigma=20)
    page.upload({"a.png": encoded(noisy)})
    page.press("Also reduce grain")
    assert "every pixel may have changed" in page.text
    np.testing.assert_array_equal(restored(page), dn.denoise(noisy, grain="remove"))
    page.press("Keep the grain")
    np.testing.assert_array_equal(restored(page), dn.denoise(noisy))


def test_a_mask_without_a_method_loads_as_a_stroke_that_can_be_undone(page):
    mask = np.zeros(NOISY.shape[:2], bool)
    mask[5:30, 10:40] = True
    page.upload({"cup.png": encoded(NOISY)})
    page.upload({"mask.png": files.encode_image(mask, "PNG")}, "Protect mask")
    np.testing.assert_array_equal(restored(page), dn.denoise(NOISY, "sm3f", protect=mask))
    page.press("Undo all strokes")
    np.testing.assert_array_equal(restored(page), dn.denoise(NOISY, "sm3f"))


def test_a_hosts_limits_are_kept_and_explained(open_page, monkeypatch):
    def blank(side):
        stream = io.BytesIO()
        np.save(stream, np.zeros((side, side), np.uint8))
        return stream.getvalue()

    first, second = open_page(), open_page()
    allowed = replace(limits.LOCAL, max_megapixels=1, uploads_mb=8)
    monkeypatch.setattr("ui.controls.uploads.limits", lambda: allowed)
    monkeypatch.setattr("ui.session._sessions", set())  # without other tests' users
    first.upload({"huge.npy": blank(1100), "fine.npy": blank(1000)})
    assert "huge.npy is too large" in first.text
    second.upload({"late.npy": blank(1000)})
    assert "no room for late.npy" in second.text
    first.press("Remove")
    second.upload({"late.npy": blank(1000)})
    assert "1000 x 1000" in second.text
