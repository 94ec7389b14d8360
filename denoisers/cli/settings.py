"""The options of `denoise` that decide the pixels of a result."""

import os
import shlex
import subprocess
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path
from typing import Self

import numpy as np

from denoisers import files
from denoisers.cli.journal import digest_of, file_digest
from denoisers.method import Value
from denoisers.registry import DEFAULT_METHOD, find_method

OPTIONS = {  # the parameters that have an option of their own
    "noise": "--damage",
    **{name: f"--{name}" for name in ("sensitivity", "size", "polarity", "grain")},
}
NEWER = ("grain", "polarity")  # parameters that methods have gained since version 1.0.0


@dataclass(frozen=True)
class Settings:
    """`masks` holds the files of --mask, --repair and --protect, by those names."""

    method: str
    params: dict[str, Value]
    masks: dict[str, files.ImageFile]
    alpha: bool | None

    @classmethod
    def parse(
        cls, method: str | None, pairs: list[str], masks: dict[str, Path], alpha: bool | None
    ) -> Self:
        """Raises ValueError or TypeError for an option that is wrong."""
        chosen = find_method(DEFAULT_METHOD if method is None else method)
        params = {}
        for pair in pairs:
            name, equals, text = pair.partition("=")
            if not equals:
                raise ValueError(f"--param takes NAME=VALUE, not {pair!r}.")
            parameter = chosen.parameter(name.strip().replace("-", "_"))
            if parameter.name in params:
                raise ValueError(f"{parameter.name} is given twice. Give it once.")
            params[parameter.name] = parameter.parse(text)
        read = {option: files.read_image(path, name=str(path)) for option, path in masks.items()}
        return cls(chosen.id, params, read, alpha)

    @cached_property
    def digests(self) -> tuple[str, str]:
        """What identifies these settings in the journal now, and what did in version 1.0.0.

        Defaults are left out, so that the same command has the same digest after an update.
        """
        masks = {option: file_digest(Path(mask.name)) for option, mask in self.masks.items()}
        method = find_method(self.method)
        params, defaults = method.settings(self.params), method.settings({})
        chosen = sorted(pair for pair in params.items() if pair not in defaults.items())
        released = {k: v for k, v in params.items() if k not in NEWER or v != defaults[k]}
        return (
            digest_of(self.method, chosen, masks, self.alpha),
            digest_of("1.0.0", self.method, released, masks, self.alpha),
        )

    def masks_for(self, file: files.ImageFile) -> dict[str, list[np.ndarray]]:
        return {option: files.read_masks(mask, file) for option, mask in self.masks.items()}

    def for_page(self, page: int, count: int) -> Self:
        """The settings for one of a stack's `count` pages."""
        masks = dict(self.masks)
        for option, mask in self.masks.items():
            if len(mask.frames) not in (1, count):
                raise ValueError(
                    f"The mask {mask.name} has {len(mask.frames)} pages, but the image has "
                    f"{count}. Use a mask with one page, or one for each page."
                )
            if len(mask.frames) > 1:
                masks[option] = replace(
                    mask, frames=[mask.frames[page]], metadata=[mask.metadata[page]]
                )
        return replace(self, masks=masks)

    def command_with_noise(self, kind: str, source: Path, output: Path, *flags: str) -> str:
        """The command that restores one file again, as damage of this kind."""
        words = ["impulse-lab", "denoise", _argument(source), "-o", _argument(output)]
        params: dict[str, Value] = {}
        if any(each.name == "noise" for each in find_method(self.method).parameters):
            params = self.params
            words += [] if self.method == DEFAULT_METHOD else ["-m", self.method]
        for name, value in (params | {"noise": kind}).items():
            words += [OPTIONS[name], str(value)] if name in OPTIONS else ["-p", f"{name}={value}"]
        for option, mask in self.masks.items():
            words += [f"--{option}", _argument(Path(mask.name))]
        words += [*flags, "--no-alpha"] if self.alpha is False else flags
        return subprocess.list2cmdline(words) if os.name == "nt" else shlex.join(words)


def _argument(path: Path) -> str:
    return f"./{path}" if str(path).startswith("-") else str(path)
