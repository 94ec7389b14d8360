import io
import re

import numpy as np
from PIL import Image
from playwright.sync_api import expect

import denoisers as dn


def encoded(image, format="PNG"):
    stream = io.BytesIO()
    Image.fromarray(image).save(stream, format)
    return stream.getvalue()


def with_hot_pixels(shape, places):
    image = np.full(shape, 90, np.uint8)
    image[tuple(np.transpose(places))] = 255
    return image


def test_a_slow_restore_shows_the_image_and_survives_every_interruption(hold, app):
    large = with_hot_pixels((1300, 2100), [(40, 50), (600, 900), (1201, 2001)])
    page, readout = app.page, app.viewer.locator(".readout")
    restoring = page.get_by_text("Restoring with")
    hold.touch()
    app.open_with("sm3f")
    upload = {"name": "held.png", "mimeType": "image/png", "buffer": encoded(large)}
    page.locator(".st-key-drop-zone input[type=file]").set_input_files(upload)
    expect(restoring).to_contain_text("left")
    expect(page.get_by_text("PSNR")).to_be_hidden()  # the example's score
    expect(app.viewer).to_have_attribute("data-view", re.compile(r'"scale":0\.'))  # the upload's
    expect(app.viewer).to_have_attribute("aria-busy", "false")

    def point_at(row, col):
        page.mouse.move(*app.position_of(row, col))
        page.keyboard.press("1")
        expect(app.viewer.locator(".zoom")).to_have_text("100%")
        page.mouse.move(*app.position_of(row, col))

    point_at(600, 900)
    expect(readout).to_contain_text("Noisy 255 Preview 90")
    for key in ["ArrowRight"] * 17 + ["ArrowDown"] * 11:
        app.viewer.locator("canvas").press(key)
    expect(app.viewer).to_have_attribute("aria-busy", "false")
    point_at(1201, 2001)
    expect(readout).to_contain_text("Noisy 255 Preview 90")

    page.get_by_role("combobox", name="Method", exact=True).click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text("Median filter")
    page.get_by_role("option").filter(has_text="Median filter").first.click()
    expect(restoring).to_contain_text("Median")
    # A request for a tile would start the page again after Stop.
    expect(app.viewer).to_have_attribute("aria-busy", "false")

    page.get_by_role("button", name="Stop", exact=True).click()
    expect(restoring).to_be_hidden()
    page.get_by_role("button", name="Finish it").click()
    expect(restoring).to_be_visible()
    page.get_by_role("button", name="Cancel").click()
    expect(page.get_by_text("The restoration was cancelled")).to_be_visible()
    expect(restoring).to_be_hidden()

    hold.unlink()
    page.get_by_role("button", name="Restore").last.click()
    app.settle()
    assert not page.get_by_role("alert").filter(has_text="went wrong").count()
    result = dn.read_image(app.download("Download restored")[1]).pixels
    np.testing.assert_array_equal(result, dn.denoise(large, "median"))

    # At Fit, each of the three changed pixels shows in the overlay.
    for key in "0fo":
        app.viewer.locator("canvas").press(key)
    app.settle()
    view, canvas = app.view(), app.canvas().astype(int)
    marked = np.argwhere(canvas[..., 0] - canvas[..., 1] > 100)
    in_image = (marked - view["origin"][::-1]) / view["scale"]
    for place in np.argwhere(large == 255):
        assert np.abs(in_image - place).max(axis=1).min() < 5

    # A stroke reaches the tiles that the browser already has.
    app.viewer.get_by_role("button", name="Previous repair").click()
    app.viewer.get_by_role("button", name="Protect", exact=True).click()
    app.settle()
    page.mouse.click(*app.position_of(1201, 2001))
    expect(readout).to_contain_text("Noisy 255 Restored 255")
    page.keyboard.press("Control+z")
    expect(readout).to_contain_text("Noisy 255 Restored 90")


def test_a_suggestion_is_marked_and_its_marks_can_be_visited_and_spared(app):
    image = with_hot_pixels((200, 300), [(20, 30), (150, 250)])
    app.open("/?sample=text&method=sm3f")
    app.upload({"unsure.png": encoded(image)})
    expect(app.page.get_by_text("No pixel was changed")).to_be_visible()

    app.choose("Kind of damage", "Possible: Salt and pepper")
    for row, col in [(20, 30), (150, 250), (20, 30)]:
        app.viewer.get_by_role("button", name="Next mark").click()
        readout = f"row {row}, col {col} Noisy 255 Restored 255 Possible: Salt and pepper yes"
        expect(app.viewer.locator(".readout")).to_have_text(readout)
    assert app.view()["scale"] == 16
    app.page.mouse.click(*app.position_of(20, 30))
    expect(app.page.get_by_role("button", name="Salt and pepper (1 pixel)")).to_be_visible()


def test_a_download_pressed_during_a_run_gives_the_new_result(hold, app):
    noisy = dn.add_noise(np.tile(np.arange(40, 200, dtype=np.uint8), (100, 1)), 0.5, seed=0)
    page = app.page
    app.open_with("median")
    app.upload({"held.png": encoded(noisy)})
    hold.touch()
    page.get_by_role("combobox", name="Method", exact=True).click()
    page.keyboard.press("ControlOrMeta+a")
    page.keyboard.insert_text("SM3F")
    page.get_by_role("option").filter(has_text="SM3F").first.click()
    expect(page.get_by_text("Restoring with")).to_be_visible()
    with page.expect_download() as pending:
        page.get_by_role("button", name="Download restored").press("Enter")
        hold.unlink()
    result = dn.read_image(pending.value.path()).pixels
    np.testing.assert_array_equal(result, dn.denoise(noisy, "sm3f"))
