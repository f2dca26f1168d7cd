"""What the result of a comparison has, whatever kind of file was compared."""

from abc import ABC, abstractmethod
from typing import Any, NamedTuple

from dotclock.analysis.pixel import Section


class Cause(NamedTuple):
    """A mistake that gives the other emulator's result."""

    kind: str
    text: str  # what theirs does
    hardware: str  # what it should do
    section: str  # of Pan Docs
    url: str


class Diff(ABC):
    @property
    @abstractmethod
    def same(self) -> bool: ...

    @property
    def causes(self) -> list[Cause]:
        """The fewest mistakes that explain the difference, or none if that is not known."""
        return []

    @property
    @abstractmethod
    def story(self) -> tuple[Section, ...]: ...

    @abstractmethod
    def _details(self) -> dict[str, Any]:
        """The JSON of this kind of result."""

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.story))

    def to_dict(self) -> dict[str, Any]:
        causes = [cause._asdict() for cause in self.causes]
        return {**self._details(), "same": self.same, "causes": causes}
