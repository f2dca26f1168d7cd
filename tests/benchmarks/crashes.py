"""How well crashes are told: in generated programs whose bug is known, and in the ROMs given."""

import random
from argparse import Namespace
from collections import Counter
from pathlib import Path

from dotclock import GameBoy
from tests.benchmarks.report import report
from tests.support.crashing import BUGS, crashing

_SEEDS, _NEAR_MISSES = 40, 200
_FRAMES = 20  # of a generated program
_KEYS = ("start", "a", "a", "b", "up", "down", "left", "right")


def outcome(seed: int, bug: str, symbols: bool) -> str:
    gb, labels = crashing(seed, bug, symbols)
    if gb.run(_FRAMES, until="crash").reason == "done":
        return "unseen"
    return "blamed" if gb.cpu.pc == labels["Bug"][1] else "elsewhere"


def play(gb: GameBoy, frames: int) -> str:
    """Taps a random button three times a second, and gives the reason why the run stops."""
    rng = random.Random(0)
    for _ in range(frames // 20):
        key = rng.choice(_KEYS)
        for change in (gb.press, gb.release):
            change(key)
            if (reason := gb.run(10, until="crash").reason) != "done":
                return reason
    return "done"


def _generated() -> None:
    report(f"{_SEEDS} programs each, half with symbols", "blamed / elsewhere / unseen")
    total = Counter[str]()
    for bug in BUGS:
        total += (tally := Counter(outcome(seed, bug, seed % 2 == 0) for seed in range(_SEEDS)))
        report(bug, "{blamed} / {elsewhere} / {unseen}".format_map(tally))
    report("all", "{blamed} / {elsewhere} / {unseen}".format_map(total))
    sound = (crashing(seed, symbols=seed % 2 == 0)[0] for seed in range(_NEAR_MISSES))
    false = sum(gb.run(_FRAMES, until="crash").reason != "done" for gb in sound)
    report("near misses called a crash", f"{false} of {_NEAR_MISSES}", "0")


def _released(roms: list[Path], frames: int) -> None:
    stops = Counter[str]()
    for rom in roms:
        gb = GameBoy(rom)
        stops[reason := play(gb, frames)] += 1
        if reason != "done":
            finding = gb.hazards().findings[0]
            print(f"{rom}: {finding.sentence} {finding.first.text}", flush=True)
    report(f"ROMs that crash in {frames:,} frames", f"{stops['crash']} of {len(roms)}")
    report("ROMs that only lock up", f"{stops['illegal opcode']} of {len(roms)}")


def main(options: Namespace) -> None:
    if options.roms:
        _released(options.roms, options.frames)
    else:
        _generated()
