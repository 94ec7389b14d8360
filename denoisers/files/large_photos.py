"""Reading a crop or a reduced copy of a large image.

JPEG and HEIC photographs have at most one full-size array in memory. `read_image` holds several at
its peak, too much for a small server at 50 megapixels.
"""

import io
import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import imagecodecs
import numpy as np
import pillow_heif
from PIL import JpegImagePlugin

from denoisers.files import exif, xmp
from denoisers.files.formats import heif, jpeg
from denoisers.files.formats.common import metadata_from
from denoisers.files.formats.png import Chunks
from denoisers.files.formats.tiff_tags import Storage
from denoisers.files.limits import Limits
from denoisers.files.model import ImageFile
from denoisers.files.reading import completed, decoding, named_errors, read_image
from denoisers.files.recognition import HEADER_SIZE, recognise

# A decoder's peak memory for each pixel of an 8-bit photograph.
BASELINE_JPEG_BYTES, PROGRESSIVE_JPEG_BYTES, HEIC_BYTES, OTHER_BYTES = 3, 9, 6, 9
OTHER_PAGES = "Pages of another size than the first are not kept."
TIFF_TAGS = "A part does not keep the TIFF tags of the whole, such as its georeferencing."


class PhotoHeader(NamedTuple):
    """The format, the upright size, and the bytes of memory that decoding takes."""

    format: str
    rows: int
    cols: int
    memory: int


class _SizeFound(BaseException):
    """Stops a decoder. It is not an `Exception`, which would be reported as a damaged file."""


class _SizeProbe(Limits):
    """Every decoder gives its first page's size to `check` before it allocates anything."""

    def check(self, rows: int, cols: int, *_: int, **__: int) -> None:
        raise _SizeFound(rows, cols)


def read_header(data: bytes) -> PhotoHeader | None:
    """None if the file cannot be read. Only a JPEG's or HEIC's size is surely the upright one."""
    try:
        return _photograph_header(data) or _any_header(data)
    except Exception:  # `read_image` says what is wrong with such a file
        return None


def _photograph_header(data: bytes) -> PhotoHeader | None:
    """That of an 8-bit grey or RGB JPEG, or of a HEIC file."""
    with suppress(Exception):
        format = recognise(data[:HEADER_SIZE])
        if format == "HEIC":
            heic = pillow_heif.open_heif(data)
            cols, rows = heic.size
            per_pixel = HEIC_BYTES * math.ceil(heic.info["bit_depth"] / 8)
            return PhotoHeader(format, rows, cols, rows * cols * per_pixel)
        image = JpegImagePlugin.JpegImageFile(io.BytesIO(data))
        if image.mode in ("L", "RGB"):
            sideways = exif.orientation_of(metadata_from(image.info).exif) in exif.SIDEWAYS
            rows, cols = image.size if sideways else image.size[::-1]
            is_progressive = image.info.get("progressive")
            per_pixel = PROGRESSIVE_JPEG_BYTES if is_progressive else BASELINE_JPEG_BYTES
            return PhotoHeader(format, rows, cols, rows * cols * per_pixel)
    return None


def _any_header(data: bytes) -> PhotoHeader | None:
    try:
        read_image(data, limits=_SizeProbe())
    except _SizeFound as found:
        rows, cols = found.args
        return PhotoHeader(recognise(data[:HEADER_SIZE]), rows, cols, rows * cols * OTHER_BYTES)
    return None


def read_crop(data: bytes, top: int, left: int, side: int, *, name: str = "image") -> ImageFile:
    """A square of the upright photograph at full size, clipped at the edges of the photograph."""
    return crop(read_whole(data, name), top, left, side)


def read_reduced(data: bytes, side: int, *, name: str = "image") -> ImageFile:
    """The whole upright photograph, averaged in blocks so that its longest side is `side`."""
    return reduced(read_whole(data, name, reduced_side=side), side)


def read_whole(
    data: bytes, name: str, limits: Limits | None = None, reduced_side: int | None = None
) -> ImageFile:
    """The input of `crop`, or with `reduced_side` of `reduced`. JPEG and HEIC ignore `limits`."""
    if (header := _photograph_header(data)) is None:
        return read_image(data, name=name, limits=limits)
    with named_errors(data, name), decoding(header.format):
        photo = _decode_heic(data) if header.format == "HEIC" else _decode_jpeg(data, reduced_side)
    return replace(photo, name=name)


def crop(photo: ImageFile, top: int, left: int, side: int) -> ImageFile:
    return _part(photo, lambda page: page[top : top + side, left : left + side].copy())


def reduced(photo: ImageFile, side: int) -> ImageFile:
    return _part(photo, partial(_averaged, side=side))


def _averaged(pixels: np.ndarray, side: int) -> np.ndarray:
    scale = min(side / max(pixels.shape[:2]), 1)
    down, across = (
        np.linspace(0, length, max(round(length * scale), 1) + 1).round().astype(int)
        for length in pixels.shape[:2]
    )
    widths = np.diff(across).reshape(-1, *[1] * (pixels.ndim - 2))
    bands = (pixels[top:bottom].mean(axis=0, dtype=float) for top, bottom in pairwise(down))
    rows = (np.add.reduceat(band, across[:-1]) / widths for band in bands)
    is_float = pixels.dtype.kind == "f"
    return np.stack([(row if is_float else np.rint(row)).astype(pixels.dtype) for row in rows])


def _part(photo: ImageFile, cut: Callable[[np.ndarray], np.ndarray]) -> ImageFile:
    """A part of each page, with the metadata less whatever shows or describes the whole."""
    frames, pages, unread = [], [], []
    for frame, page in zip(photo.frames, photo.metadata, strict=True):
        if frame.shape[:2] != photo.pixels.shape[:2]:
            unread.append(OTHER_PAGES)
            continue
        if isinstance(page.native, Storage) and page.native.tags:
            unread.append(TIFF_TAGS)
        frames.append(cut(frame))
        pages.append(
            replace(
                page,
                exif=exif.for_part(page.exif, *frames[-1].shape[:2]),
                xmp=xmp.without(page.xmp, xmp.EMBEDDED_IMAGES),
                native=page.native if isinstance(page.native, Chunks) else None,
            )
        )
    unread = [*photo.unread, *dict.fromkeys(unread)]
    part = replace(photo, frames=frames, metadata=pages, unread=tuple(unread))
    return completed(part, photo.format, photo.name, None)


def _decode_jpeg(data: bytes, reduced_side: int | None) -> ImageFile:
    image = JpegImagePlugin.JpegImageFile(io.BytesIO(data))
    # libjpeg can reduce by up to 8 as it decodes. The blocks do the rest.
    scale = 2 * reduced_side / max(image.size) if reduced_side else 0
    image.draft(None, (math.ceil(image.width * scale) or 1, math.ceil(image.height * scale) or 1))
    image.load()  # for a crop too, since only Pillow reports a truncated file
    return jpeg.file_of(
        image, np.asarray(image) if reduced_side else imagecodecs.jpeg8_decode(data)
    )


def _decode_heic(data: bytes) -> ImageFile:
    container = pillow_heif.open_heif(data, convert_hdr_to_8bit=False, remove_stride=False)
    image = container[container.primary_index]
    return heif.heic_file_of(data, [image], [np.asarray(image)[:, : image.size[0]]])
