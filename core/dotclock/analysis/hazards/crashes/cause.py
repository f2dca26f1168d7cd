"""Goes back from the sign of a crash to the instruction that began it."""

from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from itertools import accumulate, pairwise, zip_longest
from typing import NamedTuple

from dotclock.analysis.hazards import catalog
from dotclock.analysis.hazards.crashes import leads
from dotclock.analysis.hazards.crashes.guard import Guard, Symptom
from dotclock.analysis.hazards.crashes.leads import Lead
from dotclock.analysis.hazards.crashes.places import JP_HL, NOP, RST_38, Places
from dotclock.analysis.hazards.report import Mark
from dotclock.arguments import ArgumentError, Progress
from dotclock.assembly import OPCODES, Flow
from dotclock.breakpoints import Watch, WatchSet
from dotclock.hardware.io import IE
from dotclock.hardware.probe.suspects import Suspicion
from dotclock.history import SPAN, Replayer
from dotclock.inspection import (
    DOTS_PER_FRAME,
    DOTS_PER_LINE,
    HANDLERS,
    Kind,
    cpu_state,
    position_of,
    read_events,
)
from dotclock.session import Search, Session, Stop
from dotclock.wording import Sentence

_TRAIL = 3 * DOTS_PER_FRAME  # longer than a slide through the whole of ROM
_WANDERING = 200  # instructions before the sign in which any lead is blamed
_ASTRAY = 120 * DOTS_PER_FRAME  # the same for an unusual lead
_PILE, _HIGH_PILE = 4, 32  # words of one instruction: on a stack that overflows, or on any stack
_RELAY = 40  # instructions from a far call to its `jp hl`
_GLANCE = 4 * DOTS_PER_LINE
_WATCHES = WatchSet(Watch(kind, stops=False) for kind in (Kind.EXECUTE, Kind.INTERRUPT))
_FLOWS = {it.code[0]: it for it in OPCODES.values() if it.flow is not Flow.NEXT}


class Crash(NamedTuple):
    mark: Mark
    remedy: str
    since: int  # the clock from which the program is lost


class _Step(NamedTuple):
    """An instruction, on the dot that fetches it."""

    clock: int
    bank: int
    pc: int
    opcode: int
    sp: int
    handler: bool  # it is the first of one
    unwinds: bool = False  # it takes a return address off the stack, and does not return to it

    @property
    def flow(self) -> Flow:
        return _FLOWS[self.opcode].flow if self.opcode in _FLOWS else Flow.NEXT

    @property
    def following(self) -> tuple[int, int]:
        """The bank and address after a jump, a call or a return."""
        return self.bank, self.pc + _FLOWS[self.opcode].length


def run_to_crash(session: Session, length: int | None, progress: Progress | None) -> Stop:
    """Runs, and goes back to the cause of a crash. A lock-up with no such cause stops in place."""
    if length is not None and length < 0:
        raise ArgumentError('A run until "crash" goes forwards.')
    search = Search(session.cursor, session.lookout, session.symbols)
    move = search.within if length is None else search.travel
    watch = Guard(session, session.cursor.replayer).watch()
    with session.sound.plugged_into(session.console.speaker):
        stop = move(SPAN if length is None else length, [watch], True, progress)
    if stop.reason != "crash":
        return stop
    if (crash := find_crash(session, stop.clock - 1, stop.clock)) is None:
        return Stop("illegal opcode", stop.clock, stop.position)
    session.crash_sign = stop.clock
    session.moves.seek(crash.mark.clock)
    return Stop("crash", crash.mark.clock, crash.mark.position)


def find_crash(session: Session, start: int, until: int) -> Crash | None:
    """The first crash whose sign comes after the clock `start`."""
    symptom = _first_symptom(Guard(session, session.scratch_replayer()), start, until)
    return symptom and find_cause(session, symptom)


def _first_symptom(guard: Guard, start: int, until: int) -> Symptom | None:
    guard.replayer.seek(max(start, guard.session.run.oldest.clock))
    for rows in guard.replayer.watch(until, WatchSet([guard.watch()])):
        if any(map(guard, read_events(rows))):
            return guard.symptoms[0]
    return None


def find_cause(session: Session, symptom: Symptom) -> Crash | None:
    """None for an illegal opcode that the program reached by no wrong turn."""
    replayer = session.scratch_replayer()
    symptom, until = _first_doubt(session, _earliest(session, replayer, symptom))
    places = Places(session, replayer.console)
    thread = _thread(list(_steps(replayer, until)))
    lead = leads.of_stack(places, _HIGH_PILE) or _wrong_turn(places, replayer, thread)
    if lead is None and symptom.of_stack:
        replayer.seek(symptom.clock)
        cramped = Lead(Sentence("The stack needs more room than it has."), leads.KEEP_APART)
        lead = leads.of_stack(places, _PILE) or cramped
    elif lead is None and symptom.suspicion != Suspicion.LOCK_UP:
        lead = _last_good_step(places, replayer, thread)
    if lead is None:
        return None
    since, pc = replayer.console.clock, replayer.console.cpu.instruction
    says_all = not symptom.text or (lead.certain and symptom.suspicion == Suspicion.FETCH)
    text = lead.text if says_all else Sentence(lead.text, " ", symptom.text)
    position, bank = position_of(replayer.console.ppu), places.memory.bank_at(pc)
    mark = Mark(catalog.CRASH, position, since, text, bank, pc)
    if (writer := lead.writer) and writer.pc is not None:
        mark = mark._replace(bank=writer.bank, pc=writer.pc)
        with suppress(ArgumentError):  # it has left the history
            clock = session.cursor.clock_at(writer.position)
            mark = mark._replace(position=writer.position, clock=clock)
    return Crash(mark, lead.remedy, since)


def _earliest(session: Session, replayer: Replayer, symptom: Symptom) -> Symptom:
    """The sign at which the program got lost, if it is still looping in padding long after."""

    def is_lost(clock: int) -> bool:
        return _first_symptom(Guard(session, replayer), clock, clock + _GLANCE) is not None

    starts = range(session.run.oldest.clock, symptom.clock - 2 * _GLANCE, DOTS_PER_FRAME)
    if not starts or not is_lost(symptom.clock - 2 * _GLANCE):
        return symptom
    sound = max(bisect_left(starts, True, key=is_lost) - 1, 0)
    return _first_symptom(Guard(session, replayer), starts[sound], symptom.clock) or symptom


def _first_doubt(session: Session, sign: Symptom) -> tuple[Symptom, int]:
    """The first sign in the last seconds, and the clock of the first unusual lead up to it.

    The replay starts earlier, so that what the program does all the time is acquitted by then.
    """
    guard = Guard(session, session.scratch_replayer())
    guard.stand_down()  # so that it forgets what was acquitted
    sign = _first_symptom(guard, sign.clock - 2 * _ASTRAY, sign.clock) or sign
    return sign, next((at for at in guard.doubts if at > sign.clock - _ASTRAY), sign.clock)


def _steps(replayer: Replayer, until: int) -> Iterator[_Step]:
    replayer.seek(max(until - _TRAIL, replayer.run.oldest.clock))
    dispatched = None
    for rows in replayer.watch(until, _WATCHES):
        fields = rows[["kind", "clock", "pc_bank", "pc", "value", "sp"]]
        for kind, clock, bank, pc, opcode, sp in fields.tolist():
            if kind == Kind.INTERRUPT:
                dispatched = clock
            else:
                sp += 0x10000 if sp < 0x100 else 0  # it was popped past the end of HRAM
                yield _Step(clock, bank, pc, opcode, sp, handler=clock == dispatched)


def _thread(steps: list[_Step]) -> list[_Step]:
    """The steps without those inside calls and handlers that returned as they should."""
    thread: list[_Step] = []
    entered: list[tuple[int, int, tuple[int, int] | None]] = []  # where in it, SP, and the way back
    for step, after in zip_longest(steps, steps[1:]):
        if step.handler:
            entered.append((len(thread), step.sp, None))
        thread.append(step)
        sp = after.sp + 2 * after.handler if after else step.sp
        if step.flow is Flow.CALL and sp == step.sp - 2:
            entered.append((len(thread), sp, step.following))
        while after and entered and entered[-1][1] < sp:
            start, _, back = entered.pop()
            if step.flow is not Flow.RETURN:
                thread[-1] = step._replace(unwinds=sp > step.sp)
            elif after.handler or back in (None, (after.bank, after.pc)):
                del thread[start:]
    return thread


def _wrong_turn(places: Places, replayer: Replayer, thread: list[_Step]) -> Lead | None:
    """The first lead among the last instructions. The console is left on the one to blame."""
    recent = [number for number, step in enumerate(thread) if step.opcode != NOP][-_WANDERING:]
    if recent:
        replayer.seek(thread[recent[0]].clock)
    for number in recent:
        step, after = thread[number], next(iter(thread[number + 1 : number + 2]), None)
        if step.flow is Flow.NEXT:
            if after and after.bank != step.bank and leads.is_banked(step.pc) and not after.handler:
                replayer.advance(step.clock)
                if leads.is_banked(after.pc) and leads.differs(places, after.pc, after.bank):
                    text = f"It maps bank {after.bank} while it runs in bank {step.bank}."
                    return Lead(Sentence(text), leads.MAP_THE_BANK)
        elif not after or (after.bank, after.pc) != step.following:
            replayer.advance(step.clock)
            if step.flow is not Flow.RETURN:
                target = places.code.line(step.pc).instruction.target
                hl = cpu_state(places.console).hl
                lead = leads.of_jump(places, hl if target is None else target)
                if lead and target is None:
                    _back_to_caller(replayer, thread[: number + 1], hl)
            elif (lead := leads.of_return(places, step.sp & 0xFFFF)) and (
                pop := _pop_too_many(thread[:number], step)
            ):
                return _blame_pop(places, replayer, pop, step)
            if lead:
                return lead
    return None


def _back_to_caller(replayer: Replayer, thread: list[_Step], hl: int) -> None:
    """Go from a `jp hl` to the outermost call that handed it the address, as a far call does."""
    blamed = thread[-1]
    for step, after in reversed(list(pairwise(thread[-_RELAY:]))):
        if step.flow is Flow.CALL and after.sp < step.sp:
            replayer.seek(step.clock)
            if cpu_state(replayer.console).hl != hl:
                break
            blamed = step
    replayer.seek(blamed.clock)


def _pop_too_many(thread: list[_Step], ret: _Step) -> _Step | None:
    """The step that dropped a return address, unless a return or `jp hl` has since used it."""
    highs = pairwise(accumulate((step.sp for step in thread), max))
    rising = [step for step, (old, new) in zip(thread, highs, strict=False) if new > old]
    if sum(step.pc == rising[-1].pc and step.flow is Flow.NEXT for step in rising) >= _PILE:
        return rising[-1]  # a loop has popped its way up, perhaps since before the trail
    for step in reversed(thread):
        if step.opcode == JP_HL or (
            step.flow is Flow.RETURN and not _FLOWS[step.opcode].conditional
        ):
            return None
        if step.unwinds and step.sp < ret.sp:
            return step
    return None


def _blame_pop(places: Places, replayer: Replayer, pop: _Step, ret: _Step) -> Lead:
    replayer.seek(pop.clock)
    takes = f"This `{places.code.line(pop.pc).instruction.text}` takes SP past the return address"
    text = Sentence(takes, ", so the return at ", places.name(ret.pc, ret.bank), " goes astray.")
    return Lead(text, leads.BALANCE)


def _last_good_step(places: Places, replayer: Replayer, thread: list[_Step]) -> Lead:
    """Blames the last instruction before the padding, and leaves the console on it."""
    good = max((n for n, it in enumerate(thread) if it.opcode not in (NOP, RST_38)), default=None)
    if good is None:
        return Lead(Sentence("How the program came here is not in the history."), "")
    step, lost = thread[good], thread[good + 1 :]
    if lost and lost[0].handler:
        replayer.seek(lost[0].clock)
        name, vector = HANDLERS.get(lost[0].pc), lost[0].pc
        text = f"It enables the {name} interrupt, which has no handler at ${vector:04X}."
        remedy = "Put a handler, or a `reti`, at the vector of each interrupt that IE enables."
        return Lead(Sentence(text), remedy, writer=places.memory.writer(IE))
    replayer.seek(step.clock)
    instruction = places.code.line(step.pc).instruction
    if step.flow is Flow.NEXT or (lost and (lost[0].bank, lost[0].pc) == step.following):
        text = f"No code follows this `{instruction.text}`."
        return Lead(Sentence(text), "End the routine with a return or a jump.")
    text = f"This `{instruction.text}` leads to no code."
    return Lead(
        Sentence(text), "Check its address. Code in RAM must be copied there before it runs."
    )
