import io

import imagecodecs
import pandas as pd
import pytest

import denoisers as dn
from denoisers.samples import load_sample
from denoisers.sweeps.cells import Picture
from denoisers.sweeps.noisy_export import file_name
from denoisers.sweeps.plan import Plan
from ui.charts import GREY

expect = pytest.importorskip("playwright.sync_api").expect

SMALL = "/Sweep?samples=text&methods=sm3f,dba&densities=20,60&trials=2"
TEXT = load_sample("text")


def exported(app):
    # Before 3.1, pandas' own parser may change a float's last digit.
    return pd.read_csv(
        io.BytesIO(app.download("CSV")[1]), converters={"mse": lambda t: float(t or "nan")}
    )


def plotted(app, field):
    chart = app.page.locator(".js-plotly-plot")
    return chart.evaluate(f"chart => chart.data.map(trace => trace.{field})")


def press(app, name):
    app.page.get_by_text(name, exact=True).first.click()
    app.settle()


@pytest.mark.parametrize("phone", [False, True])
def test_a_point_shows_the_same_crop_from_every_method(new_app, phone):
    app = new_app(phone=phone)
    app.open(SMALL + "&view=ranking" * phone)
    point = app.page.locator(".heatmap-label" if phone else ".scatterlayer .point").nth(1)
    point.tap(force=True) if phone else point.click(force=True)
    expect(app.viewer.get_by_role("listitem")).to_have_count(4)
    expect(app.viewer.locator(".stage")).to_be_in_viewport(ratio=1)
    app.settle()
    seed = dn.sweep({"text": TEXT}, "dba", 0.6)["noise_seed"][0]
    noisy = dn.add_noise(TEXT, 0.6, seed=seed)
    app.check_grid([noisy, dn.denoise(noisy, "sm3f"), dn.denoise(noisy, "dba"), TEXT])
    main = app.page.get_by_test_id("stMain")
    assert main.evaluate("main => main.scrollWidth <= main.clientWidth")


def test_stop_keeps_what_is_done_and_resume_goes_on(hold, app):
    hold.touch()
    app.page.goto(app.url + "/Sweep?samples=text,coins&methods=sm3f&trials=20&seed=5")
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


def test_a_sweep_is_saved_and_own_results_and_images_join_it_under_any_name(app, tmp_path):
    folder = tmp_path / "<img src=x> **мой**"
    folder.mkdir()
    cells = Plan.without_methods([0.2, 0.6], "salt-pepper", 2, 0).cells([Picture.of("text", TEXT)])
    for cell in cells:
        dn.write_image(folder / file_name(cell), TEXT ^ 1)
    app.open(SMALL)
    expected = dn.sweep({"text": TEXT}, ["sm3f", "dba"], [0.2, 0.6], trials=2)
    assert list(exported(app)["mse"]) == list(expected["mse"])
    assert b">sm3f</text>" in app.download("Save plot as SVG")[1]
    assert imagecodecs.png_decode(app.download("Save plot as PNG")[1]).shape[1] == 2700

    press(app, "Add your own")
    press(app, "Method")
    app.page.locator(".st-key-restored-folder input").set_input_files(folder)
    expect(app.page.locator(".legendtext", has_text=folder.name)).to_be_visible()
    app.settle()
    assert list(exported(app).set_index("method").loc[folder.name, "mse"]) == [1] * 4
    app.page.locator(".scatterlayer .point").first.click(force=True)
    expect(app.viewer.get_by_role("listitem").nth(-2)).to_contain_text(folder.name)

    name, part = "=<img src=x onerror=alert(1)> **b**.png", TEXT[:40, :50].copy()
    press(app, "Images")
    app.upload({name: imagecodecs.png_encode(part)}, into="clean-images")
    mine = exported(app).set_index("image").loc[f"'{name}"].query("method != @folder.name")
    expected = dn.sweep({"mine": part}, ["sm3f", "dba"], [0.2, 0.6], trials=2)
    assert list(mine["mse"]) == list(expected["mse"])
    assert app.page.locator("img[src=x]").count() == 0


def test_curves_are_highlighted_and_pinned_on_a_small_screen(app):
    app.page.set_viewport_size({"width": 1366, "height": 680})  # 768 less the browser's own bars
    app.open("/Sweep?samples=text&methods=sm3f,dba,median&densities=20,60&trials=1")
    for part in (".js-plotly-plot", ".legend", "[data-testid=stMultiSelect]:has-text('Densities')"):
        expect(app.page.locator(part)).to_be_in_viewport(ratio=1)
    names, entries = plotted(app, "name"), app.page.locator(".legend .traces")
    curve = app.page.locator(".scatterlayer .trace").nth(names.index("median"))
    box = curve.locator(".js-line").bounding_box()
    app.page.mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    expect(app.page.locator(".legend .highlighted")).to_have_text("median")
    entries.filter(has_text="dba").hover()
    expect(curve).to_have_css("opacity", "0.12")

    for pinned in (["dba"], ["dba", "sm3f"]):
        entries.filter(has_text=pinned[-1]).click()
        app.settle()
        colours = zip(names, plotted(app, "line.color"), strict=True)
        assert sorted(name for name, colour in colours if colour != GREY) == pinned
    assert "pinned=dba%2Csm3f" in app.page.url
