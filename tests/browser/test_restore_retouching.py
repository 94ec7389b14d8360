import numpy as np
from playwright.sync_api import expect

import denoisers as dn
from denoisers import files
from denoisers.retouch import select_speck
from denoisers.samples import load_sample
from ui.state.strokes import Stroke

DAMAGED = load_sample("coffee")[40:136, 20:148].copy()
DAMAGED[20:23, 30:33] = (30, 200, 40)  # a speck
DAMAGED[50, 20:61] = (40, 40, 220)  # a scratch
DAMAGED[70:80:3, 90:110:3] = 255  # detail that a method for salt and pepper removes
FILE = {"cup.png": files.encode_image(DAMAGED, "PNG")}


def mask_of(shape, size, *points):
    (top, left, bottom, right), covered = Stroke("repair", shape, size, points).covered((96, 128))
    return np.pad(covered, [(top, 96 - bottom), (left, 128 - right)])


def downloaded(app, label="Download restored"):
    app.settle()
    return dn.read_image(app.download(label)[1]).pixels


def press(app, name):
    app.viewer.get_by_role("button", name=name, exact=True).click()


def drag(app, start, end):
    app.page.mouse.move(*app.position_of(*start))
    app.page.mouse.down()
    app.page.mouse.move(*app.position_of(*end))
    app.page.mouse.up()


def test_strokes_give_the_librarys_pixels_and_can_be_undone(app):
    app.open_with("sm3f")
    app.upload(FILE)
    press(app, "Repair")
    app.viewer.get_by_label("Brush size").select_option("3")
    app.page.mouse.click(*app.position_of(21, 31))
    drag(app, (50, 20), (50, 60))  # without waiting for the click's result
    press(app, "Protect a rectangle")
    drag(app, (68, 88), (80, 112))
    speck = select_speck(dn.denoise(DAMAGED, "sm3f"), 21, 31)
    assert speck[20:23, 30:33].all()
    assert speck.sum() < 25
    repair = speck | mask_of("line", 3, (50, 20), (50, 60))
    protect = mask_of("rectangle", 1, (68, 88), (80, 112))
    expected = dn.denoise(DAMAGED, "sm3f", repair=repair, protect=protect)
    np.testing.assert_array_equal(downloaded(app), expected)
    app.page.mouse.move(*app.position_of(50, 40))
    values = ", ".join(map(str, expected[50, 40]))
    expect(app.viewer.locator(".readout")).to_contain_text(f"Restored {values}")

    press(app, "Undo")
    press(app, "Undo")
    np.testing.assert_array_equal(downloaded(app), dn.denoise(DAMAGED, "sm3f", repair=speck))
    press(app, "Redo")
    app.page.keyboard.press("Control+y")
    np.testing.assert_array_equal(downloaded(app), expected)

    app.check()
    warnings = []
    app.page.on("dialog", lambda dialog: (warnings.append(dialog.type), dialog.accept()))
    app.page.goto(f"{app.url}/_stcore/health")
    assert warnings == ["beforeunload"]


def test_a_finger_and_the_keyboard_paint_and_the_picture_stays_in_view(new_app):
    app = new_app(phone=True)
    app.open_with("sm3f")
    expect(app.page.get_by_test_id("stFileUploaderDropzone").first).to_be_in_viewport(ratio=1)
    app.upload(FILE)
    expect(app.page.get_by_role("button", name="Download restored")).to_be_in_viewport(ratio=1)
    assert app.page.get_by_test_id("stMain").evaluate("e => e.scrollWidth <= e.clientWidth")
    screen, canvas = app.page.context.new_cdp_session(app.page), app.viewer.locator("canvas")

    def touch(*moments):
        for index, fingers in enumerate([*moments, []]):
            points = [{"x": x, "y": y, "id": id_} for id_, (x, y) in enumerate(fingers)]
            kind = "touchEnd" if not fingers else "touchMove" if index else "touchStart"
            screen.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})

    press(app, "Repair")
    touch(*([app.position_of(row, 20)] for row in (20, 35, 50)))
    x, y = app.position_of(48, 64)
    touch(*([(x - gap, y), (x + gap, y)] for gap in (20, 30, 40)))  # a pinch paints nothing
    for key in ["0", "[", "[", "[", "Shift+ArrowUp", " ", *["Shift+ArrowRight"] * 4, " "]:
        canvas.press(key)
    repair = mask_of("line", 9, (20, 20), (50, 20)) | mask_of("line", 1, (47, 64), (47, 68))
    np.testing.assert_array_equal(downloaded(app), dn.denoise(DAMAGED, "sm3f", repair=repair))

    for size in [(390, 844), (1366, 650)]:
        app.page.set_viewport_size(dict(zip(("width", "height"), size, strict=True)))
        app.page.get_by_role("combobox", name="Compare in a grid").click()  # the last control
        app.page.keyboard.press("Escape")
        expect(canvas).to_be_in_viewport(ratio=0.99)


def test_a_stroke_across_tiles_is_patched_into_a_shrunken_view(app):
    plain = np.full((1100, 2100, 3), (90, 120, 150), np.uint8)
    scratched = plain.copy()
    scratched[1010:1040, 900:1150] = (200, 40, 40)  # over the corner of four tiles at half size
    app.open_with("sm3f")
    app.upload({"wall.png": files.encode_image(scratched, "PNG")})
    app.page.keyboard.press("Escape")
    press(app, "Repair")
    app.viewer.get_by_label("Brush size").select_option("65")

    def shown():
        app.settle()
        app.page.mouse.move(0, 0)
        app.page.wait_for_timeout(300)
        return app.canvas()[..., :3].astype(int)

    def is_red(picture):
        return picture[..., 0] > picture[..., 2]

    before = shown()
    assert is_red(before).sum() > 200
    drag(app, (1025, 900), (1025, 1150))
    assert not is_red(shown()).any()
    press(app, "Undo")
    np.testing.assert_array_equal(shown(), before)
