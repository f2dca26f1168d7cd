"""Which signal of a waveform stands for which of ours."""

import difflib
import re
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import NamedTuple

from dotclock.arguments import ArgumentError
from dotclock.formats import Value, Wave
from dotclock.tracing import NO_VALUE, SIGNALS

UNRECORDED = -2  # on a dot that is not compared
CLOCK, RESET = "clock", "reset"
NAMES = [*(signal.name for signal in SIGNALS), CLOCK, RESET]

_SHORT_NAMES = {
    "ppu.mode": "mode",
    "register.ly": "ly",
    "register.stat": "stat",
    "register.if": "if_",
    CLOCK: r"(\w+_)?(clk|clock)\w*",
    RESET: r"([a-z]_?)?(rst|reset)(_?[a-z]{1,2})?",
}
_CHOICE = re.compile(r"([!~]?)(.*?)(?:\[(\d{1,2})(?::(\d{1,2}))?\])?")
_SHOWN = 12  # of their names, in a message


class Tap(NamedTuple):
    """One of their signals, or some of its bits."""

    name: str
    low: int = 0
    bits: int | None = None
    inverted: bool = False

    def __str__(self) -> str:
        high = self.low + (self.bits or 0) - 1
        chosen = f"[{high}:{self.low}]" if high > self.low else f"[{high}]"
        return ("!" if self.inverted else "") + self.name + (chosen if self.bits else "")

    def reader(self) -> Callable[[Value], int]:
        @lru_cache(maxsize=1024)
        def read(value: Value) -> int:
            if value is None:
                return UNRECORDED
            low = self.low
            if isinstance(value, str):  # VCD leaves out leading digits that repeat an x or are 0
                digits = value.rjust(200, "0" if value[0] in "01" else "x")[: -low or None]
                digits, low = digits[-self.bits :] if self.bits else digits, 0
                if digits.strip("01"):
                    return NO_VALUE
                value = int(digits, 2)
            value = value >> low & (1 << (self.bits or 62)) - 1
            return int(not value) if self.inverted else value

        return read


def read_pairs(texts: Iterable[str]) -> dict[str, str]:
    """From words such as ppu.mode=tb.state."""
    pairs = {}
    for text in texts:
        ours, equals, theirs = text.partition("=")
        if not equals:
            raise ArgumentError(f"{text!r} is not ours=theirs, such as ppu.mode=tb.ppu.state.")
        pairs[ours.strip()] = theirs.strip()
    return pairs


def pair_signals(wave: Wave, chosen: Mapping[str, str]) -> dict[str, Tap]:
    """By our names. One that `chosen` gives as "" is left out."""
    if not (isinstance(chosen, Mapping) and all(isinstance(it, str) for it in chosen.values())):
        raise ArgumentError(f"signals must map our names to theirs, not {chosen!r}.")
    for ours in chosen.keys() - NAMES:
        near = difflib.get_close_matches(str(ours), NAMES, 3, 0.4)
        hint = f" Did you mean {' or '.join(near)}?" if near else ""
        raise ArgumentError(f"dotclock has no signal {ours!r}; ours comes before the =.{hint}")
    # In a design with many scopes, a "dot" or an "ly" may be anything.
    guessing = wave.is_table or not any(chosen.get(signal.name) for signal in SIGNALS)
    named = {ours: _named(wave, theirs) for ours, theirs in chosen.items() if theirs}
    taps = {}
    for ours in NAMES:
        name = None if ours in chosen else _like_ours(wave, ours, guessing)
        if ours in named:
            taps[ours] = named[ours]
        elif name and Tap(name) not in named.values():
            taps[ours] = Tap(name)
    if not taps.keys() - {CLOCK, RESET}:
        raise wave.file.refusal(
            "no signal has a name of dotclock's. Say which is which as ours=theirs, such as "
            f"ppu.mode=NAME. It has {_some(wave.names)}"
        )
    return taps


def _like_ours(wave: Wave, ours: str, guessing: bool) -> str | None:
    """The one in the outermost scope, if there are several."""
    names, spellings = wave.names, [ours.replace(".", "[._]")] if guessing or "." in ours else []
    if ours in (CLOCK, RESET) and not wave.is_table:
        names, guessing = [name for name in names if name in wave.wires], True
    if guessing and ours in _SHORT_NAMES:
        spellings.append(_SHORT_NAMES[ours])
    others = tuple(name for name in NAMES if "." in name and name != ours)  # as interrupt.stat
    for spelling in spellings:
        pattern = re.compile(rf"(^|[./])({spelling})(\[\d+:0\])?$", re.IGNORECASE)
        if found := [name for name in names if pattern.search(name) and not name.endswith(others)]:
            return min(found, key=lambda name: (name.count("."), len(name)))
    return None


def _named(wave: Wave, text: str) -> Tap:
    """Outer scopes may be left out."""
    choice = _CHOICE.fullmatch(" ".join(text.split()))
    assert choice is not None
    sign, name, high, low = choice.groups()
    if (whole := text.strip().removeprefix(sign)) in wave.names:
        return Tap(whole, inverted=bool(sign))
    name = name.strip()
    found = [name] if name in wave.names else [n for n in wave.names if n.endswith(f".{name}")]
    if len(found) > 1:
        raise wave.file.refusal(f"several signals are called {name}: {_some(found)}")
    if not found:
        near = difflib.get_close_matches(name, wave.names[:10_000], _SHOWN, 0)
        raise wave.file.refusal(f"it has no signal {name!r}. The nearest are {_some(near)}")
    if high is None:
        return Tap(found[0], inverted=bool(sign))
    first, last = sorted((int(high), int(low or high)))
    return Tap(found[0], first, min(last - first + 1, 62), bool(sign))


def _some(names: list[str]) -> str:
    more = f" and {len(names) - _SHOWN:,} more" if len(names) > _SHOWN else ""
    return (", ".join(name[:80] for name in names[:_SHOWN]) or "none") + more
