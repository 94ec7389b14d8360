"""A file that a user uploaded, and the part of it that is open if it is a large photograph."""

from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING

from denoisers import files
from denoisers.files.model import with_alpha
from ui.state.strokes import Frame

if TYPE_CHECKING:
    from denoisers.files.large_photos import PhotoHeader


@dataclass(frozen=True)
class Part:
    """A square crop with its top left corner, or with no corner the whole photograph shrunk."""

    side: int
    corner: tuple[int, int] | None = None

    @property
    def title(self) -> str:
        return "crop" if self.corner else "shrunk"


def crop_around(header: "PhotoHeader", row: float, col: float, side: int) -> Part:
    """The crop inside the photograph whose centre is nearest to (row, col)."""
    top, left = (
        max(min(round(centre - side / 2), size - side), 0)
        for centre, size in ((row, header.rows), (col, header.cols))
    )
    return Part(side, (top, left))


@dataclass(frozen=True)
class Photo:
    """A photograph that is too large for this server. `file` holds the pixels of `part`."""

    header: "PhotoHeader"
    thumbnail: str = field(repr=False)  # a data URL
    part: Part
    file: "files.ImageFile" = field(compare=False, repr=False)

    @property
    def frame(self) -> Frame:
        rows, cols = self.file.pixels.shape[:2]
        if self.part.corner is None:
            return Frame((0, 0), (self.header.rows, self.header.cols), (rows, cols))
        return Frame(self.part.corner, (rows, cols), (rows, cols))


@dataclass(frozen=True)
class Upload:
    """One file.

    Attributes
    ----------
    id
        Depends on its name, its bytes and its owner.
    batch
        The same for files that were uploaded together.
    decoded_bytes, values, sizes
        The bytes of all its pages, the channel values of the largest, and each one's rows and
        columns.
    alpha
        False if the user said that the last channel of a bare array is not alpha.
    """

    name: str
    data: bytes = field(repr=False)
    id: str
    batch: int = 0
    decoded_bytes: int = 0
    values: int = 0
    sizes: tuple[tuple[int, ...], ...] = ()
    photo: Photo | None = None
    alpha: bool | None = None

    @property
    def key(self) -> object:
        """Identifies its pixels in a cache key."""
        return self.id, self.alpha, self.photo and self.photo.part

    @property
    def title(self) -> str:
        return f"{self.name} ({self.photo.part.title})" if self.photo else self.name

    def read(self, allowed: "files.Limits") -> "files.ImageFile":
        """Decode it now. On a page, use `open_upload`."""
        if self.photo:
            file = self.photo.file
        else:
            file = files.read_image(self.data, name=self.name, limits=allowed)
        pages = zip(file.frames, file.metadata, strict=True)
        return replace(file, metadata=[with_alpha(*page, self.alpha) for page in pages])

    def measured(self, file: "files.ImageFile") -> "Upload":
        return replace(
            self,
            decoded_bytes=sum(frame.nbytes for frame in file.frames),
            values=max(frame.size for frame in file.frames),
            sizes=tuple(frame.shape[:2] for frame in file.frames),
        )

    def fits(self, image: "Upload") -> bool:
        """Whether this file, as a mask, has the size of every page of `image`."""
        return image.sizes in (self.sizes, self.sizes * len(image.sizes))
