import base64
import io

import imagecodecs
import numpy as np
import pandas as pd
import pytest

import denoisers as dn
from denoisers.samples import load_sample

expect = pytest.importorskip("playwright.sync_api").expect

SMALL = "/Sweep?samples=text&methods=sm3f,dba&densities=20,60&trials=2"
TEXT = load_sample("text")


def exported(app):
    # Before 3.1, pandas' own parser may change a float's last digit.
    return pd.read_csv(io.BytesIO(app.download("CSV")[1]), converters={"mse": float})


def plotted(app, field):
    chart = app.page.locator(".js-plotly-plot")
    return chart.evaluate(f"chart => chart.data.map(trace => trace.{field})")


def press(app, name):
    app.page.get_by_text(name, exact=True).first.click()
    app.settle()


def test_the_plot_and_the_exports_hold_what_the_library_computes(app):
    app.open(SMALL)
    expected = dn.sweep({"text": TEXT}, ["sm3f", "dba"], [0.2, 0.6], trials=2)
    before = exported(app)
    columns = ["method", "density", "trial", "psnr", "ssim", "noise_seed", "version"]
    pd.testing.assert_frame_equal(before[columns], expected[columns])
    means = expected.groupby(["method", "density"])["psnr"].mean()
    np.testing.assert_allclose(plotted(app, "y"), [means["sm3f"], means["dba"]])
    assert rf"\textbf{{{means['sm3f', 0.6]:.2f}}}" in app.download("LaTeX")[1].decode()
    assert b">sm3f</text>" in app.download("Save plot as SVG")[1]
    assert imagecodecs.png_decode(app.download("Save plot as PNG")[1]).shape[1] == 2700

    press(app, "Gain")
    np.testing.assert_allclose(plotted(app, "y"), [means["sm3f"] - means["dba"], [0, 0]])

    press(app, "median")
    after = exported(app)
    assert len(after) == 12
    assert set(before["seconds"]) < set(after["seconds"])  # so they were not run again


@pytest.mark.parametrize("phone", [False, True])
def test_a_point_shows_the_same_crop_from_every_method(new_app, phone):
    app = new_app(phone=phone)
    app.open(SMALL + "&view=ranking" * phone)
    point = app.page.locator(".heatmap-label" if phone else ".scatterlayer .point").nth(1)
    point.tap(force=True) if phone else point.click(force=True)
    crops = app.page.locator(".crops img")
    expect(crops).to_have_count(4)
    expect(crops.first).to_be_in_viewport(ratio=1)
    top, left = (int(slider.input_value()) for slider in app.page.get_by_role("slider").all())
    seed = dn.sweep({"text": TEXT}, "dba", 0.6)["noise_seed"][0]
    noisy = dn.add_noise(TEXT, 0.6, seed=seed)
    images = [TEXT, noisy, dn.denoise(noisy, "sm3f"), dn.denoise(noisy, "dba")]
    for crop, image in zip(crops.all(), images, strict=True):
        shown = imagecodecs.png_decode(base64.b64decode(crop.get_attribute("src").split(",")[1]))
        np.testing.assert_array_equal(shown, image[top : top + 96, left : left + 96])
    main = app.page.get_by_test_id("stMain")
    assert main.evaluate("main => main.scrollWidth <= main.clientWidth")


def test_stop_keeps_what_is_done_and_resume_goes_on(app):
    app.page.goto(app.url + "/Sweep?samples=astronaut,coffee&methods=sm3f&trials=20&seed=5")
    stop = app.page.locator(".st-key-sweep-status").get_by_role("button", name="Stop")
    expect(app.page.locator(".scatterlayer .point").first).to_be_visible()
    expect(app.page.get_by_text("of 200 results, about")).to_be_visible()
    stop.click()
    app.settle()
    done = len(exported(app))
    assert 0 < done < 200
    expect(app.page.get_by_text(f"{done} of 200 results, stopped")).to_be_visible()
    app.page.get_by_role("button", name="Resume").click()
    expect(app.page.get_by_text(f"{done} of 200")).to_have_count(0)
    stop.click()
    app.settle()
    assert len(exported(app)) > done


def test_an_upload_is_swept_and_its_name_stays_text(app):
    name = "=<img src=x onerror=alert(1)> **b**.png"
    app.open(SMALL)
    press(app, "Add your own clean images")
    app.upload({name: imagecodecs.png_encode(TEXT[:40, :50].copy())}, into="clean-images")
    table = exported(app)
    mine = table[table["image"] == f"1. {name}"]
    expected = dn.sweep({"mine": TEXT[:40, :50]}, ["sm3f", "dba"], [0.2, 0.6], trials=2)
    assert list(mine["mse"]) == list(expected["mse"])
    assert app.page.locator("img[src=x]").count() == 0


def test_typed_densities_variants_presets_and_a_mangled_link(app):
    app.open("/Sweep?samples=text&methods=median:size=5,median:size=4&densities=30&trials=1&seed=1")
    expect(app.page.get_by_text("could not be read (methods)")).to_be_visible()
    app.open("/Sweep?samples=text&methods=median:size=5&densities=12.5&trials=1")
    box = app.page.get_by_test_id("stMultiSelect").filter(has_text="Densities").locator("input")
    for typed in ("0.3", "150"):
        box.click()
        box.press_sequentially(typed, delay=50)
        box.press("Enter")
        app.settle()
        app.page.keyboard.press("Escape")
    assert plotted(app, "x") == [[0.003, 0.125]]
    assert plotted(app, "name") == ["median:size=5"]
    press(app, "Kakkar")
    assert set(plotted(app, "name")) == {"median", "amf", "dba", "mdbutmf", "sm3f"}
    press(app, "None")
    expect(app.page.get_by_text("Choose at least one method.")).to_be_visible()
