"""Ways from one view to the dot, the code or the memory behind what it shows."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from dotclock.errors import DotclockError
from dotclock.session.matches import go_to_match
from dotclock_debugger.widgets.fields import AddressField

if TYPE_CHECKING:
    from dotclock import Moment, Position
    from dotclock.formats.symbols.symbols import Symbols
    from dotclock.inspection.stamps import Writer
    from dotclock_debugger.views.view import View


def place_text(symbols: Symbols, bank: int, address: int) -> str:
    return symbols.describe(bank, address) or address_text(bank, address)


def writer_text(moment: Moment, writer: Writer | None) -> str:
    if writer is None:
        return "not known"
    if writer.pc is None or writer.bank is None:
        return "your edit"
    return place_text(moment.symbols, writer.bank, writer.pc)


def written_by(moment: Moment, address: int, count: int, bank: int) -> str:
    """A clause that names the last write to any of these bytes, or nothing if none is known."""
    writers = filter(None, moment.memory.writers(address, count, bank))
    last = max(writers, key=lambda writer: writer.position, default=None)
    return f", written by {writer_text(moment, last)}" if last else ""


def address_text(bank: int, address: int) -> str:
    return f"{bank:02X}:{address:04X}" if bank > 0 else f"${address:04X}"


def visit(view: View, when: int | Position) -> None:
    """Move the cursor to a clock or a position. Code follows it, so show that if there is room."""
    controller, window = view.controller, view.shell
    controller.pause()
    controller.do(
        lambda gb: gb.seek(when),
        key="cursor",
        failed=lambda error: window.status.say(str(error)),
    )

    def shares_tabs() -> bool:
        return any(tab.widget() is view for tab in window.tabifiedDockWidgets(window.docks["code"]))

    if not shares_tabs():
        window.show_view("code")
        if shares_tabs() and (dock := view.parentWidget()):  # it has opened over the view
            dock.raise_()


def run_to(view: View, what: str, *, backwards: bool, **trigger: Any) -> None:
    """Go to the nearest dot that a breakpoint would stop on. With none, the cursor stays."""
    controller = view.controller

    def report(found: bool) -> None:
        if not found:
            where = "earlier in the history" if backwards else "in the next minute"
            view.shell.status.say(f"There is no {what} {where}.")

    controller.pause()
    controller.do(
        lambda gb: go_to_match(gb, trigger, backwards, controller.check_cancelled), report
    )


def address_field(view: View, name: str, go: Callable[[int | None, int], object]) -> AddressField:
    """`go` gets the bank and the address that the user enters. A mistake goes to the status bar."""
    field = AddressField(name, lambda: view.sample.moment.symbols)

    def entered() -> None:
        try:
            place = view.sample.moment.memory.locate(field.address())
        except DotclockError as error:
            view.shell.status.say(str(error))
        else:
            go(*place)

    field.entered.connect(entered)
    return field
