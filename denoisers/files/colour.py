"""CMYK as RGB, to show it or to save it in a format without inks."""

import io
from contextlib import suppress

import numpy as np
from PIL import Image, ImageCms

from denoisers.files.depth import full_scale
from denoisers.files.model import Metadata


def as_rgb(frame: np.ndarray, metadata: Metadata) -> np.ndarray:
    """A CMYK page in RGB of the same dtype. Any other page comes back as it is.

    An 8-bit page goes through its ICC profile, if it has a usable one.
    """
    if not metadata.cmyk:
        return frame
    if metadata.icc_profile and frame.dtype == np.uint8:
        with suppress(OSError, ImageCms.PyCMSError):
            inks = Image.frombytes("CMYK", frame.shape[1::-1], frame.tobytes())
            profile = ImageCms.ImageCmsProfile(io.BytesIO(metadata.icc_profile))
            screen = ImageCms.createProfile("sRGB")
            return np.array(ImageCms.profileToProfile(inks, profile, screen, outputMode="RGB"))
    whole = frame.dtype.kind in "iu"
    full = full_scale(frame, metadata.maxval)
    light = 1 - frame.astype(np.float32) / full
    rgb = light[..., :3] * light[..., 3:] * full
    return (np.rint(rgb) if whole else rgb).astype(frame.dtype)
