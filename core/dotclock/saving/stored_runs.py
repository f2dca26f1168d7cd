"""A run as JSON: the machine at its start and its log, from which a load replays the rest."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import takewhile
from typing import Any

from dotclock.arguments import LAST_CLOCK
from dotclock.errors import DotclockError
from dotclock.formats import DamageError, expect, expect_integer
from dotclock.formats.states import OwnState, dump_machine
from dotclock.hardware.machine import Console, Machine
from dotclock.history import Bookmark, Edit, Fork, Run, checked, new_id
from dotclock.inspection import DOTS_PER_SECOND
from dotclock.session import LARGEST_SEED, Session

REACH_MINUTES = 30  # of a run on either side of its cursor; it bounds the time that a load takes
_REACH = REACH_MINUTES * 60 * DOTS_PER_SECOND


def dump_run(run: Run, cursor: int) -> tuple[dict[str, Any], list[Bookmark]]:
    """Also returns the bookmarks that are out of reach."""
    start, end = _first_machine(run, cursor), min(run.end, cursor + _REACH)
    kept = [mark for mark in run.bookmarks if start.clock <= mark.clock <= end]
    stored = dump_stretch(start, (e for e in run.edits if start.clock <= e.clock <= end), end)
    stored["bookmarks"] = [mark._asdict() for mark in kept]
    stored["ram_seed"] = run.ram_seed
    stored["forks"] = [fork._asdict() for fork in run.forks]
    if run.power_on is not None and start.clock:
        early = (edit for edit in run.whole_log if edit.clock < start.clock)
        stored["power_on"] = dump_stretch(run.emulator(run.power_on).console, early, start.clock)
    return stored, [mark for mark in run.bookmarks if mark not in kept]


def dump_stretch(start: Console, edits: Iterable[Edit], end: int) -> dict[str, Any]:
    return {"start": dump_machine(start), "end": end, "edits": [edit._asdict() for edit in edits]}


def _first_machine(run: Run, cursor: int) -> Console:
    """The oldest keyframe within reach. One after the boot is better: it needs no boot ROM."""
    keyframes = [k for k in run.keyframes if cursor - _REACH <= k.clock <= cursor]
    keyframes = keyframes or [run.keyframe_before(cursor)]
    first_mark = min((mark.clock for mark in run.bookmarks), default=cursor)
    for keyframe in takewhile(lambda keyframe: keyframe.clock <= first_mark, keyframes):
        if not (console := run.emulator(keyframe).console).booting:
            return console
    return run.emulator(keyframes[0]).console


class RunReader:
    """Reads the runs of one file, for a session to hold. Its methods raise `DamageError`."""

    def __init__(self, session: Session, file: OwnState) -> None:
        self._session, self._file = session, file
        self._forks: defaultdict[int, int] = defaultdict(new_id)

    def machine(self, values: object, where: str) -> Machine:
        return self._file.read_machine(values, self._session.rom, where)

    def stretch(self, values: object, clock: int, where: str) -> Run:
        """One that holds this clock."""
        stored = expect(values, dict, where)
        start = self.machine(stored.get("start"), f"{where}.start")
        expect_integer(start.clock, 0, clock, f"{where}.start.clock")
        end = expect_integer(stored.get("end"), clock, clock + _REACH, f"{where}.end")
        run = self._session.new_run(start)
        console = run.emulator(run.oldest).console
        run.set_log(_read_edits(stored.get("edits"), console, end, f"{where}.edits"), end)
        return run

    def run(self, values: dict[str, Any], clock: int, where: str, was_run: bool) -> Run:
        """One that was never run has only its start, however far from that its cursor is."""
        run = self.stretch(values, clock, where)
        lowest = max(clock - 2 * _REACH, 0) if was_run else 0
        expect_integer(run.start, lowest, clock, f"{where}.start.clock")
        for entry in expect(values.get("bookmarks"), list, f"{where}.bookmarks"):
            mark = expect(entry, dict, "a bookmark")
            at = expect_integer(mark.get("clock"), run.start, run.end, "a bookmark's clock")
            run.add_bookmark(at, expect(mark.get("name"), str, "a bookmark's name"))
        forks = expect(values.get("forks", []), list, f"{where}.forks")
        run.forks = tuple(map(self._fork, forks)) or run.forks
        seed = values.get("ram_seed")
        run.ram_seed = None if seed is None else expect_integer(seed, 0, LARGEST_SEED, "a ram_seed")
        if "power_on" in values:
            early = self.stretch(values["power_on"], run.start, f"{where}.power_on")
            if early.model == run.model and self.can_start(early):
                run.power_on = early.power_on
                run.early_edits = [edit for edit in early.edits if edit.clock < run.start]
        return run

    def can_start(self, run: Run) -> bool:
        booting = run.emulator(run.oldest).console.booting
        return not booting or self._file.has_boot_rom(run.boot_rom)

    def _fork(self, entry: object) -> Fork:
        fork = expect(entry, dict, "a fork")
        clock, id = (
            expect_integer(fork.get(n), 0, LAST_CLOCK, f"a fork's {n}") for n in Fork._fields
        )
        return Fork(clock, self._forks[id])


def _read_edits(entries: object, console: Console, end: int, name: str) -> list[Edit]:
    edits: list[Edit] = []
    for number, entry in enumerate(expect(entries, list, name)):
        where = f"{name}[{number}]"
        values = expect(entry, dict, where)
        if values.keys() != set(Edit._fields) or type(values["target"]) not in (int, str):
            raise DamageError(f"{where} is not an edit")
        expect_integer(
            values["clock"], edits[-1].clock if edits else console.clock, end, f"{where}.clock"
        )
        try:
            edits.append(checked(Edit(**values), console))
        except DotclockError as error:
            raise DamageError(f"{where}: {error}") from None
    return edits
