"""How often `diff` names a planted mistake: python -m tests.benchmarks.diff_tally ROM...

Each ROM is played with a few presses of Start and A, and a frame is drawn by the tests' faulty
renderer, or taken from PyBoy or Gambatte. All 600 frames are searched for it.
"""

import argparse
import random
import time
from collections import Counter
from itertools import islice
from pathlib import Path

import numpy as np

from dotclock import DotclockError, GameBoy
from dotclock.inspection import lcd_corrected
from tests.benchmarks.peers import Gambatte, PyBoy, finish_booting
from tests.support.faulty_renderer import KINDS, lines_of, render

FRAMES = 600
_ALWAYS_SHOW = {"shift", "inverted-shades", "swapped-planes", "swapped-channels", "unscaled-color"}
_GREENS = np.array([(8, 24, 32), (52, 104, 86), (136, 192, 112), (224, 248, 208)], np.uint8)


def played(rom, chance):
    gb = GameBoy(rom)
    for _ in range(FRAMES // 60):
        gb.run(frames=54)
        gb.press(button := chance.choice(["start", "start", "a", "right"]))
        gb.run(frames=6)
        gb.release(button)
    return gb


def showing(state, plain, chance, pairs):
    """Mistakes that change the picture, alone or in pairs. Rare ones tend to come first."""
    order = sorted(KINDS, key=lambda fault: chance.random() + 0.7 * (KINDS[fault] in _ALWAYS_SHOW))
    drawn = ((render(state, fault), (fault,)) for fault in order)
    singles = (each for each in drawn if not np.array_equal(each[0], plain))
    if not pairs:
        yield from singles
    for (first, one), (second, other) in zip(singles, singles, strict=False):
        both = render(state, *one, *other)
        if not any(np.array_equal(both, each) for each in (first, second, plain)):
            yield both, one + other


def trials(gb, chance, options):
    """Pictures in which mistakes show, each with the kinds that were planted."""
    frame = chance.randrange(FRAMES // 2, gb.position.frame - 1)
    state, true = lines_of(gb, frame, chance.choice([80, 90, 252])), gb.trace(frame).picture()
    plain = render(state)
    base = [] if np.array_equal(plain >> 3, true >> 3) else ["whole-line"]
    if base and not options.pairs:
        yield plain, (), base
    for picture, faults in islice(showing(state, plain, chance, options.pairs), options.each):
        if chance.random() < 0.3 and "five bits" not in faults:
            picture = lcd_corrected(picture) if state[1] else _GREENS[picture[..., 0] // 85]
        yield picture, faults, sorted(base + [KINDS[fault] for fault in faults])


def verdict(gb, picture, kinds):
    found = gb.diff(picture)
    named = [sorted(cause.kind for cause in fit.causes) for fit in found.fits]
    if found.same:
        return "same as another frame" if kinds else "same", found
    if not named:
        return "blank" if np.ptp(picture, axis=(0, 1)).max() == 0 else "not named", found
    if named[0] == kinds:
        return "named", found
    if kinds in named:
        return "named among others that give the same picture", found
    return "one of two named" if set(named[0]) < set(kinds) else "wrong name", found


def peer_picture(name, rom, model):
    peer = {"pyboy": PyBoy, "gambatte": Gambatte}[name](rom, model)
    if name == "pyboy":
        finish_booting(peer, rom)
    peer.run(400)
    picture = peer.screen
    peer.close()
    return picture


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("roms", nargs="+", type=Path)
    parser.add_argument("--each", type=int, default=4, help="trials for each ROM")
    parser.add_argument("--pairs", action="store_true", help="plant two mistakes at once")
    parser.add_argument("--peer", choices=["pyboy", "gambatte"])
    options, tally, seconds = parser.parse_args(), Counter(), []
    for rom in options.roms:
        chance = random.Random(rom.name)
        try:
            gb = GameBoy(rom) if options.peer else played(rom, chance)
            if options.peer:
                cases = [(peer_picture(options.peer, gb.rom.data, gb.model), (), [])]
            else:
                cases = trials(gb, chance, options)
            for picture, faults, kinds in cases:
                start = time.process_time()
                result, found = verdict(gb, picture, kinds)
                seconds.append(time.process_time() - start)
                if options.peer:
                    result = " + ".join(cause.kind for cause in found.causes) or result
                tally[result] += 1
                texts = [fit.text for fit in found.fits[:3]]
                print(rom.name, faults, kinds, result, texts, f"{seconds[-1]:.1f} s", flush=True)
        except (DotclockError, RuntimeError, ValueError) as error:
            print(rom.name, "left out:", error)
    print(f"{len(seconds)} trials: {dict(tally.most_common())}")
    print(f"CPU seconds: median {np.median(seconds):.1f}, most {max(seconds):.1f}")


if __name__ == "__main__":
    main()
