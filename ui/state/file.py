"""One image with its own settings and strokes, and the events that change only it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Literal

from ui.state.choice import Choice
from ui.state.strokes import Action, Frame, History, Stroke, Tool, in_frame
from ui.state.upload import Part, Upload, crop_around

Attachment = Literal["reference", "defects"]


@dataclass(frozen=True)
class FileState:
    """An uploaded file, or without `upload` the example whose name is `id`.

    Attributes
    ----------
    choice, format
        Restore's method, and its format for downloads if that is not the lossless one.
    page, histories
        The page on show, from 0, and the strokes of each page.
    attachments
        By kind, and by the part of a large photograph whose size they have.
    previewed
        The key of the suggestion whose marks the user asked to see.
    side, centre, shrunk
        The part of a large photograph that the user asked for.
    """

    id: str
    upload: Upload | None = None
    choice: Choice = field(default_factory=Choice)
    format: str = ""
    page: int = 0
    histories: Mapping[int, History] = field(default_factory=dict)
    attachments: Mapping[tuple[Attachment, Part | None], Upload] = field(default_factory=dict)
    previewed: str = ""
    side: int = 0
    centre: tuple[int, int] = (0, 0)
    shrunk: bool = False

    @classmethod
    def of(cls, upload: Upload, choice: Choice) -> "FileState":
        file = cls(upload.id[:12], upload, choice)
        if photo := upload.photo:
            centre = photo.header.rows // 2, photo.header.cols // 2
            return replace(file, side=photo.part.side, centre=centre)
        return file

    @property
    def part(self) -> Part | None:
        """The part that is open. It becomes `wanted_part` once that is decoded."""
        return self.upload.photo.part if self.upload and self.upload.photo else None

    @property
    def wanted_part(self) -> Part | None:
        if not (self.upload and self.upload.photo):
            return None
        crop = crop_around(self.upload.photo.header, *self.centre, self.side)
        return Part(self.side) if self.shrunk else crop

    @property
    def frame(self) -> Frame | None:
        return self.upload.photo.frame if self.upload and self.upload.photo else None

    @property
    def is_painted(self) -> bool:
        return any(history.strokes for history in self.histories.values())

    @property
    def tools(self) -> list[Tool]:
        """Those that were used in the part that is open, on any page."""
        used = {stroke.tool for page in self.histories for stroke in self.strokes(page)}
        return sorted(used, reverse=True)

    def attached(self, kind: Attachment) -> Upload | None:
        return self.attachments.get((kind, self.part))

    def history(self, page: int) -> History:
        return self.histories.get(page, History())

    def strokes(self, page: int) -> tuple[Stroke, ...]:
        """Those in the part that is open, in its pixels."""
        strokes = (in_frame(stroke, self.frame) for stroke in self.history(page).strokes)
        return tuple(filter(None, strokes))


def set_alpha(file: FileState, is_alpha: bool) -> FileState:
    alpha = None if is_alpha else False
    return replace(file, upload=file.upload and replace(file.upload, alpha=alpha))


def open_part(file: FileState, opened: Upload) -> FileState:
    """Keep a part that has been decoded, if it is still the one that is wanted."""
    return (
        replace(file, upload=opened)
        if opened.photo and opened.photo.part == file.wanted_part
        else file
    )


def attach(file: FileState, kind: Attachment, upload: Upload | None) -> FileState:
    """None removes the attachment."""
    attachments = {**file.attachments, (kind, file.part): upload}
    return replace(file, attachments={key: each for key, each in attachments.items() if each})


def choose_kind(file: FileState, kind: str) -> FileState:
    """Name the kind of damage, or with "auto" leave it to the diagnosis."""
    return replace(file, choice=file.choice.for_noise(kind), previewed="")


def paint(file: FileState, page: int, number: int, action: Action) -> FileState:
    """Carry out the viewer's command with this number, once."""
    return _with_history(file, page, file.history(page).after_command(number, action))


def add_strokes(file: FileState, strokes: Mapping[int, Sequence[Stroke]]) -> FileState:
    """Add to each page those of its `strokes` that it does not have."""
    for page, added in strokes.items():
        for stroke in added:
            if stroke not in file.history(page).strokes:
                file = _with_history(file, page, file.history(page).after(stroke))
    return file


def undo_all_strokes(file: FileState) -> FileState:
    for page, history in file.histories.items():
        undone = history.undone + history.strokes[::-1]
        file = _with_history(file, page, replace(history, strokes=(), undone=undone))
    return file


def _with_history(file: FileState, page: int, history: History) -> FileState:
    return replace(file, histories={**file.histories, page: history})
