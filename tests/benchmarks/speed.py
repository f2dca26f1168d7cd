"""Frames a second with every frame drawn and the history on, in turn with other emulators."""

from argparse import Namespace
from contextlib import ExitStack, closing
from pathlib import Path
from statistics import geometric_mean

from dotclock import GameBoy
from tests.benchmarks.peers import PyBoy, SameBoy, finish_booting, has_pyboy
from tests.benchmarks.report import cpu_seconds, report

_TURN = 300  # frames. Short turns share out a change in the machine's load among the emulators.
_TARGETS = {"SameBoy": "2 or more"}


def _measure(rom: Path | None, options: Namespace) -> dict[str, float]:
    gb = GameBoy(rom)
    data, peers = gb.rom.data, {}
    with ExitStack() as stack:
        if options.sameboy:
            boot_roms = options.sameboy_boot_roms or options.sameboy.parent
            peer = SameBoy(options.sameboy.resolve(), boot_roms, data, gb.model)
            peers["SameBoy"] = stack.enter_context(closing(peer))
        if options.pyboy and has_pyboy():
            peers["PyBoy"] = stack.enter_context(closing(PyBoy(data, gb.model, gb.rom.name)))
        for peer in peers.values():
            finish_booting(peer, data)
        emulators = {"dotclock": gb, **peers}
        seconds = dict.fromkeys(emulators, 0.0)
        for done in range(0, options.frames, _TURN):
            for name, emulator in emulators.items():
                seconds[name] += cpu_seconds(emulator.run, min(_TURN, options.frames - done))
    return {name: options.frames / max(spent, 1e-9) for name, spent in seconds.items()}


def _print_row(first: str, cells: list[str]) -> None:
    print(f"{first:<30}" + "".join(f"{cell:>12}" for cell in cells), flush=True)


def main(options: Namespace) -> None:
    rows = []
    for rom in [None, *options.roms]:
        rows.append(rates := _measure(rom, options))
        if rom is None:
            _print_row(f"first {options.frames:,} frames, frames/s", list(rates))
        _print_row(rom.name if rom else "the demo", [f"{rate:,.0f}" for rate in rates.values()])
    means = {name: geometric_mean(row[name] for row in rows) for name in rows[0]}
    _print_row("geometric mean", [f"{rate:,.0f}" for rate in means.values()])
    for peer in list(means)[1:]:
        ratio = means["dotclock"] / means[peer]
        report(f"dotclock against {peer}", f"{ratio:.2f} x", _TARGETS.get(peer, ""))


def scaling(options: Namespace) -> None:
    """On the demo, whose frames all cost about the same."""
    gb, short, long = GameBoy(), 0.0, 0.0
    for _ in range(10):  # in turns, as above
        long += cpu_seconds(gb.run, options.frames)
        short += cpu_seconds(GameBoy().run, options.frames) / 10
    report("ten times the frames", f"{long / short:.1f} x", "10 x the time")
