"""An image that is too large for this server, and is opened as a crop or shrunk."""

import base64
import io
import math
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, TypeVar

from denoisers import files
from denoisers._core.memory import free_memory
from denoisers._core.progress import Progress
from denoisers.files.limits import VisitorLimits
from denoisers.files.previews import eight_bit
from ui.server import process, tuning
from ui.server.compute import NETWORK_BYTES, compute, free_cache, session_token
from ui.server.limits import limits
from ui.state.upload import Part, Photo, crop_around
from ui.viewer.display import levels_of

if TYPE_CHECKING:  # it loads every codec, which the first picture must not wait for
    from denoisers.files.large_photos import PhotoHeader

Kept = TypeVar("Kept")

SIDES = (600, 1000, 1400)  # a colour crop of the first also fits the hosted Stages page
THUMBNAIL_SIDE = 400
COPIES_WHILE_DECODING = 3


def allowed_sides() -> list[int]:
    longest = math.isqrt(math.ceil(limits().max_megapixels * 1e6))
    return [side for side in SIDES if side <= longest] or [longest]


def open_photo(name: str, data: bytes) -> Photo | None:
    """The centre of an image that is above the limit for a page, or else None."""
    from denoisers.files.large_photos import read_header

    header, allowed = read_header(data), limits()
    if header is None or allowed.max_photo_megapixels <= allowed.max_megapixels:
        return None
    if (megapixels := header.rows * header.cols / 1e6) <= allowed.max_megapixels:
        return None
    if megapixels > allowed.max_photo_megapixels:
        raise files.ImageFileError(
            f"{name} is too large: it is {header.cols:,} x {header.rows:,} pixels, and the limit "
            f"is {allowed.max_photo_megapixels:g} megapixels. Crop it, or run Impulse Lab on your "
            "own computer."
        )

    def centre_of(whole: "files.ImageFile") -> Photo:
        rows, cols = whole.pixels.shape[:2]
        upright = header._replace(rows=rows, cols=cols)
        part = crop_around(upright, rows // 2, cols // 2, allowed_sides()[0])
        return Photo(upright, _thumbnail(whole), part, _cut(whole, part))

    return _decode(name, data, header, None, centre_of)


def read_part(name: str, data: bytes, header: "PhotoHeader", part: Part) -> "files.ImageFile":
    return _decode(name, data, header, part, partial(_cut, part=part))


def _cut(whole: "files.ImageFile", part: Part) -> "files.ImageFile":
    from denoisers.files.large_photos import crop, reduced

    return crop(whole, *part.corner, part.side) if part.corner else reduced(whole, part.side)


def _decode(
    name: str,
    data: bytes,
    header: "PhotoHeader",
    part: Part | None,
    keep: Callable[["files.ImageFile"], Kept],
) -> Kept:
    """What `keep` makes of the whole image, which is in memory only until then."""
    from denoisers.files.large_photos import read_whole

    reduced_side = part.side if part and not part.corner else None
    pixels = math.ceil(limits().max_photo_megapixels * 1e6)

    def work(_: Progress) -> Kept:
        most = _room_for(name, header.memory) // COPIES_WHILE_DECODING
        allowed = VisitorLimits(pixels, limits().max_pages, pixels, most)
        return keep(read_whole(data, name, allowed, reduced_side))

    # Nobody waits for a sure refusal. The job that is running now will have freed its memory.
    _room_for(name, header.memory - NETWORK_BYTES)
    key = ("photo", session_token(), name, data, part)
    # In the networks' queue, so that none of them takes the room while it is being decoded.
    return compute(key, work, label=f"Opening {name}", network=True, cached=False)


def _room_for(name: str, needed: int) -> int:
    """The bytes that decoding may take, if they are at least those `needed`."""

    def room() -> int:
        return min(process.room(), free_memory())

    if room() < needed:
        process.collect_garbage()  # which also returns freed memory to the system
    if (lacking := needed - room()) > 0:
        free_cache(lacking)
        tuning.return_freed_memory()
    if (left := room()) < needed:
        raise files.ImageFileError(
            f"This server has too little free memory to open {name}. Upload a crop or a smaller "
            "copy, try again when it is less busy, or run Impulse Lab on your own computer."
        )
    return left


def _thumbnail(whole: "files.ImageFile") -> str:
    """As a data URL."""
    step = math.ceil(max(whole.pixels.shape[:2]) / (2 * THUMBNAIL_SIDE))
    pixels = files.as_rgb(whole.pixels[::step, ::step], whole.metadata[0])
    levels, stream = levels_of(pixels), io.BytesIO()
    picture = eight_bit(pixels, *levels["stretch" if levels["dim"] else "full"])
    picture.reduce(2).save(stream, "JPEG")
    return f"data:image/jpeg;base64,{base64.b64encode(stream.getvalue()).decode()}"
