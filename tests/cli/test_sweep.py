import shutil
from contextlib import contextmanager

import numpy as np
import pandas as pd
import pytest
from typer.testing import CliRunner

import denoisers as dn
from denoisers.cli import sweep_steps
from denoisers.cli.main import app
from denoisers.sweeps import journal, running

IMAGES = {
    name: np.random.default_rng(n).integers(90, 120, (20, 24), np.uint8)
    for n, name in enumerate(["a.png", "b.tif"])
}
SWEEP = ["sweep", "clean", "-m", "sm3f,median:size=5", "-d", "20%,0.6"]


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "clean").mkdir()
    for name, image in IMAGES.items():
        dn.write_image(tmp_path / "clean" / name, image)
    return tmp_path


@pytest.fixture
def scored(monkeypatch):
    """The tasks that were really run."""
    tasks, score = [], running.score
    monkeypatch.setattr(running, "score", lambda task: tasks.append(task) or score(task))
    return tasks


def run(*arguments):
    return CliRunner().invoke(app, arguments)


def assert_matches(images=IMAGES, **options):
    expected = dn.sweep(images, ["sm3f", "median:size=5"], [0.2, 0.6], **options)
    written = pd.read_csv("sweep.csv", keep_default_na=False)
    pd.testing.assert_frame_equal(written.drop(columns="seconds"), expected.drop(columns="seconds"))


def test_a_folder_gives_the_librarys_table_and_a_bad_file_is_reported(folder):
    (folder / "clean" / "broken.png").write_bytes(b"no picture")
    result = run(*SWEEP, "--latex", "table.tex", "--noise", "banded:salt_band=3,pepper_band=4")
    assert result.exit_code == 0
    assert "broken.png" in result.stderr
    assert_matches(noise_models=("banded", {"salt_band": 3, "pepper_band": 4}))
    assert r"Method & 20\% & 60\% \\" in (folder / "table.tex").read_text()


def test_a_varied_setting_is_printed_and_resumed(scored):
    command = ["sweep", "clean", "-m", "median,sm3f", "-d", "50%", "--gain-over", "median"]
    assert run(*command, "--vary", "size=3,5").exit_code == 0
    scored.clear()
    result = run(*command, "--vary", "size=3,5,7")
    assert [task.method.label for task in scored] == ["median:size=7"] * 2
    expected = dn.sweep(IMAGES, "median", 0.5, vary={"size": [3, 5, 7]})
    best = expected.groupby("varied_value")["psnr"].mean().idxmax()
    assert f"The best size is {best:g} for median." in " ".join(result.stdout.split())
    assert "does not make again" in run(*command, "--vary", "size=3").stderr


def test_varied_noise_is_exported_and_two_results_of_one_name_are_told_apart(folder):
    export = ["-d", "20%", "--vary", "noise.sigma=0,5", "--export-noisy", "a/out.zip"]
    assert run("sweep", "clean", *export).exit_code == 0
    shutil.copytree("a", "b")
    result = run(
        "sweep", "clean", "-m", "sm3f", "--restored", "a/out.zip", "--restored", "b/out.zip"
    )
    assert result.exit_code == 0
    first = pd.read_csv("sweep.csv").query("image == 'a.png'")
    assert list(first["method"]) == ["sm3f", "a/out", "b/out"] * 2
    assert list(first["varied_value"]) == [0, 0, 0, 5, 5, 5]


def test_an_interrupted_run_resumes(folder, monkeypatch, scored):
    def three_then_interrupt(tasks, executor):
        results = running.run_tasks(tasks)
        yield from (next(results) for _ in range(3))
        results.close()
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(journal, "run_tasks", three_then_interrupt)
        assert run(*SWEEP).exit_code == 130
    with (folder / "sweep.csv.journal").open("a") as file:
        file.write('{"code": "cut o')
    for remaining in (5, 0):
        scored.clear()
        assert run(*SWEEP).exit_code == 0
        assert len(scored) == remaining
        assert_matches()


def test_other_settings_images_or_code_are_never_mixed_in(folder, monkeypatch, scored):
    def count(*options):
        scored.clear()
        assert run(*SWEEP, "--overwrite", *options).exit_code == 0
        return len(scored)

    assert count() == 8
    assert count("--seed", "1") == 8
    assert_matches(seed=1)
    assert count("-m", "median:size=7") == 4
    changed = IMAGES["a.png"].copy()
    changed[3, 3] += 1
    dn.write_image(folder / "clean" / "a.png", changed, overwrite=True)
    assert count() == 4
    assert_matches(IMAGES | {"a.png": changed})
    monkeypatch.setattr(journal, "_code_digest", lambda: "edited")
    assert count() == 8


@pytest.mark.parametrize(
    "other",
    [
        [*SWEEP, "--seed", "1"],
        [*SWEEP, "--noise", "random"],
        ["sweep", "clean", "-m", "sm3f", "-d", "20%,0.6"],
        ["sweep", "clean", "-m", "sm3f,median:size=5", "-d", "20%"],
        ["sweep", "clean/a.png", *SWEEP[2:]],
    ],
)
def test_a_different_sweep_does_not_replace_the_table(folder, scored, other):
    run(*SWEEP)
    before = (folder / "sweep.csv").read_bytes()
    scored.clear()
    result = run(*other)
    assert (result.exit_code, scored) == (2, [])
    assert "does not make again" in result.stderr
    assert (folder / "sweep.csv").read_bytes() == before


@pytest.mark.parametrize("empty", ["NA", "<NA>", "."])
def test_a_table_saved_with_a_mark_in_its_empty_cells_is_not_replaced(folder, empty):
    run(*SWEEP)
    pd.read_csv("sweep.csv").assign(error=empty, warning=empty).to_csv("sweep.csv", index=False)
    before = (folder / "sweep.csv").read_bytes()
    assert "does not make again (8 of 8)" in run(*SWEEP, "--seed", "1").stderr
    assert (folder / "sweep.csv").read_bytes() == before


def test_a_larger_sweep_extends_the_table_unless_a_column_was_added(folder):
    run(*SWEEP)
    assert run(*SWEEP, "--trials", "2").exit_code == 0
    assert_matches(trials=2)
    pd.read_csv("sweep.csv").assign(notes="mine").to_csv("sweep.csv", index=False)
    assert "the column 'notes'" in run(*SWEEP, "--trials", "2").stderr


@pytest.mark.parametrize("option", ["--latex", "-o"])
@pytest.mark.parametrize("path", ["clean/a.png/table", "x" * 300, "-", "clean"])
def test_a_path_that_cannot_be_written_is_found_before_the_work(folder, scored, option, path):
    result = run(*SWEEP, option, path)
    assert (result.exit_code, scored) == (2, [])
    assert [each.name for each in folder.iterdir()] == ["clean"]


@pytest.mark.parametrize("name", ["sweep.csv", "sweep.csv.journal"])
def test_a_file_from_elsewhere_is_left_alone(folder, name):
    (folder / name).write_text("precious")
    result = run(*SWEEP)
    assert (result.exit_code, (folder / name).read_text()) == (2, "precious")
    assert name in result.stderr


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["clean", "-d", "30"], "0.3 or 30%"),
        (["clean", "-m", "medain"], "Did you mean 'median'"),
        (["clean", "--metric", "lpips"], "Choose from: psnr"),
        (["clean", "-o", "clean"], "is a folder"),
        (["clean", "--vary", "size"], "size=3,5,7"),
        (["nowhere"], "No image could be read"),
    ],
)
def test_bad_arguments_are_explained(arguments, message):
    result = run("sweep", *arguments)
    assert result.exit_code == 2
    assert message in result.stderr


def test_own_results_are_scored_with_the_settings_of_their_export(folder):
    settings = ["-d", "20%,0.6", "--trials", "2", "--seed", "3", "--noise-model", "unbalanced"]
    assert run("sweep", "clean", *settings, "--export-noisy", "noisy.zip").exit_code == 0
    work = folder / "clean" / "mine"  # among the inputs, where it must not count as one
    shutil.unpack_archive("noisy.zip", work)
    for path in (work / "noisy").iterdir():
        dn.write_image(work / path.name, dn.denoise(dn.read_image(path).pixels, "sm3f"))
    command = ["sweep", "clean", "-m", "sm3f", "--restored", str(work), "--gain-over", "sm3f"]
    result = run(*command, "--latex", "table.tex", "--bibtex", "methods.bib")
    assert result.exit_code == 0
    scores = pd.read_csv("sweep.csv").groupby("method")["psnr"].agg(list)
    expected = dn.sweep(IMAGES, "sm3f", [0.2, 0.6], 2, 3, noise_models="unbalanced")["psnr"]
    assert scores["mine"] == scores["sm3f"] == pytest.approx(list(expected))
    assert "mine  0.00 ± 0.00  0.00 ± 0.00" in result.stdout
    assert r"mine & 0.00 $\pm$ 0.00" in (folder / "table.tex").read_text()
    assert "Kakkar" in (folder / "methods.bib").read_text()

    before = (folder / "sweep.csv").read_bytes()
    renamed, cropped = sorted(work.glob("*.png"))[:2]
    renamed.rename(work / "first.png")
    dn.write_image(cropped, IMAGES["a.png"][1:], overwrite=True)
    result = run(*command, "--bibtex", "methods.bib")
    assert result.exit_code == 1
    for message in (
        "first.png in mine is not",
        f"{renamed.name} is missing",
        f"{cropped.name} is 24",
    ):
        assert message in result.stderr
    assert (folder / "sweep.csv").read_bytes() == before
    assert pd.read_csv("sweep-2.csv")["error"].count() == 2
    assert "No file in mine belongs to this sweep" in run(*command, "--seed", "4").stderr


@pytest.mark.slow
def test_a_cluster_survives_a_killed_worker_and_resumes_after_its_own_end(folder, monkeypatch):
    distributed = pytest.importorskip("distributed", reason="Dask is an optional extra")
    import dask
    import psutil  # Dask depends on it

    command, shares, actions = [*SWEEP, "--trials", "8"], [], {}

    @contextmanager
    def progress_bar():
        def report(share):
            shares.append(share)
            actions.pop(len(shares), lambda: None)()

        shares.clear()
        yield report

    monkeypatch.setattr(sweep_steps, "progress_bar", progress_bar)
    monkeypatch.setattr(running, "MOST_TASKS_IN_FLIGHT", 8)  # so that work remains at each action
    with distributed.LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        scheduler_kwargs={"dashboard": False, "dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        on_cluster = ["--scheduler", cluster.scheduler_address]
        victim = cluster.workers[0]
        victim.status = distributed.Status.closing_gracefully  # so that it is not restarted
        process = psutil.Process(victim.pid)

        def kill_worker():
            # Or Dask would try for 30 seconds to reach the dead worker, and later the scheduler.
            monkeypatch.setitem(dask.config.get("distributed.comm.timeouts"), "connect", "3s")
            process.kill()

        actions[2] = kill_worker
        assert run(*command, *on_cluster).exit_code == 0
        assert not process.is_running()
        assert shares == [done / 64 for done in range(1, 65)]
        assert_matches(trials=8)

        command[-1] = "16"
        monkeypatch.setattr("denoisers.cli.cluster.CONNECT_SECONDS", 8)  # it tries to reconnect
        actions[70] = lambda: cluster.sync(cluster.scheduler.close)
        result = run(*command, *on_cluster)
        assert result.exit_code == 1
        assert "run the same command to resume" in result.stderr
    done = (folder / "sweep.csv.journal").read_text().count('"scores"')
    assert 64 < done < 128
    assert f" {done} came from an earlier run." in run(*command).stdout
    assert_matches(trials=16)
