"""Naming an address and commenting on it. Each change is saved at once, for this ROM."""

from PySide6.QtWidgets import QLineEdit

from dotclock import GameBoy
from dotclock.formats.symbols import Note
from dotclock.inspection import name_place
from dotclock.saving import load_notes, save_notes
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.widgets.dialog import Dialog
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.notices import Notices


class Naming:
    def __init__(self, controller: Controller, dialogs: Dialogs, notices: Notices) -> None:
        self._controller, self._dialogs, self._notices = controller, dialogs, notices

    def ask(self, bank: int, address: int) -> None:
        assert self._controller.sample is not None
        note = self._controller.sample.notes.at(bank, address)
        dialog = Dialog(self._dialogs.parent, f"Name {name_place(bank, address)}")
        name, comment = QLineEdit(note.name), QLineEdit(note.comment)
        dialog.add_field("&Name", name, "A label that every view and every breakpoint can use.")
        dialog.add_field(
            "&Comment", comment, "Shown in Code and Memory. Empty both to remove them."
        )
        dialog.add_buttons(lambda: self._set(bank, address, Note(name.text(), comment.text())))
        dialog.setMinimumWidth(380)
        dialog.open()

    def _set(self, bank: int, address: int, note: Note) -> None:
        def change(gb: GameBoy) -> list[str]:
            session = self._controller.jobs.session
            kept = load_notes(gb.rom)  # another window may have added some
            notes = kept.with_note(bank, address, note, kept.over(session.linked))
            warnings = save_notes(gb.rom, notes)
            session.set_notes(notes)
            return warnings

        self._controller.do(change, self._notices.warn)
