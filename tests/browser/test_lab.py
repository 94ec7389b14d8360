import re
from contextlib import ExitStack

import numpy as np
from playwright.sync_api import expect

from denoisers.files import encode_image
from denoisers.lab import EXERCISES
from denoisers.lab.by_hand import clean_grid
from denoisers.lab.report import report_html
from denoisers.lab.report_reader import read_report
from denoisers.lab.workbook import Workbook
from denoisers.samples import load_sample
from tests.browser.server import running_server

CLOUD = {"STREAMLIT_RUNNER_FAST_RERUNS": "true", "STREAMLIT_SERVER_BASE_URL_PATH": "~/app"}
# Like Community Cloud, it makes the frame by script and shows the app's query in its own address.
OUTER_PAGE = """
    const frame = Object.assign(document.createElement("iframe"), { name: "app" });
    frame.style = "position: fixed; inset: 0; width: 100%; height: 100%; border: 0";
    frame.src = "/~/app/Lab" + location.search;
    document.body.append(frame);
    onmessage = ({ data }) => {
      if (data.type === "SET_QUERY_PARAM") history.replaceState({}, "", data.queryParams);
    };"""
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
    app.frame.get_by_role("button", name=name).locator("visible=true").first.click()
    app.settle()


def predict(app, choice):
    app.frame.get_by_test_id("stRadio").get_by_text(choice, exact=True).click()
    press(app, "Run the experiment")


def check(app, answer):
    app.frame.get_by_label("Your value").fill(str(answer))
    app.frame.get_by_role("button", name="Check", exact=True).click()
    app.settle()


def cell(app, row, col):
    return app.frame.get_by_label(f"Row {row}, column {col}:")


def note(app):
    return app.frame.get_by_role("textbox", name="Your note")


def text(app, words):
    return app.frame.get_by_text(words)


def reload(app):
    app.page.reload()
    app.frame.locator(".st-key-lab-header").wait_for()
    app.settle()


def wait_for_new_session(app, action):
    """Do `action`, and wait until a new session on the server has the browser's work."""
    before = app.page.evaluate("impulseLabWork.owner")
    action()
    restored = "before => impulseLabWork.owner !== before && !impulseLabWork.waiting"
    app.page.wait_for_function(restored, arg=before)
    app.settle()


def test_work_survives_a_reload_history_a_lost_connection_and_a_restart(new_app):
    with running_server(STREAMLIT_SERVER_DISCONNECTED_SESSION_TTL="0") as url:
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
        wait_for_new_session(app, lambda: restarted.enter_context(running_server(port=port)))
        expect(page.get_by_label("Your value")).to_have_value("12.5")
        expect(cell(app, 0, 0)).to_have_text("255")
        press(app, "6 PSNR")
        expect(page.get_by_role("radio", name="Brighter")).to_be_checked()
        press(app, re.compile("^Report"))
        expect(page.get_by_test_id("stMetricValue")).to_have_text(["1 of 7", "0 of 1", "0 of 1"])
        press(app, "1 Averages")
        expect(note(app)).to_have_value("Typed before the phone locked.")
        assert "seed=7" in page.url


def test_a_shared_computer_in_a_frame_under_a_path(start_server, new_app):
    app = new_app(start_server(**CLOUD))
    page, offer = app.page, "Continue the saved work?"
    app.make_outer_page(OUTER_PAGE)
    app.open("/outer?seed=7")
    predict(app, "The mean")
    note(app).fill("Only when <both> are useless.")
    reload(app)
    expect(note(app)).to_have_value("Only when <both> are useless.")
    press(app, "By hand")
    app.frame.get_by_label("Your value").fill("1")
    app.frame.get_by_role("button", name="Check", exact=True).dblclick(delay=150)
    expect(text(app, "Not correct. Your answer: 1.")).to_be_visible()

    app.open("/outer?seed=7")  # another student
    for action in (page.reload, page.go_back, lambda: None):
        expect(text(app, offer)).to_be_visible()
        expect(text(app, "1 of 7 exercises run, 1 note, 1 pixel by hand, seed 7.")).to_be_visible()
        action()
        app.frame.locator(".st-key-lab-header").wait_for()
        app.settle()
    press(app, "Start again")
    press(app, "Keep the work")
    press(app, "Continue this work")
    expect(app.frame.get_by_role("heading", name="by hand")).to_be_focused()  # the link's step
    press(app, "Start again")
    press(app, "Delete the work")
    expect(app.frame.get_by_role("button", name="Run the experiment")).to_be_visible()
    assert "useless" not in page.evaluate("JSON.stringify([localStorage, sessionStorage])")
    press(app, "Undo")
    expect(app.frame.get_by_role("heading", name="Where the median breaks down")).to_be_focused()

    press(app, re.compile("^Report"))
    for name in ("Zoe", NAME):
        app.frame.get_by_label("Your name").fill(name)
        with page.expect_download() as download:
            press(app, "Download the report")
        report = download.value.path().read_bytes()
        assert read_report(report).name == name
    assert download.value.suggested_filename == "lab-report-img-src-x-Zoë-red-a-b-seed-7.html"
    signed = text(app, "Signed:").inner_text().replace("\u2060", "")
    assert signed == f"Signed: {NAME}. Hand in {download.value.suggested_filename}."

    app.open(page.url.removeprefix(app.url))  # a link to the address that is open
    expect(text(app, offer)).to_be_visible()

    page.goto("about:blank")
    app.requests.clear()
    page.set_content(report.decode())
    expect(page.locator(".student")).to_have_text(NAME)
    expect(page.locator("blockquote")).to_have_text("Only when <both> are useless.")
    assert page.evaluate("[...document.images].map(image => image.naturalWidth)") == [160] * 4
    assert [url for url in app.requests if not url.startswith("data:")] == []


def test_a_teachers_lesson_reaches_a_phone_as_a_file(app, new_app):
    words = "*Mind* $\\sigma^2$ ![a](http://example.invalid/a.png) <img src=x> :smile:"
    app.open("/Lab?step=teacher&show=lesson")
    app.page.get_by_role("textbox", name="Text").fill(words)
    text(app, "Your own image, crop and grey").click()
    app.upload({"cat.png": encode_image(load_sample("cat"), "PNG")}, into="lab-step-image")
    reload(app)  # the draft is kept
    link = app.page.locator(".st-key-lab-class-link code").inner_text().removeprefix(app.url)
    name, file = app.download("Download the lesson")

    # The phone's saved work on the default lesson is damaged, and stays apart.
    phone = new_app(phone=True, stored={"impulse-lab-work": '{"version":1,"se'})
    phone.open(link)
    phone.upload({name: file}, into="lab-upload")
    expect(phone.page.get_by_test_id("stMainMenu")).to_be_in_viewport(ratio=1)
    expect(phone.page.get_by_role("heading", name="Mean or median?")).to_be_in_viewport()
    setting = phone.page.locator(".st-key-lab-question p").first
    expect(setting.locator("em, .katex")).to_have_count(2)
    assert setting.inner_text().replace("\u2060", "").endswith(words.rpartition("$")[2])
    predict(phone, "Median filter")
    expect(phone.page.get_by_test_id("stAlert")).to_be_in_viewport(ratio=1)
    main = phone.page.get_by_test_id("stMain")
    assert main.evaluate("main => main.scrollWidth - main.clientWidth") == 0
    reload(phone)
    expect(text(phone, "Median filter, as you predicted.")).to_be_visible()
    phone.open("/Lab")
    expect(text(phone, "The work saved in this browser could not be read.")).to_be_visible()

    book = Workbook("", {"median": "The mean"}, notes={"median": "<Both> are useless."}, seed=7)
    report = report_html(book, {"median": EXERCISES["median"].run(7, 10)})
    press(phone, "Open report")
    phone.upload({"a.html": report.encode()}, into="lab-upload")
    press(phone, "Continue from this report")  # which replaces the damaged work
    press(phone, "1 Averages")
    expect(note(phone)).to_have_value("<Both> are useless.")
    expect(text(phone, measured("median", 7))).to_be_visible()
    assert "useless" in phone.page.evaluate("localStorage['impulse-lab-work']")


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
    expect(second.page.get_by_role("heading", name="Where the median breaks down")).to_be_focused()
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


def test_a_browser_that_stores_nothing_says_so(app):
    app.page.add_init_script(NO_STORAGE)
    app.open("/Lab?step=psnr")
    predict(app, "Brighter")
    expect(text(app, measured("psnr", 0))).to_be_visible()
    expect(text(app, "does not allow your work to be saved")).to_be_visible()
