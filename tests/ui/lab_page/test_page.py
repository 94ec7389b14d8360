"""The Lab page without a browser. `tests/browser/test_lab.py` has what needs JavaScript."""

import csv
import html
import io
import re
import zipfile
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl, urlencode

import pytest
import streamlit as st
from streamlit.testing.v1 import AppTest

import denoisers as dn
from denoisers.files import encode_image
from denoisers.lab.assignment import handout, leaderboard
from denoisers.lab.lessons import BUILT_IN
from denoisers.lab.lessons.reading import chosen_steps, read_lesson
from denoisers.lab.report import report_html
from denoisers.lab.workbook import Workbook
from denoisers.sweeps.noisy_export import file_name
from denoisers.sweeps.plan import Plan
from ui.lab_page.state import Lab
from ui.server import limits

ROOT = Path(__file__).parents[3]
WITHOUT_DATA = (ROOT / "tests" / "lab" / "data" / "report-without-data.html").read_bytes()
NAME = '<img src="x"> **Zoë** :red[&] [a](b)'


class Page:
    def __init__(self, link=""):
        self.app = AppTest.from_file(str(ROOT / "pages" / "Lab.py"), default_timeout=300)
        self.app.query_params.update(parse_qsl(link))
        self.run()

    def run(self):
        self.app.run()
        assert not self.app.exception
        assert "Something went wrong" not in self.text

    @property
    def state(self):
        return self.app.session_state["state"].values[Lab]

    @property
    def text(self):
        kinds = ("title", "header", "subheader", "markdown", "success", "info", "warning", "error")
        markdown = " ".join(each.value for kind in kinds for each in self.app.get(kind))
        tables = " ".join(each.proto.body for each in self.app.get("html"))
        tables = html.unescape(re.sub(r"(<[^>]*>)+", " ", tables))
        return re.sub("[\\\\\u2060]", "", markdown) + tables

    def find(self, kind, label):
        return next(each for each in self.app.get(kind) if each.label.startswith(label))

    def press(self, label):
        self.find("button", label).click()
        self.run()

    def set(self, kind, label, value):
        self.find(kind, label).set_value(value)
        self.run()

    def upload(self, label, files):
        given = [(name, data, "application/octet-stream") for name, data in files.items()]
        many = self.find("file_uploader", label).accept_multiple_files
        self.set("file_uploader", label, given if many else given[0])

    def predict(self, choice):
        self.app.radio[0].set_value(choice)
        self.press("Run the experiment")


def measured(name, seed):
    return BUILT_IN[name].conclude(BUILT_IN[name].run(seed, BUILT_IN[name].knob.asked)).measured


def report(name, **parts):
    return report_html(Workbook(name, **parts), {}).encode()


def test_a_student_takes_every_built_in_step():
    page = Page(f"seed=7&steps={','.join(BUILT_IN)},hand")
    page.press("Run the experiment")
    assert "Choose your prediction first." in page.text
    for name, exercise in BUILT_IN.items():
        assert measured(name, 7) not in page.text
        page.predict(exercise.choices[0])
        assert measured(name, 7) in page.text
        page.press("Next:")
    for answer in (1, 1, 2):
        page.find("number_input", "Your value").set_value(answer)
        page.press("Check")
    assert "Not correct. Your answer: 2. Median:" in page.text
    assert "Your first answer for this pixel" in page.text
    page.press("Next: Report")
    assert [each.value for each in page.app.metric] == ["8 of 8", "2 of 8", "0 of 1"]


def test_the_slider_and_a_drawn_seed_go_into_the_link():
    page = Page("seed=many")
    assert "could not be read (seed)" in page.text
    page.predict("The mean")
    page.set("slider", "Noise density", 95)
    assert f" Mean {BUILT_IN['median'].run(0, 95).table['Mean']['PSNR (dB)']:.1f} " in page.text
    page.press("Draw my own seed")
    seed = page.state.book.seed
    assert measured("median", seed) in page.text
    assert dict(page.app.query_params) == {"seed": str(seed), "knob": "95"}

    other = Page(urlencode(page.app.query_params))
    other.predict("The median")  # the first student's prediction is not theirs
    assert measured("median", seed) in other.text


def test_the_seed_of_a_report_outlasts_both_seed_fields_and_can_be_undone():
    page = Page("seed=5")
    page.predict("The mean")
    stale = page.find("number_input", "Seed").key
    page.press("Open report")
    page.upload("Your report", {"a.html": report("Ada", seed=2718)})
    page.press("Continue from this report")
    page.app.session_state[stale] = 5
    page.press("For teachers")
    page.set("number_input", "Seed", 9)
    assert measured("edges", 9) in page.text
    page.press("Back to the Lab")
    page.press("By hand")
    assert page.state.book == Workbook("Ada", seed=2718)
    page.press("Undo")
    assert page.state.book == Workbook(predictions={"median": "The mean"}, seed=5)


def test_the_class_table_counts_each_student_once_in_each_lesson():
    page = Page("step=teacher&show=class")
    first = report(NAME, seed=7, selected={"median": "The mean"})
    files = {
        "first.html": re.sub(rb'time" content="\d+', b'time" content="2001', first),
        "revised.html": report(NAME, seed=7, notes={"psnr": "Second thoughts"}),
        "old.html": WITHOUT_DATA,
        "older.html": WITHOUT_DATA.replace(b"About 70%", b"About 60%"),
        "short.html": report("Bo", seed=7, lesson=chosen_steps(["psnr"])),
        "*c*.pdf": b"%PDF",
    }
    page.upload("The class's reports", files)
    for words in ("1 of 2 students finished", "0 of 1 student finished", f" {NAME} 7 No "):
        assert words in page.text
    for words in ("*c*.pdf: It is a PDF.", "replaced by revised.html", "Second thoughts", "70%"):
        assert words in page.text
    page.set("selectbox", "Zoë", "older.html")
    page.set("multiselect", "Removed files", ["revised.html"])
    assert "About 60%" in page.text
    assert "Second thoughts" not in page.text
    assert "UTC first.html" in page.text


def test_the_class_table_has_the_roster_the_votes_the_notes_and_a_csv(monkeypatch):
    saved = []
    monkeypatch.setattr(st, "download_button", lambda label, data, *_, **__: saved.append(data))
    page, book = Page("step=teacher&show=class"), Workbook(NAME, {"median": "The mean"}, seed=7)
    first = report_html(book, {"median": BUILT_IN["median"].run(7, 10)}).encode()
    page.upload("The class's", {"a.html": first, "b.html": WITHOUT_DATA, "*c*.pdf": b"%PDF"})

    def found(pattern):
        return re.findall(pattern, "".join(each.proto.body for each in page.app.get("html")), re.S)

    (roster,) = found('<table class="measures roster">.*?</table>')
    names = re.findall('<th scope="row".*?>(.*?)</th>', roster)
    assert list(map(html.unescape, names)) == [NAME, "Zoë <Ng> & co"]
    votes = r'"row">(.*?)</th>.*?width:(\d+)%.*?<td>(\d+)</td><td>(.*?)</td>'
    assert re.findall(votes, found('<table class="measures votes">.*?</table>')[0]) == [
        ("The mean", "100", "2", ""),
        ("The median", "0", "0", "0&nbsp;right"),
        ("Neither: they are within 1 dB", "0", "0", ""),
    ]
    assert "=Pepper is isolated." in found("<summary>Zoë &lt;Ng.*?</details>")[0]
    rows = csv.DictReader(io.StringIO(saved[-1].decode("utf-8-sig")))
    assert [row["Exercises run"] for row in rows] == ["1", "7", ""]


def test_a_passphrase_hides_everything_for_teachers(monkeypatch):
    monkeypatch.setenv("IMPULSE_LAB_TEACHER_PASSPHRASE", "sésame")
    assert not Page("step=teacher&show=class").app.file_uploader
    page = Page("step=teacher&steps=psnr")
    for typed, is_shown in [("sesame", False), ("sésame", True)]:
        page.find("text_input", "Passphrase").set_value(typed)
        page.press("Unlock")
        assert (measured("psnr", 0) in page.text) == is_shown
        assert ("not the passphrase" in page.text) != is_shown


def test_the_forms_link_opens_its_lesson():
    teacher = Page("step=teacher&show=lesson&seed=3")
    assert "Median filter **(the answer)**" in teacher.text
    teacher.set("text_area", "Choices", "Yes\nNo")
    assert "Step 1: Set the answer to one of the choices" in teacher.text
    teacher.set("selectbox", "Answer", "No")
    teacher.set("selectbox", "Slider", ("size", 2))
    teacher.set("text_input", "Slider values", "5, 7")
    teacher.set("selectbox", "Add a step", "hand")
    teacher.set("selectbox", "Step", 0)
    teacher.set("text_input", "Question", "![a](b.png)?")
    student = Page(teacher.app.code[0].value.partition("?")[2])
    assert student.app.radio[0].label == "!(a)(b.png)?"
    student.predict("Yes")
    assert "**No.** You predicted: Yes." in student.text
    assert student.app.select_slider[0].options == ["3", "5", "7"]
    assert (student.state.book.seed, student.state.steps) == (3, ("1", "hand", "report"))


def test_a_lesson_that_cannot_be_opened_is_not_replaced_by_another():
    page = Page("steps=median,medain")
    assert "Step 2: There is no built-in step 'medain'" in page.text
    assert not page.app.radio
    text = (ROOT / "lessons" / "colour.toml").read_text("utf-8")
    page = Page(f"lesson=file.{read_lesson(text).id}&step=2&seed=4")
    page.upload("Your report", {"a.toml": text.replace("density", "dencity").encode()})
    assert "a.toml could not be read. Step 1: 'dencity'" in page.text
    page.upload("Your report", {"a.toml": text.encode()})
    assert (page.app.header[0].value, page.state.book.seed) == ("Detect in each channel", 4)


@pytest.fixture
def hosted(monkeypatch):
    monkeypatch.setattr(limits, "LOCAL", replace(limits.HOSTED, hosted=False))
    limits.limits.cache_clear()
    yield limits.HOSTED
    limits.limits.cache_clear()


def test_sixty_students_fit_one_upload_to_a_hosted_server(hosted, monkeypatch):
    monkeypatch.setattr(leaderboard, "METHODS", [])
    plan = Plan.without_methods([0.1, 0.5, 0.9], "salt-pepper", 1, 8)
    pictures = [handout.example_picture(name) for name in ("camera", "coins")]
    manifest = zipfile.ZipFile(io.BytesIO(handout.handout_zip(plan, pictures))).read(
        "manifest.json"
    )
    own, whole = io.BytesIO(), io.BytesIO()
    with zipfile.ZipFile(own, "w") as archive:
        archive.writestr("manifest.json", manifest)
        for cell in plan.cells(pictures):
            restored = dn.denoise(cell.corrupt()[0], "sm3f")
            archive.writestr(file_name(cell), encode_image(restored, ".png"))
    with zipfile.ZipFile(whole, "w") as archive:
        for number in range(60):
            archive.writestr(f"student {number}.zip", own.getvalue())
    assert len(whole.getvalue()) < hosted.max_upload_mb * 2**20

    page = Page("step=teacher&show=assignment&methods=median")
    page.upload("Each student's ZIP", {"class.zip": whole.getvalue()})
    images = {each.name: each.pixels for each in pictures}
    score = dn.sweep(images, "sm3f", plan.densities, seed=8)["psnr"].mean()
    assert page.text.count(f" 1 {score:.2f} ") == 60
    assert "at 10%, 50%, 90%; seed 8." in page.text
