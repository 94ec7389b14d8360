"""A user's uploads. They are kept in that user's session, in memory, and nowhere else."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, is_dataclass, replace
from functools import partial
from typing import Any

import streamlit as st

from denoisers import files
from denoisers.files.limits import VisitorLimits
from ui.controls.photos import open_photo
from ui.server import internals
from ui.server.cache import digest
from ui.server.compute import compute, session_token
from ui.server.limits import MB, limits
from ui.session import all_states
from ui.state.images import Removed
from ui.state.strokes import History
from ui.state.upload import Upload
from ui.text import plain

COPIES_ON_SHOW = 5  # the image, its result, a second result and their masks
PROBLEMS_SHOWN = 5


@dataclass(eq=False)
class Inbox:
    """By uploader, the files that are not checked yet, and why others were refused.

    `round` is part of the uploaders' keys. Raising it empties them.
    """

    arrivals: dict[str, list[Upload]] = field(default_factory=dict)
    problems: dict[str, list[str]] = field(default_factory=dict)
    round: int = 0


def user_files() -> Inbox:
    return st.session_state.setdefault("uploads", Inbox())


def file_limits() -> "files.Limits":
    allowed = limits()
    return (VisitorLimits if allowed.hosted else files.Limits)(
        pixels=math.ceil(allowed.max_megapixels * 1e6),
        pages=allowed.max_pages,
        total_pixels=math.ceil(allowed.max_total_megapixels * 1e6),
    )


def open_upload(upload: Upload) -> "files.ImageFile":
    allowed = file_limits()
    if upload.photo:
        return upload.read(allowed)
    return compute(
        ("read", upload.key),
        lambda _: upload.read(allowed),
        label=f"Opening {upload.name}",
        channel_values=upload.values or len(upload.data),
    )


def uploader(slot: str, label: str, **options: Any) -> None:
    """A drop zone that hands its files to `next_arrival` and is then empty again.

    Streamlit's uploader forgets its files on a change of page, so it is not left holding them.
    """
    mine, owner = user_files(), session_token()

    def take(key: str) -> None:
        given = st.session_state.get(key)
        # A browser that still shows this uploader sends its files again, as placeholders.
        new = [
            file
            for file in (given if isinstance(given, list) else [given])
            if file is not None and hasattr(file, "getvalue")
        ]
        if new:
            mine.round += 1
            mine.problems[slot] = []
        for file in new:
            data = file.getvalue()
            upload = Upload(file.name, data, digest(owner, file.name, data), mine.round)
            mine.arrivals.setdefault(slot, []).append(upload)
            internals.release_upload(file.file_id)

    take(f"upload-{slot}-{mine.round}")  # in case `runner.fastReruns` cut off the callback
    key, largest = f"upload-{slot}-{mine.round}", st.get_option("server.maxUploadSize")
    st.file_uploader(
        label, key=key, on_change=partial(take, key), max_upload_size=largest, **options
    )


def next_arrival(slot: str, held: int = 0) -> Upload | None:
    """The next file from this uploader that can be used. The others become its problems.

    If the slot's name ends in "images", a large photograph is opened as a crop, and the files
    that are `held` already count towards the limit.
    """
    mine = user_files()
    arrivals = mine.arrivals.get(slot, [])
    while waiting := arrivals[:1]:
        checked = _checked(waiting[0], held, is_image=slot.endswith("images"))
        # Removed only now, since a rerun may interrupt the check.
        arrivals[:] = [other for other in arrivals if other is not waiting[0]]
        if isinstance(checked, Upload):
            return checked
        mine.problems.setdefault(slot, []).append(checked)
    return None


def refuse(slot: str, problem: str) -> None:
    user_files().problems.setdefault(slot, []).append(problem)


def show_problems(slot: str) -> None:
    problems = user_files().problems.get(slot, [])
    for problem in problems[:PROBLEMS_SHOWN]:
        st.error(plain(problem), icon=":material/error:")
    if len(problems) > PROBLEMS_SHOWN:
        with st.expander(f"{len(problems) - PROBLEMS_SHOWN} more could not be used"):
            st.text("\n\n".join(problems[PROBLEMS_SHOWN:]))
    if problems:
        st.button("Dismiss", key=f"dismiss-{slot}", on_click=problems.clear, type="tertiary")


def lack_of_room(upload: Upload) -> str | None:
    """A message if the server's memory for uploads cannot hold this measured one too."""
    mine, others = all_states()
    # The user's own removed files make way for it.
    needed = _memory([*_uploads_in(mine), upload]) + sum(_memory(_uploads_in(o)) for o in others)
    needed += sum(len(each.data) for each in _uploads_in(others, removed=True))
    if needed <= limits().uploads_mb * MB:
        return None
    return (
        f"There is no room for {upload.name} on this server just now. Remove some files, "
        "try again in a few minutes, or run Impulse Lab on your own computer."
    )


def _memory(uploads: Iterable[Upload]) -> int:
    """The bytes that one user's files take. Only one is open at a time."""
    kept = {each.id: each for each in uploads}.values()
    largest = max((each.decoded_bytes for each in kept), default=0)
    parts = sum(each.decoded_bytes for each in kept if each.photo)
    return sum(len(each.data) for each in kept) + parts + COPIES_ON_SHOW * largest


def _uploads_in(value: object, *, removed: bool = False) -> Iterator[Upload]:
    """The uploads in use anywhere in a state, or else the removed ones."""
    if isinstance(value, Upload):
        yield from [] if removed else [value]
    elif isinstance(value, Removed):
        yield from _uploads_in(value.file) if removed else []
    elif is_dataclass(value) and not isinstance(value, History):
        yield from _uploads_in(vars(value), removed=removed)
    elif isinstance(value, Mapping | tuple | list):
        for member in list(value.values() if isinstance(value, Mapping) else value):
            yield from _uploads_in(member, removed=removed)


def _checked(upload: Upload, held: int, *, is_image: bool) -> Upload | str:
    """The upload with its measurements, or why it cannot be used."""
    most = limits().max_files
    if is_image and held >= most:
        return f"{upload.name} was left out: the limit is {most} files. Remove some."
    try:
        if is_image:
            upload = replace(upload, photo=open_photo(upload.name, upload.data))
        upload = upload.measured(open_upload(upload))
    except files.ImageFileError as error:
        return str(error)
    return lack_of_room(upload) or upload
