"""What the history, breakpoints and explanations cost, on the first ROM given or the demo."""

import random
import tracemalloc
from argparse import Namespace
from collections import Counter
from functools import partial
from statistics import median, quantiles

from dotclock import DotclockError, GameBoy
from dotclock.inspection.position import DOTS_PER_SECOND
from tests.benchmarks.report import cpu_seconds, report, wall_seconds

_MINUTE = 60 * DOTS_PER_SECOND
_NEVER = "line == 200 && [$C000] != 0"
# Each trigger is common, so the conditions are really worked out.
_TRIGGERS = [
    *({"write": name} for name in ("SCX", "SCY", "LCDC", "BGP")),
    {"write": range(0x9800, 0x9C00)},
    {"read": "P1"},
    {"execute": 0x0040},
    {"interrupt": "stat"},
    {"mode3_over": 200},
    {"line": 40, "dot": 100},
]


def _console(options: Namespace) -> GameBoy:
    return GameBoy(options.roms[0] if options.roms else None)


def _megabytes() -> str:
    return f"{tracemalloc.get_traced_memory()[0] / 1e6:.1f} MB"


def history(options: Namespace) -> None:
    tracemalloc.start()
    gb = _console(options)
    ten = cpu_seconds(gb.seek, 10 * _MINUTE)
    report("memory after 10 minutes", _megabytes(), "under 256 MB")
    if options.long:
        hundred = ten + cpu_seconds(gb.seek, 100 * _MINUTE)
        report("100 minutes' time, against the first 10", f"{hundred / ten:.1f} x", "10")
        report("memory after 100 minutes", _megabytes(), "no more")
    for _ in range(3):
        gb.add_bookmark()
        gb.reset()
        gb.seek(10 * _MINUTE)
    report("memory with three more runs as branches", _megabytes(), "under 256 MB")
    tracemalloc.stop()

    chance = random.Random(0)
    span = (gb.history.start, gb.history.end)
    seeks = [wall_seconds(gb.seek, chance.randrange(*span)) for _ in range(200)]
    slow = quantiles(seeks, n=20)[-1]
    report("a random seek, 95th percentile", f"{1000 * slow:.1f} ms", "under 50 ms")


def breakpoints(options: Namespace) -> None:
    plain, watched = _console(options), _console(options)
    for trigger in _TRIGGERS:
        watched.add_breakpoint(condition=_NEVER, **trigger)
    # In turns, which share out a change in the machine's load.
    turns = [
        [cpu_seconds(gb.run, options.frames // 12) for gb in (plain, watched)] for _ in range(12)
    ]
    share = sum(a for a, _ in turns) / sum(b for _, b in turns)
    assert watched.snapshot() == plain.snapshot(), "a breakpoint fired"
    report("speed with ten conditional breakpoints", f"{share:.0%}", "50% or more")


def explain(options: Namespace) -> None:
    gb, chance, times = _console(options), random.Random(0), []
    gb.run(frames=600)
    while len(times) < 40 and gb.position.frame < 6000:
        gb.run(frames=47)  # a new frame each time, at changing distances from a keyframe
        if gb.peek("LCDC") & 0x80:
            times.append(wall_seconds(gb.explain, chance.randrange(160), chance.randrange(144)))
    report("explain a pixel, median", f"{1000 * median(times):.1f} ms")
    report("explain a pixel, slowest", f"{1000 * max(times):.1f} ms", "under 100 ms")


def origins(options: Namespace) -> None:
    for rom in options.roms or [None]:
        gb = GameBoy(rom)
        gb.seek(5 * _MINUTE + 10 * DOTS_PER_SECOND)
        tiles = [(gb.last_write(it, 0), it) for it in range(0x8000, 0x9800, 16)]
        old = [it for write, it in tiles if write and write.frame < 600]
        drawn = [it for it in old if any(gb.inspect().memory.read(it, 16, 0))]
        times = [wall_seconds(partial(gb.origin, it, 0, count=16)) for it in drawn[::8]]
        figures = f"{median(times):.2f}, {max(times):.2f} s" if times else "it has none"
        report(f"a tile from five minutes ago in {gb.rom.name}: median, slowest", figures, "1 s")


def rom_edits(options: Namespace) -> None:
    """Each replays the whole minute. Keeping a tile also follows it back and checks the result."""
    for rom in options.roms or [None]:
        gb = GameBoy(rom)
        for button in ("start", "a", "right", "a", "down", "left") * 10:
            gb.press(button)
            gb.run(frames=5)
            gb.release(button)
            gb.run(frames=55)
        last = len(gb.rom.data) - 1
        typed = cpu_seconds(gb.edit_rom, last, [gb.rom.data[last] ^ 1])
        what_if, tiles = gb.what_if(), gb.inspect().video.tiles[0]
        tile = int(tiles.std(axis=(1, 2)).argmax())
        what_if.set_tile_pixel(tile, 0, 0, 3 - int(tiles[tile, 0, 0]))
        try:
            kept = f"{cpu_seconds(partial(what_if.keep_in_rom, everywhere=True)):.2f} s"
        except DotclockError:
            kept = "refused"
        report(f"after a minute of {gb.rom.name}: a byte, a tile", f"{typed:.2f} s, {kept}", "1 s")


def source_lines(options: Namespace) -> None:
    """For ROMs that lie with their symbols and source. Buttons take the game past its title."""
    for rom in options.roms or [None]:
        gb, runs = GameBoy(rom), Counter()
        seconds = cpu_seconds(gb.source_at, 0)
        for button in ("start", "a", "right", "a", "down", "left") * 10:
            gb.press(button)
            gb.run(frames=5)
            gb.release(button)
            gb.run(frames=25)
            places = Counter(gb.trace(gb.finished_frame).instructions[["pc", "pc_bank"]].tolist())
            for place, count in places.items():
                runs[gb.source_at(*place) is not None] += count
        figures = f"{runs[True] / runs.total():.1%}, read in {seconds:.1f} s"
        report(f"instructions run that have a line in {gb.rom.name}", figures, "over 95%")


def traces(options: Namespace) -> None:
    gb, count = _console(options), 300
    gb.run(frames=600 + count)
    frames = range(gb.position.frame - count, gb.position.frame)
    each = median(cpu_seconds(gb.trace, frame) for frame in frames)
    report("trace a frame of the history, median", f"{1000 * each:.1f} ms")
