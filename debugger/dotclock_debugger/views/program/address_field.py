"""A field for a place in memory."""

from collections.abc import Callable, Iterable
from itertools import islice

from PySide6.QtCore import QStringListModel, Qt, Signal
from PySide6.QtWidgets import QCompleter, QLineEdit

from dotclock import DotclockError
from dotclock.inspection import ADDRESSES
from dotclock_debugger.views.view import View
from dotclock_debugger.widgets.fields import parse_hex
from dotclock_debugger.widgets.text import describe

_SUGGESTIONS = 50


class AddressField(QLineEdit):
    """Takes a label, a register's name or a hexadecimal address, and suggests names."""

    entered = Signal()  # by Enter, or by choosing a suggestion

    def __init__(self, name: str, labels: Callable[[], Iterable[str]]) -> None:
        super().__init__()
        self._labels = labels
        self._suggestions = QStringListModel(self)
        completer = QCompleter(self._suggestions, self)
        completer.setCompletionMode(QCompleter.CompletionMode.UnfilteredPopupCompletion)
        self.setCompleter(completer)
        self.setPlaceholderText(name)
        self.setMinimumWidth(70)
        describe(self, name, "A label, a register such as SCX, $C000, or bank and address: 2:4000")
        self.textEdited.connect(self._suggest)
        self.returnPressed.connect(self.entered)
        # Queued, so that the suggestion is in the field by then.
        completer.activated.connect(self.entered, Qt.ConnectionType.QueuedConnection)

    def address(self) -> str:
        """As the library reads it. Here a number needs no $."""
        text = self.text().strip()
        bare = text.isalnum() and parse_hex(text) is not None and not text.lower().startswith("0x")
        return f"${text}" if bare and text not in self._labels() else text

    def _suggest(self, text: str) -> None:
        wanted = text.strip().lower()
        names = (name for group in (ADDRESSES, self._labels()) for name in group)
        found = islice((name for name in names if wanted and wanted in name.lower()), _SUGGESTIONS)
        self._suggestions.setStringList(sorted(found, key=lambda n: n.lower().find(wanted)))


def address_field(view: View, name: str, go: Callable[[int | None, int], object]) -> AddressField:
    """`go` gets the bank and the address that the user enters. A mistake goes to the status bar."""
    field = AddressField(name, lambda: view.sample.moment.symbols)

    def entered() -> None:
        try:
            place = view.sample.moment.memory.locate(field.address())
        except DotclockError as error:
            view.context.notices.say(str(error))
        else:
            go(*place)

    field.entered.connect(entered)
    return field
