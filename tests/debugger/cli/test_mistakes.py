from pathlib import Path

import pytest

from dotclock_debugger.cli.dispatch import main
from tests.support.rom_files import make_rom


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("compare game.gb --picture game.gb", "one of the inputs"),
        ("compare game.gb --picture nowhere/both.png", "folder does not exist"),
        ("screenshot -o game.gb", "that of a ROM"),
        ("screenshot game.gb -o title.jpg", "as png, not as jpg"),
        ("trace game.gb -o game.json", "as vcd or csv or doctor, not as json"),
        ("export maps game.gb -o maps.2bpp", "as png, not as 2bpp"),
        ("export state game.gb -o -", "give a file"),
        ("export animation game.gb --count 1000000 -o long.gif", "not from 1 to 10,000"),
        ("lines --member game.gb", "give the .zip too"),
        ("game.gb lines", "the command comes first"),
        ("--model dmg lines game.gb", "the command comes first"),
    ],
)
def test_a_mistake_is_told_before_any_work_and_writes_nothing(dotclock, line, message):
    Path("game.gb").write_bytes(make_rom())
    status, out, err = dotclock(line)
    assert (status, out) == (2, "")
    assert message in err
    assert [(file.name, file.read_bytes()) for file in Path().iterdir()] == [
        ("game.gb", make_rom())
    ]


def test_help_is_a_command_too(dotclock):
    assert dotclock("help") == dotclock("--help")
    assert dotclock("help check") == dotclock("check --help")


def test_a_picture_can_go_to_standard_output(capsysbinary):
    assert main(["screenshot", "--frames", "1", "-o", "-"]) == 0
    assert capsysbinary.readouterr().out.startswith(b"\x89PNG")
