"""From the PPU's shades and 15-bit colours to RGB."""

import functools
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

Rgb = NDArray[np.uint8]  # the last axis is red, green, blue
A = TypeVar("A", bound=NDArray[Any])

_SHADES = np.repeat(np.array([0xFF, 0xAA, 0x55, 0x00], np.uint8), 3).reshape(4, 3)

# How much of each primary the CGB's panel shows in each channel, in linear light. This is an
# approximation of its look, with white kept white, and not a measurement.
_PANEL = np.array([[0.80, 0.18, 0.02], [0.08, 0.70, 0.22], [0.14, 0.12, 0.74]])
_GAMMA = 2.2


def frozen(array: A) -> A:
    array.flags.writeable = False
    return array


def to_rgb(colors: NDArray[Any], cgb: bool) -> Rgb:
    """Raw colours: a DMG's shades are FF, AA, 55 and 00, and five bits `c` are c << 3 | c >> 2."""
    return (_raw_colors() if cgb else _SHADES).take(colors, axis=0, mode="clip")


def lcd_corrected(rgb: Rgb) -> Rgb:
    """A CGB's raw colours as its panel shows them: paler, and bleeding into each other."""
    red, green, blue = (rgb[..., n].astype(np.uint16) >> 3 for n in range(3))
    return _panel_colors().take(blue << 10 | green << 5 | red, axis=0)


@functools.cache
def _raw_colors() -> Rgb:
    channels = np.arange(0x8000)[:, None] >> np.array([0, 5, 10]) & 31
    return np.array(channels << 3 | channels >> 2, np.uint8)


@functools.cache
def _panel_colors() -> Rgb:
    light = (_raw_colors() / 255) ** _GAMMA @ _PANEL.T
    colors: Rgb = np.rint(light ** (1 / _GAMMA) * 255).astype(np.uint8)
    return colors
