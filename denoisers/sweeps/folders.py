"""The clean images of a sweep, from files and folders."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from denoisers.files import EXTENSIONS, ImageFile, ImageFileError, as_rgb, distinct_name, read_image
from denoisers.sweeps.cells import Picture
from denoisers.sweeps.noisy_export import MANIFEST, NOISY_FOLDER, read_manifest


def readable_images(
    inputs: Iterable[Path], exclude: Iterable[Path] = ()
) -> tuple[dict[str, Path], list[str]]:
    """The images among files and folders, each under its own name, and notes on the rest.

    The folders in `exclude` are not searched, and neither is an unpacked export of noisy images.
    """
    found: dict[str, Path] = {}
    taken: set[str] = set()
    notes = []
    for path, name in dict(_listed(inputs, [path.resolve() for path in exclude])).items():
        try:
            pages = len(read_image(path).frames)
        except ImageFileError as error:
            notes.append(f"Skipped: {error}")
            continue
        if pages > 1:
            notes.append(f"{name} has {pages} pages. Only the first is used.")
        found[distinct_name(name, taken)] = path
    return found, notes


def pictures(images: Mapping[str, Path]) -> Iterator[Picture]:
    """Each image, read only when it is needed."""
    return (picture_of(name, read_image(path)) for name, path in images.items())


def picture_of(name: str, file: ImageFile) -> Picture:
    return Picture.of(name, as_rgb(file.pixels, file.metadata[0]))


def _listed(inputs: Iterable[Path], exclude: list[Path]) -> Iterator[tuple[Path, str]]:
    for given in inputs:
        if not given.is_dir():
            yield given.absolute(), given.name
            continue
        exports = [path.parent.resolve() for path in given.rglob("*") if _is_manifest(path)]
        # An export may be unpacked directly beside the clean images.
        skipped = [*exclude, *(each / NOISY_FOLDER for each in exports)]
        skipped += [each for each in exports if each != given.resolve()]
        for path in sorted(given.rglob("*")):
            inside = path.relative_to(given)
            hidden = any(part.startswith(".") for part in inside.parts)
            if hidden or path.suffix.lower() not in EXTENSIONS or not path.is_file():
                continue
            if not any(map(path.resolve().is_relative_to, skipped)):
                yield path.absolute(), inside.as_posix()


def _is_manifest(path: Path) -> bool:
    if path.name.lower() != MANIFEST:
        return False
    try:
        read_manifest(path.read_bytes())
    except (ValueError, OSError):
        return False
    return True
