import io
from urllib.parse import parse_qs, urlsplit

import numpy as np
import tifffile
from PIL import Image
from playwright.sync_api import expect

import denoisers as dn
from denoisers.explain import components, explain_pixel
from denoisers.samples import load_sample

YELLOW, SKY, VERMILION = [255, 214, 0], [0x56, 0xB4, 0xE9], [0xD5, 0x5E, 0x00]
CLEAN = load_sample("coffee")[100:140, 200:248]


def tiff(image, **options):
    stream = io.BytesIO()
    tifffile.imwrite(stream, image, **options)
    return stream.getvalue()


def press(app, role, name):
    app.page.get_by_role(role, name=name, exact=True).click()
    app.settle()


def click(app, pixel):
    app.page.mouse.click(*app.position_of(*pixel))
    expect(app.page.get_by_role("heading", name="Row {}, col {}".format(*pixel))).to_be_visible()
    app.settle()


def drawn(app, shape):
    """The colour on the canvas of every pixel of an image that is all in sight."""
    view = app.view()
    rows, cols = (
        (start + (np.arange(side) + 0.5) * view["scale"]).astype(int)
        for start, side in zip(view["origin"][::-1], shape[:2], strict=True)
    )
    return app.canvas()[np.ix_(rows, cols)][..., :3]


def words(app, selector):
    return " ".join(app.page.locator(selector).inner_text().split())


def test_choosing_a_stage_keeps_the_view_and_shows_its_classes(app):
    app.open("/Stages?method=chung-huang&sample=coins&view=alone")
    clean = load_sample("coins")
    noisy, true_mask = dn.add_noise(clean, 0.3, seed=0, return_mask=True)
    result = dn.restore(noisy, "chung-huang")
    titles = ["Noisy", *(stage.title for stage in result.stages.values())]
    expect(app.page.get_by_role("tab")).to_have_text(titles)
    assert f"Hit {(true_mask & result.mask).sum():,}" in words(app, ".st-key-stage-about")

    press(app, "tab", "Density class")
    classes, colours = result.stages["density_class"].data[:100], drawn(app, clean.shape)[:100]
    assert (colours[classes == 1] == SKY).all() and (colours[classes == 2] == VERMILION).all()
    low = result.stages["density_class"].data == 1
    assert f"Low density {low.sum():,}" in words(app, ".st-key-stage-about")
    error = np.abs(result.image.astype(int) - clean)[low].mean()
    expect(app.page.locator(".st-key-stage-errors")).to_contain_text(f"{error:.2f}")
    expect(app.page.locator(".st-key-stage-shares")).to_contain_text("Middle or high density")

    press(app, "radio", "Over the image")
    np.testing.assert_array_equal(
        drawn(app, clean.shape)[:100, :, 0][classes == 0], noisy[:100][classes == 0]
    )
    press(app, "button", "Zoom in")
    view = app.view()
    app.page.get_by_role("tab", name="Density class").press("ArrowRight")
    expect(app.page.get_by_role("heading", name="Texture class 4 of 12")).to_be_visible()
    app.settle()
    assert app.view() == view
    assert parse_qs(urlsplit(app.page.url).query)["stage"] == ["texture_class"]


def test_a_cnc_its_arithmetic_and_its_replay(app):
    noisy = dn.add_noise(CLEAN[..., 1], 0.8, seed=0)
    result = dn.restore(noisy, "chung-huang")
    labels, peels, order = (result.stages[n].data for n in ("cnc_labels", "peel", "fill_order"))
    pixel = tuple(map(int, np.argwhere(peels == 2)[0]))
    cnc = components(result)[labels[pixel] - 1]
    app.open("/Stages?method=chung-huang&sample=coins&stage=cnc_labels&view=alone")
    app.upload({"cup.tif": tiff(noisy)})
    click(app, pixel)
    expect(app.viewer.locator(".readout")).to_contain_text(
        f"CNC {cnc.label}: size {cnc.size}, priority {cnc.priority:.2f}, rank {cnc.rank} of"
    )
    first = explain_pixel(result, *pixel).steps[0]
    text = words(app, ".arithmetic")
    assert text.startswith(f"Input {noisy[pixel]} Result {result.image[pixel]} Inpainting eq. 13")
    assert first.arithmetic in text
    assert app.page.locator("details[open] td.counted").count() == np.count_nonzero(first.weights)

    press(app, "tab", "Refined")
    app.viewer.get_by_label("Replay the fill").fill("2")
    press(app, "button", "One step on")
    expected = np.dstack([np.where(order > 3, noisy, result.image)] * 3)
    expected[order == 3] = YELLOW
    np.testing.assert_array_equal(drawn(app, noisy.shape)[:30], expected[:30])  # above the buttons

    press(app, "radio", "Chosen CNC")
    app.page.get_by_role("button", name="Play").click()
    title = app.viewer.locator(".step-title")
    expect(title).to_contain_text(f"CNC {cnc.label}, peel")
    expect(title).to_have_text("All filled")


def test_a_channel_of_16_bit_colour_and_its_downloads(app):
    noisy = dn.add_noise(CLEAN.astype(np.uint16) * 257, 0.5, seed=0)
    result = dn.restore(noisy, "jourabloo-1")
    app.open("/Stages?method=jourabloo-1&sample=coins")
    app.upload({"<b>cup.tif": tiff(noisy, photometric="rgb")})
    press(app, "radio", "Green")
    pixel = tuple(np.argwhere(result.mask[..., 1] & ~result.mask[..., 0])[40])
    click(app, pixel)
    assert f"Result {result.image[pixel][1]} Median" in words(app, ".arithmetic")

    app.page.get_by_role("button", name="Download").click()
    name, data = app.download("This stage with its legend")
    assert name == "_b_cup-jourabloo-1-noise_map-green.png"
    picture = np.array(Image.open(io.BytesIO(data)))[:400:10, :480:10]
    np.testing.assert_array_equal((picture == SKY).all(axis=2), result.mask[..., 1])
    archive = np.load(io.BytesIO(app.download("All stages as arrays")[1]))
    np.testing.assert_array_equal(archive["restored"], result.image, strict=True)


def test_inks_and_files_with_few_levels_are_explained(app):
    app.open("/Stages?method=sm3f&sample=coins")
    app.upload({"few.pgm": b"P2 3 1 15 6 0 9\n"})
    assert "(102 + 153) / 2 = 255 / 2 = 127.5" in words(app, ".arithmetic")
    assert "can store is 136" in words(app, ".st-key-stage-pixel")
    inks = np.array([[[55, 9, 8, 7], [255, 9, 8, 7], [155, 9, 8, 7]]], np.uint8)
    app.upload({"inks.tif": tiff(inks, photometric="separated", planarconfig="contig")})
    expect(app.page.get_by_role("radio", name="Cyan")).to_be_checked()
    assert "(200 + 100) / 2" in words(app, ".arithmetic")


def test_auto_on_a_phone_from_a_link(new_app):
    app = new_app(phone=True)
    app.open("/Stages?sample=text&pixel=20,30&stage=no-such-stage")
    result = dn.restore(dn.add_noise(load_sample("text"), 0.3, seed=0))
    assert "Noise map 4 of 6" in words(app, ".st-key-stage-about")
    text = words(app, ".st-key-stage-pixel")
    assert "Row 20, col 30" in text
    expect(app.page.get_by_text("all of the noise is in one class: Hit.")).to_be_visible()
    assert f"Final estimate {result.image[20, 30]} True value {load_sample('text')[20, 30]}" in text
    main = app.page.get_by_test_id("stMain")
    assert main.evaluate("main => main.scrollWidth <= main.clientWidth")
    press(app, "button", "Switch to Chung and Huang's method")
    expect(app.page.locator(".arithmetic")).to_be_visible()
