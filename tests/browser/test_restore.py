import io
import re
from ast import literal_eval
from urllib.parse import parse_qs, urlsplit

import numpy as np
import tifffile
from PIL import Image
from playwright.sync_api import expect

import denoisers as dn
from denoisers.figure import scores_of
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


def test_the_link_follows_the_slider_and_back_undoes_the_move(app):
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
    app.page.go_back()
    app.settle()
    assert "density" not in link(app)
    expect(app.page.get_by_test_id("stSliderThumbValue").first).to_have_text("30%")


def test_the_error_map_is_fetched_when_it_is_chosen_and_follows_the_slider(app):
    clean = load_sample("text")
    app.open("/?sample=text&method=median")
    app.viewer.get_by_label("Overlay", exact=True).select_option("Error map")
    app.settle()
    assert app.traffic.runs == ["page", "fragment"]
    for density in (0.3, 0.31):
        errors = abs(dn.denoise(dn.add_noise(clean, density, seed=0), "median") - clean.astype(int))
        row, col = np.unravel_index(errors.argmax(), errors.shape)
        app.settle()
        app.page.mouse.move(*app.position_of(row, col))
        expect(app.viewer.locator(".readout")).to_contain_text(f"Error map {errors.max()}")
        app.page.get_by_role("slider", name="Density").press("ArrowRight")


def test_a_file_name_stays_text(app):
    name = "<img src=x onerror=alert(1)> **b** [l](x) $x$ :red[r] :smile: www.a.bc a@b.cd -> `c`"
    app.open_with("sm3f")
    app.upload({f"{name}.png": png(NOISY), f"{name}.txt": b"not an image"})
    assert f"{name}.png: 96 x 64" in text_of(app)
    assert f"{name}.txt is not" in text_of(app)
    main = app.page.get_by_test_id("stMain")
    assert main.locator("img, a[href], .katex").count() == 0


def test_an_upload_by_drop_replaces_the_example_at_once_and_every_channel_can_be_shown(app):
    five, stack = np.dstack([NOISY, NOISY[::-1, :, :2]]), io.BytesIO()
    tifffile.imwrite(stack, five, photometric="minisblack", planarconfig="contig")
    app.open_with("sm3f")
    carried = app.page.evaluate_handle(
        """bytes => {
            const carried = new DataTransfer();
            carried.items.add(new File([Uint8Array.from(bytes)], "dropped.tif"));
            return carried;
        }""",
        list(stack.getvalue()),
    )
    transfers = []
    app.page.route("**/upload_file/**", lambda route: transfers.append(route))
    app.viewer.locator("canvas").dispatch_event("drop", {"dataTransfer": carried})
    for part in ("example-controls", "area-main", "area-side"):
        expect(app.page.locator(f".st-key-{part}")).to_have_css("opacity", "0")
    while not transfers:
        app.page.wait_for_timeout(20)
    transfers[0].continue_()
    expect(app.page.get_by_test_id("stMain")).to_contain_text("96 x 64")
    app.settle()
    expect(app.page.locator(".st-key-area-main")).to_have_css("opacity", "1")

    app.viewer.get_by_label("Channel").select_option("4")
    app.settle()
    x, y = np.add(app.view()["origin"], np.multiply((80.5, 9.5), app.view()["scale"])).astype(int)
    assert app.canvas()[y, x].tolist() == [dn.denoise(five, "sm3f", alpha=False)[9, 80, 4]] * 3 + [
        255
    ]


def test_the_grid_shares_one_zoom_and_its_figure_shows_the_part_in_view(new_app):
    app = new_app(phone=True)
    app.open("/?sample=text&method=sm3f&versus=median")
    expect(app.viewer.get_by_label("Left image")).to_have_value("sm3f")
    expect(app.viewer.get_by_label("Right image")).to_have_value("median")
    app.choose("Compare in a grid", "Adaptive median")
    clean = load_sample("text")
    noisy = dn.add_noise(clean, 0.3, seed=0)
    images = {"Noisy": noisy} | {id: dn.denoise(noisy, id) for id in ("sm3f", "median", "amf")}
    labels = app.viewer.get_by_role("listitem")
    notes = [f"{name} {scores_of(clean, image)}" for name, image in images.items()]
    expect(labels).to_have_text([*notes, "Clean"])
    assert app.page.get_by_test_id("stMain").evaluate("e => e.scrollWidth <= e.clientWidth")

    for key in "1++":
        app.viewer.locator("canvas").press(key)
    app.page.touchscreen.tap(*(app.grid_corners()[3] + 20).tolist())
    app.settle()
    view = app.view()
    col, row = ((40 - np.array(view["origin"])) // view["scale"]).astype(int)
    expect(app.viewer.locator(".readout")).to_contain_text(f"row {row}, col {col} ")
    app.check_grid([*images.values(), clean])

    app.page.wait_for_timeout(400)  # until the viewer reports the part in view
    app.settle()
    figure = pixels(app.download("Save the grid as a figure")[1])
    app.page.get_by_role("button", name="Repeat this in Python").click()
    box = literal_eval(
        re.search(r"images, (\(.*?\))", app.page.locator("pre code").text_content())[1]
    )
    assert box[:2] == tuple(-np.array(view["origin"][::-1]) // view["scale"])
    np.testing.assert_array_equal(figure, dn.comparison_figure(images, box, reference=clean))
