"""How soon Effects answers, and how often it is right on generated programs."""

from argparse import Namespace
from collections import Counter
from statistics import median

from dotclock import GameBoy
from tests.benchmarks.report import cpu_seconds, report
from tests.support.effect_games import Game
from tests.support.effect_judge import judge
from tests.support.effect_programs import generate


def speed(options: Namespace) -> None:
    for rom in options.roms or [None]:
        gb, firsts, nexts = GameBoy(rom), [], []
        for _ in range(20):
            gb.run(frames=597)  # beyond all the frames that the last answer looked at
            firsts.append(cpu_seconds(gb.effects))
            gb.run(frames=1)
            nexts.append(cpu_seconds(gb.effects))
        for name, times, most in (("first", firsts, 300), ("next frame's", nexts, 100)):
            figures = f"{1000 * median(times):.0f}, {1000 * max(times):.0f} ms"
            report(f"{name} effects in {gb.rom.name}: median, slowest", figures, f"under {most} ms")


def tally(options: Namespace, seeds: range = range(1000, 1100)) -> None:
    for name, make in (("main loops", generate), ("handlers", Game)):
        wrong = Counter()
        for seed in seeds:
            program = make(seed)
            if faults := judge(program):
                wrong[program.truths[0].kind if program.truths else "nothing"] += 1
                print(f"{name} {seed}, {program.model}: {program.truths}", *faults, sep="\n    ")
        figures = f"{len(seeds) - wrong.total()} of {len(seeds)}"
        report(f"generated effects in {name}: right in every sampled frame", figures, "95 %")
