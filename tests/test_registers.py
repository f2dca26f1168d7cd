import pytest

from dotclock.registers import REGISTERS, register_address


@pytest.mark.parametrize("name", ["LCDC", "lcdc", "rLCDC", "rlcdc"])
def test_a_name_is_found_in_any_case_and_with_the_rgbds_prefix(name):
    assert register_address(name) == 0xFF40


def test_rp_keeps_its_own_first_letter():
    assert register_address("RP") == register_address("rRP") == 0xFF56


def test_second_names_are_found():
    assert register_address("JOYP") == register_address("P1") == 0xFF00


def test_other_names_are_no_registers():
    assert register_address("Main") is None
    assert register_address("") is None


def test_every_name_leads_back_to_its_address():
    assert all(register_address(name) == address for address, name in REGISTERS.items())
