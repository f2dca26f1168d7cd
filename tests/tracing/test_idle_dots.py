"""A trace takes the fast path over idle dots, and is the same as one that takes none."""

import random

import pytest

from dotclock import GameBoy
from dotclock.assembly import assemble
from dotclock.tracing import record_trace
from tests.analysis.hazards.test_survey import scene
from tests.hardware.test_fast_path import program

TABLES = ("dots", "lines", "pixels", "fetches", "scans", "splits")
EVENTS = ("events", "locks", "instructions", "copies", "polls")


@pytest.mark.parametrize("model", ["dmg", "cgb-d"])
@pytest.mark.parametrize("make", [program, scene])
def test_the_tables_are_the_same(model, make):
    session = GameBoy(assemble(make(random.Random(1))).rom, model=model)._session
    fast, exact = session.scratch_replayer(0), session.scratch_replayer(0)
    exact.exact = True
    for frame in range(14):
        ours, theirs = (record_trace(it, frame, frame % 4 == 0) for it in (fast, exact))
        for name in TABLES:
            assert getattr(ours, name).tobytes() == getattr(theirs, name).tobytes(), (frame, name)
        for name in EVENTS:
            assert getattr(ours, name).tolist() == getattr(theirs, name).tolist(), (frame, name)
