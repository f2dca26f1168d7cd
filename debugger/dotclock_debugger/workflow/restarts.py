"""Starting the open game again with another model, mapper, noise, boot ROM, save or patch."""

import random
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from dotclock import Position
from dotclock.formats.rom import PATCH_SUFFIXES
from dotclock.inspection import HEIGHT
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.settings import Settings
from dotclock_debugger.workflow.dialogs import Dialogs
from dotclock_debugger.workflow.game import Game
from dotclock_debugger.workflow.loading.opening import Opening
from dotclock_debugger.workflow.notices import Notices

_NOISE = "Before the change of noise"


class Restarts:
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
        game.history.noise_wanted.connect(self._replay_with_noise)
        game.opened.connect(self._offer_patch)

    def set_model(self, model: str | None) -> None:
        game, old = self._game, self._game.held.session

        def tell() -> None:
            replayable = old is not None and old.run.power_on is not None
            game.history.tell_of_branch(
                f"The game starts again on the {game.held.model.upper()}.",
                game.history.replay if replayable else None,
            )

        self._run_with("Before the change of model", tell, model=model)

    def ask_for_mapper(self) -> None:
        assert self._controller.sample is not None
        now = self._controller.sample.rom.mapper.upper()
        self._game.choose_mapper(
            f"The mapper is {now}. With another, the game starts again.",
            lambda mapper: self._run_with("Before the change of mapper", mapper=mapper),
        )

    def set_noise(self, on: bool) -> None:
        """Each time with a new seed, which the user is told so that they can have it again."""
        seed = random.randrange(1, 10_000) if on else None
        how = f"with noise in memory, as from --ram-seed {seed}" if on else "without noise"
        tell = partial(self._game.history.tell_of_branch, f"The game starts again {how}.")
        self._run_with(_NOISE, tell, ram_seed=seed)

    def _replay_with_noise(self, seed: int, frame: int) -> None:
        game, text = self._game, f"This is frame {frame} with --ram-seed {seed}."
        source = replace(game.running, ram_seed=seed)
        tell = partial(game.history.tell_of_branch, text)
        self._controller.playback.pause()
        self._controller.do(
            lambda gb: gb.seek(Position(frame, HEIGHT, 0)),
            lambda _: game.restart(source, _NOISE, tell, replay=True),
        )

    def set_boot_rom(self, path: Path | None) -> None:
        """For the family of the model that runs now."""
        game, family = self._game, self._game.family

        def opened() -> None:
            game.boot_roms[family] = str(path or "")
            self._settings.set(f"boot/{family}", game.boot_roms[family])
            self._controller.playback.run()

        leaving = "Before the change of boot ROM"
        game.restart(game.running, leaving, opened, boot_roms={}, boot_rom=path)

    def load_save(self, path: Path) -> None:
        self._run_with("Before the save was loaded", save=path)

    def add_patch(self, patch: Path | None) -> None:
        """It goes on top of the others. None takes them all off."""
        if self._game.path is None:
            self._dialogs.report("Open the ROM that the patch is for first.")
            return
        if patch is None:
            patches, text = [], "The ROM is without patches again."
        else:
            patches = list(dict.fromkeys((*self._game.source.patches, patch.absolute())))
            text = f"{patch.name} is applied. The ROM's file stays as it is."
        tell = partial(self._notices.say, text)
        self._run_with("Before the change of patch", tell, patches=tuple(patches))

    def _offer_patch(self, opening: Opening) -> None:
        rom = opening.session.rom
        beside = [it for it in map(rom.beside, PATCH_SUFFIXES) if it and it.is_file()]
        found = [*rom.zipped_patches, *beside]
        if found and not rom.patches and opening.previous is None and opening.state is None:
            where = "is packed with" if rom.zipped_patches else "lies beside"
            text = f"The patch {found[0].name} {where} this ROM."
            if len(opening.warnings) > bool(rom.zipped_patches):  # one of them says the same
                text += " The Log has warnings too."
            self._notices.toast.say(text, "Apply It", partial(self.add_patch, found[0]))

    def _run_with(
        self, leaving: str, tell: Callable[[], object] = lambda: None, **changes: Any
    ) -> None:
        """`changes` are to the fields of `Source`."""

        def opened() -> None:
            self._controller.playback.run()
            tell()

        self._game.restart(replace(self._game.running, **changes), leaving, opened)
