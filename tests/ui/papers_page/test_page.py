"""The Papers page without a browser."""

import json
import re
from dataclasses import replace
from pathlib import Path
from urllib.parse import parse_qsl

import imagecodecs
import pytest
import streamlit as st
from hypothesis import given, settings
from hypothesis import strategies as some
from streamlit.testing.v1 import AppTest

import denoisers as dn
from denoisers.reproduce.figures import published, shipped
from denoisers.reproduce.images import paper_pictures
from denoisers.reproduce.measuring import measure, runs
from denoisers.reproduce.papers import PAPERS
from denoisers.samples import load_sample, sample_path
from ui.papers_page.state import (
    Papers,
    choose_in_paper,
    choose_paper,
    link_of,
    open_link,
    shipped_tables,
)
from ui.state.link import Link

PAGE = Path(__file__).parents[3] / "pages" / "Papers.py"


@pytest.fixture
def open_page():
    def opened(**query):
        app = AppTest.from_file(PAGE, default_timeout=300)
        app.query_params.update(query)
        return app.run()

    return opened


def table_rows(app, index):
    bodies = [each.proto.body for each in app.get("html") if "class='figures'" in each.proto.body]
    rows = re.findall("<tr>(.*?)</tr>", bodies[index])[1:]
    return [[re.sub("<.*?>", "", cell) for cell in row.split("</td>")[:-1]] for row in rows]


def test_each_paper_has_its_verdict_and_links_to_its_stages_and_its_sweep(open_page):
    app = open_page(paper="zhang-2015")
    verdicts = [each.proto.body for each in app.get("html") if each.proto.body.startswith("<p>")]
    assert [re.sub("<.*?>", "", each.replace("<br>", "; ")) for each in verdicts] == [
        "reproduces in 6 of 6",
        "reproduces in 4 of 4, fitted",
        "No table to check",
        "differs in 1 of 1",
        "reproduces in 10 of 12; close in 2 of 12",
    ]
    links = [
        (each.proto.page, dict(parse_qsl(each.proto.query_string))) for each in app.get("page_link")
    ]
    assert links[::2] == [("Stages", {"method": each.methods[0]}) for each in PAPERS.values()]
    assert links[5] == ("Sweep", {"methods": "zhang-inpainting,median"})
    assert set(links[7][1]["methods"].split(",")) == {
        *("median", "amf:max_size=3", "dba", "mdbutmf", "sm3f")
    }


def test_published_ours_and_the_difference_stand_side_by_side(open_page, monkeypatch):
    files = {}
    monkeypatch.setattr(
        st, "download_button", lambda label, data, *_, **__: files.update({label: data})
    )
    app = open_page(paper="ramadan-2012", cite="amf")
    figures = shipped().figures.query(
        "paper == 'ramadan-2012' and image == 'lena' and density == 0.1 and metric == 'psnr'"
    )
    ours, auto = figures.set_index("method")["value"][["ramadan", "auto"]]
    expected = ["42.60", f"{ours:.2f}", f"{ours - 42.6:+z.2f}", f"{auto:.2f}"]
    assert table_rows(app, 1)[0] == ["lena", "10%", "ramadan", *expected]
    traces = json.loads(app.get("plotly_chart")[0].proto.spec)["data"]
    assert [trace["y"][0] for trace in traces] == [42.6, ours, auto]
    assert any("doi.org/10.1109/83.370679" in each.value for each in app.markdown)
    app.selectbox[0].set_value("Table 3 (PSNR)").run()
    verdicts = {row[0]: row[1] for row in table_rows(app, 0)}
    assert (verdicts["hashimoto"], verdicts["dba"]) == (
        "published figures only",
        "reproduces fitted",
    )
    assert {len(row) for row in table_rows(app, 0)} == {6}
    auto = shipped_tables("ramadan-2012")[-1].rows.query("method == 'ramadan'")["auto"].mean()
    assert any(f"`auto` scores {auto:.2f}." in each.value for each in app.markdown)
    assert ",dba,reading=non-recursive-mean,psnr,28.3," in files["This table as CSV"]
    assert r"lena & 70\% & published & 19.50" in files["This table as LaTeX"]
    assert "@article{luo2006," in files["BibTeX of this paper and its baselines"]


def test_a_large_peppers_is_halved_and_measured(open_page, monkeypatch):
    def only_sm3f(paper, pictures):
        return [run for run in runs(paper, pictures) if run.method == "sm3f"]

    monkeypatch.setattr("ui.papers_page.reproduce.runs", only_sm3f)
    app = open_page(paper="kakkar-2019", on="peppers-256")
    small = imagecodecs.png_encode(load_sample("text")[:64, :64].copy())
    files = {"Peppers.png": sample_path("camera").read_bytes(), "clock.png": small, "x.png": small}
    app.file_uploader[0].set_value([(*file, "image/png") for file in files.items()]).run()
    assert app.toggle[0].label == "Measure on my 2 images"
    app.toggle[0].set_value(True).run()
    camera = [("peppers.png", lambda: dn.read_image(sample_path("camera")))]
    (run,) = only_sm3f(PAPERS["kakkar-2019"], paper_pictures(camera, ["peppers-256"])[0])
    assert table_rows(app, 1)[0][4] == f"{measure(run)[0]['value']:.2f}"
    said = " ".join(each.value for each in (*app.warning, *app.error)).replace("\\", "")
    for text in ("halving Peppers.png", "not the paper's 256x256", "x.png is not named like"):
        assert text in said


@settings(max_examples=25, deadline=None, derandomize=True, database=None)
@given(some.lists(some.sampled_from(list(PAPERS)), max_size=3), some.data())
def test_a_link_gives_back_the_state_and_a_late_event_changes_no_other_paper(papers, data):
    state = Papers(measured=frozenset(["kakkar-2019"]))
    for paper in papers:
        before, state = state, choose_paper(state, paper)
        if paper != before.paper:
            assert choose_in_paper(state, before.paper, "cited", "amf") == state
        figures = published(PAPERS[paper])
        for name, offered in (
            ("table", [table.title for table in shipped_tables(paper)]),
            ("method", list(figures["method"].unique())),
            ("image", list(figures["image"].unique())),
        ):
            if offered:
                state = choose_in_paper(state, paper, name, data.draw(some.sampled_from(offered)))
        assert choose_paper(state, paper) == state
        assert open_link(Papers(), Link(link_of(state))) == replace(state, measured=frozenset())
        assert open_link(open_link(state, Link(link_of(before))), Link(link_of(state))) == state


def test_a_table_that_the_paper_lacks_is_named():
    link = Link({"paper": "kakkar-2019", "table": "Table 9 (PSNR)", "of": "all"})
    assert (open_link(Papers(), link), link.rejected) == (
        Papers("kakkar-2019", method="all"),
        ["table"],
    )
