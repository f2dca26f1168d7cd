"""Which of a screenshot's colours stands for each of ours.

Any one-to-one pairing would hide a wrong palette. So a DMG's shades must keep their order of
brightness, and a CGB's colours may change only as real corrections change them. Those mix the
channels and bend their curve, so greys stay grey, hues stay close, and lighter stays lighter.
"""

from functools import cached_property
from itertools import pairwise, product
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from dotclock.formats import EXPANSIONS
from dotclock.inspection import Rgb, lcd_corrected, to_rgb

Colors = NDArray[np.integer]  # shades, or BGR555
UNKNOWN = -1  # among our colours, a pixel that may be anything

_LUMA = np.array([0.299, 0.587, 0.114])
_CHROMA = np.exp(2j * np.pi / 3 * np.arange(3))  # gives a complex number whose angle is the hue
_SHADE_STEP = 85  # between FF, AA, 55 and 00
_TINT_LEEWAY = 128  # how far a tinted shade's brightness may be from the grey's
_RAMP_LEEWAY = 48  # how far a channel may rise from a shade to a darker one
_STRAY = 8  # a colour with no more pixels than this may be a mistake rather than a shade
_CANDIDATES = 6  # of their commonest colours are tried as shades
_MOST_COLORS = 64  # in a CGB's palettes

# What a correction may do.
_CHANNEL_LEEWAY = 112
_CAST = 7, 12  # the tint that it may add to black, and to white
_HUE_LEEWAY = np.tan(np.radians(40))
_SATURATION = 0.25, 2  # the least and the most, as factors
_CLEARLY_LIGHTER = 64  # colours that far apart in brightness keep their order, whatever their hues
_ORDERED = 64  # of the commonest colours are checked for that


class Pairing(NamedTuple):
    differing: NDArray[np.bool_]
    by_chance: float  # how many pixels would agree if one of the pictures were shuffled
    note: str  # what was assumed
    gap: float = 0  # how far their colours are from ours, where another frame's could be nearer

    @property
    def distance(self) -> tuple[float, int, float]:
        """By the count alone, an almost empty screen would be nearest to any sparse picture."""
        count = int(np.count_nonzero(self.differing))
        return round(count / max(self.differing.size - self.by_chance, 1), 6), count, self.gap


def hex_color(rgb: Rgb | tuple[int, int, int]) -> str:
    return "#{:02X}{:02X}{:02X}".format(*rgb)


class TheirColors:
    def __init__(self, rgb: Rgb, cgb: bool, exact: bool) -> None:
        packed = rgb.astype(np.intp) @ [1 << 16, 1 << 8, 1]
        colors, indices, self._counts = np.unique(packed, return_inverse=True, return_counts=True)
        self.colors = colors[:, None] >> np.array([16, 8, 0]) & 0xFF
        self.indices, self.cgb, self.exact = indices.reshape(packed.shape), cgb, exact
        self._luma = self.colors @ _LUMA

    @cached_property
    def certain(self) -> Colors | None:
        """Their picture in our colours, if it can be read in only one way."""
        if self.cgb:
            raw = self.exact or any(np.isin(self.colors, way).all() for way in EXPANSIONS)
            return self._top_bits[self.indices].astype(np.int32) if raw else None
        shades = np.full(len(self.colors) + 1, 4, np.int32)  # 4 is none of ours
        shades[self._palettes[0]] = range(4)
        return shades[self.indices] if len(self._palettes) == 1 else None

    def are_blur_of(self, ours: Colors) -> bool:
        """Whether theirs has far more colours than a mistake could add."""
        spread = np.linalg.svd(self.colors - self.colors.mean(axis=0), compute_uv=False)
        one_ramp = spread[1:].sum() < 0.05 * spread[0]
        most = _MOST_COLORS if not one_ramp else 32 if self.cgb else 8
        return len(self.colors) > max(most, 2 * len(np.unique(ours)))

    def pair(self, ours: Colors) -> Pairing:
        known = ours != UNKNOWN
        keys = ours[known].astype(np.intp) * len(self.colors) + self.indices[known]
        pairs, votes = np.unique(keys, return_counts=True)
        order = np.argsort(-votes, kind="stable")
        (own, their), votes = np.divmod(pairs[order], len(self.colors)), votes[order]
        chosen, note, gap = (self._pair_colors if self.cgb else self._pair_shades)(
            own, their, votes
        )
        totals = np.bincount(own, votes)
        chance = float(totals[own[chosen]] @ self._counts[their[chosen]] / ours.size)
        known[known] = np.isin(keys, pairs[order][~chosen])
        return Pairing(known, chance, note, 0 if self.certain is not None else gap)

    def _pair_shades(
        self, own: Colors, their: Colors, votes: Colors
    ) -> tuple[NDArray[np.bool_], str, float]:
        palette = self._palettes[((self._palettes[:, own] == their) @ votes).argmax()]
        shades = {shade: at for shade, at in enumerate(palette.tolist()) if at >= 0}
        names = (f"{hex_color(self.colors[at])} for shade {shade}" for shade, at in shades.items())
        note = f"Their colours are taken as {', '.join(names)}."
        if self.exact:
            note = "Only #FFFFFF, #AAAAAA, #555555 and #000000 are taken as shades."
        elif not self._in_order(list(shades.values())):
            note += " That is not their order of brightness, so check BGP, OBP0 and OBP1."
        return palette[own] == their, note, self._oddness(palette.tolist())[1]

    @cached_property
    def _palettes(self) -> NDArray[np.intp]:
        """Each way to give the four shades a colour or -1. Of equal ones, the first is taken."""
        greys = (self.colors[:, None] == to_rgb(np.arange(4), False)).all(axis=2)
        if self.exact or greys.any(axis=1).all():
            return np.where(greys.any(axis=0), greys.argmax(axis=0), -1)[None]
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

    @cached_property
    def _top_bits(self) -> Colors:
        return np.asarray((self.colors >> 3) @ [1, 1 << 5, 1 << 10])

    def _pair_colors(
        self, own: Colors, their: Colors, votes: Colors
    ) -> tuple[NDArray[np.bool_], str, float]:
        exact = self._top_bits[their] == own
        uncorrected = exact, "Their colours are taken as uncorrected.", 0
        if self.certain is not None:
            return uncorrected
        raw, shown = to_rgb(own, True), self.colors[their]
        chosen = _one_to_one(own, their, raw >> 3, _could_be_corrected(raw, shown))
        # Some corrections leave greys alone, and some leave pure colours.
        telling = chosen & (np.ptp(raw, axis=1) > 0) & (raw % 255 > 0).any(axis=1)
        if exact[chosen].all() or 2 * exact[telling].sum() > telling.sum():
            return uncorrected
        common = np.flatnonzero(chosen)[:_ORDERED]
        chosen[common] = _keep_their_order(raw[common], shown[common])
        note = (
            "Their colours are taken as corrected, and paired with ours by where they appear. "
            "A colour that is a little wrong wherever it appears would not be noticed."
        )
        gaps = (
            abs(shown - rgb).sum(axis=1) @ (votes * chosen) for rgb in (raw, lcd_corrected(raw))
        )
        return chosen, note, float(min(gaps))


def _could_be_corrected(raw: Rgb, shown: Colors) -> NDArray[np.bool_]:
    distances = [np.abs(shown - rgb).max(axis=1) for rgb in (raw, lcd_corrected(raw))]
    chroma = raw @ _CHROMA
    turned = shown @ _CHROMA * np.exp(-1j * np.angle(chroma))  # so that our hue is the real axis
    along = turned.real.clip(*np.outer(_SATURATION, abs(chroma)))
    nearest = along + 1j * turned.imag.clip(-_HUE_LEEWAY * along, _HUE_LEEWAY * along)
    near = np.minimum(*distances) <= _CHANNEL_LEEWAY
    cast = np.interp(shown.max(axis=1), (0, 255), _CAST)
    return np.asarray(near & (abs(turned - nearest) <= cast))


def _keep_their_order(raw: Rgb, shown: Colors) -> NDArray[np.bool_]:
    leads = [np.subtract.outer(*[rgb @ _LUMA] * 2) for rgb in (raw, lcd_corrected(raw), shown)]
    lighter = (raw[:, None] >= raw).all(axis=2) | (np.minimum(*leads[:2]) > _CLEARLY_LIGHTER)
    swapped = lighter & (leads[2] < -1)
    kept: NDArray[np.bool_] = ~(swapped | swapped.T).any(axis=1)
    return kept


def _one_to_one(
    own: Colors, their: Colors, channels: Colors, allowed: NDArray[np.bool_]
) -> NDArray[np.bool_]:
    """The earlier pairs win. A correction may merge two colours, but only neighbours."""
    chosen, paired, owners = np.zeros_like(allowed), set[int](), dict[int, list[int]]()
    columns = (column[allowed].tolist() for column in (np.arange(len(own)), own, their, channels))
    for at, color, other, rgb in zip(*columns, strict=True):
        if color not in paired:
            owner = owners.setdefault(other, rgb)
            if all(abs(a - b) <= 1 for a, b in zip(owner, rgb, strict=True)):
                paired.add(color)
                chosen[at] = True
    return chosen
