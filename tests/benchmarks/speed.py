"""Frames a second with every frame drawn and the history on, in turn with other emulators."""

import tracemalloc
from argparse import Namespace
from collections.abc import Callable, Iterable
from contextlib import ExitStack, closing
from pathlib import Path
from statistics import geometric_mean

from dotclock import DotclockError, GameBoy
from tests.benchmarks.peers import Gambatte, PyBoy, SameBoy, finish_booting, is_installed
from tests.benchmarks.report import cpu_seconds, report

Rates = dict[str, float]
Runners = dict[str, Callable[[int], object]]

_TURN = 300  # frames. Short turns share out a change in the machine's load among the emulators.


def _sameboy(gb: GameBoy, options: Namespace, stack: ExitStack) -> Runners:
    if not options.sameboy:
        return {}
    boot_roms = options.sameboy_boot_roms or options.sameboy.parent
    peer = SameBoy(options.sameboy.resolve(), boot_roms, gb.rom.data, gb.model)
    finish_booting(stack.enter_context(closing(peer)), gb.rom.data)
    return {"SameBoy": peer.run}


def _in_turns(runners: Runners, frames: int) -> Rates:
    seconds = dict.fromkeys(runners, 0.0)
    for done in range(0, frames, _TURN):
        for name, run in runners.items():
            seconds[name] += cpu_seconds(run, min(_TURN, frames - done))
    return {name: frames / max(spent, 1e-9) for name, spent in seconds.items()}


def _running(rom: Path | None, options: Namespace) -> Rates:
    gb, heard = GameBoy(rom), GameBoy(rom)
    heard.listen(48_000)
    cartridge = gb.rom.data, gb.model, gb.rom.name
    runners: Runners = {"dotclock": gb.run, "with sound": lambda it: _hear(heard, it)}
    with ExitStack() as stack:
        if options.gambatte and is_installed("gambaterm"):
            runners["Gambatte"] = stack.enter_context(closing(Gambatte(*cartridge))).run
        if options.pyboy and is_installed("pyboy"):
            finish_booting(peer := stack.enter_context(closing(PyBoy(*cartridge))), gb.rom.data)
            runners["PyBoy"] = peer.run
        return _in_turns(runners | _sameboy(gb, options, stack), options.frames)


def _hear(gb: GameBoy, frames: int) -> None:
    gb.run(frames)
    gb.take_samples()


def _checking(rom: Path | None, options: Namespace) -> Rates:
    gb = GameBoy(rom)
    with ExitStack() as stack:
        peer = _sameboy(gb, options, stack)
        before = _in_turns(peer, options.frames // 2)
        rate = options.frames / cpu_seconds(gb.check, options.frames)
        after = _in_turns(peer, options.frames // 2)
    return {"check": rate, **{name: 2 / (1 / before[name] + 1 / after[name]) for name in peer}}


def _print_row(first: str, cells: Iterable[str]) -> None:
    print(f"{first[:32]:<32}" + "".join(f"{cell:>12}" for cell in cells), flush=True)


def _table(measure: Callable[[Path | None, Namespace], Rates], options: Namespace) -> list[Rates]:
    rows = []
    for rom in options.roms or [None]:
        try:
            rows.append(rates := measure(rom, options))
        except DotclockError as error:
            if not options.draw:
                raise
            print(f"Left out: {error}")
            continue
        if len(rows) == 1:
            _print_row(f"first {options.frames:,} frames, frames/s", rates)
        _print_row(rom.name if rom else "the demo", (f"{rate:,.0f}" for rate in rates.values()))
    if not rows:
        raise DotclockError("No ROM could be measured.")
    means = (geometric_mean(row[name] for row in rows) for name in rows[0])
    _print_row("geometric mean", (f"{mean:,.0f}" for mean in means))
    return rows


def _compare(rows: list[Rates], ours: str, theirs: str, target: str = "") -> None:
    if theirs in rows[0]:
        ratios = [row[ours] / row[theirs] for row in rows]
        figures = f"{geometric_mean(ratios):.2f}, {min(ratios):.2f} x"
        report(f"{ours} against {theirs}: mean, lowest", figures, target)
        if target:
            report("  ROMs on which it is behind", f"{sum(r < 1 for r in ratios)} of {len(ratios)}")


def main(options: Namespace) -> None:
    """The headline is the figure with sound, since Gambatte always makes it."""
    rows = _table(_running, options)
    _compare(rows, "with sound", "Gambatte", "1.25, 0.8")
    _compare(rows, "with sound", "dotclock")
    for peer in ("Gambatte", "PyBoy", "SameBoy"):
        _compare(rows, "dotclock", peer)


def check(options: Namespace) -> None:
    """With all its experiments, beside SameBoy merely running."""
    _compare(_table(_checking, options), "check", "SameBoy", "3, 1")


def scaling(options: Namespace) -> None:
    """Running is on the demo, whose frames all cost about the same."""
    gb, short, long = GameBoy(), 0.0, 0.0
    for _ in range(10):  # in turns, as above
        long += cpu_seconds(gb.run, options.frames)
        short += cpu_seconds(GameBoy().run, options.frames) / 10
    report("ten times the frames", f"{long / short:.1f} x", "10 x the time")

    rom = options.roms[0] if options.roms else None
    (short, few), (long, many) = (_check_cost(rom, options.frames * it // 10) for it in (1, 10))
    report("check of ten times the frames: time", f"{long / short:.1f} x", "10 x at most")
    report("and its memory at the peak", f"{few / 1e6:.0f}, {many / 1e6:.0f} MB", "no more")


def _check_cost(rom: Path | None, frames: int) -> tuple[float, int]:
    seconds = cpu_seconds(GameBoy(rom).check, frames)
    gb = GameBoy(rom)  # opening a ROM takes more memory than checking it
    tracemalloc.start()
    gb.check(frames)
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    return seconds, peak
