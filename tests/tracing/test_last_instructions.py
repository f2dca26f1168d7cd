import pytest

from dotclock import DotclockError, GameBoy
from tests.support.consoles import boot


def test_the_list_is_what_stepping_back_finds_and_the_cursor_stays():
    gb = GameBoy(model="dmg")
    gb.run(frames=20)
    gb.run_to(line=100, dot=300)
    before = gb.snapshot()
    instructions, short_because = gb.last_instructions(700)
    assert (len(instructions), short_because, gb.snapshot()) == (700, None, before)
    gb.seek(instructions[0].clock)
    for it in instructions:
        cpu = gb.cpu
        assert (it.clock, it.position, it.pc) == (gb.clock, gb.position, cpu.pc)
        assert it[-5:] == (cpu.af, cpu.bc, cpu.de, cpu.hl, cpu.sp)
        assert it.interrupt == ("STAT" if it.label == "StatVector" else None)
        gb.step(instructions=1)
    assert {it.text for it in instructions if it.interrupt} == {"jp hHBlankJump"}


def test_it_reaches_back_past_a_lock_up_to_power_on():
    gb = boot("inc a\ndb $DD")
    gb.run(frames=30)
    gb.step(frames=30)
    instructions, short_because = gb.last_instructions()
    assert (instructions[0].pc, instructions[0].clock, short_because) == (0x100, 0, "power-on")
    assert [it.pc for it in instructions[-2:]] == [0x150, 0x151]


def test_what_came_before_a_state_is_not_recorded(tmp_path):
    gb = boot("halt\nEnd: jr End")
    gb.run(frames=9)
    gb.save_state(tmp_path / "a.dcstate")
    gb.load_state(tmp_path / "a.dcstate")
    assert gb.last_instructions() == ((), "not recorded")
    with pytest.raises(DotclockError, match="count"):
        gb.last_instructions(-1)
