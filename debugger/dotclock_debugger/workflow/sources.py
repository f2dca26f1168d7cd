"""The program's source: reading it beside the game, and opening a line in the user's editor."""

import os
import shlex
import shutil
from collections.abc import Callable
from functools import partial

from PySide6.QtCore import QObject, QProcess, Signal

from dotclock import SourceLine
from dotclock.formats.sources import Sources
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.query import Query
from dotclock_debugger.settings import Settings
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.notices import Notices

_EDITOR = "editor/command"
_QUESTION = (
    "The command that opens your editor. {file} and {line} are filled in.\n"
    "It is run with no shell. Put a path that has spaces in quotes."
)
_KNOWN_EDITORS = (
    "code --goto {file}:{line}",
    "subl {file}:{line}",
    "kate --line {line} {file}",
    "gedit +{line} {file}",
    "notepad++ -n{line} {file}",
)


class SourceCode(QObject):
    read = Signal()

    def __init__(
        self, controller: Controller, notices: Notices, dialogs: Dialogs, settings: Settings
    ) -> None:
        super().__init__(controller)
        self._controller, self._notices, self._dialogs = controller, notices, dialogs
        self._settings = settings
        self._asked: Sources | None = None
        self._reading = Query[tuple[str, ...]](controller)

    @property
    def sources(self) -> Sources | None:
        """None until `read`. They are read when a view first wants them."""
        sample = self._controller.sample
        if sample is None:
            return None
        sources = sample.sources

        def arrived(warnings: tuple[str, ...]) -> None:
            self._notices.warn(warnings)
            self.read.emit()

        if sources is not self._asked:
            self._asked = sources
            self._reading.ask(lambda task: sources.warnings, arrived)
        return sources if sources.ready else None

    def at(self, bank: int, address: int) -> SourceLine | None:
        sample, sources = self._controller.sample, self.sources
        return sources.at(bank, address, sample.moment.memory) if sample and sources else None

    def link(self, line: SourceLine | None) -> tuple[str, Callable[[], object] | None]:
        return (str(line), partial(self.open, line)) if line else ("", None)

    def open(self, line: SourceLine) -> None:
        if not (command := self._settings.get(_EDITOR, "")):
            self.choose_editor(line)
            return
        try:
            program, *arguments = editor_arguments(command, line)
        except ValueError as error:
            self._dialogs.report(f"The editor's command cannot be read: {error}.\n{command}")
            return
        if not QProcess.startDetached(shutil.which(program) or program, arguments)[0]:
            self._dialogs.report(
                f"{program} cannot be started. Change it in File > Set the Editor."
            )

    def choose_editor(self, then_open: SourceLine | None = None) -> None:
        found = next((it for it in _KNOWN_EDITORS if shutil.which(it.split()[0])), "")
        text = self._settings.get(_EDITOR, "") or found or _KNOWN_EDITORS[0]
        self._dialogs.ask_text("Editor", _QUESTION, partial(self._set_editor, then_open), text=text)

    def _set_editor(self, then_open: SourceLine | None, command: str) -> None:
        self._settings.set(_EDITOR, command.strip())
        if then_open and command.strip():
            self.open(then_open)


def editor_arguments(command: str, line: SourceLine) -> list[str]:
    """The file is filled in after the split, so no name can add an argument."""
    words = [word.strip('"') for word in shlex.split(command, posix=os.name != "nt")]
    words += ["{file}"] * ("{file}" not in command)
    return [it.replace("{line}", str(line.line)).replace("{file}", str(line.path)) for it in words]
