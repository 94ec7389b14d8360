import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import denoisers as dn
from denoisers.cli.main import app
from denoisers.reproduce import report
from denoisers.reproduce.comparison import findings, tables, tally
from denoisers.reproduce.export import table_csv, table_latex
from denoisers.reproduce.figures import FIGURE, KODAK, Measured, published, shipped
from denoisers.reproduce.images import find_images, paper_picture
from denoisers.reproduce.measuring import check_scores, measure, runs, score
from denoisers.reproduce.papers import PAPERS, PUBLISHED_ONLY
from denoisers.samples import load_sample

CHUNG, RAMADAN, _, KAKKAR, JOURABLOO = PAPERS.values()
CROP = load_sample("camera")[100:148, 200:248]
pytestmark = pytest.mark.usefixtures("own_journal")


def measured_as(figures):
    return Measured(figures[[*FIGURE, "value"]].drop_duplicates(FIGURE), "a test", "0", {})


def rows_of(paper, method, metric="psnr"):
    rows = pd.concat(table.rows for table in tables(paper, shipped()))
    return rows[(rows["method"] == method) & (rows["metric"] == metric)]


def test_every_published_method_is_built_or_known_not_to_be():
    methods = set(pd.concat(map(published, PAPERS.values()))["method"])
    assert methods - set(dn.METHODS) == set(PUBLISHED_ONLY)


def test_each_paper_scores_by_its_own_convention():
    clean = np.full((512, 512), 100, np.uint8)
    framed = np.pad(clean[1:-1, 1:-1], 1)
    assert score(CHUNG, "psnr", clean, clean, framed) == np.inf
    assert score(RAMADAN, "psnr", clean, clean, framed) == dn.psnr(clean, framed)
    chequered = np.tile(np.uint8([[80, 120], [120, 80]]), (256, 256))
    assert score(JOURABLOO, "ssim", clean, clean, chequered) == pytest.approx(1)
    assert score(CHUNG, "ssim", clean, clean, chequered) < 0.2


def test_ramadan_is_measured_in_its_literal_form():
    clean = load_sample("camera")
    planned = runs(RAMADAN, {"lena": paper_picture("lena", clean)})
    run = next(run for run in planned if (run.method, run.cell.density) == ("ramadan", 0.4))
    noisy = run.cell.corrupt()[0]
    literal, default = (
        dn.psnr(clean, dn.denoise(noisy, "ramadan", empty_window=rule))
        for rule in ("black", "grow")
    )
    assert measure(run)[0]["value"] == literal < default


def test_the_kodak_mean_needs_those_four_images_and_no_other():
    pictures = {name: paper_picture(name, CROP) for name in [*KODAK, "lena"]}
    banded = [run for run in runs(CHUNG, pictures) if run.cell.noise.model == "banded"]
    assert {run.cell.picture.name for run in banded} == set(KODAK)
    del pictures["kodim07"]
    assert not any(run.cell.noise.model == "banded" for run in runs(CHUNG, pictures))
    three = measured_as(shipped().figures.query("image != 'kodim07'"))
    assert tables(CHUNG, three)[2].rows["ours"].isna().all()


@pytest.mark.parametrize(
    ("gap", "verdict"), [(0.4, "reproduces"), (-0.9, "close"), (1.1, "differs"), (-3, "differs")]
)
def test_verdicts_follow_the_figures(gap, verdict):
    theirs = published(JOURABLOO).query("metric == 'psnr'")
    compared = tables(JOURABLOO, measured_as(theirs.assign(value=theirs["value"] + gap)))
    assert set(compared[0].verdicts()["verdict"]) == {verdict}
    assert set(compared[1].verdicts()["verdict"]) == {"not measured"}
    (said,) = findings(JOURABLOO, compared, own=True)
    assert ("Does not reproduce" in said) == (verdict == "differs")
    theirs = published(KAKKAR)
    (ratios,) = tables(KAKKAR, measured_as(theirs.assign(value=theirs["value"] * 10 ** (gap / 10))))
    assert set(ratios.verdicts()["verdict"]) == {verdict}


def test_gaps_of_opposite_sign_do_not_cancel():
    theirs = published(RAMADAN).query("table == '1' and metric == 'psnr'")
    ours = theirs.assign(value=theirs["value"] + np.linspace(-4, 4, 9))
    assert tables(RAMADAN, measured_as(ours))[0].verdicts()["verdict"][0] == "differs"


@pytest.mark.parametrize(
    ("paper", "method"),
    [
        pytest.param(paper, method, id=f"{paper.id}-{method}")
        for paper in PAPERS.values()
        for method in published(paper)["method"].unique()
        if method in dn.METHODS
    ],
)
def test_each_method_still_gives_what_it_gave_when_the_tables_were_measured(paper, method):
    """If this fails, measure the tables again as docs/reproduction.md says."""
    assert check_scores(paper, method) == pytest.approx(
        shipped().checks[paper.label(method)], abs=0.002
    )


def test_the_shipped_figures_show_the_methods_to_be_faithful():
    compared = [table for paper in PAPERS.values() for table in tables(paper, shipped())]
    verdicts = pd.concat(table.verdicts() for table in compared)
    differing = verdicts.loc[verdicts["verdict"] == "differs", "method"]
    assert sorted(differing) == ["dba", "drid", "mdbutmf", "sm3f"]  # the docs discuss these four
    first = rows_of(CHUNG, "chung-huang").query("table == '1'")
    assert (first.groupby("density")["difference"].mean().abs() < 0.5).all()
    assert rows_of(RAMADAN, "ramadan").query("image == 'lena'")["difference"].abs().max() < 0.4
    assert rows_of(JOURABLOO, "jourabloo-1")["difference"].abs().max() < 0.4
    for method in ("jourabloo-2", "dba", "majid-mahmood"):
        assert rows_of(JOURABLOO, method)["difference"].abs().mean() < 1
    for method in ("mmf", "bdnd", "ibdnd"):
        assert rows_of(CHUNG, method)["difference"].abs().mean() < 1


def test_the_shipped_figures_are_a_whole_run_of_the_command():
    measured = shipped()
    assert measured.command == "impulse-lab reproduce --images DIR"
    pictures = {name: paper_picture(name, CROP) for name in measured.images}
    planned = [run for paper in PAPERS.values() for run in runs(paper, pictures)]
    assert measured.figures["value"].count() == sum(len(run.metrics) for run in planned)


@pytest.mark.parametrize("method", ["chung-huang", "mdbutmf", "cfif", "mmf", "masf"])
def test_chung_and_huangs_table_3_is_the_mean_of_the_kodak_images(method):
    rows = rows_of(CHUNG, method).query("density == 0.7 and noise_model == 'salt-pepper'")
    first, third = (rows[rows["table"] == table].set_index("image")["published"] for table in "13")
    assert first[list(KODAK)].mean() == pytest.approx(third.mean(), abs=0.05)
    assert first.mean() < third.mean() - 0.8


def test_figures_in_format_1_still_open():
    text = (
        '# {"format": 1, "command": "impulse-lab reproduce --images DIR", "version": "1.0.0", '
        '"images": {"lena": "90aefe54fd4f"}}\n'
        "paper,image,noise_model,density,salt_share,pepper_band,salt_band,method,metric,value\n"
        "chung-huang-2017,lena,salt-pepper,0.3,0.5,0,0,chung-huang,psnr,38.029\n"
    )
    first = tables(CHUNG, Measured.from_csv(text))[0].rows.iloc[0]
    assert (first["published"], first["ours"]) == (37.64, 38.029)
    with pytest.raises(ValueError, match="another format"):
        Measured.from_csv(text.replace('"format": 1', '"format": 3'))


def test_fitted_settings_are_named_and_counted():
    theirs = published(JOURABLOO).query("metric == 'psnr' and table == '1'")
    ours = theirs.assign(value=theirs["value"] + 2 * (theirs["method"] == "nasmbf"))
    compared = tables(JOURABLOO, measured_as(ours))
    verdicts = {method: verdict for method, verdict, *_ in report.verdict_rows(compared[0])}
    assert (verdicts["jourabloo-1"], verdicts["dba"]) == ("reproduces", "reproduces, fitted")
    assert "Fitted: `reading=non-recursive`." in findings(JOURABLOO, compared, own=False)[0]
    assert tally(compared) == (
        "Of 6 measured rows (one method in one table), 5 reproduce, 0 are close and 1 differs "
        "(17%). Of those that do not differ, 3 use fitted settings."
    )
    one = measured_as(theirs.query("method == 'dba'"))
    assert tally(tables(JOURABLOO, one)) == (
        "Of 1 measured row (one method in one table), 1 reproduces, 0 are close and 0 differ (0%). "
        "Of those that do not differ, 1 uses fitted settings."
    )


def test_a_table_as_csv_and_latex():
    theirs = published(RAMADAN).query("table == '3' and method == 'dba'")
    measured = measured_as(theirs.assign(value=theirs["value"] + 0.25))
    table = tables(RAMADAN, measured)[-1]
    rows = pd.read_csv(io.StringIO(table_csv(RAMADAN, table, measured)))
    assert len(rows) == 20
    assert rows.dropna(subset="ours")[
        ["image", "settings", "published", "ours", "difference"]
    ].to_numpy().tolist() == [
        ["lena", "reading=non-recursive-mean", 28.3, 28.55, 0.25],
        ["walkbridge", "reading=non-recursive-mean", 23.1, 23.35, 0.25],
    ]
    latex = table_latex(RAMADAN, table, measured)
    assert r"ramadan (empty\_window=black)" in latex
    assert r"lena & 70\% & published & 19.50 & 19.00 &" in latex
    assert f" &  & measured & {'-- & ' * 8}28.55 & -- " in latex
    assert {line.count("&") for line in latex.splitlines() if "&" in line} == {12}


def test_figures_from_other_copies_say_so_and_get_no_remarks_on_ours():
    figures = shipped().figures.query("paper == 'kakkar-2019' and image == 'candy'")
    mine = Measured(figures, "a test", "0", {"candy": "another digest"})
    for measured, is_own in ((mine, True), (shipped(), False)):
        (table,) = tables(KAKKAR, measured)
        (said,) = findings(KAKKAR, [table], own=True)
        assert "Does not reproduce" in said
        assert ("Peppers and F16" in said) != is_own
        assert ("the user's own copies of candy." in table_latex(KAKKAR, table, measured)) == is_own
        assert ("the user's own copies" in table_csv(KAKKAR, table, measured)) == is_own


def test_a_missing_small_image_is_made_from_the_large_one(tmp_path):
    dn.write_image(tmp_path / "peppers.png", np.tile(np.uint8([[80, 120], [120, 80]]), (256, 256)))
    dn.write_image(tmp_path / "airplane.png", np.zeros((512, 512), np.uint8))
    dn.write_image(tmp_path / "airplane-256.png", np.full((256, 256), 7, np.uint8))
    pictures, notes = find_images(tmp_path, ["peppers-256", "airplane-256"])
    np.testing.assert_array_equal(
        pictures["peppers-256"].pixels[2:-2, 2:-2], np.full((252, 252), 100)
    )
    assert (pictures["airplane-256"].pixels == 7).all()
    assert notes == ["peppers-256 was made by halving peppers.png."]


def test_the_report_holds_the_shipped_figures():
    page = (Path(__file__).parents[2] / "benchmarks/results/reproduction.md").read_text("utf-8")
    assert report.inserted(report.report(PAPERS.values(), shipped()), page) == page


def test_the_command_measures_what_is_there_and_reports_the_rest(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    dn.write_image("Clock.tif", np.dstack([CROP] * 3).astype(np.uint16) * 257)
    Path("candy.png").write_bytes(b"no picture")
    Path("notes.md").write_text("# Mine\n\n")
    command = ["reproduce", "--images", ".", "--report", "notes.md", "-o", "ours.csv"]
    result = CliRunner().invoke(app, command)
    assert result.exit_code == 0
    assert all(word in result.stderr for word in ("lena", "candy.png", "not the paper's 256x256"))

    ours = Measured.from_csv(Path("ours.csv").read_text())
    assert ours.command == "impulse-lab reproduce --images DIR"
    values = ours.figures.set_index("method")["value"]
    assert set(values.index) == {"median", "amf", "dba", "mdbutmf", "sm3f", "auto"}
    noisy = runs(KAKKAR, {"clock": paper_picture("clock", CROP)})[0].cell.corrupt()[0]
    assert values["dba"] == round(dn.ief(CROP, noisy, dn.denoise(noisy, "dba")), 4)

    first = Path("notes.md").read_text()
    assert first.startswith("# Mine\n")
    assert CliRunner().invoke(app, command).exit_code == 2
    assert CliRunner().invoke(app, [*command, "--overwrite"]).exit_code == 0
    assert Path("notes.md").read_text() == first


def test_a_folder_without_the_images_is_explained(tmp_path):
    result = CliRunner().invoke(app, ["reproduce", "--images", str(tmp_path)])
    assert result.exit_code == 2
    assert "none of the papers' images" in result.stderr
