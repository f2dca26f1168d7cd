"""Consoles that run a few lines of assembly."""

from dotclock import GameBoy
from dotclock.assembly import assemble
from dotclock.formats.symbols.symbols import Symbol, Symbols

MODELS = ("dmg", "cgb-c", "cgb-d")


def boot(source, model="dmg", *, cgb_mode=True, exact=False, boot_rom=None):
    """A console at clock 0, with the source's labels. `exact` turns the fast path off.

    Code before any SECTION goes at $0150. On a CGB the header asks for colour, unless told not to.
    """
    header = "HEADER cgb, $80\n" if model != "dmg" and cgb_mode else ""
    program = assemble(header + source)
    gb = GameBoy(program.rom, model, boot_rom)
    gb.symbols = Symbols(Symbol(name, *place) for name, place in program.symbols.items())
    return without_fast_path(gb) if exact else gb


def finish(source, model="dmg", *, frames=60, **options):
    """A console that has run the source as far as its `ld b,b`."""
    gb = boot(source, model, **options)
    assert gb.run(frames=frames, until="ld b,b").reason == "ld b,b"
    return gb


def without_fast_path(gb):
    gb._session.cursor.replayer.exact = gb._session.cursor.spare.exact = True
    return gb
