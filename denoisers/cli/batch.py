"""Working through the files of `impulse-lab denoise`.

This process reads and writes every file, in order. Workers only compute, so the results are the
same however many there are, and a cluster needs no shared folder.
"""

import itertools
import time
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, CancelledError
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from typing import NamedTuple

from denoisers import files
from denoisers._core.progress import Progress, part_of
from denoisers.batch_report import FileReport, PageReport
from denoisers.cli import messages, work
from denoisers.cli.destination import Destination
from denoisers.cli.journal import Journal
from denoisers.cli.plan import Plan, Task
from denoisers.cli.settings import Settings
from denoisers.cli.terminal import complain, progress_bar, say, warn
from denoisers.cli.workers import Pending, Workers
from denoisers.files.stacks import Stack, find_stack
from denoisers.registry import DEFAULT_METHOD, METHODS

# Writes the result and the noise map to these paths. Returns each page's figures, and the losses.
Writer = Callable[[list[Path], Progress], tuple[list[PageReport], list[str]]]
RestoredPage = tuple[files.ImageFile, work.Restored]


class Outcome(NamedTuple):
    """An input's row and new files. Nothing was `saved` if it failed or was done already."""

    row: FileReport
    saved: list[Path]


@dataclass
class Batch:
    plan: Plan
    settings: Settings
    journal: Journal
    workers: Workers
    limits: files.Limits
    noise_maps: bool
    overwrite: bool
    rows: list[FileReport] = field(default_factory=list)

    def run(self) -> bool:
        """Restore every file, continuing after failures. True if there were none."""
        started, tasks, already_done = time.monotonic(), self.plan.tasks, 0
        for problem in self.plan.problems:
            complain(problem)
        queue = self.workers.ahead(map(self._start, tasks))
        for number, (task, pending) in enumerate(zip(tasks, queue, strict=True), 1):
            say(f"[{number}/{len(tasks)}] {task.source}", "bold")
            try:
                with progress_bar() as progress:
                    outcome = pending.finish(progress)
            except (BrokenExecutor, CancelledError):
                complain(self.workers.when_lost)
                self.rows += [
                    FileReport.failed(str(each.source), "The workers stopped.")
                    for each in tasks[number - 1 :]
                ]
                break
            except Exception as error:  # whatever went wrong, the next file may be fine
                complain(reason := messages.explain(error, task.source))
                self.rows.append(FileReport.failed(str(task.source), reason))
            else:
                self._report(outcome)
                self.rows.append(outcome.row)
                already_done += not outcome.saved
        if skipped := self.plan.skipped:
            say(f"Skipped as not images, or as earlier results: {messages.listed(skipped)}")
        messages.summarise(self.rows, already_done, len(tasks), time.monotonic() - started)
        return not self.plan.problems and all(row.status != "failed" for row in self.rows)

    def _start(self, task: Task) -> Pending[Outcome]:
        """Read a file and submit it. An error is raised later, when the file's turn comes."""
        try:
            may_stream = self.plan.format in (None, "TIFF")
            if may_stream and (stack := find_stack(task.source, alpha=self.settings.alpha)):
                return self._start_stack(task, stack)
            return self._start_file(task)
        except Exception as error:
            return Pending(partial(_raise, error))

    def _start_file(self, task: Task) -> Pending[Outcome]:
        file = files.read_image(
            task.source, name=str(task.source), limits=self.limits, alpha=self.settings.alpha
        )
        job = self._work(file, self.settings)
        format = self.plan.format or files.output_format(file)
        destination = self._destination(task, format, len(file.frames))
        if destination.is_done:
            return Pending(partial(self._already_done, task, destination))
        destination.check_existing(compare_later=True)
        pending = self.workers.submit(
            work.restore_and_encode, job, format, destination.result.name, nbytes=job.nbytes
        )

        def write(paths: list[Path], progress: Progress) -> tuple[list[PageReport], list[str]]:
            reports, losses, contents = pending.finish(progress)
            for path, content in zip(paths, contents, strict=True):
                path.write_bytes(content)
            return reports, losses

        return Pending(partial(self._save, task, destination, write), job.nbytes)

    def _start_stack(self, task: Task, stack: Stack) -> Pending[Outcome]:
        destination = self._destination(task, "TIFF", stack.count)
        if destination.is_done:
            return Pending(partial(self._already_done, task, destination))
        destination.check_existing(compare_later=False)
        write = partial(self._write_stack, stack, destination.result.name)
        return Pending(partial(self._save, task, destination, write))

    def _write_stack(
        self, stack: Stack, name: str, paths: list[Path], progress: Progress
    ) -> tuple[list[PageReport], list[str]]:
        """Read, restore and write a few pages at a time."""

        def submit(number: int, page: files.ImageFile) -> Pending[RestoredPage]:
            job = self._work(page, self.settings.for_page(number, stack.count), number == 0)
            pending = self.workers.submit(work.restore, job, nbytes=job.nbytes)
            return Pending(lambda progress: (page, pending.finish(progress)), job.nbytes)

        reports: list[PageReport] = []
        with ExitStack() as opened:
            output, *maps = (opened.enter_context(stack.writer(path, name)) for path in paths)
            submitted = itertools.starmap(submit, enumerate(stack.pages()))
            for number, pending in enumerate(self.workers.ahead(submitted)):
                share = part_of(progress, number / stack.count, (number + 1) / stack.count)
                page, restored = pending.finish(share)
                output.add(restored.frames[0], like=page)
                for writer, noise_map in zip(maps, restored.maps, strict=True):
                    writer.add(noise_map)
                reports += restored.reports
                share(1)
        return reports, output.losses

    def _work(self, file: files.ImageFile, settings: Settings, first: bool = True) -> work.Work:
        masks = settings.masks_for(file)
        return work.Work(file, settings.method, settings.params, masks, self.noise_maps, first)

    def _destination(self, task: Task, format: str, pages: int) -> Destination:
        path = self.plan.result_path(task, format)
        destination = Destination(
            task.source, path, self.settings.digests, self.journal, overwrite=self.overwrite
        )
        if self.noise_maps:
            destination.add_map(self.plan.map_paths(task, path, work.map_format(pages)))
        return destination

    def _save(
        self, task: Task, destination: Destination, write: Writer, progress: Progress
    ) -> Outcome:
        with destination.drafts() as drafts:
            reports, losses = write(drafts, progress)
            row = FileReport.of(str(task.source), reports, str(destination.result))
            row = replace(row, notes=(*row.notes, *losses, *self.plan.notes_on(destination.result)))
            return Outcome(row, destination.save(drafts, row))

    def _already_done(self, task: Task, destination: Destination, progress: Progress) -> Outcome:
        assert destination.earlier is not None
        if self.noise_maps and destination.map is None:
            warn(f"{task.source}: No noise map can be made, as the result has replaced the input.")
        row = replace(destination.earlier, file=str(task.source), output=str(destination.result))
        return Outcome(row, [])

    def _report(self, outcome: Outcome) -> None:
        row, saved = outcome
        if saved:
            messages.describe(row)
        for path in saved:
            say(f"  Saved {path}")
        if not saved:
            say(f"  Already done: {row.output}")
        flags, result = ["--noise-maps"] if self.noise_maps else [], Path(row.output)
        source = result if row.changed_pixels else Path(row.file)  # the repairs so far are kept
        for kind in row.suggestions:
            title = METHODS[DEFAULT_METHOD].parameter("noise").title_of(kind)
            command = self.settings.command_with_noise(
                kind, source, self.plan.trial_path(result, kind), *flags
            )
            say(f'  To repair it as "{title}", use --damage {kind}:', "yellow")
            say(f"    {command}")


def _raise(error: Exception, progress: Progress) -> Outcome:
    raise error
