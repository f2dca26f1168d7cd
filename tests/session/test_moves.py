"""Time travel is exact: however a dot is reached, the machine is in the same state."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dotclock.formats.buttons import BUTTONS
from tests.support.busy import busy
from tests.support.consoles import MODELS, without_fast_path

FRAME = 70224
consoles = st.builds(busy, st.sampled_from(MODELS), st.integers(0, 3))
lengths = st.integers(1, 40) | st.integers(1, 3 * FRAME)
pokes = st.sampled_from([0xFF40, 0xFF41, 0xFF43, 0xFF46, 0xFF04, 0xFF12, 0x8010, 0xC000, 0xFE00])
edits = st.one_of(
    st.tuples(st.sampled_from(["press", "release"]), st.sampled_from(BUTTONS)),
    st.tuples(st.just("poke"), pokes, st.integers(0, 255)),
    st.tuples(st.just("set_register"), st.sampled_from("ab"), st.integers(0, 255)),
)
moves = st.one_of(
    st.tuples(st.sampled_from(["run", "back"]), lengths | st.just(61 * FRAME)),
    st.tuples(st.just("seek"), st.floats(0, 1)),
    st.tuples(st.just("trace"), st.integers(0, 1)),
)
examples = settings(max_examples=25, deadline=None)


@examples
@given(consoles, st.integers(0, 4 * FRAME), st.integers(1, 600))
def test_single_dots_equal_one_run(gb, lead, count):
    gb.run(dots=lead)
    twin = gb.copy()
    for _ in range(count):
        gb.step(dots=1)
    twin.run(dots=count)
    assert gb.snapshot() == twin.snapshot()


@examples
@given(consoles, st.lists(lengths, min_size=1, max_size=6))
def test_stepping_back_restores_each_state(gb, steps):
    states = []
    for length in steps:
        states.append(gb.snapshot())
        gb.step(dots=length)
    for length in reversed(steps):
        gb.step(dots=-length)
        assert gb.snapshot() == states.pop()


@examples
@given(consoles, st.lists(edits | moves, min_size=4, max_size=14))
def test_any_mix_of_moves_and_edits_equals_the_straight_run_of_its_log(gb, operations):
    straight, start, log = gb.copy(), gb.clock, []
    for name, *arguments in operations:
        if name == "run":
            gb.run(dots=arguments[0])
        elif name == "back":
            gb.step(dots=-min(arguments[0], gb.clock - start))
        elif name == "seek":
            gb.seek(start + int(arguments[0] * (gb.history.end - start)))
        elif name == "trace":
            gb.trace(gb.position.frame + arguments[0])
        else:
            getattr(gb, name)(*arguments)
            log = [entry for entry in log if entry[0] <= gb.clock] + [(gb.clock, name, arguments)]
    for clock, name, arguments in log:
        if clock <= gb.clock:
            straight.run(dots=clock - straight.clock)
            getattr(straight, name)(*arguments)
    straight.run(dots=gb.clock - straight.clock)
    assert gb.snapshot() == straight.snapshot()
    for address in (0xC000, 0x8010, 0xFE00, 0xFF43):
        assert gb.inspect().memory.writer(address) == straight.inspect().memory.writer(address)


TRIGGERS = [
    {"execute": "Handler"},
    {"execute": "Random", "condition": "(b & 15) == 1 || b == 3"},
    {"read": "wTicks"},
    {"read": (0x8000, 0x9FFF)},
    {"write": "SCX", "condition": "value > $40"},
    {"write": 0xFE05},
    {"write": range(0x8000, 0x9000), "condition": "address % 4 == 0"},
    {"line": 40, "dot": 131},
    {"dot": 455, "condition": "line % 16 == 0"},
    {"mode": 0, "condition": "line < 20"},
    {"interrupt": "stat"},
    {"interrupt": True},
    {"window": True},
    {"object": 7},
    {"object": True, "condition": "line % 8 == 0"},
    {"tile": True, "condition": "value < 8"},
    {"tile": 0x33},
    {"tile": 0x94, "bank": 1},
    {"tile": 0x140},
    {"mode3_over": 180},
    {"blocked": True},
    {"lcd": True},
]


def stops(gb, end):
    found = []
    while (stop := gb.run(dots=end - gb.clock)).reason == "breakpoint":
        found.append(stop.event)
    return found


@pytest.mark.parametrize("trigger", TRIGGERS, ids=str)
def test_backwards_forwards_and_without_the_fast_path_stop_at_the_same_dots(trigger):
    met = 0
    for seed, model in enumerate(MODELS):
        if model == "dmg" and trigger.get("bank") == 1 and "tile" in trigger:
            continue
        gb = busy(model, seed)
        start, end = gb.clock, gb.clock + (30 if "lcd" in trigger else 2) * FRAME
        exact, unwatched = without_fast_path(gb.copy()), gb.copy()
        for each in (gb, exact):
            each.add_breakpoint(**trigger)
        forwards = stops(gb, end)
        assert forwards == stops(exact, end)
        unwatched.run(dots=end - start)
        assert gb.snapshot() == unwatched.snapshot()

        gb.step(dots=1)
        recent = forwards[-25:]
        assert stops(gb, recent[0].clock if recent else start + 1) == recent[::-1]
        met += len(forwards)
    assert met


def test_stepping_both_ways_holds_across_a_speed_switch():
    gb = busy("cgb-c")
    gb.add_breakpoint(write="KEY1")
    assert gb.run(frames=600).reason == "breakpoint"
    states, speeds = [], set()
    for _ in range(100):
        states.append(gb.snapshot())
        speeds.add(gb.inspect().double_speed)
        gb.step(dots=1)
    assert speeds == {False, True}
    while states:
        gb.step(dots=-1)
        assert gb.snapshot() == states.pop()
