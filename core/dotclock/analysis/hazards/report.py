"""What a search for hazards found."""

import textwrap
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any, NamedTuple, Self

from dotclock.analysis.experiment import Difference
from dotclock.analysis.hazards.catalog import HAZARDS, Refilled
from dotclock.arguments import one_of
from dotclock.formats.symbols import Symbols
from dotclock.inspection import HEIGHT, Position, Rgb, locate, name_place
from dotclock.wording import Sentence, Span, counted, plain

_WIDTH = 100
_LISTED = 8  # instructions of one kind, and rows of slack, in the short text


Key = tuple[str, int | None, int | None]  # of a finding: its kind, and its instruction


class Mark(NamedTuple):
    """One occurrence of a hazard."""

    kind: str
    position: Position
    clock: int
    text: str
    bank: int | None = None  # of the instruction to blame. None, like `pc`, if there is none.
    pc: int | None = None
    missed_by: int | None = None  # the fewest dots, earlier or later, that would have avoided it

    @property
    def severity(self) -> str:
        return HAZARDS[self.kind].severity

    @property
    def key(self) -> Key:
        return self.kind, self.bank, self.pc


class Verdict(NamedTuple):
    """What came of taking a finding's cause away."""

    difference: Difference | None
    frames: int  # that were looked at
    looked: str  # the same in words


@dataclass(frozen=True)
class Finding:
    """All occurrences of one hazard at one instruction."""

    kind: str
    severity: str
    title: str
    bank: int | None
    pc: int | None
    label: str | None
    count: int
    first: Mark
    explanation: str
    remedy: str
    _verdict: Verdict | None = field(default=None, repr=False, compare=False)
    ram_seed: int | None = None  # of noise in memory with which the picture goes wrong
    followers: tuple["Finding", ...] = ()  # of a crash: what first happens once the program is lost

    @property
    def visible(self) -> bool | None:
        """Whether a shown pixel changes once its cause is gone. None if that cannot be told."""
        return self._verdict and self._verdict.difference is not None

    @property
    def visible_frame(self) -> int | None:
        """The first in which one does."""
        return self._difference.frame if self._difference else None

    @property
    def pictures(self) -> tuple[Rgb, Rgb] | None:
        """That frame as it is, and without the cause."""
        seen = self._difference
        return (seen.picture, seen.without) if seen else None

    @property
    def frames_tried(self) -> int:
        return self._verdict.frames if self._verdict else 0

    @property
    def dangerous(self) -> bool:
        """It locks up a console or can harm one."""
        return HAZARDS[self.kind].dangerous

    @property
    def matters(self) -> bool:
        return self.dangerous or bool(self.visible)

    @property
    def verdict(self) -> Sentence:
        if (seen := self._difference) is not None:
            pixels = counted(int(seen.changed.sum()), "pixel")
            frame = Span(f"frame {seen.frame}", (seen.frame, HEIGHT, 0))
            other = "with other contents" if is_about_noise(self) else "without it"
            seed = "" if self.ram_seed is None else f" `--ram-seed {self.ram_seed}` shows it."
            return Sentence("Visible in ", frame, f": {other}, {pixels} would differ.", seed)
        if self._verdict is not None:
            return Sentence(f"Not visible: without it no pixel differs, {self._verdict.looked}.")
        if HAZARDS[self.kind].fatal:
            return Sentence("It fails a check, whatever the picture shows.")
        if self.dangerous:
            return Sentence("It locks up a console or can harm one, whatever the picture shows.")
        return Sentence("Whether it is visible cannot be told.")

    @property
    def _difference(self) -> Difference | None:
        return self._verdict and self._verdict.difference

    def to_dict(self) -> dict[str, Any]:
        names = ("visible", "visible_frame", "frames_tried", "dangerous", "verdict")
        values = {**plain(self), **{name: plain(getattr(self, name)) for name in names}}
        return {**values, "followers": [each.to_dict() for each in self.followers]}

    @property
    def place(self) -> str:
        """The instruction, or "" if there is none."""
        if self.bank is None or self.pc is None:
            return ""
        return name_place(self.bank, self.pc, self.label)

    @property
    def sentence(self) -> Sentence:
        """How often, when first, and by which instruction."""
        often = f"{self.count:,} times, first at " if self.count > 1 else "Once, at "
        when = Span(str(self.first.position), self.first.clock)
        return Sentence(often, when, ", by " if self.place else "", self.place, ".")

    def __str__(self) -> str:
        return "\n".join(_describe([self], 1))


def is_about_noise(finding: Finding) -> bool:
    return HAZARDS[finding.kind].experiment is Refilled.RAM


def in_order(findings: Iterable[Finding]) -> tuple[Finding, ...]:
    """Fatal, visible, dangerous, untold, not visible; then as the catalog lists them."""
    kinds = list(HAZARDS)

    def rank(it: Finding) -> tuple[int | str, ...]:
        first = HAZARDS[it.kind].fatal, it.visible, it.matters, it.visible is None
        return *(not each for each in first), kinds.index(it.kind), it.remedy

    return tuple(sorted(findings, key=rank))


@dataclass(frozen=True)
class Slack:
    """The closest that an instruction's writes came to being too late."""

    bank: int
    pc: int
    label: str | None
    target: str  # "VRAM", "OAM", "palette RAM" or a register's name
    period: str  # "HBlank" (with the mode 2 after it) or "VBlank"
    dots: int  # it could have come this many later
    count: int  # of its writes
    position: Position  # of the closest
    clock: int

    @property
    def place(self) -> str:
        return name_place(self.bank, self.pc, self.label)

    @property
    def sentence(self) -> Sentence:
        spare, what = f"{counted(self.dots, 'dot')} to spare: ", f"{self.target} in {self.period}"
        when = Span(str(self.position), self.clock)
        return Sentence(spare, self.place, f" writes {what}, at ", when)

    def __str__(self) -> str:
        return str(self.sentence)


@dataclass(frozen=True)
class Report:
    frames: int
    findings: tuple[Finding, ...]  # see `in_order`
    slack: tuple[Slack, ...]  # tightest first, without the instructions that did come too late
    marks: tuple[Mark, ...]  # every occurrence, in a report of a single frame
    _unrecorded: str = field(default="", repr=False)  # of that frame, as `unrecorded_text` says
    _symbols: Symbols = field(default_factory=Symbols, repr=False, compare=False)

    @property
    def errors(self) -> tuple[Finding, ...]:
        return tuple(each for each in self.findings if each.severity == "error")

    @property
    def warnings(self) -> tuple[Finding, ...]:
        return tuple(each for each in self.findings if each.severity == "warning")

    def without(self, kinds: Iterable[str]) -> Self:
        """The report less some kinds of hazard, such as an effect that is meant.

        `kind@Label` leaves one out only in that routine, and `kind@$1234` only at that address.
        """
        names = kinds if isinstance(kinds, Iterable) and not isinstance(kinds, str) else [kinds]
        rules = [ignoring(name, self._symbols) for name in names]

        def kept(mark: Mark) -> bool:
            return not any(rule(mark) for rule in rules)

        findings: list[Finding] = []
        for finding in self.findings:
            followers = tuple(each for each in finding.followers if kept(each.first))
            findings += (
                [replace(finding, followers=followers)] if kept(finding.first) else followers
            )
        return replace(self, findings=in_order(findings), marks=tuple(filter(kept, self.marks)))

    def text(self, everything: bool = False) -> str:
        """Long lists are cut short and what is not visible is folded, unless it is `everything`."""
        limit = None if everything else _LISTED
        told = [each for each in self.findings if everything or each.matters]
        parts = ["\n".join(_describe(findings, limit)) for findings in _by_kind(told)]
        followers = [follower for each in self.findings for follower in each.followers]
        if everything:
            parts += ["After the crash"] if followers else []
            parts += ["\n".join(_describe(findings, limit)) for findings in _by_kind(followers)]
        elif followers:
            kinds = ", ".join(dict.fromkeys(each.kind for each in followers))
            count = counted(len(followers), "more finding")
            parts.append(
                "\n".join(_wrap(f"After the crash, {count} (--all gives the details): {kinds}", 0))
            )
        if len(told) < len(self.findings):
            parts.append("\n".join(_fold([it for it in self.findings if not it.matters])))
        if self.slack:
            rows = [f"  {slack}" for slack in self.slack[:limit]]
            parts.append("\n".join(["Slack, tightest first", *rows, *_rest(self.slack, limit)]))
        gap = f", which is {self._unrecorded}" if self._unrecorded else ""
        totals = f"{counted(len(self.errors), 'error')}, {counted(len(self.warnings), 'warning')}"
        seen = sum(bool(each.visible) for each in self.findings)
        visible = f" {seen or 'None'} {'are' if seen > 1 else 'is'} visible." * bool(self.findings)
        return "\n\n".join([*parts, f"{totals} in {counted(self.frames, 'frame')}{gap}.{visible}"])

    def __str__(self) -> str:
        return self.text()

    def to_dict(self) -> dict[str, Any]:
        totals = {"errors": len(self.errors), "warnings": len(self.warnings)}
        return {**totals, **plain(self), "findings": [each.to_dict() for each in self.findings]}


def ignoring(rule: str, symbols: Symbols) -> Callable[[Mark], bool]:
    """Whether an occurrence is of a `kind`, or of a `kind@place`."""
    kind, at, where = rule.partition("@") if isinstance(rule, str) else (rule, "", "")
    kind = one_of("A hazard", kind, HAZARDS)
    if not at:
        return lambda mark: mark.kind == kind
    bank, address = locate(where := where.strip(), symbols)

    def holds(mark: Mark) -> bool:
        if mark.kind != kind or mark.bank is None or mark.pc is None:
            return False
        near = symbols.nearest(mark.bank, mark.pc)
        labels = symbols.at(mark.bank, mark.pc - near[1]) if near else ()
        within = any(f"{label}.".startswith((f"{where}.", f"_{where}.")) for label in labels)
        return within or (mark.pc == address and bank in (None, mark.bank))

    return holds


def _by_kind(findings: Iterable[Finding]) -> Iterator[list[Finding]]:
    groups = groupby(findings, lambda it: (it.kind, it.visible, it.remedy))
    return (list(group) for _, group in groups)


def _fold(findings: list[Finding]) -> Iterator[str]:
    yield "Not seen to change the picture (--all gives the details)"
    for first, *others in _by_kind(findings):
        places = first.place + f" and {len(others):,} more" * bool(others)
        frames = min(each.frames_tried for each in (first, *others))
        tried = f"{counted(frames, 'frame')} tried" if frames else "cannot be told"
        yield f"  {first.severity}: {first.title} [{first.kind}]"
        yield f"    {places}{', first' if places else 'First'} at {first.first.position}; {tried}"


def _describe(findings: list[Finding], limit: int | None) -> Iterator[str]:
    kind = findings[0]
    yield f"{kind.severity}: {kind.title} [{kind.kind}]"
    for finding in findings[:limit]:
        when = f"{counted(finding.count, 'time')}, first at" if finding.count > 1 else "once, at"
        yield f"  {finding.place}{': ' if finding.place else ''}{when} {finding.first.position}"
        yield from _wrap(finding.first.text, 4)
        yield from _wrap(finding.verdict, 4)
    yield from _rest(findings, limit)
    yield from _wrap(f"Why: {kind.explanation}", 2)
    yield from _wrap(f"Remedy: {kind.remedy}", 2)


def _rest(rows: list[Finding] | tuple[Slack, ...], limit: int | None) -> list[str]:
    more = 0 if limit is None else len(rows) - limit
    return [f"  ... and {more:,} more"] if more > 0 else []


def _wrap(text: str, indent: int) -> list[str]:
    return [" " * indent + line for line in textwrap.wrap(text, _WIDTH - indent)]
