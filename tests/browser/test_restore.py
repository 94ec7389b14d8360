import io
import zipfile
from urllib.parse import parse_qs, urlsplit

import numpy as np
import pytest
import tifffile
from PIL import Image
from playwright.sync_api import expect

import denoisers as dn
from denoisers.samples import load_sample

CLEAN = load_sample("coffee")[100:164, 200:296]
NOISY = dn.add_noise(CLEAN, 0.3, seed=1)


def png(image, **options):
    stream = io.BytesIO()
    Image.fromarray(image).save(stream, "PNG", **options)
    return stream.getvalue()


def pixels(data):
    return np.array(Image.open(io.BytesIO(data)))


def link(app):
    return {name: text for name, (text,) in parse_qs(urlsplit(app.page.url).query).items()}


def text_of(app):
    return app.page.get_by_test_id("stMain").inner_text().replace("\u2060", "")


def test_an_upload_comes_back_as_the_library_restores_it(app):
    app.open()
    assert "PSNR" in text_of(app)  # the sample is already restored and scored
    app.upload({"cup.png": png(NOISY, dpi=(300, 300))})
    result = dn.restore(NOISY)

    name, data = app.download("Download restored PNG")
    assert name == "cup-restored.png"
    np.testing.assert_array_equal(pixels(data), dn.denoise(NOISY))
    assert Image.open(io.BytesIO(data)).info["dpi"] == pytest.approx((300, 300), abs=0.01)
    assert f"{(result.image != NOISY).any(axis=2).sum():,}" in text_of(app)
    assert "PSNR" not in text_of(app)

    app.page.get_by_text("Format and noise map").click()
    noise_map = pixels(app.download("Download noise map")[1])
    np.testing.assert_array_equal(noise_map == 255, result.mask.any(axis=2))

    app.page.get_by_text("Clean reference or defect map").click()
    app.upload({"small.png": png(CLEAN[:9])}, into="reference")
    assert "The reference small.png is 96 x 9" in text_of(app)
    app.upload({"clean.png": png(CLEAN)}, into="reference")
    assert f"{dn.psnr(CLEAN, result.image):.2f}" in text_of(app)

    defects = np.zeros(NOISY.shape[:2], bool)
    defects[10:14, 20:30] = True
    app.upload({"defects.png": png(defects)}, into="defects")
    restored = pixels(app.download("Download restored PNG")[1])
    np.testing.assert_array_equal(restored, dn.denoise(NOISY, mask=defects))
    np.testing.assert_array_equal(restored[~defects], NOISY[~defects])


def test_several_uploads_a_stack_and_a_bad_file(app):
    stack = np.stack([NOISY[..., channel].astype(np.uint16) * 257 for channel in range(3)])
    stream = io.BytesIO()
    tifffile.imwrite(stream, stack, photometric="minisblack")
    expected = [dn.denoise(page, "sm3f") for page in stack]
    app.open("/?method=sm3f")
    app.upload({"a.png": png(NOISY), "cut.png": png(NOISY)[:200], "b.tif": stream.getvalue()})
    expect(app.page.get_by_role("alert").filter(has_text="cut.png")).to_contain_text("truncated")

    archive = zipfile.ZipFile(io.BytesIO(app.download("Download 2 files as ZIP")[1]))
    assert archive.namelist() == ["a-restored.png", "b-restored.tif"]
    np.testing.assert_array_equal(pixels(archive.read("a-restored.png")), dn.denoise(NOISY, "sm3f"))
    np.testing.assert_array_equal(dn.read_image(archive.read("b-restored.tif")).frames, expected)

    app.page.get_by_role("button", name="Next").click()
    app.page.get_by_label("Page (of 3)").fill("3")
    app.page.keyboard.press("Enter")
    app.settle()
    app.page.mouse.move(*app.position_of(5, 7))
    expect(app.viewer.locator(".readout")).to_contain_text(f"Restored {expected[2][5, 7]} ")
    whole = dn.read_image(app.download("Download restored TIFF")[1])
    np.testing.assert_array_equal(whole.frames, expected)

    app.page.get_by_text("Format and noise map").click()
    app.settle()
    app.choose("Format", "BMP")
    assert "only the first is kept" in text_of(app)
    assert "depth is reduced to 8-bit" in text_of(app)


def test_a_link_reproduces_the_view_and_so_does_the_code(app, new_app):
    app.open("/?sample=coins&model=banded&seed=7&salt_band=4&method=median&method.size=5")
    app.page.get_by_role("slider", name="Density").press("ArrowRight")
    app.settle()
    assert link(app) == {
        "sample": "coins",
        "model": "banded",
        "density": "0.31",
        "seed": "7",
        "salt_band": "4",
        "method": "median",
        "method.size": "5",
    }
    noisy = dn.add_noise(load_sample("coins"), 0.31, "banded", seed=7, salt_band=4)
    expected = dn.denoise(noisy, "median", size=5)

    other = new_app()
    other.open("/?" + urlsplit(app.page.url).query)
    np.testing.assert_array_equal(pixels(other.download("Download restored")[1]), expected)
    other.page.get_by_role("button", name="Repeat this in Python").click()
    names = {}
    exec(other.page.locator("pre code").text_content(), names)
    np.testing.assert_array_equal(names["restored"], expected)

    app.page.go_back()
    app.settle()
    assert "density" not in link(app)
    expect(app.page.get_by_test_id("stSliderThumbValue").first).to_have_text("30%")


def test_a_mangled_link_falls_back_with_a_notice(app):
    app.open("/?sample=../x&density=nan&seed=-1&method=median&method.size=4&method.**a**=1")
    notice = "(sample, density, seed, method.size, method.**a**), so defaults are used"
    assert notice in text_of(app)
    assert link(app) == {"method": "median"}
    expected = dn.denoise(dn.add_noise(load_sample("camera"), 0.3, seed=0), "median")
    np.testing.assert_array_equal(pixels(app.download("Download restored")[1]), expected)


def test_a_file_name_stays_text_and_stays_with_its_owner(app, new_app):
    name = "<img src=x onerror=alert(1)> **b** [l](x) $x$ :red[r] :smile: www.a.bc a@b.cd -> `c`"
    app.open("/?method=sm3f")
    app.upload({f"{name}.png": png(NOISY), f"{name}.txt": b"not an image"})
    assert f"{name}.png: 96 x 64" in text_of(app)
    assert f"{name}.txt is not" in text_of(app)
    main = app.page.get_by_test_id("stMain")
    assert main.locator("img, a[href], .katex").count() == 0

    other = new_app()
    other.open("/?method=sm3f")
    assert "onerror" not in other.page.content()


def test_on_a_phone_the_drop_zone_and_the_download_are_in_sight(new_app):
    app = new_app(phone=True)
    app.open("/?method=sm3f")
    expect(app.page.get_by_test_id("stFileUploaderDropzone")).to_be_in_viewport(ratio=1)
    app.upload({"cup.png": png(NOISY)})
    expect(app.page.get_by_role("button", name="Download restored")).to_be_in_viewport(ratio=1)
    assert app.page.get_by_test_id("stMain").evaluate("e => e.scrollWidth <= e.clientWidth")


def test_a_file_can_be_dropped_on_the_viewer(app):
    app.open("/?method=sm3f")
    carried = app.page.evaluate_handle(
        """bytes => {
            const carried = new DataTransfer();
            carried.items.add(new File([Uint8Array.from(bytes)], "dropped.png"));
            return carried;
        }""",
        list(png(NOISY)),
    )
    app.viewer.locator("canvas").dispatch_event("drop", {"dataTransfer": carried})
    expect(app.page.get_by_test_id("stMain")).to_contain_text("96 x 64")


def test_a_second_method_is_set_against_the_first(app):
    app.open("/?sample=text&method=sm3f")
    app.choose("Compare with", "CLASSIC")  # a heading stands for its first method
    assert link(app)["versus"] == "median"
    expect(app.viewer.get_by_label("Left image")).to_have_value("sm3f")
    expect(app.viewer.get_by_label("Right image")).to_have_value("median")
    clean = load_sample("text")
    noisy = dn.add_noise(clean, 0.3, seed=0)
    images = noisy, dn.denoise(noisy, "sm3f"), dn.denoise(noisy, "median")
    expect(app.page.get_by_role("row").filter(has_text="PSNR").get_by_role("cell")).to_have_text(
        ["PSNR (dB)", *(f"{dn.psnr(clean, image):.2f}" for image in images)]
    )


def test_a_method_that_does_not_suit_the_noise_offers_auto(app):
    noisy = dn.add_noise(load_sample("text"), 0.1, "random", seed=0)
    diagnosis = dn.diagnose(noisy)
    app.open("/?sample=text&model=random&density=0.1&method=sm3f&versus=ramadan")
    for method in ("sm3f", "ramadan"):
        assert diagnosis.warning_for(dn.METHODS[method]) in text_of(app)
    app.page.get_by_role("button", name="Use auto instead").click()
    app.settle()
    assert diagnosis.summary in text_of(app)
    np.testing.assert_array_equal(pixels(app.download("Download restored")[1]), dn.denoise(noisy))

    app.page.get_by_text("Override the diagnosis").click()
    app.page.get_by_role("slider", name="Sensitivity").press("End")
    app.settle()
    app.choose("Noise kind", "spots")
    overridden = dn.denoise(noisy, noise="spots", sensitivity=1.0)
    np.testing.assert_array_equal(pixels(app.download("Download restored")[1]), overridden)

    assert "JPEG smeared" not in text_of(app)
    app.choose("Noise kind", "jpeg")
    assert "JPEG smeared each impulse over its neighbours" in text_of(app)
