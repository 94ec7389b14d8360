"""Check every file in some folders against another decoder, and through a write and a re-read.

    python -m benchmarks.formats FOLDER...

Needs the `benchmarks` extra. PNG is compared with PyPNG, TIFF with libtiff, BMP with imagecodecs,
and the rest with OpenCV. For JPEG and WebP, OpenCV has its own build of the library that Pillow
uses, so there the check covers orientation, channels and frames rather than the codec.
"""

import argparse
from collections import Counter
from collections.abc import Callable
from pathlib import Path

import cv2
import imagecodecs
import numpy as np
import png
from PIL import Image, ImageSequence, UnidentifiedImageError

from denoisers import files

KEPT = ("icc_profile", "exif", "xmp", "dpi", "cmyk", "premultiplied", "duration")
MODES_PILLOW_KEEPS = ("1", "P", "L")


def with_pypng(path: Path) -> list[np.ndarray]:
    cols, rows, lines, info = png.Reader(bytes=path.read_bytes()).asDirect()
    pixels = np.array([list(line) for line in lines]).reshape(rows, cols, -1)
    bits = info["bitdepth"]
    return [pixels.astype(np.uint16) if bits == 16 else (pixels * 255 // (2**bits - 1))]


def with_libtiff(path: Path) -> list[np.ndarray]:
    """Through Pillow for palettes and min-is-white, and directly for the depths it would reduce."""
    try:
        with Image.open(path) as image:
            if image.mode in MODES_PILLOW_KEEPS:
                mode = "RGB" if image.mode == "P" else "L"
                return [np.array(page.convert(mode)) for page in ImageSequence.Iterator(image)]
    except UnidentifiedImageError:
        pass
    pages: list[np.ndarray] = []
    while True:
        try:
            page = imagecodecs.tiff_decode(path.read_bytes(), index=len(pages))
        except IndexError:
            return pages
        planar = page.ndim == 3 and page.shape[0] <= 4 < page.shape[2]
        pages.append(np.moveaxis(page, 0, -1) if planar else page)


def with_opencv(path: Path, flags: int = cv2.IMREAD_UNCHANGED) -> list[np.ndarray]:
    _, pages = cv2.imreadmulti(str(path), flags=flags)
    return [page[..., [2, 1, 0, 3][: page.shape[2]]] if page.ndim == 3 else page for page in pages]


def with_jpeg_peer(path: Path) -> list[np.ndarray]:
    stored = imagecodecs.jpeg8_decode(path.read_bytes())
    if stored.shape[2:] == (4,):  # OpenCV would turn it into RGB. JPEG stores inks inverted.
        return [255 - imagecodecs.jpeg8_decode(path.read_bytes(), outcolorspace="CMYK")]
    return with_opencv(path, cv2.IMREAD_ANYCOLOR)  # this flag applies the EXIF orientation


def with_bmp_peer(path: Path) -> list[np.ndarray]:
    try:
        return [imagecodecs.bmp_decode(path.read_bytes(), asrgb=True)]
    except (imagecodecs.BmpError, NotImplementedError):  # it cannot decode run-length coding
        return with_opencv(path)


PEERS: dict[str, Callable[[Path], list[np.ndarray]]] = {
    "PNG": with_pypng,
    "TIFF": with_libtiff,
    "JPEG": with_jpeg_peer,
    "BMP": with_bmp_peer,
}


def difference(ours: list[np.ndarray], theirs: list[np.ndarray]) -> str:
    """How two decodings differ, or "" if they do not."""
    if len(ours) != len(theirs):
        return f"{len(ours)} pages against {len(theirs)}"
    for mine, other in zip(ours, theirs, strict=True):
        mine, other = (
            np.atleast_3d(mine * 255 if mine.dtype == bool else mine),
            np.atleast_3d(other),
        )
        if mine.shape != other.shape:
            return f"shape {mine.shape} against {other.shape}"
        if not np.array_equal(mine, other, equal_nan=True):
            return f"values differ by up to {np.abs(mine.astype(float) - other).max():g}"
    return ""


def lost_in_writing(file: files.ImageFile) -> str:
    reread = files.read_image(files.encode_image(file.frames, files.output_format(file), file))
    if [(f.dtype, f.shape, f.tobytes()) for f in file.frames] != [
        (f.dtype, f.shape, f.tobytes()) for f in reread.frames
    ]:
        return "pixels"
    pairs = list(zip(file.metadata, reread.metadata, strict=True))
    return ", ".join(k for k in KEPT if any(getattr(a, k) != getattr(b, k) for a, b in pairs))


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    paths = [path for folder in parser.parse_args().folders for path in sorted(folder.rglob("*"))]
    total, equal, whole = Counter[str](), Counter[str](), Counter[str]()
    for path in paths:
        if path.suffix.lower() not in files.EXTENSIONS:
            continue
        file = files.read_image(path)
        differs = difference(file.frames, PEERS.get(file.format, with_opencv)(path))
        lost = lost_in_writing(file)
        if differs or lost:
            print(f"{path.name}: {differs or 'same pixels'}; lost in writing: {lost or 'nothing'}")
        total[file.format] += 1
        equal[file.format] += not differs
        whole[file.format] += not lost
    print("| Format | Files | Same pixels as the peer | Unchanged after writing |")
    print("|---|---|---|---|")
    for name in total:
        print(f"| {name} | {total[name]} | {equal[name]} | {whole[name]} |")
    return 0 if total and total == equal == whole else 1


if __name__ == "__main__":
    raise SystemExit(main())
