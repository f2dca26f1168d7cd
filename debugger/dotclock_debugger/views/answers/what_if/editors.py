"""One small editor for each thing that a what-if can change."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QColor
from PySide6.QtWidgets import QComboBox, QHBoxLayout, QVBoxLayout, QWidget

from dotclock import Moment, WhatIf
from dotclock.inspection import ADDRESSES, MAP_ADDRESSES, REGISTERS, TILES_PER_BANK, bit_fields
from dotclock_debugger.views.answers.what_if.inputs import FLAGS, Bits, Number, Swatches, TileCanvas
from dotclock_debugger.views.language import palette_names
from dotclock_debugger.widgets.text import PlainLabel, describe

Change = Callable[[WhatIf], object]

_EDITABLE = ("SCX", "SCY", "WX", "WY", "LCDC", "STAT", "LYC", "BGP", "OBP0", "OBP1")


class Editor(QWidget):
    """`target` chooses what is edited, and goes beside the choice of editor."""

    changed = Signal(object)  # a Change
    retargeted = Signal()
    title = ""

    def __init__(self, target: Number | QComboBox) -> None:
        super().__init__()
        self.target = target
        self._lines = QVBoxLayout(self)
        self._lines.setContentsMargins(8, 2, 8, 4)
        self._lines.setSpacing(3)
        signal = target.edited if isinstance(target, Number) else target.activated
        signal.connect(self.retargeted)

    @property
    def number(self) -> int:
        target = self.target
        return target.value() if isinstance(target, Number) else int(target.currentData())

    def aim(self, number: int) -> None:
        if isinstance(self.target, Number):
            self.target.display(number)
        else:
            self.target.setCurrentIndex(max(self.target.findData(number), 0))

    def show_moment(self, moment: Moment) -> None:
        raise NotImplementedError

    def _row(self, *parts: QWidget | str) -> None:
        row = QHBoxLayout()
        row.setSpacing(6)
        for part in parts:
            row.addWidget(PlainLabel(part, dim=True) if isinstance(part, str) else part)
        row.addStretch()
        self._lines.addLayout(row)

    def _sets(self, field: Number, change: Callable[[WhatIf, int, int], object]) -> None:
        """`change` gets the what-if, the target's number and the field's value."""

        def edited(value: int) -> None:
            number = self.number
            self.changed.emit(lambda what_if: change(what_if, number, value))

        field.edited.connect(edited)


class RegisterEditor(Editor):
    title = "Register"

    def __init__(self) -> None:
        self._choice = QComboBox()
        describe(self._choice, "Register", "A double click in Registers offers any other.")
        super().__init__(self._choice)
        for name in _EDITABLE:
            self._choice.addItem(name, ADDRESSES[name])
        self.value = Number("Value", "The byte to write to it.", digits=2)
        self.bits = Bits(self.value)
        self._row("Value", self.value, self.bits)
        self._sets(self.value, WhatIf.poke)

    def aim(self, number: int) -> None:
        if self._choice.findData(number) < 0:
            self._choice.addItem(REGISTERS[number], number)
        super().aim(number)

    def show_moment(self, moment: Moment) -> None:
        value, names = moment.memory.peek(self.number), [""] * 8
        for field in bit_fields(REGISTERS[self.number], value, moment.cgb_mode):
            for bit in range(int(field.bits[-1]), int(field.bits[0]) + 1):
                names[bit] = f"{field.name}: {field.meaning}"
        self.value.display(value)
        self.bits.names = tuple(names)


class ObjectEditor(Editor):
    title = "Object"

    def __init__(self) -> None:
        super().__init__(Number("Object", "Its index in OAM.", 39))
        self.fields = {
            "y": Number("Y", "16 more than on the screen."),
            "x": Number("X", "8 more than on the screen."),
            "tile": Number("Tile", "Its number, counted from $8000.", digits=2),
            "flags": Number("Flags", "Its palette, bank, flips and priority.", digits=2),
        }
        y, x, tile, flags = self.fields.values()
        self._row("X", x, "Y", y, "Tile", tile)
        self._row("Flags", flags, Bits(flags))
        for name, field in self.fields.items():
            self._sets(field, partial(_set_object, name))

    def show_moment(self, moment: Moment) -> None:
        for offset, field in enumerate(self.fields.values()):
            field.display(int(moment.video.oam[4 * self.number + offset]))


def _set_object(field: str, what_if: WhatIf, number: int, value: int) -> None:
    what_if.set_object(number, **{field: value})


class CellEditor(Editor):
    title = "Map cell"

    def __init__(self) -> None:
        address = Number("Address", "The cell's, in either map.", 0x9FFF, digits=4)
        address.setMinimum(MAP_ADDRESSES[0])
        super().__init__(address)
        self.tile = Number("Tile", "Its number, found as LCDC.4 says.", digits=2)
        self.attributes = Number(
            "Attributes", "Palette, bank, flips and priority, in CGB mode.", digits=2
        )
        self.bits = Bits(self.attributes)
        self.bits.names = (*FLAGS[:4], "Unused", *FLAGS[5:])
        self._row("Tile", self.tile)
        self._row("Attributes", self.attributes, self.bits)
        self._sets(self.tile, lambda it, cell, value: it.set_map_cell(cell, tile=value))
        self._sets(self.attributes, lambda it, cell, value: it.set_map_cell(cell, attributes=value))

    def show_moment(self, moment: Moment) -> None:
        tile, attributes = moment.video.vram[:, self.number - 0x8000].tolist()
        self.tile.display(tile)
        self.attributes.display(attributes if moment.cgb_mode else 0)
        self.attributes.setEnabled(moment.cgb_mode)
        self.bits.setVisible(moment.cgb_mode)


class TileEditor(Editor):
    title = "Tile"

    def __init__(self) -> None:
        self._tile = Number(
            "Tile", "Counted from $8000. Bank 1 starts at 384.", 2 * TILES_PER_BANK - 1
        )
        super().__init__(self._tile)
        self.canvas = TileCanvas()
        self.pen = Swatches()
        self._row(self.canvas, "Pen", self.pen)
        self.canvas.painted.connect(self._paint)

    def show_moment(self, moment: Moment) -> None:
        self._tile.setMaximum(moment.video.banks * TILES_PER_BANK - 1)
        self.canvas.indices = moment.video.tiles[divmod(self.number, TILES_PER_BANK)].tolist()

    def _paint(self, x: int, y: int) -> None:
        (bank, tile), index = divmod(self.number, TILES_PER_BANK), self.pen.index
        self.changed.emit(lambda what_if: what_if.set_tile_pixel(tile, x, y, index, bank))


class PaletteEditor(Editor):
    title = "Palette"

    def __init__(self) -> None:
        self._choice = QComboBox()
        describe(self._choice, "Palette", "The one whose colours are changed.")
        super().__init__(self._choice)
        self._names: dict[int, str] = {}
        self.swatches = Swatches()
        self.channels = [
            Number(name, "From 0, for none, to 31.", 31) for name in ("Red", "Green", "Blue")
        ]
        self.shade = Number("Shade", "0 is white, and 3 is black.", 3)
        for field, prefix in zip(
            (*self.channels, self.shade), ("R ", "G ", "B ", "shade "), strict=True
        ):
            field.setPrefix(prefix)
        self._row("Colour", self.swatches)
        self._row(*self.channels, self.shade)
        self.swatches.chosen.connect(self.retargeted)
        self.shade.edited.connect(self._set)
        for channel in self.channels:
            channel.edited.connect(
                lambda: self._set(sum(it.value() << 5 * n for n, it in enumerate(self.channels)))
            )

    def show_moment(self, moment: Moment) -> None:
        if (names := palette_names(moment)) != self._names:
            self._names = names
            self._choice.clear()
            for number, name in names.items():
                self._choice.addItem(name, number)
        colors, index = moment.video.palettes[self.number].tolist(), self.swatches.index
        self.swatches.colors = [QColor(*color) for color in colors]
        for channel, value in zip(self.channels, colors[index], strict=True):
            channel.setVisible(moment.cgb_mode)
            channel.display(value >> 3)
        self.shade.setVisible(not moment.cgb_mode)
        if not moment.cgb_mode:
            self.shade.display(moment.memory.peek(names[self.number]) >> 2 * index & 3)

    def _set(self, color: int) -> None:
        palette, index = self.number, self.swatches.index
        self.changed.emit(lambda what_if: what_if.set_color(palette, index, color))
