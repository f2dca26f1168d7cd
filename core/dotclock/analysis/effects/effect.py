"""One effect, as scripts and the window get it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from dotclock.analysis.effects.facts import Curve, Fact, Instruction, Loss, Table, Update
from dotclock.analysis.effects.raster import Stage, Switch
from dotclock.analysis.effects.reel import Chosen
from dotclock.inspection import Rgb
from dotclock.wording import Sentence, plain

_NOT_IN_JSON = ("clocks", "picture", "without", "changed")


@dataclass(frozen=True, eq=False, kw_only=True)
class Effect:
    frame: int
    kind: str
    title: str
    targets: tuple[str, ...]  # registers by name, "VRAM" or "OAM"
    lines: tuple[int, ...]  # those on which it is at work
    facts: tuple[Fact, ...]  # what `summary` says, as numbers
    trigger: str
    writers: tuple[Instruction, ...]  # the busiest first
    bookkeeping: tuple[str, ...]  # registers that are written only to serve it
    table: Table | None
    cost: float  # the share of the frame that the CPU spends on it
    slack: int | None  # the dots that its tightest write has to spare
    lost: Loss | None
    heading: str  # its title and lines
    summary: str  # what it does
    details: Sentence  # how it is made
    curve: Curve = field(repr=False)
    clocks: tuple[int, ...] = field(repr=False)  # of its writes, and of the bookkeeping
    picture: Rgb = field(repr=False)  # the frame with it
    without: Rgb = field(repr=False)
    changed: Chosen = field(repr=False)
    _stage: Stage = field(repr=False)
    _switch: Switch = field(repr=False)

    @property
    def text(self) -> Sentence:
        return Sentence(f"{self.heading}. {self.summary} ", self.details)

    @property
    def is_update(self) -> bool:
        """Loading, text or something that missed VBlank, rather than a trick."""
        return isinstance(self.facts[0], Update)

    def __str__(self) -> str:
        return str(self.text)

    def without_also(self, others: Sequence["Effect"]) -> Rgb:
        """The frame without this effect and some others of the same list."""
        return self._stage.draw(*(effect._switch for effect in (self, *others)))  # noqa: SLF001

    def to_dict(self) -> dict[str, Any]:
        told = {name: value for name, value in plain(self).items() if name not in _NOT_IN_JSON}
        return {**told, "text": str(self), "pixels": int(self.changed.sum())}
