"""Why a pixel looks as it does: its facts, with their story."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

from dotclock.analysis.pixel.facts import Facts
from dotclock.analysis.pixel.story import Section, tell
from dotclock.wording import plain


@dataclass(frozen=True)
class Explanation(Facts):
    @cached_property
    def story(self) -> tuple[Section, ...]:
        return tell(self)

    def __str__(self) -> str:
        return "\n\n".join(map(str, self.story))

    def to_dict(self) -> dict[str, Any]:
        return dict(plain(self))
