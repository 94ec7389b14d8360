"""`impulse-lab sweep`: compare methods on a folder of clean images."""

from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from denoisers.cli.cluster import SchedulerOption, connect
from denoisers.cli.terminal import complain, stop, warn

if TYPE_CHECKING:
    from denoisers.sweeps.noisy_export import Manifest
    from denoisers.sweeps.plan import Plan
    from denoisers.sweeps.restored import RestoredImages


def sweep(
    inputs: Annotated[
        list[Path],
        typer.Argument(metavar="INPUT...", help="Clean images, and folders to search for them."),
    ],
    output: Annotated[
        Path,
        typer.Option(
            "--output", "-o", metavar="FILE", help="The CSV file, with one row for each result."
        ),
    ] = Path("sweep.csv"),
    method: Annotated[
        list[str] | None,
        typer.Option(
            "--method",
            "-m",
            metavar="ID",
            help="Such as dba, or median:size=5. Repeat it, or list with commas. By default, all.",
        ),
    ] = None,
    density: Annotated[
        list[str] | None,
        typer.Option(
            "--density",
            "-d",
            metavar="SHARE",
            help="Such as 0.3 or 30%. Repeat it, or list with commas. By default, 10% to 90%.",
        ),
    ] = None,
    noise: Annotated[
        list[str] | None,
        typer.Option(
            "--noise-model",
            "--noise",
            metavar="MODEL",
            help="The noise to add, with any options, such as random or banded:salt_band=29. "
            "May be repeated. By default, salt-pepper.",
        ),
    ] = None,
    vary: Annotated[
        str | None,
        typer.Option(
            metavar="NAME=VALUES",
            help="Compare the values of a method's parameter or a noise option, such as "
            "size=3,5,7 or noise.sigma=0,10,20.",
        ),
    ] = None,
    trials: Annotated[
        int | None, typer.Option(help="How many times to repeat, with new noise. By default, 1.")
    ] = None,
    seed: Annotated[
        int | None, typer.Option(help="The same seed gives the same noise. By default, 0.")
    ] = None,
    metric: Annotated[
        str, typer.Option(metavar="NAME", help="The column to print, and to put in --latex.")
    ] = "psnr",
    gain_over: Annotated[
        str | None,
        typer.Option(
            metavar="METHOD",
            help="Show the differences from this method, with paired 95% confidence intervals.",
        ),
    ] = None,
    latex: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the means as a LaTeX table.")
    ] = None,
    bibtex: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Also write the methods' BibTeX entries.")
    ] = None,
    export_noisy: Annotated[
        Path | None,
        typer.Option(
            metavar="ZIP", help="Only write the noisy images, to run your own method on them."
        ),
    ] = None,
    restored: Annotated[
        list[Path] | None,
        typer.Option(
            metavar="PATH",
            help="A folder or ZIP of your method's results, scored as one more method. Its "
            "manifest gives the default noise, densities, trials and seed. May be repeated. A "
            "whole class, as a folder, a ZIP or a wildcard, gives leaderboard.csv.",
        ),
    ] = None,
    scheduler: SchedulerOption = None,
    overwrite: Annotated[
        bool,
        typer.Option("--overwrite", help="Allow other files and other results to be replaced."),
    ] = False,
) -> None:
    """Add noise to clean images and score methods on them. Run it again to resume."""
    from denoisers.cli import sweep_steps as steps
    from denoisers.cli.claims import claim
    from denoisers.cli.inputs import expand_wildcards
    from denoisers.cli.leaderboard import find_class, mark_class
    from denoisers.lab.assignment.leaderboard import DEFAULT_METHODS
    from denoisers.lab.assignment.submissions import common_manifest
    from denoisers.sweeps.columns import find_metric
    from denoisers.sweeps.folders import readable_images
    from denoisers.sweeps.journal import Journal
    from denoisers.sweeps.outputs import Outputs

    outputs = Outputs(output, latex, bibtex, overwrite)
    with ExitStack() as stack:
        try:
            inputs, students = find_class(inputs, restored or [])
            sources = [] if students else steps.open_restored(restored or [])
            manifests = [common_manifest(students), *(source.manifest for source in sources)]
            method = method or ([*DEFAULT_METHODS] if students else None)
            plan = _plan(method, density, noise, vary, trials, seed, sources, manifests)
            find_metric(metric)
            baseline = None if gain_over is None else plan.find_label(gain_over)
            images, notes = readable_images(expand_wildcards(inputs), exclude=restored or [])
            for note in notes:
                warn(note)
            if not images:
                stop("No image could be read. Name clean image files, or folders that hold some.")
            if students:
                if latex or bibtex or export_noisy or scheduler or gain_over:
                    stop("A class gets a leaderboard. Leave out the options for other results.")
                target = Path("leaderboard.csv") if output == Path("sweep.csv") else output
                mark_class(students, plan, images, metric, target, overwrite=overwrite)
                return
            stack.enter_context(claim([export_noisy] if export_noisy else [output, latex, bibtex]))
            if export_noisy is not None:
                if latex or bibtex or restored or scheduler or gain_over:
                    stop("--export-noisy scores nothing. Leave out the options for the results.")
                steps.export_noisy(export_noisy, plan, images, overwrite=overwrite)
                return
            steps.check_restored(sources, plan, images)
            outputs.check(plan, images)
            journal = Journal(outputs.journal)
            executor = None
            if scheduler is not None:
                executor = stack.enter_context(connect(scheduler)).executor
        except (TypeError, ValueError, OSError) as error:
            stop(str(error))
        table = steps.run(journal, plan, images, executor)
        problems = steps.report(table, outputs, metric, baseline, journal.reused)
    for problem in problems:
        complain(problem)
    if problems:
        raise typer.Exit(1)


def _plan(
    methods: list[str] | None,
    densities: list[str] | None,
    noises: list[str] | None,
    vary: str | None,
    trials: int | None,
    seed: int | None,
    sources: list["RestoredImages"],
    manifests: list["Manifest | None"],
) -> "Plan":
    """The options as a plan. Those that are not given come from a manifest, or the defaults."""
    from denoisers.registry import METHODS
    from denoisers.sweeps.entries import read_density
    from denoisers.sweeps.labels import split_list
    from denoisers.sweeps.plan import DEFAULT_DENSITIES, Plan
    from denoisers.sweeps.varying import read_vary

    def listed(given: list[str] | None) -> list[str]:
        return [item for text in given or [] for item in split_list(text)]

    default = next(
        (manifest.plan for manifest in manifests if manifest),
        Plan.without_methods(DEFAULT_DENSITIES, "salt-pepper", 1, 0),
    )
    if vary is None and default.varied and not noises:
        vary = default.varied.text
    return Plan.of(
        [*(listed(methods) or METHODS), *(source.method() for source in sources)],
        [read_density(text) for text in listed(densities)] or default.densities,
        listed(noises) or [noise.label for noise in default.noises],
        default.trials if trials is None else trials,
        default.seed if seed is None else seed,
    ).varying(None if vary is None else read_vary(vary))
