"""Images of a phone photograph's size, made from an example image."""

import io
from pathlib import Path

import numpy as np
import pillow_heif
from PIL import Image

from denoisers.samples import load_sample

FOLDER = Path(__file__).resolve().parents[1] / "build" / "photos"
SIZES = {12: (3000, 4000), 50: (6144, 8192)}  # rows and columns, by megapixels


def large_image(megapixels: int) -> np.ndarray:
    """The example of the cat, extended by mirroring."""
    (rows, cols), cat = SIZES[megapixels], load_sample("cat")
    return np.pad(cat, ((0, rows - cat.shape[0]), (0, cols - cat.shape[1]), (0, 0)), "symmetric")


def encoded_photo(megapixels: int, format: str) -> bytes:
    """A "JPEG", or a "HEIC" in tiles of 512 pixels as phones write it."""
    stream, image = io.BytesIO(), Image.fromarray(large_image(megapixels))
    if format == "HEIC":
        options = {"quality": 50, "tile_size": 512, "enc_params": {"preset": "ultrafast"}}
        pillow_heif.from_pillow(image).save(stream, **options)
    else:
        image.save(stream, format, quality=90)
    return stream.getvalue()


def stored_photo(megapixels: int, format: str) -> Path:
    """`encoded_photo` in a file that is kept, since encoding is slow."""
    path = FOLDER / f"{megapixels}-megapixels.{format.lower()}"
    if not path.exists():
        FOLDER.mkdir(parents=True, exist_ok=True)
        path.write_bytes(encoded_photo(megapixels, format))
    return path
