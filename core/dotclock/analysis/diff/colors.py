"""Which of a screenshot's colours stands for each of ours.

Any one-to-one pairing would hide a wrong palette. So a DMG's shades must keep their order of
brightness, and a corrected colour must stay near the true one.
"""

from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.inspection import Rgb, lcd_corrected, to_rgb

Colors = NDArray[np.integer]  # [144, 160] shades, or BGR555

_LUMA = np.array([0.299, 0.587, 0.114])
_SHADE_STEP = 85  # between FF, AA, 55 and 00
_TINT_LEEWAY = 128  # how far a tinted shade's brightness may be from the grey's
_RAMP_LEEWAY = 48  # how far a channel may rise from a shade to a darker one
_CORRECTION_LEEWAY = 112  # how far colour correction may move a channel
_STRAY = 8  # a colour with no more pixels than this may be a mistake rather than a shade
_CANDIDATES = 6  # of their commonest colours are tried as shades


class Pairing(NamedTuple):
    differing: NDArray[np.bool_]
    by_chance: float  # how many pixels would agree if one of the pictures were shuffled
    note: str  # what was assumed

    @property
    def distance(self) -> tuple[float, int]:
        """By the count alone, an almost empty screen would be nearest to any sparse picture."""
        count = int(np.count_nonzero(self.differing))
        return round(count / max(self.differing.size - self.by_chance, 1), 6), count


def hex_color(rgb: Rgb | tuple[int, int, int]) -> str:
    return "#{:02X}{:02X}{:02X}".format(*rgb)


class TheirColors:
    def __init__(self, rgb: Rgb) -> None:
        colors, indices, self._counts = np.unique(
            rgb.reshape(-1, 3), axis=0, return_inverse=True, return_counts=True
        )
        self.colors, self._indices = colors.astype(np.intp), indices.reshape(rgb.shape[:2])
        self._luma = self.colors @ _LUMA

    def pair(self, ours: Colors, cgb: bool) -> Pairing:
        ours = ours.astype(np.intp)
        return self._pair_colors(ours) if cgb else self._pair_shades(ours)

    def _pair_shades(self, ours: Colors) -> Pairing:
        count = len(self.colors) + 1  # the last stands for no colour
        votes = np.bincount((ours * count + self._indices).ravel(), minlength=4 * count)
        scores = votes.reshape(4, count)[range(4), self._palettes].sum(axis=1)
        palette = self._palettes[scores.argmax()]
        shades = {shade: at for shade, at in enumerate(palette.tolist()) if at >= 0}
        names = (f"{hex_color(self.colors[at])} for shade {shade}" for shade, at in shades.items())
        note = f"Their colours are taken as {', '.join(names)}."
        if not self._in_order(list(shades.values())):
            note += " That is not their order of brightness, so check BGP, OBP0 and OBP1."
        chance = self._by_chance(ours, list(shades), list(shades.values()))
        return Pairing(palette[ours] != self._indices, chance, note)

    def _by_chance(self, ours: Colors, own: list[int], their: list[int]) -> float:
        counts = np.bincount(ours.ravel(), minlength=4)
        return float(counts[own] @ self._counts[their] / ours.size)

    @cached_property
    def _palettes(self) -> NDArray[np.intp]:
        """Each way to give the four shades a colour or -1. Of equal ones, the first is taken."""
        common = np.argsort(-self._counts, kind="stable")[:_CANDIDATES].tolist()
        ranked = sorted(common[:4], key=lambda at: -self._luma[at])
        ramp = (np.diff(self.colors[ranked], axis=0) <= _RAMP_LEEWAY).all()
        if ramp and len(self.colors) == 4 and self._counts.min() > _STRAY:
            return np.array([ranked])
        found = [ranked] if len(ranked) == 4 else []
        free = not ramp and len(ranked) > 2
        for palette in product([-1, *common], repeat=4):
            used = {shade: at for shade, at in enumerate(palette) if at >= 0}
            fits = self._in_order([*used.values()]) and all(map(self._could_be, used.items()))
            if used and len(set(used.values())) == len(used) and (fits or free):
                found.append(list(palette))
        return np.array(sorted(found, key=self._oddness))

    def _oddness(self, palette: list[int]) -> tuple[int, float]:
        gaps = (self._gap(shade, at) for shade, at in enumerate(palette) if at >= 0)
        return palette.count(-1), sum(gaps)

    def _gap(self, shade: int, at: int) -> float:
        return abs(round(float(self._luma[at])) - (255 - _SHADE_STEP * shade))

    def _could_be(self, pair: tuple[int, int]) -> bool:
        tinted = np.ptp(self.colors[pair[1]]) > 0
        return self._gap(*pair) < (_TINT_LEEWAY if tinted else _SHADE_STEP)

    def _in_order(self, used: list[int]) -> bool:
        return all(self._luma[a] > self._luma[b] for a, b in pairwise(used))

    def _pair_colors(self, ours: Colors) -> Pairing:
        keys = ours * len(self.colors) + self._indices
        pairs, votes = np.unique(keys, return_counts=True)
        pairs = pairs[np.argsort(-votes, kind="stable")]
        own, their = np.divmod(pairs, len(self.colors))
        raw, shown = to_rgb(own, True), self.colors[their]
        distances = [np.abs(shown - rgb).max(axis=1) for rgb in (raw, lcd_corrected(raw))]
        near = np.minimum(*distances) <= _CORRECTION_LEEWAY
        chosen = _one_to_one(own, their, raw >> 3, np.flatnonzero(near))
        exact = (shown >> 3 == raw >> 3).all(axis=1)
        telling = [at for at in chosen if np.ptp(raw[at])]  # some corrections leave greys alone
        if exact[chosen].all() or 2 * exact[telling].sum() > len(telling):
            chosen, note = np.flatnonzero(exact).tolist(), "Their colours are taken as uncorrected."
        else:
            note = (
                "Their colours are taken as corrected, and paired with ours by where they appear. "
                "A colour that is a little wrong wherever it appears would not be noticed."
            )
        chance = self._by_chance(ours, own[chosen].tolist(), their[chosen].tolist())
        return Pairing(~np.isin(keys, pairs[chosen]), chance, note)


def _one_to_one(own: Colors, their: Colors, channels: Colors, order: Colors) -> list[int]:
    """The earlier pairs win. A correction may merge two colours, but only neighbours."""
    chosen, paired, owners = [], set[int](), dict[int, list[int]]()
    rows = (it.tolist() for it in (order, own[order], their[order], channels[order]))
    for at, color, other, rgb in zip(*rows, strict=True):
        if color not in paired:
            owner = owners.setdefault(other, rgb)
            if all(abs(a - b) <= 1 for a, b in zip(owner, rgb, strict=True)):
                paired.add(color)
                chosen.append(at)
    return chosen
