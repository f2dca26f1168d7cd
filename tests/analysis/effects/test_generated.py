import pytest

from tests.support.effect_games import Game
from tests.support.effect_judge import judge
from tests.support.effect_programs import generate


@pytest.mark.parametrize("seed", range(23))
def test_effects_made_by_a_main_loop_are_told_rightly_in_every_sampled_frame(seed):
    assert judge(generate(seed), frames=(70, 38)) == []


@pytest.mark.parametrize("seed", range(9))
def test_effects_made_by_handlers_are_told_rightly_in_every_sampled_frame(seed):
    assert judge(Game(seed), frames=(70, 38)) == []
