"""A field for a place in memory."""

from collections.abc import Callable
from contextlib import suppress
from heapq import nsmallest

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtWidgets import QCompleter, QLineEdit

from dotclock import DotclockError
from dotclock.analysis.variables import read_value
from dotclock.breakpoints import compile_value
from dotclock.formats.sources import c_variables, every_symbol, sources_of, symbol_in_source
from dotclock.formats.symbols import Symbols
from dotclock.inspection import ADDRESSES
from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.fields import parse_hex
from dotclock_debugger.widgets.text import describe

_SUGGESTIONS = 50
_TIP = "A label, a variable, main.c:24, a register such as SCX, $C000, or with its bank 2:4000"


class AddressField(QLineEdit):
    """Takes a name, a line of source or a hexadecimal address, and suggests names."""

    entered = Signal()  # by Enter, or by choosing a suggestion

    def __init__(self, name: str, symbols: Callable[[], Symbols]) -> None:
        super().__init__()
        self._symbols = symbols
        self._names, self._names_changed = list[str](), Changed()
        self._suggestions = QStringListModel(self)
        completer = QCompleter(self._suggestions, self)
        completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self.setCompleter(completer)
        self.setPlaceholderText(name)
        self.setMinimumWidth(70)
        describe(self, name, _TIP)
        self.textEdited.connect(self._suggest)
        self.returnPressed.connect(self.entered)
        # Queued, so that the suggestion is in the field by then.
        completer.activated.connect(self.entered, Qt.ConnectionType.QueuedConnection)

    def address(self) -> str:
        """As the library reads it. Here a number needs no $."""
        text = self.text().strip()
        bare = text.isalnum() and parse_hex(text) is not None and not text.lower().startswith("0x")
        symbols = self._symbols()
        is_number = bare and text not in symbols and not symbol_in_source(text, symbols)
        return f"${text}" if is_number else text

    def _suggest(self, text: str) -> None:
        wanted, symbols = text.strip().lower(), self._symbols()
        if self._names_changed(symbols.labels, sources_of(symbols)):
            spelt = [symbol.name for symbol in every_symbol(symbols)]
            others = (name for name in symbols if "$" not in name and name[0] != "_")
            self._names = list(dict.fromkeys([*ADDRESSES, *spelt, *others]))
        found = (name for name in self._names if wanted and wanted in name.lower())
        best = nsmallest(_SUGGESTIONS, found, key=lambda it: (it.lower().find(wanted), len(it)))
        if best and text not in best and _stands_alone(text, symbols):
            best.insert(0, text)  # or Enter would take `init` for `i`
        self._suggestions.setStringList(best)


def _stands_alone(text: str, symbols: Symbols) -> bool:
    with suppress(DotclockError):
        return bool(c_variables(text, symbols) or compile_value(text, symbols))
    return parse_hex(text) is not None


def address_field(view: View, name: str, go: Callable[[int | None, int], object]) -> AddressField:
    """`go` gets the bank and the address that the user enters. A mistake goes to the status bar.

    The field keeps the keys, so that what is typed next is another name and not an edit.
    """
    field = AddressField(name, lambda: view.sample.moment.symbols)

    def entered() -> None:
        moment = view.sample.moment
        try:
            bank, address = moment.memory.locate(field.address())
        except DotclockError as error:
            part = read_value(moment, field.text())  # such as balls[1].speed
            if part.address is None:
                view.context.notices.say(str(error))
                return
            bank, address = part.bank, part.address
        field.selectAll()
        go(bank, address)

    field.entered.connect(entered)
    return field
