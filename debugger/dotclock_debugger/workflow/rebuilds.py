"""Loading a new build of the open game, or only its new symbols."""

from dataclasses import replace
from pathlib import Path

from dotclock import DotclockError, GameBoy
from dotclock.formats.rom import load_rom
from dotclock.formats.symbols import find_symbols
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.jobs import Failed
from dotclock_debugger.settings import Settings
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.game import Game
from dotclock_debugger.workflow.loading.opening import Source, idle_breakpoints, symbol_files
from dotclock_debugger.workflow.loading.watcher import Stamps, stamp
from dotclock_debugger.workflow.notices import Notices


class Rebuilds:
    def __init__(
        self,
        game: Game,
        controller: Controller,
        notices: Notices,
        dialogs: Dialogs,
        settings: Settings,
    ) -> None:
        self._game, self._controller, self._settings = game, controller, settings
        self._notices, self._dialogs = notices, dialogs
        game.watcher.rebuilt.connect(self._rebuilt)

    def load_symbols(self, path: Path) -> None:
        self._reload_symbols(replace(self._game.source, symbols=path), None)

    def reload(self, failed: Failed | None = None) -> None:
        # Saving the edits over the patch that is applied must not take the user from their place.
        game, session = self._game, self._game.held.session
        hacking = bool(game.source.patches and session and session.rom.edits)
        replay = self._settings.get("reload/replay", False) or hacking
        if replay:
            self._controller.playback.pause()

        def reloaded() -> None:
            if not replay:
                self._controller.playback.run()
            assert self._controller.sample is not None
            where = f", at {self._controller.sample.moment.position}" if replay else ""
            self._notices.say(f"Reloaded {self._dialogs.stem}{where}.")

        game.restart(game.running, "Before the reload", reloaded, failed, replay=replay)

    def _rebuilt(self) -> None:
        game = self._game
        path, member, patches = game.path, game.source.member, game.source.patches
        if path is None or not self._settings.get("reload/watch", True):
            return

        def failed(error: DotclockError) -> None:
            self._notices.warn([f"The last build stays open. {error}"])

        def act(same_program: bool) -> None:
            if path != game.path:
                return
            if same_program:
                self._reload_symbols(game.source, failed)
            else:
                self.reload(failed)

        self._controller.jobs.ask(
            lambda gb: load_rom(path, member, patches, gb.rom.chosen_mapper).sha1 == gb.rom.sha1,
            act,
            failed=failed,
        )

    def _reload_symbols(self, source: Source, failed: Failed | None) -> None:
        def load(gb: GameBoy) -> tuple[int, list[str], Stamps]:
            stamps = stamp(symbol_files(gb.rom, source))
            gb.symbols = source.symbols or find_symbols(gb.rom)
            return len(gb.symbols), [*gb.symbols.warnings, *idle_breakpoints(gb)], stamps

        def loaded(result: tuple[int, list[str], Stamps]) -> None:
            count, warnings, stamps = result
            self._game.source = source
            self._game.watcher.watch_too(stamps)
            self._notices.warn(warnings)
            self._notices.say(f"Loaded {count:,} symbols.")

        self._controller.do(load, loaded, failed=failed)
