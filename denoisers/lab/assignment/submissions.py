"""Finding each student's files in a folder of folders or ZIPs, or in one ZIP of ZIPs.

A student's own ZIP is opened only while it is being scored. No code in it is run.
"""

import io
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import islice
from pathlib import Path, PurePosixPath

from denoisers.files import EXTENSIONS
from denoisers.lab.archives import (
    Files,
    Opener,
    file_opener,
    folder_members,
    read_member,
    visible,
    zip_members,
)
from denoisers.sweeps.noisy_export import MANIFEST, NOISY_FOLDER, Manifest, read_manifest
from denoisers.sweeps.restored import TAG

MOST_LEVELS = 4  # of ZIP files inside each other
MOST_STUDENTS = 1000
LARGEST = 500 * 2**20  # bytes of the inner ZIP files that are open at one time
LARGEST_MANIFEST = 4 * 2**20
OTHER_ARCHIVES = (".rar", ".7z", ".tar", ".gz", ".tgz")
# What course systems and browsers add to a name.
ADDED = re.compile(r"(?i)_assignsubmission_\w*$|\.(zip|rar|7z|tar|tar\.gz|tgz)$")


@dataclass(frozen=True)
class Submission:
    """A folder or file that was handed in.

    Attributes
    ----------
    path
        Where it is, from the folder or ZIP that the teacher gave.
    levels
        How many ZIP files it lies in.
    largest
        The bytes that the ZIP files among its `files` may have together.
    """

    path: str
    files: Files
    levels: int = 0
    largest: int = LARGEST

    @property
    def name(self) -> str:
        return ADDED.sub("", PurePosixPath(self.path).name)

    def results(self) -> Files:
        """Its files, with its ZIP files opened until results are found. Raises `ValueError`."""
        found, problem = self, ""
        while not _tags(found.files) and any(map(_is_zip, found.files)):
            found, problem = _opened(found)
        if not _tags(found.files):
            if problem:
                raise ValueError(problem)
            if other := [path for path in found.files if path.lower().endswith(OTHER_ARCHIVES)]:
                raise ValueError(f"{other[0]} is not a ZIP file. Hand it in as a ZIP.")
        own = f"{PurePosixPath(self.path).name}/"
        if not all(path.startswith(own) for path in found.files):
            return found.files
        return {path.removeprefix(own): opener for path, opener in found.files.items()}


def is_handed_in(file: str) -> bool:
    """Whether a loose file is a student's archive, of any kind."""
    return file.lower().endswith((".zip", *OTHER_ARCHIVES))


def from_path(path: Path) -> Submission:
    if not path.exists():
        raise ValueError(f"{path} does not exist. Check the path.")
    name = path.resolve().name
    if path.is_dir():
        return Submission(name, folder_members(path))
    with suppress(ValueError):
        return Submission(name, zip_members(name, path), 1)
    return Submission(name, {name: file_opener(path)})


def from_uploads(uploads: Iterable[tuple[str, bytes]], largest: int) -> list[Submission]:
    """One for each archive, one for each uploaded folder, and one for the other files."""
    found: list[Submission] = []
    folders: dict[str, Files] = defaultdict(dict)
    for name, data in uploads:
        folder, slash, inside = name.partition("/")
        if slash:
            folders[folder][inside] = _opener(data)
        elif is_handed_in(name):
            found.append(Submission(name, {name: _opener(data)}, 0, max(largest, len(data))))
        else:
            folders["Loose files"][name] = _opener(data)
    return found + [Submission(name, visible(files), 0, largest) for name, files in folders.items()]


def students_in(given: Submission) -> list[Submission] | None:
    """The students, or None if it is one student's work."""
    parts = _parts(given)
    tags = Counter(tag for part in parts for tag in _tags(part.files))
    loose = {path: opener for path, opener in given.files.items() if "/" not in path}
    holding = [part for part in parts if _tags(part.files) or any(map(_is_zip, part.files))]
    if max(tags.values(), default=0) < 2:
        # A student's working folder may hold other ZIP files, such as the handout.
        if _tags(loose) or any(
            path.lower().split("/")[0] in (MANIFEST, NOISY_FOLDER) for path in given.files
        ):
            return None
        if len(holding) == 1:
            return _students_inside(holding[0])
        if all(_tags(part.files) for part in holding):  # one set of results, in several folders
            return None
        if len(list(islice(filter(may_hold_results, holding), 2))) < 2:
            return None
    if _tags(loose):
        parts.append(replace(given, files=loose))
    return parts


def whole_class(given: Iterable[Submission]) -> list[Submission]:
    students = [student for each in given for student in students_in(each) or [each]]
    if len(students) > MOST_STUDENTS:
        raise ValueError(f"That is over {MOST_STUDENTS:,} submissions. Split the class.")
    return students


def common_manifest(students: Iterable[Submission]) -> Manifest | None:
    """The one that most students returned, or else the larger, since a student can edit theirs."""
    found = []
    for student in students:
        with suppress(ValueError, StopIteration):
            files = student.results()
            path = next(path for path in files if PurePosixPath(path.lower()).name == MANIFEST)
            found.append(read_manifest(read_member(path, files[path], LARGEST_MANIFEST)))
    return max(found, key=lambda each: (found.count(each), image_count(each)), default=None)


def image_count(manifest: Manifest) -> int:
    """Of noisy images."""
    plan = manifest.plan
    return len(manifest.images) * len(plan.noises) * len(plan.densities) * plan.trials


def _parts(given: Submission) -> list[Submission]:
    """The folders and archives directly inside. A ZIP beside its unpacked copy is left out."""
    parts: dict[str, Files] = defaultdict(dict)
    for path, opener in given.files.items():
        first, slash, rest = path.partition("/")
        if first != NOISY_FOLDER and (slash or is_handed_in(first)):
            parts[first][rest or first] = opener
    return [
        replace(
            given, path=given.path if name == given.path else f"{given.path}/{name}", files=files
        )
        for name, files in parts.items()
        if not (_is_zip(name) and _tags(parts.get(name[:-4], {})))
    ]


def _students_inside(wrapper: Submission) -> list[Submission] | None:
    name = PurePosixPath(wrapper.path).name
    if list(wrapper.files) != [name]:
        return students_in(wrapper)
    opened, _ = _opened(wrapper)
    files = {path.removeprefix(f"{name}/"): opener for path, opener in opened.files.items()}
    return students_in(replace(opened, files=files, largest=wrapper.largest))


def may_hold_results(part: Submission) -> bool:
    try:
        return bool(_tags(part.results()))
    except ValueError:
        return True


def _opened(given: Submission) -> tuple[Submission, str]:
    """With each ZIP file replaced by a folder, and why any could not be."""
    files: Files = {}
    room, problem = given.largest, ""
    for path, opener in given.files.items():
        try:
            if not _is_zip(path):
                files[path] = opener
            elif given.levels >= MOST_LEVELS:
                raise ValueError(f"{path} lies in too many other ZIP files. Pack it only once.")
            else:
                # Charged first, so that many files that are too large are not all read.
                allowed, room = room, 0
                data = read_member(path, opener, allowed)
                room = allowed - len(data)
                members = zip_members(path, io.BytesIO(data))
                files |= {f"{path}/{inside}": member for inside, member in members.items()}
        except ValueError as error:
            problem = problem or str(error)
    return replace(given, files=files, levels=given.levels + 1, largest=room), problem


def _tags(files: Mapping[str, Opener]) -> set[str]:
    """Of the restored images."""
    paths = [PurePosixPath(path.lower()) for path in files]
    images = [p for p in paths if p.suffix in EXTENSIONS and p.parent.name != NOISY_FOLDER]
    return {tag for path in images for tag in TAG.findall(path.name)}


def _is_zip(path: str) -> bool:
    return path.lower().endswith(".zip")


def _opener(data: bytes) -> Opener:
    return lambda: io.BytesIO(data)
