"""Folds away the parts of a view that the game does not use, so that the others have the room."""

from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from dotclock_debugger.views.view import Changed, View
from dotclock_debugger.widgets.tools import MenuButton

T = TypeVar("T")

_TIP = "Each comes back by itself in the first frame that uses it."


class Folding(Generic[T]):
    """A part that has been in use stays, so that nothing jumps about from frame to frame."""

    def __init__(self, view: View, menu: MenuButton, key: str, parts: str) -> None:
        self.option = menu.option(key, f"Fold Unused {parts}", True, _TIP)
        self._view = view
        self._used: set[T] = set()
        self._game_changed = Changed()

    def unused(self, parts: Iterable[T], in_use: Callable[[T], object]) -> frozenset[T]:
        """`in_use` is about the frame on show."""
        sample = self._view.sample
        if self._game_changed(sample.rom, sample.moment.model):
            self._used.clear()
        unseen = frozenset(parts) - self._used
        self._used.update(filter(in_use, unseen))
        return unseen - self._used
