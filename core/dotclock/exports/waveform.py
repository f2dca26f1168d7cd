"""Writing per-dot signals as a Value Change Dump, for GTKWave or Surfer."""

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple, TextIO

import numpy as np
from numpy.typing import NDArray
from vcd import VCDWriter

from dotclock.inspection import DOTS_PER_SECOND
from dotclock.tracing import Signal

_PICOSECONDS = 10**12


class Stretch(NamedTuple):
    """The signals over consecutive dots. A negative value means that a signal has none."""

    first_dot: int
    values: Mapping[str, NDArray[np.integer]]


def print_vcd(stream: TextIO, signals: Sequence[Signal], stretches: Iterable[Stretch]) -> None:
    """Time is real time since dot 0, so the dump lines up with a simulation of the hardware."""
    legend = "".join(f"\n  {s.name}: {s.description}" for s in signals if s.description)
    writer = VCDWriter(
        stream, timescale="1 ps", date="", version="dotclock", comment=f"a dot is 238.4 ns{legend}"
    )
    variables = []
    for signal in signals:
        scope, _, name = f"gameboy.{signal.name}".rpartition(".")
        variables.append(writer.register_var(scope, name, "wire", size=signal.bits))
    end = 0
    for first_dot, values in stretches:
        table = np.column_stack([values[signal.name].astype(np.int64) for signal in signals])
        changed = np.ones(table.shape, dtype=bool)
        changed[1:] = table[1:] != table[:-1]
        dots, columns = np.nonzero(changed)
        changes = zip(dots.tolist(), columns.tolist(), table[changed].tolist(), strict=True)
        for dot, column, value in changes:
            writer.change(variables[column], _time(first_dot + dot), "x" if value < 0 else value)
        end = first_dot + len(table)
    writer.close(_time(end))


def _time(dot: int) -> int:
    return dot * _PICOSECONDS // DOTS_PER_SECOND
