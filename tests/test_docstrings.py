"""The examples that `help(GameBoy)` shows."""

import doctest

import pytest

from dotclock import GameBoy

FOUND = doctest.DocTestFinder().find(GameBoy, globs={"GameBoy": GameBoy})
EXAMPLES = {test.name.rpartition(".")[2]: test for test in FOUND if test.examples}


def test_the_main_methods_have_an_example():
    assert set(EXAMPLES) >= {"run", "step", "peek", "explain", "check", "add_breakpoint", "diff"}


@pytest.mark.parametrize("name", sorted(set(EXAMPLES) - {"GameBoy"}))
def test_an_example_prints_what_it_says_after_that_of_the_class(name):
    examples = EXAMPLES["GameBoy"].examples + EXAMPLES[name].examples
    test = doctest.DocTest(examples, {"GameBoy": GameBoy}, name, None, None, None)
    assert doctest.DocTestRunner().run(test).failed == 0
