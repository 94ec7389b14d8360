"""The pixel viewer: exact values on a canvas, with shared zoom and tiles fetched on demand.

    viewer([Layer("Noisy", noisy), Layer("Restored", restored)], key="restore")

`layers.py` says what can be shown, `tiles.py` how it travels, and `frontend/` draws it.
"""

from ui.viewer.component import Pixel, clicked_pixel, viewer
from ui.viewer.layers import Layer, Regions, Replay

__all__ = ["Layer", "Pixel", "Regions", "Replay", "clicked_pixel", "viewer"]
