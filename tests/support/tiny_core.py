"""An entry point that compiles in a moment, to test the cache with."""

from dotclock.hardware.jit.loader import Entry
from dotclock.hardware.record import Count, Record, compiled


class Tally(Record):
    number: Count


@compiled
def double(tally: Tally) -> int:
    return 2 * tally.number


def start():
    """Load it as a new process would. Returns whether that took a compile."""
    entry, heard = Entry(double), []
    entry.prepare(heard.append)
    assert entry(Tally(21)) == 42
    return bool(heard)
