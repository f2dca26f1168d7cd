from tests.support.panels import do, run_command
from tests.support.windows import view


def test_the_dock_shows_the_ppu_until_another_chip_is_chosen(scroller):
    registers = view(scroller, "registers")

    def shown():
        return {row.name: row.value for row in registers.sheet.rows}

    assert "LCDC" in shown() and "TAC" not in shown()
    run_command(scroller, "registers/chip/timer")
    assert shown()["Counts at"] == "off"
    do(scroller, lambda gb: gb.poke("TAC", 6))
    assert (shown()["Counts at"], shown()["Counts every"]) == ("65,536 Hz", "16 M-cycles")
    assert "TAC" in registers.sheet.changed and "TMA" not in registers.sheet.changed
    run_command(scroller, "registers/chip/sound")
    do(scroller, lambda gb: gb.poke("NR23", 0x42))
    (row,) = [row for row in registers.sheet.rows if row.id == "NR23"]
    assert row.value == "$42" and "the CPU gets $FF" in row.tip
    run_command(scroller, "registers/chip/cartridge")
    assert shown()["$4000-$7FFF"] == "ROM bank 1"
