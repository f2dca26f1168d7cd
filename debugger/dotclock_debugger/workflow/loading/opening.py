"""Builds the session for a game, with all that belongs to it. This runs on the worker."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from dotclock import DotclockError, GameBoy
from dotclock.formats.rom import Rom, load_rom, patch_file
from dotclock.formats.states import is_state_file
from dotclock.formats.symbols import symbol_paths
from dotclock.saving import (
    Autosave,
    carry_breakpoints,
    carry_history,
    carry_rom_edits,
    find_rom_of_state,
    load_breakpoints,
    load_notes,
    replay_buttons,
)
from dotclock.session import Session, open_session
from dotclock_debugger.workflow.loading.watcher import Stamps, stamp


@dataclass(frozen=True)
class Source:
    path: Path | None = None  # none: the demo cartridge
    member: str | None = None  # of an archive with several ROMs
    model: str | None = None  # none: from the header
    symbols: Path | None = None  # none: those beside the ROM
    save: Path | None = None  # none: the one beside the ROM
    ram_seed: int | None = None  # none: no noise in memory
    patches: tuple[Path, ...] = ()
    mapper: str | None = None  # none: from the header
    folders: tuple[Path, ...] = ()  # of the program's source; none: near the ROM


@dataclass
class Opening:
    """Fill in what is wanted, call `make`, and read the results."""

    source: Source
    boot_roms: Mapping[str, str]  # by family: "dmg" and "cgb"
    progress: Callable[[float], None]
    boot_rom: Path | None = None  # to use whatever the family; it is an error if it does not fit
    state: Path | None = None
    previous: Session | None = None  # of the same game: its breakpoints and runs are carried over
    leaving: str = "Before the reload"  # what its current run is called as a branch
    replay: bool = False  # `previous`'s buttons
    personal: bool = True  # with the user's breakpoints, and writing the save
    break_on_ld_b_b: bool = False

    session: Session = field(init=False)
    model: str = field(init=False)  # the one that `source` stands for; a state may have another
    autosave: Autosave | None = field(init=False, default=None)
    stamps: Stamps = field(init=False, default_factory=dict)
    warnings: list[str] = field(init=False, default_factory=list)
    lost_edits: list[str] = field(init=False, default_factory=list)  # of `previous`'s ROM

    def make(self) -> Session:
        session = self.session = self._power_on(self._read_rom())
        gb, source, self.model = GameBoy(session), self.source, session.model
        if source.symbols is not None:
            self._try(lambda: setattr(gb, "symbols", source.symbols))
        if source.folders:
            self._try(lambda: session.look_for_sources(source.folders))
        if self.personal:
            self._try(lambda: session.set_notes(load_notes(gb.rom)))
            self.warnings += session.notes.warnings
        self.warnings += [f"{gb.rom.name}: {warning}" for warning in gb.rom.warnings]
        self.warnings += gb.symbols.warnings
        save = source.save or (_own_save(gb.rom) if self.personal else None)
        self._try(partial(self._load_battery, gb, save))
        if self.personal:
            self.autosave = Autosave(session, save)
        if self.previous is not None:
            self._carry_over(self.previous)
        elif self.personal:
            self._try(lambda: self.warnings.extend(load_breakpoints(session)))
        if self.state is not None:
            self.warnings += gb.load_state(self.state, progress=self.progress)
        if self.autosave is not None:
            self.autosave.jumped()
        if self.break_on_ld_b_b and not any(
            "ld_b_b" in b.trigger and b.enabled for b in gb.breakpoints
        ):
            gb.add_breakpoint(ld_b_b=True)
        self.warnings += idle_breakpoints(gb)
        return session

    def _load_battery(self, gb: GameBoy, save: Path | None) -> None:
        is_new = save is not None and self.source.save is None and not save.exists()
        before = gb.snapshot()
        self.warnings += gb.load_battery(None if is_new else save, real_time=True)
        if is_new and gb.snapshot() != before:
            gb.save_battery(save)  # as a copy of the original's

    def _carry_over(self, old: Session) -> None:
        new, at = self.session, (old.clock, old.cursor.position)
        self.lost_edits = [
            f"This edit is left out, since the new ROM has other bytes there: {edit}"
            for edit in carry_rom_edits(old, new)
        ]
        self.warnings += self.lost_edits
        carry_breakpoints(old, new)
        new.remembered = old.remembered
        problem = replay_buttons(new, old.run, *at, self.progress) if self.replay else None
        replayed = self.replay and old.run.power_on is not None and old.rom.sha1 != new.rom.sha1
        self.warnings += filter(None, [problem])
        self.warnings += carry_history(old, new, None if replayed else self.leaving)

    def _read_rom(self) -> Rom | None:
        if (path := self.source.path) is None:
            return None
        self.stamps = stamp(patch_file(file.absolute()) for file in (path, *self.source.patches))
        rom: Rom | None
        if self.state is None and is_state_file(path):
            self.state, rom = path, find_rom_of_state(path)
            self.stamps = stamp(
                map(patch_file, (rom.path, *rom.patches)) if rom and rom.path else []
            )
        else:
            rom = load_rom(path, self.source.member, self.source.patches, self.source.mapper)
        self.source = replace(
            self.source,
            path=rom.path if rom else None,
            member=rom.member if rom else None,
            patches=rom.patches if rom else (),
            mapper=rom.chosen_mapper if rom else None,
        )
        if rom is not None:
            self.stamps |= stamp(symbol_files(rom, self.source))
        return rom

    def _power_on(self, rom: Rom | None) -> Session:
        model, seed = self.source.model, self.source.ram_seed
        if self.boot_rom is not None:
            return open_session(rom, model, self.boot_rom, ram_seed=seed)
        family = (model or ("cgb" if rom is None or rom.cgb else "dmg"))[:3]
        if boot_rom := self.boot_roms.get(family):
            try:
                return open_session(rom, model, boot_rom, ram_seed=seed)
            except DotclockError as error:
                self.warnings.append(f"The game starts without its boot ROM. {error}")
        return open_session(rom, model, ram_seed=seed)

    def _try(self, step: Callable[[], object]) -> None:
        try:
            step()
        except DotclockError as error:
            self.warnings.append(str(error))


def _own_save(rom: Rom) -> Path | None:
    """A hack may lay its save out differently, so it leaves the original's alone."""
    names = "".join(f"+{patch.stem}" for patch in rom.patches)
    return rom.beside(f"{names}.sav") if names and rom.has_battery else None


def symbol_files(rom: Rom, source: Source) -> list[Path]:
    return symbol_paths(rom) if source.symbols is None else [source.symbols]


def idle_breakpoints(gb: GameBoy) -> list[str]:
    return [f"The breakpoint ({it}) is idle: {it.error}" for it in gb.breakpoints if it.error]
