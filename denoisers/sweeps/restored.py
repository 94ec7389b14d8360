"""Images that another program restored, scored as one more method.

A ZIP is never unpacked to disk, and only its image files and its manifest are read.
"""

import hashlib
import io
import re
import zipfile
import zlib
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path, PurePosixPath
from typing import IO

import numpy as np

from denoisers.files import EXTENSIONS, ImageFileError, Limits, read_image
from denoisers.sweeps.cells import Cell
from denoisers.sweeps.labels import method_id
from denoisers.sweeps.noisy_export import (
    MANIFEST,
    NOISY_FOLDER,
    Manifest,
    file_name,
    read_manifest,
)
from denoisers.sweeps.tasks import MethodSpec, Output, RestoredFileError

TAG = re.compile(r"trial\d+_([0-9a-f]{8})")
# A file may have this many bytes, and `MOST_BYTES_PER_VALUE` more for each value of its image.
MOST_EXTRA_BYTES, MOST_BYTES_PER_VALUE = 16 * 2**20, 10
ZIP_ERRORS = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError, OSError)

Opener = Callable[[], IO[bytes]]


class RestoredImages:
    """The files of one folder or ZIP, matched to cells by the tag at the end of their names."""

    def __init__(
        self, name: str, files: Mapping[str, Opener], digest: str, limits: Limits | None = None
    ) -> None:
        self.name, self._files, self._digest, self._limits = name, files, digest, limits
        paths = [PurePosixPath(path) for path in files if not _is_hidden(path)]
        images = [path for path in paths if path.suffix.lower() in EXTENSIONS]
        # The user may return the whole working folder, with the noisy inputs still in it.
        images = [path for path in images if path.parent.name != NOISY_FOLDER] or images
        if not images:
            raise ValueError(f"{name} holds no images. Save the results as PNG, TIFF or .npy.")
        self._by_tag: dict[str, list[str]] = {}
        for path in images:
            tags = TAG.findall(path.name.lower()) or [""]
            self._by_tag.setdefault(tags[-1], []).append(str(path))
        manifest = next((str(path) for path in paths if path.name.lower() == MANIFEST), None)
        self.manifest: Manifest | None = read_manifest(self._bytes(manifest)) if manifest else None

    @classmethod
    def from_path(cls, path: Path) -> "RestoredImages":
        """Open a folder or a ZIP file."""
        name = path.resolve().name
        if not path.exists():
            raise ValueError(f"{path} does not exist. Check the path.")
        if not path.is_dir():
            return cls(name, _zip_members(name, path), _digest_of({name: _opener(path)}))
        found = (each for each in sorted(path.rglob("*")) if each.is_file())
        files = {each.relative_to(path).as_posix(): _opener(each) for each in found}
        return cls(name, files, _digest_of(files))

    @classmethod
    def from_zip(cls, name: str, data: bytes, limits: Limits | None = None) -> "RestoredImages":
        """Open a ZIP that is in memory."""
        members = _zip_members(name, io.BytesIO(data))
        return cls(name, members, hashlib.sha256(data).hexdigest(), limits)

    def method(self, label: str = "") -> MethodSpec:
        """These images as a method of a sweep. By default it has the folder's or ZIP's name."""
        label = " ".join((label or re.sub(r"(?i)\.zip$", "", self.name)).split()) or "my method"
        if method_id(label):  # it would get that method's citation
            label = f"my {label}"
        return MethodSpec(label, f"restored {self._digest}", restored=self.output)

    def lacks(self, other: "RestoredImages") -> bool:
        """Whether `other` has only results that are missing here."""
        return (other._by_tag.keys() - {""}).isdisjoint(self._by_tag)

    def joined(self, other: "RestoredImages") -> "RestoredImages":
        """These images and those of `other`, under this name."""
        paths = (path for paths in other._by_tag.values() for path in paths)
        added = {PurePosixPath(path).name: other._files[path] for path in paths}
        digest = hashlib.sha256(f"{self._digest} {other._digest}".encode()).hexdigest()
        return RestoredImages(self.name, {**self._files, **added}, digest, self._limits)

    def unused(self, cells: Iterable[Cell]) -> list[str]:
        """The image files that belong to none of `cells`."""
        tags = {cell.tag for cell in cells}
        return [path for tag, paths in self._by_tag.items() if tag not in tags for path in paths]

    def has_any(self, cells: Iterable[Cell]) -> bool:
        return any(cell.tag in self._by_tag for cell in cells)

    def output(self, cell: Cell, noisy: np.ndarray) -> Output:
        """The restored image of a cell. Raises `RestoredFileError` if there is no usable one."""
        paths = self._by_tag.get(cell.tag, [])
        if not paths:
            raise RestoredFileError(f"{file_name(cell)} is missing.")
        if len(paths) > 1:
            raise RestoredFileError(f"{paths[0]} and {paths[1]} have the same tag. Keep one.")
        (path,) = paths
        try:
            file = read_image(self._bytes(path, noisy.size), name=path, limits=self._limits)
        except ImageFileError as error:
            raise RestoredFileError(str(error)) from None
        image = _like(noisy, file.pixels, path)
        warnings = []
        if file.format == "JPEG":
            warnings.append(f"{path} is a JPEG, so its scores include the compression error.")
        if np.array_equal(image, noisy):
            warnings.append(f"{path} is identical to the noisy image.")
        return Output(image, None, tuple(warnings))

    def _bytes(self, path: str, values: int = 0) -> bytes:
        most = MOST_EXTRA_BYTES + MOST_BYTES_PER_VALUE * values
        try:
            with self._files[path]() as stream:
                data = stream.read(most + 1)
        except ZIP_ERRORS:
            raise RestoredFileError(
                f"{path} cannot be read. Save it again, and use a ZIP without a password."
            ) from None
        if len(data) > most:
            raise RestoredFileError(f"{path} is far larger than expected. Check its size.")
        return data


def _like(noisy: np.ndarray, image: np.ndarray, path: str) -> np.ndarray:
    """`image` with the shape of `noisy`, if only the way of saving it made them differ."""
    if image.shape[:2] != noisy.shape[:2]:
        raise RestoredFileError(
            f"{path} is {image.shape[1]} x {image.shape[0]} pixels, "
            f"not {noisy.shape[1]} x {noisy.shape[0]}."
        )
    # Many programs save black and white in 8 bits, and some save 8 bits in 1 if that is enough.
    if noisy.dtype == bool and image.dtype == np.uint8 and np.isin(image, (0, 255)).all():
        image = image > 0
    elif noisy.dtype == np.uint8 and image.dtype == bool:
        image = image * np.uint8(255)
    if image.dtype.name != noisy.dtype.name and not image.dtype.kind == noisy.dtype.kind == "f":
        raise RestoredFileError(f"{path} holds {image.dtype} values. Save it as {noisy.dtype}.")
    # Scores ignore alpha, and many programs drop it, add it, or save grey as RGB.
    result = noisy.copy()
    wanted, given = (_without_alpha(each) for each in (result, image))
    if wanted.shape[2] == 1 and (given == given[..., :1]).all():
        given = given[..., :1]
    if given.shape != wanted.shape:
        raise RestoredFileError(
            f"{path} has {given.shape[2]} colour channels, not {wanted.shape[2]}."
        )
    wanted[...] = given
    if (np.isfinite(noisy) & ~np.isfinite(result)).any():
        raise RestoredFileError(f"{path} holds NaN or Inf.")
    return result


def _without_alpha(image: np.ndarray) -> np.ndarray:
    channels = np.atleast_3d(image)
    return channels[..., :-1] if channels.shape[2] in (2, 4) else channels


def _zip_members(name: str, source: Path | IO[bytes]) -> dict[str, Opener]:
    try:
        archive = zipfile.ZipFile(source)
    except (*ZIP_ERRORS, ValueError):
        raise ValueError(f"{name} is not a ZIP file, or is damaged. Create it again.") from None
    # Python cannot limit the memory that the other kinds of compression take.
    if {each.compress_type for each in archive.filelist} - {
        zipfile.ZIP_STORED,
        zipfile.ZIP_DEFLATED,
    }:
        raise ValueError(f"{name} uses an unsupported compression. Create it with Deflate.")

    def opener(member: zipfile.ZipInfo) -> Opener:
        return lambda: archive.open(member)

    return {
        str(PurePosixPath(member.filename.replace("\\", "/"))): opener(member)
        for member in archive.filelist
        if not member.is_dir()
    }


def _opener(path: Path) -> Opener:
    return lambda: path.open("rb")


def _digest_of(files: Mapping[str, Opener]) -> str:
    digest = hashlib.sha256()
    for path, opener in files.items():
        with opener() as stream:
            content = hashlib.file_digest(stream, "sha256")  # type: ignore[call-overload]
        digest.update(ascii(path).encode() + content.digest())
    return digest.hexdigest()


def _is_hidden(path: str) -> bool:
    """Such as the "__MACOSX/._a.png" that macOS adds to a ZIP."""
    return any(part.startswith((".", "__MACOSX")) for part in PurePosixPath(path).parts)
