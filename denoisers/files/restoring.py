"""Restoring what a file holds: every page and every channel, at the file's own depth."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from denoisers._core.layout import Layout, channel_groups
from denoisers._core.progress import Progress, part_of
from denoisers.files.depth import full_scale
from denoisers.files.model import ImageFile, Metadata, data_channels, with_alpha
from denoisers.pipeline import run
from denoisers.registry import DEFAULT_METHOD
from denoisers.restoration import Restoration

Masks = np.ndarray | Sequence[np.ndarray | None] | None


def restore_file(
    file: ImageFile,
    method: str = DEFAULT_METHOD,
    mask: Masks = None,
    *,
    repair: Masks = None,
    protect: Masks = None,
    alpha: bool | None = None,
    progress: Progress | None = None,
    **params: Any,
) -> list[Restoration]:
    """Restore every page of a file.

    Parameters
    ----------
    file : ImageFile
        What `read_image` returned.
    method, alpha, progress, **params
        As for `denoise`.
    mask, repair, protect : boolean array or list of them, optional
        As for `denoise`: one for all pages, or a list with an array or None for each page.

    Returns
    -------
    list of Restoration
        One for each page, without stages. Warnings are not issued, but left in its `warnings`.

    Examples
    --------
    >>> from denoisers.files import encode_image, read_image
    >>> pages = [np.array([[value, 255, value]], np.uint8) for value in (40, 90)]
    >>> file = read_image(encode_image(pages, "TIFF"))
    >>> [result.image.tolist() for result in restore_file(file, "sm3f")]
    [[[40, 40, 40]], [[90, 90, 90]]]
    """
    _check_file(file)
    count = len(file.frames)
    masks = _for_each_page(mask, count, "mask")
    repairs = _for_each_page(repair, count, "repair")
    protects = _for_each_page(protect, count, "protect")
    return [
        restore_page(
            file,
            page,
            method,
            masks[page],
            repair=repairs[page],
            protect=protects[page],
            alpha=alpha,
            progress=part_of(progress, page / count, (page + 1) / count),
            **params,
        )
        for page in range(count)
    ]


def restore_page(
    file: ImageFile,
    page: int = 0,
    method: str = DEFAULT_METHOD,
    mask: np.ndarray | None = None,
    *,
    repair: np.ndarray | None = None,
    protect: np.ndarray | None = None,
    alpha: bool | None = None,
    stages: bool = False,
    progress: Progress | None = None,
    **params: Any,
) -> Restoration:
    """Restore one page of a file.

    Parameters
    ----------
    file : ImageFile
        What `read_image` returned.
    page : int
        Counted from 0.
    method, mask, repair, protect, alpha, stages, progress, **params
        As for `restore`. By default, the file says which channels are alpha.

    Returns
    -------
    Restoration
        Warnings are not issued, but left in its `warnings`.

    Examples
    --------
    >>> from denoisers.files import encode_image, read_image
    >>> file = read_image(encode_image(np.array([[90, 255, 90]], np.uint8), "PNG"))
    >>> restore_page(file, 0, "sm3f").image.tolist()
    [[90, 90, 90]]
    """
    _check_file(file)
    problem = f"page must be a whole number from 0 to {len(file.frames) - 1}, not {page!r}."
    try:
        frame, metadata = file.frames[page], file.metadata[page]
    except TypeError:
        raise TypeError(problem) from None
    except IndexError:
        raise ValueError(problem) from None
    return run(
        frame,
        method,
        mask,
        params,
        stages=stages,
        repair=repair,
        protect=protect,
        alpha=alpha,
        layout=layout_of(frame, with_alpha(frame, metadata, alpha)),
        progress=progress,
    )


def layout_of(frame: np.ndarray, metadata: Metadata) -> Layout:
    channels = data_channels(frame, metadata)
    groups = channel_groups(channels, metadata.cmyk or metadata.rgb or len(channels) == 3)
    is_ink = metadata.cmyk and frame.dtype.kind == "u"
    full_ink = full_scale(frame, metadata.maxval) if is_ink else None
    return Layout(groups, full_ink, metadata.maxval, metadata.nodata, metadata.is_mask)


def _check_file(file: object) -> None:
    if not isinstance(file, ImageFile):
        raise TypeError(f"file must be what read_image returned, not {type(file).__name__}.")


def _for_each_page(mask: Masks, count: int, name: str) -> Sequence[np.ndarray | None]:
    masks = [mask] * count if mask is None or isinstance(mask, np.ndarray) else list(mask)
    if len(masks) != count:
        raise ValueError(f"{name} must be one array or a list of {count}, not of {len(masks)}.")
    return masks
