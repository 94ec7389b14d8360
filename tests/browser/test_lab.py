import csv
import io
import re
from contextlib import ExitStack
from pathlib import Path

import numpy as np
from playwright.sync_api import expect

from denoisers.lab import EXERCISES
from denoisers.lab.by_hand import clean_grid

WITHOUT_DATA = Path(__file__).parents[1] / "lab" / "data" / "report-without-data.html"
REMEMBER_SOCKETS = """
    window.WebSocket = class extends WebSocket {
      constructor(...given) { super(...given); window.lastSocket = this; }
    };"""
NO_STORAGE = "Storage.prototype.setItem = () => { throw new DOMException('', 'SecurityError'); }"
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


def note(app):
    return app.page.get_by_role("textbox", name="Your note")


def text(app, words):
    return app.page.get_by_text(words)


def reload(app):
    app.page.reload()
    app.page.locator(".st-key-lab-steps").wait_for()
    app.settle()


def wait_for_new_session(app, action):
    """Do `action`, and wait until a new session on the server has the browser's work."""
    before = app.page.evaluate("impulseLabWork.session")
    action()
    restored = "before => impulseLabWork.session !== before && !impulseLabWork.waiting"
    app.page.wait_for_function(restored, arg=before)
    app.settle()


def test_work_survives_a_reload_history_a_lost_connection_and_a_restart(serve, new_app):
    with serve(STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL="0") as url:
        app = new_app(url)  # a class link may start the server: no click may be lost
        page = app.page
        page.add_init_script(REMEMBER_SOCKETS)
        app.open("/Lab?seed=7&step=psnr")
        page.get_by_test_id("stRadio").get_by_text("Brighter").click()
        press(app, "1 Averages")
        expect(page.locator(".measures")).to_have_count(0)
        predict(app, "The mean")
        expect(text(app, measured("median", 7))).to_be_visible()

        # The notes are never confirmed, so the server has not received them.
        note(app).fill("Typed before Back.")
        page.go_back()
        expect(page.get_by_role("heading", name="When PSNR")).to_be_visible()
        app.settle()  # a run writes its own address when it ends
        page.go_forward()
        expect(note(app)).to_have_value("Typed before Back.")

        note(app).fill("Typed before a reload.")
        reload(app)
        expect(note(app)).to_have_value("Typed before a reload.")
        expect(text(app, "The median. You predicted: The mean.")).to_be_visible()

        def lose_connection():
            page.context.set_offline(True)
            page.evaluate("lastSocket.close()")
            page.context.set_offline(False)

        note(app).fill("Typed before the phone locked.")
        wait_for_new_session(app, lose_connection)
        expect(note(app)).to_have_value("Typed before the phone locked.")
        press(app, "By hand")  # the first tap works
        cell(app, 3, 3).click()
        check(app, 1)
        cell(app, 0, 0).click()
        page.get_by_label("Your value").fill("12.5")

    with ExitStack() as restarted:
        port = int(url.rpartition(":")[2])
        wait_for_new_session(app, lambda: restarted.enter_context(serve(port=port)))
        expect(page.get_by_label("Your value")).to_have_value("12.5")
        expect(cell(app, 0, 0)).to_have_text("255")
        press(app, "6 PSNR")
        expect(page.get_by_role("radio", name="Brighter")).to_be_checked()
        press(app, re.compile("^Report"))
        expect(page.get_by_test_id("stMetricValue")).to_have_text(["1 of 7", "0 of 1", "0 of 1"])
        press(app, "1 Averages")
        expect(note(app)).to_have_value("Typed before the phone locked.")
        assert "seed=7" in page.url


def test_a_shared_computer_another_device_and_the_teacher(app, new_app):
    app.open("/Lab?seed=7")
    predict(app, "The mean")
    app.page.get_by_test_id("stSlider").get_by_role("slider").press("End")
    dense = EXERCISES["median"].run(7, 95).table["Mean"]["PSNR (dB)"]
    expect(app.page.locator(".measures tr", has_text="Mean")).to_contain_text(f"{dense:.1f}")
    note(app).fill("Only when <both> are useless.")

    # The tab is closed, and someone opens the Lab in the same browser.
    closed, page = app.page, app.page.context.new_page()
    closed.close()
    app.__init__(page, app.url)
    app.open("/Lab")
    expect(text(app, "1 of 7 exercises run, 1 note, 0 pixels by hand, seed 7.")).to_be_visible()
    press(app, "Start again")
    press(app, "Keep the work")
    press(app, "Continue this work")
    expect(page.get_by_role("heading", name="Where the median breaks down")).to_be_focused()
    press(app, re.compile("^Report"))
    page.get_by_label("Your name").fill(NAME)
    press(app, "Make the report")
    signed = page.get_by_test_id("stCaptionContainer").inner_text()
    assert signed.replace("\u2060", "") == f"Signed: {NAME}"
    file_name, report = app.download("Download the report")
    assert file_name == "lab-report-img-src-x-Zoë-red-a-b-seed-7.html"
    press(app, "Start again")
    press(app, "Delete the work")
    expect(page.get_by_role("button", name="Run the experiment")).to_be_visible()
    assert "useless" not in page.evaluate("JSON.stringify([localStorage, sessionStorage])")

    # On another device the saved work is damaged, and the report replaces it.
    other = new_app(storage_state=stored(app.url, '{"version":1,"se'))
    other.open("/Lab")
    expect(text(other, "The work saved in this browser could not be read.")).to_be_visible()
    press(other, "Open report")
    chooser = other.page.locator(".st-key-lab-upload input[type=file]")
    chooser.set_input_files({"name": "a.html", "mimeType": "text/html", "buffer": report})
    press(other, "Continue from this report")
    press(other, "1 Averages")
    expect(note(other)).to_have_value("Only when <both> are useless.")
    expect(text(other, measured("median", 7))).to_be_visible()
    assert "useless" in other.page.evaluate("localStorage['impulse-lab-work']")

    press(other, "For teachers")
    other.page.get_by_role("spinbutton", name="Seed").fill("2718")
    other.page.keyboard.press("Enter")
    expect(text(other, measured("edges", 2718))).to_be_visible()
    text(other, "Class table").click()
    files = {"a.html": report, "b.html": WITHOUT_DATA.read_bytes(), "*c*.pdf": b"%PDF"}
    other.upload(files, into="lab-reports")
    expect(text(other, "1 of 2 students finished")).to_be_visible()
    expect(other.page.locator(".roster [scope=row]")).to_have_text([NAME, "Zoë <Ng> & co"])
    expect(text(other, "*c*.pdf: It is a PDF.")).to_be_visible()
    first_votes = other.page.locator(".votes").first.locator("tr")
    expect(first_votes).to_have_text(["The mean2", "The median00 right", re.compile("dB0$")])
    other.page.locator("summary", has_text="Ng").click()
    expect(text(other, "=Pepper is isolated.")).to_be_visible()
    rows = csv.DictReader(io.StringIO(other.download("Download as CSV")[1].decode("utf-8-sig")))
    assert [row["Exercises run"] for row in rows] == ["1", "7", ""]
    press(other, "Back to the Lab")  # the key's seed has not changed the student's work
    expect(text(other, measured("median", 7))).to_be_visible()

    page.goto("about:blank")
    app.requests.clear()
    page.set_content(report.decode())
    expect(page.locator(".student")).to_have_text(NAME)
    expect(page.locator("blockquote")).to_have_text("Only when <both> are useless.")
    assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [160] * 4
    assert [url for url in app.requests if not url.startswith("data:")] == []


def stored(url, work):
    entries = [{"name": "impulse-lab-work", "value": work}]
    return {"cookies": [], "origins": [{"origin": url, "localStorage": entries}]}


def test_an_exercise_by_keyboard_while_a_second_tab_follows(app):
    page, keyboard = app.page, app.page.keyboard
    exercise = EXERCISES["median"]

    def tab_to(element):
        keyboard.press("Tab")
        expect(element).to_be_focused()

    app.open("/Lab")
    expect(page.get_by_role("heading", name=exercise.title)).to_be_focused()
    tab_to(page.get_by_role("radio", name="The mean"))
    expect(page.get_by_role("radiogroup")).to_have_accessible_name(exercise.question)
    keyboard.press("ArrowDown")
    tab_to(page.get_by_role("button", name="Run the experiment"))
    keyboard.press("Enter")
    verdict = page.get_by_test_id("stAlert").filter(has_text="The median, as you predicted.")
    expect(verdict).to_be_focused()
    app.settle()  # the note is drawn last
    tab_to(page.get_by_role("button", name="Skip the pictures"))
    keyboard.press("Enter")
    expect(page.get_by_role("slider", name="Noise density")).to_be_focused()
    tab_to(page.get_by_role("group", name="Measurements"))
    tab_to(note(app))
    expect(note(app)).to_have_accessible_name(f"Your note. {exercise.follow_up}")

    second = type(app)(page.context.new_page(), app.url)
    second.open("/Lab")
    press(second, "Continue this work")
    press(second, "1 Averages")
    keyboard.type("No.")
    expect(note(second)).to_have_value("No.")
    second.page.close()

    tab_to(page.get_by_role("button", name="Next:"))
    keyboard.press("Enter")
    expect(page.get_by_role("heading", name="Where the median breaks down")).to_be_focused()
    expect(page.locator(".st-key-lab-steps [aria-current=step]")).to_contain_text("2 Breakdown")
    expect(page.get_by_role("button", name="1 Averages")).to_have_accessible_description("Done")


def test_the_grid_is_edited_checked_and_kept(app):
    page, pixels = app.page, clean_grid(3)
    app.open("/Lab?seed=3&step=hand")
    cell(app, 2, 4).click()
    cell(app, 0, 0).click()
    page.get_by_role("button", name="Undo noise").click()
    cell(app, 0, 0).click()
    page.get_by_role("button", name="Pepper").click()
    cell(app, 1, 3).click()
    page.get_by_role("button", name="Choose").click()
    cell(app, 2, 5).click()
    page.get_by_label("Chosen pixel").fill("140")
    page.keyboard.press("Enter")
    cell(app, 2, 5).press("ArrowLeft")
    page.keyboard.press("Enter")
    expect(page.get_by_text("Your value for row 2, column 4")).to_be_visible()
    pixels[2, 4], pixels[1, 3], pixels[2, 5] = 255, 0, 140
    window = pixels[1:4, 3:6]

    middle = int(np.median(window))
    check(app, middle + 1)
    expect(page.get_by_test_id("stAlert")).to_contain_text(f"Median: {middle}.")
    expect(page.get_by_test_id("stAlert")).to_contain_text("Not correct")
    expect(page.get_by_test_id("stAlert")).to_be_focused()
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
    other.page.add_init_script(NO_STORAGE)
    other.open(app.page.url.removeprefix(app.url))
    predict(other, "Brighter")  # the first student's prediction is not theirs
    expect(other.page.get_by_text(measured("psnr", seed))).to_be_visible()
    expect(text(other, "does not allow your work to be saved")).to_be_visible()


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
    reload(app)
    expect(app.page.get_by_text("7 of 7")).to_be_visible()
