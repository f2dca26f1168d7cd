"""What the Game Boy Color adds: attributes, palettes and a second bank."""

from dotclock_debugger.tour.lesson import Lesson, Step, reach, reach_lines
from dotclock_debugger.tour.parts import lanes, pixels, spots
from dotclock_debugger.tour.scenes import Poke, Scene

_COLOR = Scene(model="cgb-d")
# The demo keeps all its tiles in bank 0, so a wedge is put into bank 1 for one cell to show.
_WEDGE = _COLOR._replace(
    pokes=(
        *(Poke(0, 0x89D0 + 2 * row, 0xFF80 >> row & 0xFF, bank=1) for row in range(8)),
        Poke(0, 0x9927, 0x2B, bank=1),
    )
)
_FETCHER, _FIFO = spots("pipeline", "Background fetcher"), spots("pipeline", "BG FIFO")

_STEPS = (
    Step(
        "A second byte for each cell",
        """This is the same cartridge on a Game Boy Color, the **CGB**. Its PPU works as you have
        seen, but its VRAM has two **banks** at the same addresses.

        Bank 0 has the map's tile numbers. Behind each, bank 1 has that cell's **attributes**.""",
        "maps / pipeline",
        (95, 139),
        (_FETCHER,),
        reach(95, 141, "Press {dot-forward} twice, to read a cell of the sea."),
        """The fetcher read `$9967` in both banks at once, so colour costs no time. It got the tile
        number `$DB` and the attributes `$02`.

        Their low three bits choose a palette. The sea has palette 2.""",
        scene=_COLOR,
    ),
    Step(
        "Eight palettes",
        """The background has 8 palettes of 4 colours, and objects have 8 more. They are in a
        memory of their own, **palette RAM**, and take the place of BGP.

        A pixel takes its cell's palette along through the FIFO, where it shows as `p2`.""",
        "palettes / pipeline",
        (95, 147),
        (_FIFO, spots("pipeline", "Palette", "LCD")),
        reach(95, 148, "Press {dot-forward} to send out that cell's first pixel."),
        """Its index is 2, and that colour of palette 2 is `$523D`. A colour has five bits for each
        of red, green and blue, from the lowest bit up. Here they are 29, 17 and 20.""",
        scene=_COLOR,
    ),
    Step(
        "More colours than the palettes hold",
        """This part of the sky is colour 0 of palette 0, and the program changes that colour on
        each line. The register BCPS chooses a place in palette RAM, and BCPD writes its bytes.""",
        "palettes / line",
        (75, 200),
        (spots("palettes", "BG 0, colour 0"), lanes("Palette lock", "Events")),
        reach_lines(range(77, 78), "Press {line-forward} twice, and watch that colour."),
        """It went from `$39DC` to `$39FC` and then to `$3A1D`. The writes come in HBlank, on dots
        393 and 413, because palette RAM is locked in mode 3, like VRAM.""",
        scene=_COLOR,
    ),
    Step(
        "A second bank of tiles",
        """Bank 1 also has room for as many tiles again. Bit 3 of the attributes takes the tile from
        there, and bits 5 and 6 flip it in X and Y.

        We have drawn a wedge in bank 1, and given the lit cell the attributes `$2B`: palette 3,
        bank 1 and an X flip.""",
        "maps tiles / pipeline",
        (76, 142),
        (_FETCHER, _FIFO, pixels(range(72, 80), range(56, 64))),
        reach(76, 148, "Press {dot-forward} six times, until the tile is pushed."),
        """The tile number is still `$9D`, but its row came from bank 1. The low byte was `$F8`,
        which starts with five set bits. The flip has reversed the row, so those pixels leave the
        FIFO last.""",
        scene=_WEDGE,
    ),
    Step(
        "In your emulator",
        """An object's flags have the same bits for its palette, bank and flips. Bit 7 of a cell's
        attributes puts its colours 1 to 3 in front of objects. Among objects, the first in OAM
        wins, and not the leftmost.

        Test it with `cgb-acid2`.""",
        "palettes / pipeline",
        (76, 151),
        code="""
        def fetch(banks, cell, row):
            tile, flags = banks[0][cell], banks[1][cell]
            vram = banks[flags >> 3 & 1]
            row ^= 7 if flags & 0x40 else 0
            at = 0x8000 + 16 * tile + 2 * row
            low, high = vram[at], vram[at + 1]
            indices = [
                2 * (high >> n & 1) + (low >> n & 1)
                for n in range(7, -1, -1)
            ]
            if flags & 0x20:
                indices.reverse()
            return flags & 7, indices

        def color(ram, palette, index):
            at = 8 * palette + 2 * index
            return ram[at] | ram[at + 1] << 8
        """,
        scene=_WEDGE,
    ),
)

LESSON = Lesson("color", "The Game Boy Color", _STEPS)
