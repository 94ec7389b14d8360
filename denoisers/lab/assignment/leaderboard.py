"""Scoring a class, one student at a time, beside built-in methods."""

import hashlib
import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import PurePosixPath
from typing import Any

import numpy as np
import pandas as pd

from denoisers import metrics
from denoisers._core.progress import Progress, ignore
from denoisers.files import Limits
from denoisers.lab.assignment.submissions import Submission
from denoisers.registry import METHODS
from denoisers.sweeps.cells import Cell
from denoisers.sweeps.columns import METRICS, percent
from denoisers.sweeps.entries import method_spec
from denoisers.sweeps.labels import first_few
from denoisers.sweeps.noisy_export import MANIFEST, file_name
from denoisers.sweeps.restored import RestoredImages
from denoisers.sweeps.tasks import MethodSpec, Task

MEASURES: Mapping[str, Callable[[np.ndarray, np.ndarray], float]] = {
    "psnr": metrics.psnr,
    "ssim": metrics.ssim,
    "mse": metrics.mse,
    "mae": metrics.mae,
}
DEFAULT_METHODS = ("median", "amf")
STUDENT, BUILT_IN = "Student", "Built-in"
LARGEST_PROBE = 2**20  # values of the image on which every built-in method is tried
PROBLEMS = "Missing or unreadable"


@dataclass
class Entry:
    """One row. `scores` and `digests` are by cell, and have only those with a usable result."""

    name: str
    kind: str
    path: str = ""
    scores: dict[Cell, float] = field(default_factory=dict)
    digests: dict[Cell, str] = field(default_factory=dict)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Scores:
    students: list[Entry]
    methods: list[Entry]
    cells: list[Cell]
    metric: str


def score_class(
    students: Sequence[Submission],
    cells: Sequence[Cell],
    methods: Sequence[MethodSpec],
    metric: str = "psnr",
    *,
    limits: Limits | None = None,
    progress: Progress = ignore,
) -> Scores:
    scores = Scores([], [], list(dict.fromkeys(cells)), metric)
    names = Counter(student.name for student in students)

    def advance(_: float) -> None:
        progress((len(scores.students) + len(scores.methods)) / (len(students) + len(methods)))

    for student in students:
        entry = _score_student(student, scores.cells, metric, limits, advance)
        if names[student.name] > 1:
            entry.notes.append("Another submission has the same name.")
        scores.students.append(entry)
    for method in methods:
        entry = _score(Entry(method.label, BUILT_IN), method, scores.cells, metric, advance)
        scores.methods.append(entry)
    return scores


def look_alikes(scores: Scores, progress: Progress = ignore) -> list[Entry]:
    """The other built-in methods, at their defaults, that give a student's result in one cell."""
    if not (small := [cell for cell in scores.cells if cell.picture.pixels.size <= LARGEST_PROBE]):
        return []
    cell = sorted(small, key=lambda cell: cell.density)[len(small) // 2]
    explained = {None, *(each.digests.get(cell) for each in scores.methods)}
    unexplained = {each.digests.get(cell) for each in scores.students} - explained
    tried: list[Entry] = []

    def advance(_: float) -> None:
        progress(len(tried) / len(METHODS))

    for method in map(method_spec, METHODS if unexplained else ()):
        entry = _score(Entry(method.label, BUILT_IN), method, [cell], scores.metric, advance)
        if entry.digests.get(cell) in unexplained:
            _score(entry, method, scores.cells, scores.metric, advance)
        tried.append(entry)
    return [entry for entry in tried if entry.digests.get(cell) in unexplained]


def leaderboard(scores: Scores, others: Sequence[Entry] = ()) -> pd.DataFrame:
    """One row for each student and method, best first. Incomplete ones are last, with no rank.

    `others` are methods that get no row, but are named where a student's results equal theirs.
    """
    digests = {cell: _digest(cell.picture.pixels) for cell in scores.cells}
    references = [Entry("the clean image", "", digests=digests), *scores.methods, *others]
    students = [
        replace(entry, notes=[*_equalities(entry, references, scores.students), *entry.notes])
        for entry in scores.students
    ]
    return _table([*students, *scores.methods], scores.cells, scores.metric)


def _score_student(
    student: Submission, cells: list[Cell], metric: str, limits: Limits | None, progress: Progress
) -> Entry:
    entry = Entry(student.name, STUDENT, student.path)
    try:
        # A student's own manifest decides nothing, so it does not matter if it is damaged.
        files = {
            p: f for p, f in student.results().items() if PurePosixPath(p.lower()).name != MANIFEST
        }
        images = RestoredImages(student.name, files, "", limits)
    except ValueError as error:
        return replace(entry, problems=[str(error)])
    if unused := images.unused(cells):
        entry.notes.append(
            f"Not used, as no noisy image has that name: {first_few(unused, ', ', 2)}."
        )
    return _score(entry, images.method(), cells, metric, progress)


def _score(
    entry: Entry, method: MethodSpec, cells: list[Cell], metric: str, progress: Progress
) -> Entry:
    warnings: list[str] = []
    for cell in cells:
        progress(0)
        try:
            output = Task(cell, method).output(cell.corrupt()[0], progress)
            entry.scores[cell] = MEASURES[metric](cell.picture.pixels, output.image)
        except ValueError as error:
            entry.problems.append(str(error) if method.restored else f"{file_name(cell)}: {error}")
            continue
        entry.digests[cell] = _digest(output.image)
        warnings += output.warnings
    entry.notes += [first_few(warnings, " ", 1)] if warnings else []
    return entry


def _equalities(entry: Entry, references: list[Entry], students: list[Entry]) -> list[str]:
    """Students who share a reference's result are not also listed as equal to each other."""
    notes, left = [], dict(entry.digests)

    def shared(other: Entry) -> list[Cell]:
        return [cell for cell, digest in left.items() if other.digests.get(cell) == digest]

    for reference in references:
        if same := shared(reference):
            name = f"the built-in {reference.name}" if reference.kind else reference.name
            notes.append(f"Equal to {name} in {len(same)} of {len(entry.digests)}.")
            left = {cell: digest for cell, digest in left.items() if cell not in same}
    counts = [(other.name, len(shared(other))) for other in students if other is not entry]
    if peers := [f"{name} in {count} of {len(entry.digests)}" for name, count in counts if count]:
        notes.append(f"Equal to {first_few(peers, ', ', 5)}.")
    return notes


def _table(entries: list[Entry], cells: list[Cell], metric: str) -> pd.DataFrame:
    style = METRICS[metric]
    groups = {style.heading: cells} | {
        percent(density): [cell for cell in cells if cell.density == density]
        for density in sorted({cell.density for cell in cells})
    }
    rows: list[dict[str, Any]] = [
        {"Name": entry.name, "Kind": entry.kind}
        # A mean over some of the images would reward leaving out the hard ones.
        | {
            name: float(np.mean([entry.scores.get(cell, math.nan) for cell in group]))
            for name, group in groups.items()
        }
        | {
            "Scored": len(entry.scores),
            "Of": len(cells),
            PROBLEMS: first_few(entry.problems, " ", 3),
            "Notes": " ".join(entry.notes),
            "File": entry.path,
        }
        for entry in entries
    ]
    ascending = not style.higher_is_better
    table = pd.DataFrame(rows).sort_values(
        ["Scored", style.heading, "Name"], ascending=[False, ascending, True], ignore_index=True
    )
    ranked = table[style.heading].where(table["Kind"] == STUDENT)
    table.insert(0, "Rank", ranked.rank(method="min", ascending=ascending).astype("Int64"))
    return table


def score_columns(table: pd.DataFrame) -> list[str]:
    """The overall score, then that at each density."""
    columns = list(table.columns)
    return columns[columns.index("Kind") + 1 : columns.index("Scored")]


def _digest(image: np.ndarray) -> str:
    return hashlib.sha256(np.ascontiguousarray(image).tobytes()).hexdigest()
