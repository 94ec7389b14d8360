"""The Sweep page without a browser."""

import io
import json
import runpy
import zipfile
from functools import partial
from pathlib import Path

import imagecodecs
import numpy as np
import pytest
import streamlit as st
from scipy import ndimage, stats
from streamlit.testing.v1 import AppTest

import denoisers as dn
from denoisers.samples import load_sample
from denoisers.sweeps.cells import Picture
from denoisers.sweeps.csv_reader import read_csv
from denoisers.sweeps.export import csv_bytes
from denoisers.sweeps.noisy_export import write_noisy_zip
from denoisers.sweeps.plan import Plan
from ui.server.limits import HOSTED
from ui.sweep_page import running
from ui.sweep_page.state import Sweep

PAGE = Path(__file__).parents[3] / "pages" / "Sweep.py"
SMALL = {"samples": "text", "methods": "sm3f,dba", "densities": "20,60", "trials": "1"}
TEXT = load_sample("text")


class Page:
    def __init__(self, monkeypatch, query):
        self._downloads, download_button = {}, st.download_button

        def record(label, data, *arguments, **options):
            self._downloads[label.split()[0]] = data
            return download_button(label, data, *arguments, **options)

        monkeypatch.setattr(st, "download_button", record)
        self.app = AppTest.from_file(PAGE, default_timeout=300)
        self.app.query_params.update(query)
        self.run(self.app)

    def run(self, changed):
        changed.run()
        assert [each.value for each in (*self.app.exception, *self.app.error)] == []

    def widget(self, kind, label):
        return next(each for each in self.app.get(kind) if each.label.startswith(label))

    def set(self, kind, label, value):
        self.run(self.widget(kind, label).set_value(value))

    def upload(self, label, name, data):
        self.upload_all(label, {name: data})

    def upload_all(self, label, files):
        given = [(name, data, "application/octet-stream") for name, data in files.items()]
        self.set("file_uploader", label, given)

    def download(self, first_word):
        return self._downloads[first_word]()

    @property
    def table(self):
        return read_csv(self.download("CSV"), "sweep.csv").table

    @property
    def traces(self):
        return json.loads(self.app.get("plotly_chart")[0].proto.spec)["data"]

    def said(self, kind):
        texts = " ".join(each.value for each in getattr(self.app, kind))
        return texts.replace("\\", "").replace("\u2060", "")


@pytest.fixture
def open_page(monkeypatch):
    return lambda **query: Page(monkeypatch, SMALL | query)


def test_the_plot_and_the_exports_hold_what_the_library_computes(open_page):
    page = open_page(trials="2")
    expected = dn.sweep({"text": TEXT}, ["sm3f", "dba"], [0.2, 0.6], trials=2)
    before = page.table
    assert before.drop(columns="seconds").equals(expected.drop(columns="seconds"))
    means = expected.groupby(["method", "density"])["psnr"].mean()
    np.testing.assert_allclose([each["y"] for each in page.traces], [means["sm3f"], means["dba"]])
    assert rf"\textbf{{{means['sm3f', 0.6]:.2f}}}" in page.download("LaTeX")
    assert "Kakkar" in page.download("BibTeX")

    page.set("button_group", "View", "gain")
    gains = [means["sm3f"] - means["dba"], [0, 0]]
    np.testing.assert_allclose([each["y"] for each in page.traces], gains)
    pairs = expected[expected["density"] == 0.2].groupby("method")["psnr"].agg(list)
    low, high = stats.ttest_rel(pairs["sm3f"], pairs["dba"]).confidence_interval()
    assert page.traces[0]["error_y"]["array"][0] == pytest.approx((high - low) / 2)
    assert rf"$\pm$ {(high - low) / 2:.2f}" in page.download("LaTeX")

    page.set("multiselect", "Methods", ["sm3f", "dba", "median"])
    assert len(page.table) == 12
    assert set(before["seconds"]) < set(page.table["seconds"])  # so they were not run again


def test_a_sweep_stopped_in_its_first_trial_says_so_and_stays_stopped(open_page, monkeypatch):
    def two_tasks(run):
        for task in run.tasks[:2] if run.active else []:
            run._finish(task)

    monkeypatch.setattr(running.Run, "advance", two_tasks)
    page = open_page(trials="3", seed="91")
    page.run(page.widget("button", "Stop").click())
    basis = "the mean over the image text and 1 trial. There is no figure for sm3f, dba at 60%."
    assert basis in page.said("caption")
    assert basis.replace("%", r"\%") in page.download("LaTeX")
    page.set("button_group", "View", "time")
    assert (len(page.table), page.widget("button", "Resume").label) == (2, "Resume")

    restore = AppTest.from_file(PAGE.with_name("Restore.py"), default_timeout=300)
    restore.session_state["state"] = page.app.session_state["state"]  # the same user
    restore.query_params.update(sample="text", method="sm3f")
    noisy = imagecodecs.png_encode(dn.add_noise(TEXT[:32, :32], 0.2, seed=0))
    restore.run().file_uploader[0].set_value([("noisy.png", noisy, "image/png")]).run()
    assert any("32 x 32" in each.value for each in restore.caption)
    page.run(page.app)
    assert (list(page.table["image"]), page.widget("button", "Resume").label) == (
        ["text"] * 2,
        "Resume",
    )


def test_a_parameter_is_varied_with_its_best_value_and_its_crops(open_page):
    page = open_page(methods="median,sm3f", densities="20")
    page.set("selectbox", "Horizontal axis", "method.size")
    page.set("multiselect", "Values of size", ["3", "5"])
    scores = dn.sweep({"text": TEXT}, "median", 0.3, vary={"size": [3, 5]})["psnr"]
    _, curve, ring = page.traces
    assert (curve["x"], curve["y"], ring["y"]) == ([3, 5], list(scores), [scores.max()])
    assert f"The best size is {ring['x'][0]:g} for median." in page.said("caption")
    page.set("selectbox", "Size", 5.0)
    assert page.app.query_params["point"] == "5"
    page.set("multiselect", "Values of size", ["4"])
    assert "For median, size must be one of 3, 5" in page.said("info")


def test_all_methods_on_the_default_sweep_fit_a_hosted_server(monkeypatch):
    monkeypatch.setattr(running, "limits", lambda: HOSTED)
    plan = running.runnable_plan(Sweep(methods=tuple(dn.METHODS)), len(Sweep().examples))
    assert [method.id for method in plan.methods] == list(dn.METHODS)


def test_a_mangled_link_gets_a_notice(open_page):
    page = open_page(methods="median:size=5,median:size=4", samples="")
    assert "could not be read (methods)" in page.said("warning")


def test_typed_densities_variants_and_presets(open_page):
    page = open_page(methods="median:size=5")
    page.set("multiselect", "Densities", ["12,5", "0.3"])
    page.set("multiselect", "Densities", ["12.5", "0.3", "150"])
    assert [(each["name"], each["x"]) for each in page.traces] == [
        ("median:size=5", [0.003, 0.125])
    ]
    assert "not '150'" in page.said("toast")
    page.set("multiselect", "Methods", [])
    assert page.said("info") == "Choose at least one method."

    page.set("multiselect", "Example images", [])
    page.run(page.widget("button", "Textbook filters").click())
    page.set("selectbox", "Size", 7)
    page.run(page.widget("button", "Add to the sweep").click())
    methods = page.widget("multiselect", "Methods")
    assert methods.value[-3:] == ["median", "amf", "median:size=7"]
    assert {"Adaptive median (AMF)", "Vector median (vmf)", "median:size=7"} < set(methods.options)


def test_an_upload_is_swept_under_its_own_name(open_page):
    page, name = open_page(samples=""), "=<b>05.png"
    page.upload("Clean images", name, imagecodecs.png_encode(TEXT[:40, :50].copy()))
    expected = dn.sweep({name: TEXT[:40, :50]}, ["sm3f", "dba"], [0.2, 0.6])
    assert page.table[["image", "mse"]].equals(expected[["image", "mse"]])


def test_results_bring_their_settings_and_a_missing_one_completes_them(open_page):
    plan, noisy = Plan.without_methods([0.2, 0.6], "banded:sigma=3", 1, 4), io.BytesIO()
    write_noisy_zip(noisy, plan, [Picture.of("text", TEXT)])
    exported, most = zipfile.ZipFile(noisy), io.BytesIO()
    missing, kept = exported.namelist()[:2]
    with zipfile.ZipFile(most, "w") as archive:
        archive.writestr("manifest.json", exported.read("manifest.json"))
        archive.writestr(Path(kept).name, exported.read(kept))
    page = open_page(samples="coins", methods="")
    page.upload("A ZIP", "mine.zip", most.getvalue())
    assert f"{Path(missing).name} is missing" in page.said("warning")
    page.upload("A ZIP", Path(missing).name, exported.read(missing))
    expected = dn.sweep(
        {"text": TEXT}, {"mine": lambda x: x}, [0.2, 0.6], 1, 4, noise_models="banded:sigma=3"
    )
    assert page.table[["method", "mse"]].equals(expected[["method", "mse"]])
    page.set("button_group", "View", "time")
    assert page.traces[1]["y"] == pytest.approx([expected["psnr"].mean()] * 2)


def test_the_exported_script_is_scored_in_a_later_visit(open_page, tmp_path, monkeypatch):
    first = open_page(model="banded", salt_band="3", seed="4", trials="2")
    assert first.widget("download_button", "Download").label == "Download 4 noisy images"
    monkeypatch.chdir(tmp_path)
    zipfile.ZipFile(io.BytesIO(first.download("Download"))).extractall()
    runpy.run_path("run_my_method.py")

    page, name = open_page(samples="coins", methods="sm3f", densities="10"), "<b>мой"
    page.upload("A ZIP", f"{name}.zip", Path("restored.zip").read_bytes())
    median = partial(ndimage.median_filter, size=3)
    expected = dn.sweep({"text": TEXT}, median, [0.2, 0.6], 2, 4, noise_models="banded:salt_band=3")
    assert list(page.table.set_index("method").loc[name, "mse"]) == list(expected["mse"])
    page.run(page.widget("button", "Remove").click())
    assert set(page.table["method"]) == {"sm3f"}

    renamed = min(Path("restored").glob("*.png"))
    renamed.rename(renamed.with_name("first.png"))
    files = {path.as_posix(): path.read_bytes() for path in Path("restored").iterdir()}
    page.upload_all("Or a folder", files)
    assert f"{renamed.name} is missing" in page.said("warning")
    assert "restored/first.png" in page.said("warning")
    page.run(page.widget("button", "Remove").click())
    assert (page.said("warning"), set(page.table["method"])) == ("", {"sm3f"})


def test_a_csv_is_shown_with_its_own_column_and_beside_the_sweep(open_page):
    saved = dn.sweep({"café": TEXT}, ["sm3f", "dba"], 0.3, seed=4).assign(Cost=[2.5, 1.5])
    page = open_page(methods="sm3f")
    page.upload(
        "CSV files", "old.csv", saved.to_csv(sep=";", decimal=",", index=False).encode("cp1252")
    )
    assert list(page.table["image"]) == ["café"] * 2
    page.set("selectbox", "Metric", "Cost")
    page.set("toggle", "Higher is better", False)
    assert [(each["name"], each["y"]) for each in page.traces] == [("dba", [1.5]), ("sm3f", [2.5])]
    assert r"dba & \textbf{1.500}" in page.download("LaTeX")

    page.set("selectbox", "Metric", "psnr")
    page.run(page.widget("button", "Run the chosen").click())
    curves = {each["name"]: each["y"] for each in page.traces}
    assert set(curves) == {"sm3f", "sm3f (old.csv)", "dba"}
    assert curves["sm3f (old.csv)"] == pytest.approx(curves["sm3f"])


def test_sweeps_on_different_images_are_not_ranked(open_page):
    page = open_page(methods="sm3f", view="ranking")
    page.upload("CSV files", "old.csv", csv_bytes(dn.sweep({"part": TEXT[:30]}, "dba", 0.2)))
    page.set("toggle", "Show only", False)
    assert "sm3f on text; dba on part" in page.said("warning")
    assert "best" not in page.said("caption")
    assert page.traces[0]["text"][1] == [f"{page.table['psnr'][2]:.2f}", ""]
