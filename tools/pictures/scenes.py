"""What each picture shows. A scene yields its pictures by name, one after another."""

from collections.abc import Callable, Iterator
from pathlib import Path

from PIL import Image

from dotclock import GameBoy, assemble, demo_source
from dotclock_debugger.docks.layouts import Split, across, down
from dotclock_debugger.views.answers.compare import CompareView
from dotclock_debugger.views.answers.hazards import HazardsView
from dotclock_debugger.views.answers.origin import OriginView
from dotclock_debugger.views.answers.what_if.view import WhatIfView
from dotclock_debugger.views.program.memory import MemoryView
from dotclock_debugger.views.timelines.mode3_length import Mode3LengthView
from dotclock_debugger.workflow.origins import Question
from tools.pictures.studio import Studio

Film = list[tuple[Image.Image, int]]  # each picture with its milliseconds
Pictures = Iterator[tuple[str, Image.Image | Film]]

WIDE = 880  # as wide as a page
SCREEN_WIDE, SCREEN_HIGH = 330, 336  # the Screen's dock, with the picture at twice its size
FRAME, LINE, DOT = 491, 59, 208  # an object's pixel is on its way out
STREAK_PIXEL = 40, 28
NIGHT_FRAME = 61

# The views that need nothing done to them, each with the size of its dock.
_PLAIN_VIEWS = {
    "screen": (SCREEN_WIDE + 60, SCREEN_HIGH),
    "pipeline": (WIDE, 230),
    "frame": (640, 420),
    "line": (WIDE, 270),
    "tiles": (560, 520),
    "maps": (560, 380),
    "oam": (640, 400),
    "palettes": (540, 300),
    "registers": (540, 390),
    "history": (WIDE, 84),
    "code": (WIDE, 340),
    "cpu": (420, 180),
    "events": (720, 240),
    "chart": (640, 380),
    "effects": (720, 330),
    "profile": (720, 260),
}


def _beside_screen(studio: Studio, other: str) -> None:
    studio.show(across(("screen", SCREEN_WIDE), (other, 0.99)), WIDE, SCREEN_HIGH)


def _under_screen(beside: str, below: Split | str) -> Split:
    return down((across(("screen", SCREEN_WIDE), (beside, 0.99)), SCREEN_HIGH), (below, 0.99))


def _alone(studio: Studio, id: str, width: int, height: int) -> tuple[str, Image.Image]:
    studio.show(id, width, height)
    return f"view-{id}", studio.picture()


def _night(studio: Studio) -> None:
    def play(gb: GameBoy) -> None:
        gb.run(frames=10)
        gb.press("select")
        gb.run(frames=4)
        gb.release("select")

    studio.do(play)
    studio.go(NIGHT_FRAME, 144, 0)


def views(folder: Path) -> Pictures:
    with Studio(folder) as studio:
        studio.go(FRAME, LINE, DOT)
        for id, size in _PLAIN_VIEWS.items():
            yield _alone(studio, id, *size)

        studio.show("mode3", 420, 500)
        studio.view(Mode3LengthView).link.click()
        yield "view-mode3", studio.picture()

        studio.show("cpu", 720, 240)
        studio.window.commands["last-instructions"].trigger()
        yield "view-cpu-last", studio.picture()

        studio.show("memory", 640, 260)
        studio.view(MemoryView).dump.choose(0xC000)
        yield "view-memory", studio.picture()

        studio.show("watch", WIDE, 200)
        for expression in ("hClockSeconds", "hAuroraRow", "wRingObjects", "hl", "hRingTilt"):
            studio.window.game.breakpoints.watch(expression)
        yield "view-watch", studio.picture()

        studio.pick(88, LINE)
        yield _alone(studio, "pixel", 720, 420)
        studio.window.selector.clear()

        studio.show("origin", 720, 220)
        clock = studio.do(lambda gb: gb.clock)
        studio.view(OriginView).ask(Question(clock, None, 0xFE00))
        yield "view-origin", studio.picture()

        studio.show("whatif", WIDE, 330)
        what_if = studio.view(WhatIfView)
        what_if.start.setCurrentIndex(1)
        what_if.edit("register", 0xFF4A)
        what_if.attempt(lambda it: it.poke("WY", 96))
        yield "view-whatif", studio.picture()
        what_if.drop()

        studio.show("compare", WIDE, 330)
        studio.view(CompareView).button.click()
        yield "view-compare", studio.picture()

        def stop_at_the_wave(gb: GameBoy) -> None:
            gb.add_breakpoint(write="DMA", log=True)
            gb.add_breakpoint(write="SCX", condition="line == 15", log=True)
            gb.add_breakpoint(execute="SeaHBlank", condition="line == 100")
            gb.run(frames=2)
            gb.run(frames=2)

        studio.do(stop_at_the_wave)
        yield _alone(studio, "breakpoints", 720, 130)
        yield _alone(studio, "log", 720, 130)


def tutorial(folder: Path) -> Pictures:
    with Studio(folder) as studio:
        studio.window.setFixedSize(1366, 768)
        studio.window.apply_preset("default")
        studio.go(FRAME, 64, 172)
        yield "tutorial-pause", studio.picture(whole=True)

        studio.go(FRAME, 100, 120)
        studio.show(down(("pipeline", 230), ("line", 0.99)), WIDE, 490)
        yield "tutorial-step", studio.picture()

        _beside_screen(studio, "pixel")
        studio.pick(80, 60)
        yield "tutorial-pixel", studio.picture()
        studio.window.selector.clear()

        studio.show(_under_screen("frame", "history"), WIDE, 410)
        studio.go(FRAME // 2, 100, 120)
        yield "tutorial-history", studio.picture()


def effects(folder: Path) -> Pictures:
    with Studio(folder) as studio:
        found = studio.window.effects
        studio.go(FRAME, 144, 0)
        _beside_screen(studio, "effects")
        yield "effects-list", studio.picture()

        sky = next(iter(found.found))
        studio.show(_under_screen("frame", across(("effects", 0.48), ("chart", 0.52))), WIDE, 680)
        found.point_at(sky)
        yield "effects-point", studio.picture()

        _beside_screen(studio, "effects")
        found.switch(sky, False)
        yield "effects-off", studio.picture()

        found.switch(sky, True)
        studio.show("code", WIDE, 300)
        studio.do(lambda gb: gb.seek(found.found[sky].clocks[0]))
        yield "effects-code", studio.picture()


def origins(folder: Path) -> Pictures:
    with Studio(folder) as studio:
        studio.go(FRAME, 144, 0)
        _beside_screen(studio, "tiles")
        studio.pick(62, 58)
        yield "origins-tile", studio.picture()

        tile = studio.window.selector.selection.tile
        assert tile is not None
        studio.show("origin", WIDE, 150)
        clock = studio.do(lambda gb: gb.clock)
        origin = studio.view(OriginView)
        origin.ask(Question(clock, 0, 0x8000 + 16 * tile, 16))
        yield "origins-chain", studio.picture()

        address = origin.trail[0].sources[0].address
        assert address is not None
        studio.show("memory", 640, 220)
        studio.view(MemoryView).dump.choose(address)
        yield "origins-rom", studio.picture()


def bugs(folder: Path) -> Pictures:
    with Studio(folder) as studio:
        _night(studio)
        _beside_screen(studio, "pixel")
        studio.pick(*STREAK_PIXEL)
        yield "bugs-pixel", studio.picture()
        studio.window.selector.clear()

        yield _alone(studio, "hazards", 720, 560)

        lost = studio.view(HazardsView).findings.items[0]
        studio.show("code", WIDE, 540)
        studio.do(lambda gb: gb.seek(lost.first.clock))
        yield "bugs-code", studio.picture()

        studio.show(across(("frame", 0.72), ("mode3", 0.28)), WIDE, 380)
        yield "bugs-timing", studio.picture()

    def mended(name: str) -> str:
        lines = ["    choose_aurora_row\n", "    store_aurora_row\n"]
        return demo_source(name).replace("".join(lines), "".join(reversed(lines)))

    program, rom = assemble(mended("main.asm"), mended), folder / "fixed.gb"
    rom.write_bytes(program.rom)
    rom.with_suffix(".sym").write_text(program.symbol_file())
    with Studio(folder, rom) as studio:
        _night(studio)
        _beside_screen(studio, "hazards")
        studio.view(HazardsView).tabs.setCurrentIndex(1)
        yield "bugs-fixed", studio.picture()


def diff(folder: Path) -> Pictures:
    """The other emulator is played by our own frame without the writes in mode 3."""
    with Studio(folder) as studio:
        studio.go(100, 144, 0)
        glint = next(it for it in studio.do(GameBoy.effects) if it.kind == "mid-line")
        Image.fromarray(glint.without).save(theirs := folder / "mine.png")
        studio.show("diff", WIDE, 330)
        studio.window.diffs.compare(theirs)
        yield "view-diff", studio.picture()


def tour(folder: Path) -> Pictures:
    with Studio(folder) as studio:
        studio.window.setFixedSize(1280, 720)
        studio.window.tour.start()
        studio.window.tour.go((1, 1))
        studio.settle()
        studio.window.tour.do()
        yield "tour", studio.picture(whole=True)


def readme(folder: Path) -> Pictures:
    """Dots go by as an object is fetched, and then the sky's gradient is switched off."""
    with Studio(folder) as studio:
        studio.go(FRAME, LINE, DOT - 14)
        studio.show(_under_screen("effects", "pipeline"), 1100, 560)
        film: Film = []
        for _ in range(20):
            film.append((studio.picture(), 300))
            studio.window.commands["dot-forward"].trigger()
        found = studio.window.effects
        gradient = next(iter(found.found))
        found.point_at(gradient)
        film.append((studio.picture(), 1200))
        found.point_at(None)
        for is_on in (False, True, False):
            found.switch(gradient, is_on)
            film.append((studio.picture(), 1300))
        yield "stepping", film


SCENES: dict[str, Callable[[Path], Pictures]] = {
    scene.__name__: scene for scene in (views, tutorial, effects, origins, bugs, diff, tour, readme)
}
