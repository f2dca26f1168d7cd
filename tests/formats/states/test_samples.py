import pytest

from dotclock import GameBoy
from tests.formats.states.make_sample import DOT, FRAME, LINE, ROM, SAMPLES


@pytest.mark.parametrize("path", sorted(SAMPLES.glob("*.dcstate")), ids=lambda path: path.stem)
def test_state_of_each_version_still_loads_and_plays_on(path):
    """If this fails after a change to the machine's fields, add a step to migrations.py."""
    gb, fresh = GameBoy(ROM), GameBoy(ROM, "cgb-d")
    gb.load_state(path)
    assert (gb.model, gb.position) == ("cgb-d", (FRAME, LINE, DOT))
    for each in (gb, fresh):
        each.go_to(150, 0, FRAME + 10)
    assert (gb.screen == fresh.screen).all()
    assert gb.lines == fresh.lines
