"""`impulse-lab denoise`: its options. The work is in `batch.py`."""

import os
from contextlib import ExitStack
from functools import partial
from pathlib import Path
from typing import Annotated

import typer

from denoisers.cli.cluster import SchedulerOption
from denoisers.cli.terminal import complain, interruptible, say, stop


def denoise(
    inputs: Annotated[
        list[Path],
        typer.Argument(
            metavar="INPUT...",
            readable=False,  # an unreadable file fails later, and the others continue
            help="Image files, and folders to search for them.",
        ),
    ],
    output: Annotated[
        str | None,
        typer.Option(
            "--output",
            "-o",
            metavar="PATH",
            help="A folder, or a file name if there is one input. "
            "By default, results go beside their inputs, as NAME-restored.",
        ),
    ] = None,
    method: Annotated[
        str | None,
        typer.Option(
            "--method", "-m", metavar="ID", help="One of 'impulse-lab methods'. By default, auto."
        ),
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option(
            "--param",
            "-p",
            metavar="NAME=VALUE",
            help="A parameter of the method. May be repeated. See 'impulse-lab methods ID'.",
        ),
    ] = None,
    noise: Annotated[
        str | None,
        typer.Option(
            "--damage",
            "--noise",
            metavar="KIND",
            help="The kind of damage to repair, in place of auto's diagnosis. "
            "'impulse-lab methods auto' lists the kinds.",
        ),
    ] = None,
    sensitivity: Annotated[
        str | None,
        typer.Option(
            metavar="0..1",
            help="Higher values make auto mark more pixels as noise. By default, 0.5.",
        ),
    ] = None,
    size: Annotated[
        str | None,
        typer.Option(metavar="PIXELS", help="The width of the largest dust or specks to remove."),
    ] = None,
    polarity: Annotated[
        str | None,
        typer.Option(metavar="both|bright|dark", help="Which marks auto may repair."),
    ] = None,
    grain: Annotated[
        str | None,
        typer.Option(
            metavar="keep|remove",
            help="With remove, auto also reduces Gaussian grain, and every pixel may change.",
        ),
    ] = None,
    mask: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="A defect map. Only pixels that are not black in it change."
        ),
    ] = None,
    repair: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="A mask of pixels to repair, besides those detected."),
    ] = None,
    protect: Annotated[
        Path | None, typer.Option(metavar="FILE", help="A mask of pixels that must not change.")
    ] = None,
    no_alpha: Annotated[
        bool,
        typer.Option("--no-alpha", help="No channel is transparency: restore all of them."),
    ] = False,
    table: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Also save a CSV table, with a row for each file."),
    ] = None,
    noise_maps: Annotated[
        bool, typer.Option("--noise-maps", help="Also save a noise map beside each result.")
    ] = False,
    format: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="png, tiff, webp, bmp, pnm, npy, gif, jpeg or avif. "
            "By default, one that loses nothing.",
        ),
    ] = None,
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Allow existing files to be replaced.")
    ] = False,
    jobs: Annotated[
        int,
        typer.Option(
            "--jobs", "-j", min=1, metavar="N", help="How many files or pages to work on at once."
        ),
    ] = 1,
    scheduler: SchedulerOption = None,
) -> None:
    """Remove the noise from files and folders. Depth, pages, alpha and metadata are kept."""
    # Before NumPy loads: idle BLAS threads keep running, and would take cores from other jobs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from denoisers.cli.batch import Batch
    from denoisers.cli.claims import claim
    from denoisers.cli.journal import Journal, digest_of, real_path
    from denoisers.cli.plan import make_plan
    from denoisers.cli.settings import Settings
    from denoisers.cli.table import Table
    from denoisers.cli.workers import start_workers
    from denoisers.files import Limits

    shortcuts = {"noise": noise, "sensitivity": sensitivity, "size": size}
    shortcuts |= {"polarity": polarity, "grain": grain}
    pairs = [*(param or []), *(f"{k}={v}" for k, v in shortcuts.items() if v is not None)]
    given = {"mask": mask, "repair": repair, "protect": protect}
    masks = {option: path for option, path in given.items() if path is not None}
    with interruptible("Stopped. Run the same command to resume."), ExitStack() as stack:
        try:
            limits = Limits()
            settings = Settings.parse(method, pairs, masks, False if no_alpha else None)
            find_work = partial(make_plan, inputs, output, format, list(masks.values()))
            stack.enter_context(claim([*find_work(Journal()).claims(), table]))
            journal = Journal()  # another run may have written files until now, so look again
            plan = find_work(journal)
            request = (list(map(real_path, inputs)), output, plan.format)
            commands = [digest_of(each, *request) for each in settings.digests]
            csv = None if table is None else Table(table, commands, plan, journal, overwrite)
            workers = stack.enter_context(start_workers(jobs, scheduler))
        except (TypeError, ValueError, OSError) as error:
            stop(str(error))
        batch = Batch(plan, settings, journal, workers, limits, noise_maps, overwrite)
        succeeded = batch.run()
        if csv:
            try:
                csv.save(batch.rows)
                say(f"Saved {table}")
            except OSError as error:
                complain(f"{table} cannot be saved: {error.strerror or error}")
                succeeded = False
    if not succeeded:
        raise typer.Exit(1)
