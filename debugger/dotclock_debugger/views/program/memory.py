"""Memory as the CPU sees it, or any bank of it."""

from PySide6.QtWidgets import QComboBox, QLineEdit, QSpinBox

from dotclock import DotclockError
from dotclock.inspection import NOT_RECORDED, REGISTERS, Region
from dotclock_debugger.views.links import visit, writer_text
from dotclock_debugger.views.program.address_field import address_field
from dotclock_debugger.views.program.hex_dump import HexDump
from dotclock_debugger.views.program.memory_search import TIP, find_all
from dotclock_debugger.views.program.unnamed_variable import UnnamedVariable
from dotclock_debugger.views.view import Context, View
from dotclock_debugger.widgets.caption import Caption
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.legend import Key, Legend
from dotclock_debugger.widgets.text import describe
from dotclock_debugger.widgets.tools import ToolButton

_KEYS = (
    Key("Changed", "changed", "The byte differs from a step ago, or is your edit of the ROM."),
    Key("Written lately", "accent", "Strong: in this frame or the last. It fades over a second."),
)


class MemoryView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self._regions: tuple[Region, ...] = ()
        self.region = QComboBox()
        describe(self.region, "Region", "What the CPU sees, or one part with any of its banks.")
        self.bank = QSpinBox(prefix="bank $", displayIntegerBase=16)
        describe(self.bank, "Bank", "Any of the region's, mapped or not.")
        self.address = address_field(self, "Go to", self._go)
        self.search = QLineEdit(placeholderText="Find")
        describe(self.search, "Find", f"{TIP} It looks through every bank of the chosen region.")
        self.search.returnPressed.connect(self._find)
        self.dump = HexDump(self)
        self.value = Caption(ink="text", margin=8)
        self.writer = Caption(margin=2)
        self.to_write = ToolButton(
            "target", "Go to the last write", "Move the cursor to that dot.", self._visit_writer
        )
        self.unnamed = UnnamedVariable(self)
        self.unnamed.rows.picked.connect(lambda it: self._go(it.bank, it.address))
        self.unnamed.hide()
        tip = "Show or hide the search for a variable that has no name, by how it changes."
        self.tools.append(ToolButton("search", "Search for a Variable", tip, self._toggle_unnamed))
        self.region.currentIndexChanged.connect(self._show_region)
        self.bank.valueChanged.connect(self._show_bank)
        self.dump.moved.connect(self._describe)
        self.controller.game_changed.connect(self.dump.forget)
        self.controller.game_changed.connect(self.outdated)
        self.give_keys_to_the_game(self.dump)
        self.column.addWidget(bar(self.region, self.bank, self.address, self.search))
        self.column.addWidget(self.dump.holder, 1)
        self.column.addWidget(self.unnamed, 4)
        writer = bar(self.writer, self.to_write, stretch=self.writer)
        self._footer = Legend(_KEYS), self.value, writer
        for part in self._footer:
            self.column.addWidget(part)

    def refresh(self) -> None:
        moment = self.sample.moment
        if moment.memory.regions != self._regions:
            self._regions = moment.memory.regions
            self.region.clear()
            self.region.addItems(["CPU's view", *(region.name for region in self._regions)])
        self.dump.show_moment(moment)
        self._describe()
        if not self.unnamed.isHidden():
            self.unnamed.refresh()

    def _toggle_unnamed(self) -> None:
        """The search takes the footer's room."""
        self.unnamed.setVisible(self.unnamed.isHidden())
        for part in self._footer:
            part.setVisible(self.unnamed.isHidden())
        self.refresh()

    def show_bytes(self, bank: int, address: int, count: int) -> None:
        """They are marked, and the first is ready to be typed over."""
        self.refresh()
        self._go(bank, address)
        self.dump.mark(range(address, address + count))
        self.dump.setFocus()

    def _chosen_region(self) -> Region | None:
        index = self.region.currentIndex()
        return self._regions[index - 1] if index > 0 else None

    def _show_region(self) -> None:
        region = self._chosen_region()
        self.bank.setVisible(region is not None and len(region.banks) > 1)
        if region is not None:
            self.bank.blockSignals(True)
            self.bank.setRange(region.banks[0], region.banks[-1])
            self.bank.setValue(self.sample.moment.memory.bank_at(region.start))
            self.bank.blockSignals(False)
        self._show_bank()

    def _show_bank(self) -> None:
        if (region := self._chosen_region()) is None:
            self.dump.show_span(range(0x10000), None)
        else:
            self.dump.show_span(range(region.start, region.start + region.size), self.bank.value())

    def _go(self, bank: int | None, address: int) -> None:
        if bank is not None:
            spans = enumerate((range(r.start, r.start + r.size) for r in self._regions), 1)
            self.region.setCurrentIndex(next((n for n, span in spans if address in span), 0))
            self.bank.setValue(bank)
        elif address not in self.dump.span:
            self.region.setCurrentIndex(0)
        self.dump.choose(address)

    def _find(self) -> None:
        dump, region, say = self.dump, self._chosen_region(), self.context.notices.say
        banks = [None] if region is None else list(region.banks)
        try:
            found = find_all(self.sample.moment.memory, self.search.text(), dump.span, banks)
        except DotclockError as error:
            say(str(error))
            return
        if not found:
            say(f"It is not in {region.name if region else 'what the CPU sees'}.")
            return
        here = dump.bank or 0, dump.address
        number = next((n for n, (bank, at) in enumerate(found) if (bank or 0, at) > here), 0)
        bank, address = found[number]
        if bank is not None:
            self.bank.setValue(bank)
        dump.choose(address)
        say(f"Match {number + 1:,} of {len(found):,}.")

    def _describe(self) -> None:
        moment, address, bank = self.sample.moment, self.dump.address, self.dump.bank
        value, writer = moment.memory.peek(address, bank), moment.memory.writer(address, bank)
        shown = moment.memory.bank_at(address) if bank is None else bank
        name = REGISTERS.get(address) or moment.symbols.describe(shown, address)
        place = f"${address:04X}  {name}" if name else f"${address:04X}"
        comment = self.sample.notes.at(shown, address).comment
        told = f"{place}  =  ${value:02X}   {value}   %{value:08b}"
        self.value.setText(told + f"   ; {comment}" * bool(comment))
        self.to_write.setEnabled(writer is not None)
        if writer is not None:
            self.writer.setText(f"Written by {writer_text(moment, writer)} at {writer.position}")
        elif (offset := moment.memory.file_offset(address, bank)) is not None:
            old = self.sample.rom.unedited[offset]
            edited = f", edited from ${old:02X}" if old != value else ""
            self.writer.setText(f"ROM, file offset ${offset:X}{edited}")
        else:
            known = self.sample.since_power_on
            text = "No write to it is known" if known else f"Its last write is {NOT_RECORDED}"
            self.writer.setText("Boot ROM" if address < 0x8000 else text)

    def _visit_writer(self) -> None:
        if writer := self.sample.moment.memory.writer(self.dump.address, self.dump.bank):
            visit(self, writer.position)
