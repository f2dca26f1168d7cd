"""Two consoles with one cartridge, of which only one takes the fast paths."""

import numpy as np

from dotclock.hardware.machine import Machine
from dotclock.hardware.power import power_on
from dotclock.hardware.probe.writers import Writers
from dotclock.hardware.record import Record, fields, raw, size_of
from dotclock.hardware.traits import MODELS
from tests.support.bare_consoles import advance


class Twins:
    def __init__(self, rom, model):
        self.consoles = [power_on(rom, MODELS[model]) for _ in range(2)]
        self.consoles[1].probe.exact = True

    def run(self, dots):
        """Run both. Returns None, or a sentence that names the first field that differs."""
        fast, exact = (advance(console, dots) for console in self.consoles)
        for record, a, b in ((Machine, fast, exact), (Writers, fast.writers, exact.writers)):
            first, second = raw(a)[: size_of(record)], raw(b)[: size_of(record)]
            if not np.array_equal(first.view(np.int64), second.view(np.int64)):
                name = _field_at(record, int(np.flatnonzero(first != second)[0]))
                return f"{record.__name__}.{name} differs at clock {exact.clock}"
        return None


def _field_at(record, offset):
    name = [name for name in fields(record) if getattr(record, name).offset <= offset][-1]
    kind, inside = fields(record)[name].ctype, offset - getattr(record, name).offset
    return f"{name}.{_field_at(kind, inside)}" if issubclass(kind, Record) else f"{name}+{inside}"
