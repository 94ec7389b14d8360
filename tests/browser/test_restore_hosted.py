"""Restore as Community Cloud serves it: in a frame, under a path, with `runner.fastReruns` on."""

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

import denoisers as dn
from denoisers import files
from denoisers.samples import load_sample
from tests.browser.server import running_server

NOISY = dn.add_noise(load_sample("text")[:40, :60], 0.3, seed=0)


@pytest.fixture(scope="module")
def cloud(chromium_path):
    settings = {"STREAMLIT_RUNNER_FAST_RERUNS": "true", "STREAMLIT_SERVER_BASE_URL_PATH": "~/app"}
    with running_server(IMPULSE_LAB_HOSTED="1", **settings) as url:
        yield url


@pytest.fixture
def framed(cloud, new_app):
    app = new_app(cloud)
    app.open_in_frame("/~/app/?sample=text&method=median")
    app.choose("Method", dn.METHODS["sm3f"].title)
    return app


def test_quick_clicks_back_and_a_reload_change_only_what_the_user_meant(framed):
    app, frame = framed, framed.frame
    method, name = (frame.get_by_role("combobox", name=n, exact=True) for n in ("Method", "File"))

    def press(label):
        frame.get_by_role("button", name=label).first.click()
        app.settle()

    for _ in range(2):  # each change cuts off the run of the one before
        for key in ("ArrowRight", "ArrowRight", "ArrowLeft"):
            frame.get_by_role("slider", name="Density").press(key)
            app.page.wait_for_timeout(220)
    app.settle()
    assert frame.url.endswith("?sample=text&density=0.32&method=sm3f")

    app.upload({f"{n}.png": files.encode_image(NOISY[n:], "PNG") for n in range(1, 6)})
    app.choose("File", "3. 3.png")
    app.choose("Method", "Median filter")
    press("Next file")
    for step, file, id in [("back", "3. 3.png", "median"), ("forward", "4. 4.png", "sm3f")]:
        frame.evaluate(f"history.{step}()")
        expect(name).to_have_value(file)
        expect(method).to_have_value(dn.METHODS[id].title)

    remove = frame.get_by_role("button", name="Remove").first
    remove.click()
    expect(name).to_have_value("4. 5.png")
    app.settle()
    remove.dispatch_event("click", {"detail": 2})  # the second half of a slow double click
    app.settle()
    expect(frame.get_by_role("button", name="Download 4 files as ZIP")).to_be_visible()

    app.viewer.get_by_role("button", name="Protect", exact=True).click()
    app.page.mouse.click(*app.position_of(9, 9))
    app.settle()
    warnings = []
    app.page.on("dialog", lambda dialog: (warnings.append(dialog.type), dialog.accept()))
    frame.evaluate("location.reload()")
    expect(frame.get_by_text("This link was made on an uploaded file")).to_be_visible()
    assert warnings == ["beforeunload"]


def test_strokes_stay_on_a_large_photograph_when_its_crop_moves(framed, tmp_path):
    app, path, sideways = framed, tmp_path / "phone.jpg", Image.Exif()
    sideways[0x0112] = 6
    Image.fromarray(load_sample("coffee")).resize((2400, 1600)).save(path, exif=sideways)
    upright = dn.read_image(path).pixels
    app.upload({path.name: path.read_bytes()})
    expect(app.frame.get_by_test_id("stMain")).to_contain_text("600 x 600")
    picker = app.frame.get_by_role("application", name="The crop's position")
    picker.click(position={"x": 3, "y": 3})
    app.settle()
    result = dn.read_image(app.download("Download restored PNG")[1]).pixels
    np.testing.assert_array_equal(result, dn.denoise(upright[:600, :600], "sm3f"))

    app.viewer.get_by_role("button", name="Repair", exact=True).click()
    app.page.mouse.move(*app.position_of(400, 350))
    app.page.mouse.down()
    app.page.mouse.move(*app.position_of(450, 500))
    app.page.mouse.up()
    app.frame.get_by_text("Save or load strokes").first.click()
    before = dn.read_image(app.download("Save the repair mask")[1]).pixels
    app.page.keyboard.press("Escape")
    picker.press("ArrowRight")  # by half a crop
    app.settle()
    app.frame.get_by_text("Save or load strokes").first.click()
    after = dn.read_image(app.download("Save the repair mask")[1]).pixels
    assert before[:, 300:].any()
    np.testing.assert_array_equal(after, np.roll(before, -300, axis=1))
    app.page.keyboard.press("Escape")
    expect(app.viewer.get_by_role("button", name="Undo")).to_be_enabled()
