import numpy as np
import pytest

from denoisers.lab import EXERCISES
from denoisers.lab.by_hand import clean_grid

expect = pytest.importorskip("playwright.sync_api").expect

NAME = '<img src="x"> **Zoë** :red[&] [a](b)'


def measured(name, seed):
    exercise = EXERCISES[name]
    return exercise.conclude(exercise.run(seed, exercise.knob.asked)).measured


def press(app, name):
    app.page.get_by_role("button", name=name).locator("visible=true").first.click()
    app.settle()


def predict(app, choice):
    app.page.get_by_test_id("stRadio").get_by_text(choice, exact=True).click()
    press(app, "Run the experiment")


def check(app, answer):
    app.page.get_by_label("Your value").fill(str(answer))
    app.page.get_by_role("button", name="Check", exact=True).click()
    app.settle()


def cell(app, row, col):
    return app.page.get_by_label(f"Row {row}, column {col}:")


def test_an_exercise_is_finished_survives_another_page_and_is_reported(start_server, new_app):
    app = new_app(start_server())  # a class link may wake the server: no click may be lost
    page = app.page
    app.open("/Lab?seed=7")
    expect(page.get_by_role("button", name="Run the experiment")).to_be_disabled()
    expect(page.locator(".measures")).to_have_count(0)
    predict(app, "The mean")
    expect(page.get_by_test_id("stAlert")).to_contain_text("The median. You predicted: The mean.")
    expect(page.get_by_text(measured("median", 7))).to_be_visible()

    page.get_by_test_id("stSlider").get_by_role("slider").press("End")
    dense = EXERCISES["median"].run(7, 95).table["Mean"]["PSNR (dB)"]
    expect(page.locator(".measures tr", has_text="Mean")).to_contain_text(f"{dense:.1f}")
    page.get_by_role("textbox").fill("Only when <both> are useless.")
    press(app, "Next: Where the median breaks down")
    assert "step=breakdown" in page.url

    app.go_to("Papers")
    app.go_to("Lab")
    assert "seed=7" in page.url
    press(app, "1 Averages")
    expect(page.get_by_test_id("stAlert")).to_contain_text("You predicted: The mean.")
    expect(page.get_by_role("textbox")).to_have_value("Only when <both> are useless.")

    press(app, "Report")
    page.get_by_label("Your name").fill(NAME)
    press(app, "Make the report")
    signed = page.get_by_test_id("stCaptionContainer").inner_text()
    assert signed.replace("\u2060", "") == f"Signed: {NAME}"
    file_name, report = app.download("Download the report")
    assert file_name == "lab-report-img-src-x-Zoë-red-a-b-seed-7.html"

    page.goto("about:blank")
    app.requests.clear()
    page.set_content(report.decode())
    expect(page.locator(".student")).to_have_text(NAME)
    expect(page.locator("blockquote")).to_have_text("Only when <both> are useless.")
    expect(page.get_by_text(measured("median", 7))).to_be_visible()
    assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [160] * 4
    assert [url for url in app.requests if not url.startswith("data:")] == []


def test_the_grid_is_edited_checked_and_kept(app):
    page, pixels = app.page, clean_grid(3)
    app.open("/Lab?seed=3&step=hand")
    cell(app, 2, 4).click()
    cell(app, 0, 0).click()
    page.get_by_role("button", name="Heal").click()
    cell(app, 0, 0).click()
    page.get_by_role("button", name="Pepper").click()
    cell(app, 1, 3).click()
    page.get_by_role("button", name="Choose").click()
    cell(app, 2, 5).click()
    page.get_by_label("Ringed pixel").fill("140")
    page.keyboard.press("Enter")
    cell(app, 2, 5).press("ArrowLeft")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Your value for row 2, column 4")).to_be_visible()
    pixels[2, 4], pixels[1, 3], pixels[2, 5] = 255, 0, 140
    window = pixels[1:4, 3:6]

    middle = int(np.median(window))
    check(app, middle + 1)
    expect(page.get_by_test_id("stAlert")).to_contain_text(f"Median: {middle}.")
    expect(page.get_by_test_id("stAlert")).to_contain_text("Not quite")
    expect(page.locator(".arithmetic .equation")).to_have_count(0)  # a median has none to cite

    page.get_by_text("SM3F", exact=True).click()
    expect(page.get_by_test_id("stAlert")).to_have_count(0)
    kept = window[(window > 0) & (window < 255)]
    check(app, round(kept.mean()))
    expect(page.get_by_test_id("stAlert")).to_contain_text("Correct")
    expect(page.locator(".arithmetic")).to_contain_text(f"{kept.sum()} / 7")

    app.go_to("Papers")
    app.go_to("Lab")
    expect(page.locator(".cells button")).to_have_text([str(value) for value in pixels.flat])
    expect(page.get_by_test_id("stAlert")).to_contain_text("Correct")
    press(app, "Reset the grid")
    expect(page.locator(".cells button")).to_have_text([str(v) for v in clean_grid(3).flat])
    expect(page.get_by_test_id("stAlert")).to_have_count(0)


def test_a_drawn_seed_goes_into_the_link_and_repeats_for_someone_else(app, new_app):
    app.open("/Lab?seed=many&step=psnr")
    expect(app.page.get_by_text("could not be read (seed)")).to_be_visible()
    predict(app, "Speckled")
    expect(app.page.get_by_text(measured("psnr", 0))).to_be_visible()
    press(app, "Seed 0")
    press(app, "Draw my own seed")
    seed = int(app.page.evaluate("new URLSearchParams(location.search).get('seed')"))
    expect(app.page.get_by_text(measured("psnr", seed))).to_be_visible()

    other = new_app()
    other.open(app.page.url.removeprefix(app.url))
    predict(other, "Brighter")  # the first student's prediction is not theirs
    expect(other.page.get_by_text(measured("psnr", seed))).to_be_visible()


def test_a_phone_goes_through_the_whole_class(new_app):
    app = new_app(phone=True)
    app.open("/Lab")
    expect(app.page.get_by_test_id("stMainMenu")).to_be_in_viewport(ratio=1)
    for name, exercise in EXERCISES.items():
        expect(app.page.get_by_role("heading", name=exercise.title)).to_be_in_viewport()
        app.page.get_by_test_id("stRadio").get_by_text(exercise.choices[0], exact=True).tap()
        app.page.get_by_role("button", name="Run the experiment").tap()
        expect(app.page.get_by_text(measured(name, 0))).to_be_visible()
        expect(app.page.get_by_test_id("stAlert")).to_be_in_viewport(ratio=1)
        main = app.page.get_by_test_id("stMain")
        assert main.evaluate("main => main.scrollWidth - main.clientWidth") == 0
        press(app, "Next:")
    expect(app.page.get_by_role("heading", name="by hand")).to_be_in_viewport()
    press(app, "Next:")
    expect(app.page.get_by_text("7 of 7")).to_be_visible()
