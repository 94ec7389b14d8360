"""How large a file may be. Decoders check its header against these before they allocate."""

import math
import os
from collections.abc import Sequence
from dataclasses import dataclass, field

from denoisers._core.memory import free_memory
from denoisers.files.errors import Refusal

PIXELS = "IMPULSE_LAB_MAX_MEGAPIXELS"
TOTAL_PIXELS = "IMPULSE_LAB_MAX_TOTAL_MEGAPIXELS"
PAGES = "IMPULSE_LAB_MAX_PAGES"
DECODED_BYTES = "IMPULSE_LAB_MAX_DECODED_MB"
MEGA = 1_000_000
PIXEL_BYTES = 8  # of 16-bit colour with alpha
PIXEL_CHANNELS = 4
DECODING_COPIES = 2  # the decoder's buffer, and the array made from it
SMALL_BYTES = 16 * MEGA  # below this, free memory is not measured


def _setting(variable: str, default: int, unit: int) -> int:
    text = os.environ.get(variable, "").strip()
    try:
        value = float(text or default) * unit
    except ValueError:
        value = math.nan
    if not 1 <= value < math.inf:
        raise ValueError(f"{variable} must be a positive number such as {default}, not {text!r}.")
    return round(value)


def _decoded_bytes() -> int | None:
    is_set = os.environ.get(DECODED_BYTES, "").strip()
    return _setting(DECODED_BYTES, 8000, MEGA) if is_set else None


@dataclass(frozen=True)
class Limits:
    """The largest file that `read_image` accepts.

    Attributes
    ----------
    pixels
        On one page. Every four channels count as a pixel. Default: IMPULSE_LAB_MAX_MEGAPIXELS.
    pages
        Default: IMPULSE_LAB_MAX_PAGES.
    total_pixels
        On all pages together. Default: IMPULSE_LAB_MAX_TOTAL_MEGAPIXELS.
    decoded_bytes
        Of all pages together. Default: IMPULSE_LAB_MAX_DECODED_MB, or else None, which allows
        8 bytes for each of `total_pixels`.
    """

    pixels: int = field(default_factory=lambda: _setting(PIXELS, 120, MEGA))
    pages: int = field(default_factory=lambda: _setting(PAGES, 2000, 1))
    total_pixels: int = field(default_factory=lambda: _setting(TOTAL_PIXELS, 1000, MEGA))
    decoded_bytes: int | None = field(default_factory=_decoded_bytes)

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if (name, value) != ("decoded_bytes", None) and not value >= 1:
                raise ValueError(f"{name} must be at least 1, not {value!r}.")

    def check(
        self, rows: int, cols: int, pages: int = 1, channels: int = 1, value_bytes: int = 1
    ) -> None:
        """Refuse `pages` pages of this size and type if they are too many or too large."""
        self.check_pages(pages)
        if min(rows, cols, pages, channels) < 1:
            raise Refusal("holds no pixels. Save or export the image again.")
        if rows * cols * math.ceil(channels / PIXEL_CHANNELS) > self.pixels:
            size, unit = f"{cols:,} x {rows:,} pixels", "megapixels"
            if channels > PIXEL_CHANNELS:
                size, unit = f"{size} of {channels:,} channels", f"{unit} of 4 channels"
            raise Refusal(
                f"is too large: it is {size}, and the limit is {self.pixels / MEGA:g} {unit}. "
                f"Crop it, or {self._remedy(PIXELS)}."
            )
        self.check_total(rows * cols * pages)
        self.check_bytes(rows * cols * pages * channels * value_bytes)

    def check_all(self, sizes: Sequence[tuple[int, int]]) -> None:
        """The same for pages that each have their own rows and columns."""
        self.check_pages(len(sizes))
        for rows, cols in sizes or [(0, 0)]:
            self.check(rows, cols)
        self.check_total(sum(rows * cols for rows, cols in sizes))

    def check_pages(self, pages: int) -> None:
        if pages > self.pages:
            raise Refusal(
                f"has too many pages: the limit is {self.pages:,}. "
                f"Split it, or {self._remedy(PAGES)}."
            )

    def check_total(self, pixels: int) -> None:
        if pixels > self.total_pixels:
            raise Refusal(
                f"is too large: its pages hold {pixels:,} pixels, and the limit is "
                f"{self.total_pixels / MEGA:g} megapixels. "
                f"Split it, or {self._remedy(TOTAL_PIXELS)}."
            )

    @property
    def byte_limit(self) -> int:
        """`decoded_bytes`, or what `total_pixels` allows if that is None."""
        return self.decoded_bytes or PIXEL_BYTES * self.total_pixels

    def check_bytes(self, decoded: int) -> None:
        """Refuse pixels that would exceed the limit in bytes, or the free memory."""
        self.check_total_bytes(decoded)
        check_memory(DECODING_COPIES * decoded)

    def check_total_bytes(self, decoded: int) -> None:
        if decoded > (limit := self.byte_limit):
            raise Refusal(
                f"is too large: its pixels take {decoded / MEGA:,.1f} MB once decoded, and the "
                f"limit is {limit / MEGA:,g} MB. Split it, save it with fewer bits, or "
                f"{self._remedy(DECODED_BYTES)}."
            )

    def _remedy(self, variable: str) -> str:
        return f"raise the limit with {variable}"


class VisitorLimits(Limits):
    """Limits of someone else's server, whose variables the user cannot set."""

    def _remedy(self, variable: str) -> str:
        return "run Impulse Lab on your own computer"


def check_memory(needed: int) -> None:
    if needed > SMALL_BYTES and needed > (free := free_memory()):
        raise Refusal(
            f"is too large for this computer's memory: reading it takes {needed / MEGA:,.0f} MB, "
            f"and {free / MEGA:,.0f} MB are free. Crop or split it, or close other programs."
        )
