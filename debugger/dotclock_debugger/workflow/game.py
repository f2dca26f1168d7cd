"""Which game is open and on which model, and the parts of the workflow that go with it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from PySide6.QtCore import QObject, Signal

from dotclock import DotclockError
from dotclock.formats import file_identity
from dotclock.formats.rom import MAPPERS, SeveralRomsError, UnknownMapperError
from dotclock.formats.states import is_state_file
from dotclock.saving import Autosave
from dotclock.session import Session
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.jobs import Failed
from dotclock_debugger.engine.preferences import Preferences
from dotclock_debugger.options import WindowOptions
from dotclock_debugger.settings import Settings
from dotclock_debugger.workflow.breakpoints import Breakpoints
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.edits import Edits
from dotclock_debugger.workflow.history import History
from dotclock_debugger.workflow.loading.opening import Opening, Source
from dotclock_debugger.workflow.loading.recent import Recent
from dotclock_debugger.workflow.loading.watcher import Stamps, Watcher
from dotclock_debugger.workflow.notices import Notices
from dotclock_debugger.workflow.recovery import Recovery
from dotclock_debugger.workflow.rom_edits import RomEdits
from dotclock_debugger.workflow.saves import Saves
from dotclock_debugger.workflow.sources import SourceCode
from dotclock_debugger.workflow.states import States

_FAMILIES = ("dmg", "cgb")
_UNSAVED_EDITS = "Your edits of the ROM are not saved."


class _UnsavedError(DotclockError):
    """The open game's progress could not be saved, so it stays open."""


class _EditsError(DotclockError):
    """Edits of the open ROM would be lost, so it stays open."""


class Held(NamedTuple):
    """All that belongs to one open game."""

    session: Session | None
    source: Source
    model: str = ""  # what `source` stands for
    from_state: bool = False
    autosave: Autosave | None = None
    stamps: Stamps | None = None


class Game(QObject):
    opening = Signal()  # a file, or the demo
    opened = Signal(object)  # the `Opening`, unless it is only for a picture
    changed = Signal()  # what can be asked of it or of its parts

    def __init__(
        self,
        controller: Controller,
        notices: Notices,
        dialogs: Dialogs,
        preferences: Preferences,
        settings: Settings,
        options: WindowOptions,
    ) -> None:
        super().__init__(controller)
        self._controller, self._notices, self._dialogs = controller, notices, dialogs
        self._settings, self._options = settings, options
        self._session: Session | None = None  # only to hand to the worker
        self.source = Source(model=options.model, ram_seed=options.ram_seed)
        self._chosen_model = ""  # what `source` stands for
        self.from_state = False  # it was opened on the dot of a state or session
        self.boot_roms: dict[str, str] = {
            name: self._settings.get(f"boot/{name}", "") for name in _FAMILIES
        }
        self.breakpoints = Breakpoints(controller, notices)
        self.saves = Saves(controller, notices, dialogs)
        self.history = History(controller, notices, dialogs, preferences, self.saves)
        self.rom_edits = RomEdits(controller, notices, dialogs, self.saves)
        self.edits = Edits(controller, notices, self.rom_edits)
        self.states = States(controller, notices, dialogs, self.saves, self.history)
        self.recovery = Recovery(controller, notices, self.states)
        self.source_code = SourceCode(controller, notices, dialogs, settings)
        self.recent = Recent(settings)
        self.watcher = Watcher(self)
        self.states.session_saved.connect(self.rom_edits.mark_saved)
        self.saves.moved.connect(self._save_at)
        for part in (self.breakpoints, self.history, self.edits, self.states, self.recovery):
            part.changed.connect(self.changed)

    @property
    def is_open(self) -> bool:
        return self._controller.sample is not None

    @property
    def path(self) -> Path | None:
        return self.source.path

    @property
    def model(self) -> str | None:
        """The one that was chosen, unless a state or a branch has brought another."""
        sample = self._controller.sample
        running = sample.moment.model if sample else self._chosen_model
        return self.source.model if running == self._chosen_model else running

    @property
    def running(self) -> Source:
        return replace(self.source, model=self.model)

    @property
    def family(self) -> str:
        sample = self._controller.sample
        return sample.moment.model[:3] if sample else "dmg"

    @property
    def held(self) -> Held:
        saving = self.saves.autosave, self.watcher.loaded
        return Held(self._session, self.source, self._chosen_model, self.from_state, *saving)

    def hold(self, held: Held) -> None:
        """Make that the open game. Its session is the controller's, or is about to be."""
        self._session, self.source, self._chosen_model, self.from_state = held[:4]
        self._dialogs.folder = self.path.parent if self.path else None
        self._dialogs.stem = (
            Path(held.session.rom.name).stem if held.session and self.path else "demo"
        )
        self.saves.follow(held.autosave)
        self.watcher.watch(held.stamps or {})

    def start(self, then: Callable[[], object], failed: Failed) -> None:
        """Open what the command line names."""
        options = self._options
        source = Source(
            options.rom or options.state, options.member, options.model, ram_seed=options.ram_seed
        )
        source = replace(source, folders=options.sources, patches=options.patches)
        source = replace(source, mapper=options.mapper)
        state = options.state if options.rom else None  # by itself, it finds its ROM

        def opened() -> None:
            if options.boot_rom is not None:
                self.boot_roms[self.family] = str(options.boot_rom)
            then()

        self._open(source, opened, failed, boot_rom=options.boot_rom, state=state)

    def open(self, path: Path | None, member: str | None = None) -> None:
        """A ROM, an archive, or a state or session, which brings its ROM with it."""
        self.opening.emit()
        if path is None or not is_state_file(path):
            here, there = (it and file_identity(it) for it in (self.path, path))
            again = (here, self.source.member) == (there, member)
            source, previous = (
                Source(path, member, self.source.model, ram_seed=self.source.ram_seed),
                self._session,
            )
            self._open(source, self._controller.playback.run, previous=previous if again else None)
            return

        def elsewhere() -> None:
            self._open(Source(path), lambda: None)

        self._controller.playback.pause()
        if self._session is None:
            elsewhere()
        else:
            self.states.load(path, otherwise=elsewhere)

    def finish(self, close: Callable[[], object]) -> bool:
        """False if something is not saved. The user then chooses what comes before `close`."""
        if self._session and self.rom_edits.are_unsaved(rom := self._session.rom):
            self.rom_edits.offer_to_save(rom, _UNSAVED_EDITS, close)
            return False
        return self.saves.finish(close)

    def reset(self) -> None:
        self._controller.do(
            self.saves.around(lambda gb: gb.reset()),
            lambda _: self.history.tell_of_branch("The game starts again."),
        )

    def restart(
        self,
        source: Source,
        leaving: str,
        then: Callable[[], object],
        failed: Failed | None = None,
        **how: Any,
    ) -> None:
        """The same game from power-on. Its run so far becomes a branch that is called `leaving`."""
        self._open(source, then, failed, previous=self._session, leaving=leaving, **how)

    def choose_mapper(self, why: str, chosen: Callable[[str | None], object]) -> None:
        self._dialogs.ask_text(
            "Choose a Mapper",
            why,
            lambda name: chosen(name if name in MAPPERS else None),
            text=self.source.mapper or "",
            choices=["As the file says", *MAPPERS],
        )

    def look_for_sources(self, folder: Path) -> None:
        self.source = replace(self.source, folders=(folder,))
        self._controller.do(lambda gb: self._controller.jobs.session.look_for_sources(folder))

    def _open(
        self, source: Source, then: Callable[[], object], failed: Failed | None = None, **how: Any
    ) -> None:
        autosave, old, saved_edits = self.saves.autosave, self._session, self.rom_edits.saved
        opening = Opening(
            source,
            progress=self._controller.jobs.check_cancelled,
            personal=self._options.capture is None,
            break_on_ld_b_b=self._options.break_on_ld_b_b,
            **{"boot_roms": dict(self.boot_roms), **how},
        )

        def make() -> Session:
            try:
                if autosave is not None:
                    autosave.save(closing=True)
            except DotclockError as error:
                raise _UnsavedError(str(error)) from error
            session = opening.make()
            unsaved = old is not None and old.rom.edits not in ((), saved_edits)
            if unsaved and (opening.previous is None or opening.lost_edits):
                raise _EditsError("\n\n".join([_UNSAVED_EDITS, *opening.lost_edits[:3]]))
            return session

        def refused(error: DotclockError) -> None:
            again = partial(self._open, then=then, failed=failed, **how)
            if isinstance(error, _UnsavedError) and autosave is not None:
                self.saves.offer_elsewhere(
                    autosave, error, lambda: again(source=self._resaved(source))
                )
            elif isinstance(error, _EditsError) and old is not None:
                self.rom_edits.offer_to_save(old.rom, str(error), lambda: again(source=source))
            elif isinstance(error, SeveralRomsError) and self._options.capture is None:
                self._dialogs.ask_text(
                    "Choose a ROM",
                    "The archive holds several ROMs.",
                    lambda member: again(source=replace(source, member=member)),
                    choices=error.members,
                )
            elif isinstance(error, UnknownMapperError) and not (
                self._options.capture or how.get("previous")
            ):
                self.choose_mapper(
                    f"{error}.\n\nYou can try another mapper.",
                    lambda mapper: again(source=replace(source, mapper=mapper)),
                )
            elif failed is not None:
                failed(error)
            else:
                self._dialogs.report(str(error))

        def opened() -> None:
            self._adopt(opening)
            then()

        self._controller.replace(make, opened, refused)

    def _save_at(self, path: Path) -> None:
        self.source = replace(self.source, save=path)

    def _resaved(self, source: Source) -> Source:
        """The same game goes on with the save that the user has just put elsewhere."""
        return replace(source, save=self.source.save) if source.path == self.path else source

    def _adopt(self, opening: Opening) -> None:
        session, from_state = opening.session, opening.state is not None
        self.hold(
            Held(
                session, opening.source, opening.model, from_state, opening.autosave, opening.stamps
            )
        )
        if self.path is not None:
            self.recent.add(self.path, self.source.member)
        self._notices.clear()
        if opening.personal:
            self._notices.warn([*opening.warnings, *self._settings.take_warnings()])
            self.opened.emit(opening)
            self.recovery.follow(session)
        self.changed.emit()
