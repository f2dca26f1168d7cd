"""Keeps Python's garbage collector from pausing the game."""

import gc

from PySide6.QtCore import QTimer

from dotclock_debugger.engine.controller import Controller

_SETTLE_MS = 250  # by when the views have been built


def shorten_collections(controller: Controller) -> None:
    """A full collection visits every object of Qt's and numpy's bindings: several frames' time.

    So once a game is open, all that exists is set aside, until the next game may make it garbage.
    """
    timer = QTimer(controller, singleShot=True, interval=_SETTLE_MS)
    timer.timeout.connect(_set_aside)
    controller.game_changed.connect(timer.start)


def _set_aside() -> None:
    gc.unfreeze()
    gc.collect()
    gc.freeze()
