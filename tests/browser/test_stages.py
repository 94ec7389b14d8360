import io
from urllib.parse import parse_qs, urlsplit

import numpy as np
import tifffile
from PIL import Image
from playwright.sync_api import expect

import denoisers as dn
from denoisers.explain import components, explain_pixel
from denoisers.samples import load_sample
from denoisers.stage_analysis.detail import detail_of
from denoisers.stage_analysis.inspection import Inspection

YELLOW, SKY, VERMILION = [255, 214, 0], [0x56, 0xB4, 0xE9], [0xD5, 0x5E, 0x00]
DARK, BLUE = [0x23, 0x25, 0x2F], [0x3D, 0xDC, 0xFF]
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
    return " ".join(" ".join(app.page.locator(selector).all_inner_texts()).split())


def latex(app):
    """The source of what the stage's equations typeset."""
    assert app.page.locator(".katex-error").count() == 0
    return " ".join(app.page.locator(".st-key-equations-stage annotation").all_text_contents())


def printed_values(app):
    """The text that the next drawing prints in each pixel's cell."""
    texts = app.viewer.locator("canvas").evaluate(
        """async (canvas) => {
          const [context, texts] = [canvas.getContext("2d"), []];
          context.fillText = (...call) => texts.push(call);
          canvas.dispatchEvent(new PointerEvent("pointerleave"));
          await new Promise(requestAnimationFrame);
          delete context.fillText;
          return texts;
        }"""
    )
    (left, top), scale = app.view()["origin"], app.view()["scale"]
    return {(int((y - top) / scale), int((x - left) / scale)): text for text, x, y in texts}


def test_choosing_a_stage_keeps_the_view_and_shows_its_classes(app):
    app.open("/Stages?method=chung-huang&sample=coins&view=alone")
    clean = load_sample("coins")
    noisy, true_mask = dn.add_noise(clean, 0.3, seed=0, return_mask=True)
    result = dn.restore(noisy, "chung-huang")
    titles = ["Noisy", *(stage.title for stage in result.stages.values())]
    expect(app.page.get_by_role("tab")).to_have_text(titles)
    assert f"Hit {(true_mask & result.mask).sum():,}" in words(app, ".viewer .legend")
    whole = app.view()

    press(app, "tab", "Density class")
    assert app.view()["scale"] > 4 * whole["scale"]
    enlarged = app.view()
    app.viewer.locator(".map").click(position={"x": 3, "y": 3})
    app.settle()
    assert min(app.view()["origin"]) > 0  # the image's top left corner is in view
    press(app, "button", "Detail")
    assert app.view() == enlarged
    press(app, "button", "Fit")
    expect(app.viewer.locator(".map")).to_be_hidden()
    classes, colours = result.stages["density_class"].data[:100], drawn(app, clean.shape)[:100]
    row, col = detail_of(Inspection(result), "density_class").pixel
    expect(app.page.get_by_role("heading", name=f"Row {row}, col {col}")).to_be_visible()
    unframed = np.abs(np.arange(clean.shape[1]) - col) > 10
    classes = np.where(unframed, classes.astype(int), -1)
    assert (colours[classes == 1] == SKY).all() and (colours[classes == 2] == VERMILION).all()
    low = result.stages["density_class"].data == 1
    press(app, "button", f"1: Low density {low.sum():,}")
    colours = drawn(app, clean.shape)[:100]
    assert (colours[classes == 1] == SKY).all() and (colours[classes == 2] == DARK).all()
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
    app.open("/Stages?method=chung-huang&sample=coins&stage=cnc_labels")
    app.upload({"cup.tif": tiff(noisy)})
    press(app, "button", "Fit")
    click(app, pixel)
    expect(app.viewer.locator(".readout")).to_contain_text(
        f"CNC {cnc.label}: size {cnc.size}, priority {cnc.priority:.2f}, rank {cnc.rank} of"
    )
    first = explain_pixel(result, *pixel).steps[0]
    text = words(app, ".arithmetic")
    assert text.startswith(f"Input {noisy[pixel]} Result {result.image[pixel]} Inpainting eq. 13")
    assert first.arithmetic in text
    assert app.page.locator("details[open] td.counted").count() == np.count_nonzero(first.weights)
    assert rf"k = {cnc.label}, \quad |C_k| = {cnc.size}" in latex(app)

    app.page.mouse.move(0, 0)
    for _ in range(2 + (app.view()["scale"] < 16)):
        app.page.get_by_role("button", name="Zoom in").click()
    app.settle()
    printed = printed_values(app)
    assert len(printed) > 20 and all(text == str(labels[at]) for at, text in printed.items())
    (left, top), scale, canvas = app.view()["origin"], app.view()["scale"], app.canvas()
    outlined = {
        (row, col): canvas[int(top + (row + 0.5) * scale), int(left + col * scale), :3].min() == 255
        for row, col in printed
        if (row - 1, col - 1) in printed
        and (row + 3, col + 1) in printed  # clear of the map
        and max(abs(row - pixel[0]), abs(col - pixel[1])) > 1  # and of the chosen pixel's frame
    }
    assert any(outlined.values())
    assert outlined == {(r, c): labels[r, c] != labels[r, c - 1] for r, c in outlined}

    press(app, "tab", "CNC priority")
    priorities = result.stages["cnc_priority"].data
    assert printed_values(app) == {at: f"{priorities[at]:.3g}" for at in printed}
    assert rf"P_{{{cnc.label}}} = \frac{{{round(cnc.priority * cnc.size)}}}{{{cnc.size}}}" in latex(
        app
    )

    press(app, "button", "Fit")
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


def test_arrow_keys_walk_the_window_and_back_undoes_a_click(app):
    noisy = dn.add_noise(load_sample("text"), 0.3, seed=0)
    app.open("/Stages?method=median&sample=text&stage=input&pixel=50,60")
    click(app, (51, 61))
    app.page.go_back()
    expect(app.page.get_by_role("heading", name="Row 50, col 60")).to_be_visible()
    app.settle()

    def has_window(row, col):
        """Whether blue lines are above and to the left of the 3x3 window about this pixel."""
        (left, top), scale = app.view()["origin"], app.view()["scale"]
        points = [(row - 1, col - 0.5), (row - 0.5, col - 1)]
        colours = [app.canvas()[int(top + r * scale), int(left + c * scale), :3] for r, c in points]
        return np.array_equal(colours, [BLUE, BLUE])

    assert has_window(50, 60) and not has_window(51, 61)
    for _ in range(20):  # beyond the part that was in view, and faster than the server answers
        app.page.keyboard.press("ArrowRight")
    expect(app.page.get_by_role("heading", name="Row 50, col 80")).to_be_visible()
    app.settle()
    assert has_window(50, 80)
    ordered = np.sort(noisy[49:52, 79:82], axis=None).astype(str).tolist()
    expect(app.page.locator(".ordered li")).to_have_text(ordered)
    expect(app.page.locator(".ordered mark")).to_have_text(ordered[4])

    press(app, "tab", "Window medians")
    app.page.get_by_role("button", name="Download").click()
    name, data = app.download("The replay")
    assert (name, Image.open(io.BytesIO(data)).n_frames) == ("text-median-replay.gif", 3)


def test_the_picture_and_the_arithmetic_are_both_in_view_on_a_phone(new_app):
    app = new_app(phone=True)
    app.open("/Stages?sample=text&pixel=20,30")
    app.page.locator(".evidence summary").nth(1).click()
    expect(app.page.locator(".evidence details").nth(1)).to_contain_text("Salt and pepper repaired")
    assert "Row 20, col 30" in words(app, ".st-key-stage-pixel")
    main = app.page.get_by_test_id("stMain")
    assert main.evaluate("main => main.scrollWidth <= main.clientWidth")
    press(app, "button", "Switch to Chung and Huang's method")
    press(app, "tab", "Texture class")
    app.viewer.locator("canvas").tap()
    expect(app.page.get_by_role("heading", name="Row 20, col 30")).to_be_hidden()
    app.settle()
    for part in (".viewer canvas", ".viewer .legend", ".arithmetic dl", ".katex-display"):
        expect(app.page.locator(part).first).to_be_in_viewport(ratio=0.95)
    app.page.locator(".arithmetic details").last.evaluate("step => step.scrollIntoView(false)")
    for part in (".viewer canvas", ".viewer .legend"):
        expect(app.page.locator(part)).to_be_in_viewport(ratio=0.95)
