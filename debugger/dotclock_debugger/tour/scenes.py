"""The runs of the demo that the lessons look at. They are made on the worker."""

from functools import lru_cache
from typing import NamedTuple

from dotclock import GameBoy, assemble, demo_source
from dotclock.formats.symbols import Symbol, Symbols
from dotclock.session import Session, open_session

FRAME = 60  # the ring is edge on, so its objects share some lines

HANDLER_LINES = "choose_aurora_row\nstore_aurora_row"  # of the night's bug, as in aurora.asm
_SELECT_FRAMES = 10, 3  # before the button is pressed, and while it is


class Poke(NamedTuple):
    line: int
    address: str | int
    value: int
    dot: int = 400  # in HBlank
    bank: int | None = None


class Scene(NamedTuple):
    night: bool = False
    pokes: tuple[Poke, ...] = ()
    handler: str = HANDLER_LINES
    model: str = "dmg"  # the simplest PPU, and the one that an emulator starts with


SUNSET, NIGHT = Scene(), Scene(night=True)


def open_scene(scene: Scene, line: int, dot: int) -> Session:
    """A session of its own, with the cursor on that dot of `FRAME`."""
    session = _run(scene).copy()
    GameBoy(session).go_to(line, dot, FRAME)
    return session


@lru_cache(maxsize=2)
def _run(scene: Scene) -> Session:
    session = _power_on(scene.handler, scene.model)
    gb = GameBoy(session)
    if scene.night:
        for frames, act in zip(_SELECT_FRAMES, (gb.press, gb.release), strict=True):
            gb.step(frames=frames)
            act("select")
    for frame in (FRAME - 1, FRAME):  # the Screen shows a part of each
        for line, address, value, dot, bank in scene.pokes:
            gb.go_to(line, dot, frame)
            gb.poke(address, value, bank)
    gb.go_to(0, 0, FRAME + 1)
    return session


def _power_on(handler: str, model: str) -> Session:
    if handler == HANDLER_LINES:
        return open_session(None, model)

    def source(name: str) -> str:
        return demo_source(name).replace(HANDLER_LINES.replace("\n", "\n    "), handler)

    program = assemble(source("main.asm"), source, name="main.asm")
    session = open_session(program.rom, model)
    session.set_symbols(Symbols(Symbol(name, *place) for name, place in program.symbols.items()))
    return session
