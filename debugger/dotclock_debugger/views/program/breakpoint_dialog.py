"""Makes or changes one breakpoint, and says what is wrong while it is typed."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QComboBox, QDialogButtonBox, QLineEdit, QSpinBox, QWidget

from dotclock import DotclockError
from dotclock.breakpoints import ConditionError, Trigger
from dotclock.formats.symbols import Symbols
from dotclock.inspection import DOTS_PER_LINE, LINES_PER_FRAME, locate
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.language import MODE_NAMES
from dotclock_debugger.views.program.address_field import AddressField
from dotclock_debugger.widgets.dialog import Dialog
from dotclock_debugger.widgets.text import PlainLabel, describe

_ANY = -1
_EXCERPT = 28  # characters of a condition on each side of its mistake
_HELP = (
    "C's operators over a f b c d e h l af bc de hl sp pc, labels, registers such as SCX, "
    "[address], and line dot frame mode value address."
)


class _Kind(NamedTuple):
    title: str
    address: bool = False
    choices: Mapping[str, object] | None = None
    number: tuple[str, int, int] | None = None  # its name, lowest and highest


KINDS = {
    "execute": _Kind("An instruction runs", address=True),
    "write": _Kind("An address is written", address=True),
    "read": _Kind("An address is read", address=True),
    "access": _Kind("An address is read or written", address=True),
    "change": _Kind("A variable changes", address=True),
    "line": _Kind("The beam reaches", number=("Line", _ANY, LINES_PER_FRAME - 1)),
    "mode": _Kind(
        "A mode begins", choices={"Any": True} | {f"{n}: {m}": n for n, m in enumerate(MODE_NAMES)}
    ),
    "interrupt": _Kind(
        "An interrupt is taken",
        choices={"Any": True}
        | {name: name.lower() for name in ("VBlank", "STAT", "Timer", "Serial", "Joypad")},
    ),
    "window": _Kind("The window starts"),
    "object": _Kind("An object is fetched", number=("Object", _ANY, 39)),
    "tile": _Kind("A tile is fetched", number=("Tile, from $8000", _ANY, 767)),
    "mode3_over": _Kind("Mode 3 is too long", number=("More dots than", 172, DOTS_PER_LINE)),
    "blocked": _Kind("A lock blocks an access"),
    "lcd": _Kind("The LCD is switched", choices={"On or off": True, "On": "on", "Off": "off"}),
    "ld_b_b": _Kind("ld b,b runs"),
    "illegal_opcode": _Kind("An illegal opcode locks the CPU"),
}


class BreakpointDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        symbols: Symbols,
        settings: Mapping[str, Any] | None,
        done: Callable[[dict[str, Any]], object],
    ) -> None:
        super().__init__(parent, "Edit Breakpoint" if settings else "New Breakpoint")
        self._symbols = symbols
        self._enabled = True
        self._guessed = None if settings else "execute"  # the kind, until the user chooses one
        self.kind = QComboBox(maxVisibleItems=len(KINDS))
        for name, kind in KINDS.items():
            self.kind.addItem(kind.title, name)
        self.address = AddressField("Name, main.c:24, $C000 or $C000-$C0FF", lambda: symbols)
        self.bank = QSpinBox(minimum=_ANY, maximum=0x1FF, value=_ANY, prefix="$")
        self.bank.setDisplayIntegerBase(16)
        self.bank.setSpecialValueText("The label's, or any")
        self.choice = QComboBox()
        self.number = QSpinBox()
        self.dot = QSpinBox(maximum=DOTS_PER_LINE - 1)
        self.condition = QLineEdit(placeholderText="line == 40 && value > $10")
        self.condition.setFont(font(mono=True))
        self.skip = QSpinBox(maximum=1_000_000, suffix=" hits")
        self.skip.setSpecialValueText("None")
        self.log = QCheckBox("Only add it to the Log, without stopping")
        self.problem = PlainLabel(wrap=True)
        self.problem.setFont(font(mono=True))
        self.problem.setStyleSheet(f"color: {color('error').name()}")
        self.problem.setMinimumSize(460, 66)
        self.problem.setAlignment(Qt.AlignmentFlag.AlignTop)
        self._number_name = PlainLabel()
        self.add_field("&When", self.kind, "What the breakpoint waits for.")
        self.form.addRow("&Address", self.address)
        self.add_field("&Bank", self.bank, "It is met only while this one is mapped.")
        self.add_field("W&hich", self.choice, "Narrows it down to one.")
        self.form.addRow(self._number_name, self.number)
        self.add_field("&Dot", self.dot, "0 to 79 are the OAM scan; drawing starts at 80.")
        self.add_field("&Condition", self.condition, "It is met only if this is not 0.")
        self.form.addRow("", PlainLabel(_HELP, dim=True, wrap=True))
        self.add_field("&Skip first", self.skip, "So many hits are counted, and passed by.")
        describe(self.log, "Only log", "Each hit is listed with its line and dot.")
        self.form.addRow("", self.log)
        self.form.addRow(self.problem)
        buttons = self.add_buttons(lambda: done(self.settings()))
        self.ok = buttons.button(QDialogButtonBox.StandardButton.Ok)

        self._show_kind()
        if settings:
            self._fill(settings)
        self.kind.currentIndexChanged.connect(self._show_kind)
        self.kind.activated.connect(lambda: setattr(self, "_guessed", None))
        self.address.textChanged.connect(self._guess_kind)
        self.address.textChanged.connect(self._check)
        self.condition.textChanged.connect(self._check)
        self.bank.valueChanged.connect(self._check)
        self._check()
        self.address.setFocus()

    def settings(self) -> dict[str, Any]:
        name = self.kind.currentData()
        kind = KINDS[name]
        trigger: dict[str, Any] = {name: True}
        if kind.address:
            trigger[name] = self.address.address()
        elif kind.choices:
            trigger[name] = kind.choices[self.choice.currentText()]
        elif kind.number and self.number.value() != _ANY:
            trigger[name] = self.number.value()
        if name == "line":
            trigger["dot"] = self.dot.value()
        banked = kind.address and self.bank.value() != _ANY
        return trigger | {
            "bank": self.bank.value() if banked else None,
            "condition": self.condition.text(),
            "skip": self.skip.value(),
            "log": self.log.isChecked(),
            "enabled": self._enabled,
        }

    def _fill(self, settings: Mapping[str, Any]) -> None:
        if "source" in settings:
            settings = {**settings, "execute": settings["source"]}
        name = next((name for name in KINDS if name in settings), "line")
        kind, value = KINDS[name], settings.get(name, True)
        self.kind.setCurrentIndex(self.kind.findData(name))
        self._show_kind()
        if kind.address:
            self.address.setText(value if isinstance(value, str) else f"${value:04X}")
        elif kind.choices:
            # As text, since True == 1.
            values = [str(choice) for choice in kind.choices.values()]
            self.choice.setCurrentIndex(values.index(str(value)) if str(value) in values else 0)
        elif kind.number:
            self.number.setValue(_ANY if value is True else value)
        self.bank.setValue(settings.get("bank", _ANY))
        self.dot.setValue(settings.get("dot", 0))
        self.condition.setText(settings.get("condition", ""))
        self.skip.setValue(settings.get("skip", 0))
        self.log.setChecked(settings["log"])
        self._enabled = settings["enabled"]

    def _show_kind(self) -> None:
        name = self.kind.currentData()
        kind = KINDS[name]
        self.choice.clear()
        self.choice.addItems(list(kind.choices or ()))
        if kind.number:
            title, lowest, highest = kind.number
            self._number_name.setText(title)
            describe(self.number, title, f"From {max(lowest, 0)} to {highest}.")
            self.number.setRange(lowest, highest)
            self.number.setSpecialValueText("Any" if lowest == _ANY else "")
            self.number.setValue(lowest)
        for field, shown in (
            (self.address, kind.address),
            (self.bank, kind.address),
            (self.choice, kind.choices),
            (self.number, kind.number),
            (self.dot, name == "line"),
        ):
            self.form.setRowVisible(field, bool(shown))
        self._check()

    def _guess_kind(self) -> None:
        """Code is in ROM. A register or a variable is rarely run, and often watched."""
        if self._guessed == self.kind.currentData():
            with suppress(DotclockError):
                place = locate(self.address.address().partition("-")[0].strip(), self._symbols)
                self._guessed = "execute" if place.address < 0x8000 else "write"
                self.kind.setCurrentIndex(self.kind.findData(self._guessed))

    def _check(self) -> None:
        settings = self.settings()
        problem, valid = "", False
        try:
            Trigger(settings, self._symbols)
            valid = True
        except ConditionError as error:
            at = error.column - 1
            first = max(at - _EXCERPT, 0)
            excerpt = error.text[first : at + _EXCERPT]
            problem = f"{excerpt}\n{'^':>{at - first + 1}}\nColumn {error.column}: {error.cause}."
        except DotclockError as error:
            problem = "" if settings.get(self.kind.currentData()) == "" else str(error)
        self.problem.setText(problem)
        self.ok.setEnabled(valid)
