"""How the window asks a question: on a copy of the game, on a thread of its own.

The cursor, playback and saving never wait for a query, and one query never waits for a long one.
"""

import sys
import threading
from collections.abc import Callable
from contextlib import nullcontext
from enum import Enum, auto
from functools import partial
from operator import attrgetter
from typing import Generic, TypeVar

from PySide6.QtCore import QObject, QTimer, Signal

from dotclock import DotclockError, GameBoy
from dotclock.session import Session
from dotclock_debugger.engine.controller import Controller
from dotclock_debugger.engine.jobs import CancelledError
from dotclock_debugger.engine.sample import Sample

T = TypeVar("T")

# What a result can depend on. It is stale once that part of the sample has changed.
Dependency = Callable[[Sample], object]
PAST: Dependency = attrgetter("past")
LABELS: Dependency = attrgetter("moment.symbols.labels")
BUTTONS: Dependency = attrgetter("last_button")  # for work that runs beyond the history's end

_NOTHING = object()
_OVERTAKEN = "The run changed before the answer was ready."
_CLOSE_SECONDS = 2.0
# While the game runs, the views' queries take turns, or together they would slow the Screen.
_TURN = threading.Lock()


class State(Enum):
    IDLE = auto()
    RUNNING = auto()
    DONE = auto()
    FAILED = auto()
    CANCELLED = auto()


class Task:
    """What a query's work is given."""

    session: Session  # a copy, which the work may run and change as it likes

    def __init__(self, about: object, depends_on: tuple[Dependency, ...]) -> None:
        self.about, self._depends_on = about, depends_on
        self._stamp: list[object] | None = None  # what it depends on, as the game was copied
        self.done = 0.0
        self.cancelled = False

    @property
    def gb(self) -> GameBoy:
        return GameBoy(self.session)

    def progress(self, done: float) -> None:
        """Pass as `progress=` to long work. It ends the work once that is cancelled or stale."""
        if self.cancelled:
            raise CancelledError
        self.done = done

    def stamp(self, sample: Sample) -> None:
        self._stamp = [part(sample) for part in self._depends_on]

    def holds_for(self, sample: Sample) -> bool:
        return self._stamp in (None, [part(sample) for part in self._depends_on])


class Query(QObject, Generic[T]):
    """One question at a time, and the last answer for as long as it holds."""

    changed = Signal()  # `state` or `result`. Going stale is silent: the new sample redraws it.

    def __init__(self, controller: Controller, *depends_on: Dependency, rest_ms: int = 0) -> None:
        """With `rest_ms`, `want` starts only once it has asked the same thing for that long."""
        super().__init__(controller)
        self._controller, self._depends_on = controller, depends_on
        self.state = State.IDLE
        self.result: T | None = None
        self.problem = ""  # why it failed, or why it was cancelled if not by the user
        self.answered: Task | None = None  # new with each result or failure, for `Changed`
        self._task: Task | None = None  # under way
        self._threads: dict[Task, threading.Thread] = {}  # cancelled ones too, until they end
        self._wanted: object = _NOTHING
        self._next: Callable[[Task], T] | None = None  # for `_wanted`, once there is room
        self._resting = QTimer(self, singleShot=True, interval=rest_ms)
        self._resting.timeout.connect(self._start_next)
        controller.sample_arrived.connect(self._drop_stale)
        controller.closing.connect(self._close)

    @property
    def about(self) -> object:
        """What `want` was given for the result, or for the failure."""
        return self.answered and self.answered.about

    @property
    def progress(self) -> float:
        return self._task.done if self._task else 0.0

    @property
    def working(self) -> bool:
        return bool(self._threads)

    @property
    def catching_up(self) -> bool:
        """Whether something that a view wants is still to come."""
        return self._wanted is not _NOTHING and (self._next or self._task) is not None

    def ask(
        self,
        work: Callable[[Task], T],
        then: Callable[[T], object] | None = None,
        *,
        also: Dependency | None = None,
    ) -> None:
        """For what the user asks. It ends the work under way. An old result stays meanwhile."""
        self._stop()
        self._start(Task(None, self._depends_on + ((also,) if also else ())), work, then)
        self.changed.emit()

    def want(self, about: object, work: Callable[[Task], T]) -> T | None:
        """For what a view shows unasked: call it in `refresh`. None until `about` is answered.

        Work under way is finished first, and only the newest wish waits behind it.
        """
        if about != self._wanted:
            self._wanted, self._next = about, work
            if self._resting.interval():
                self._resting.start()
            self._start_next()
        return self.result if self.about == about else None

    def put(self, result: T) -> None:
        """Take this as the answer for the game as it is now."""
        self._stop()
        task = Task(None, self._depends_on)
        assert self._controller.sample is not None
        task.stamp(self._controller.sample)
        self._settle(task, State.DONE, result)
        self.changed.emit()

    def cancel(self) -> None:
        if self.state is State.RUNNING:
            wanted = self._wanted  # or the next refresh would start it again
            self._stop()
            self.state, self._wanted = State.CANCELLED, wanted
            self.changed.emit()

    def clear(self) -> None:
        self._stop()
        self._settle(None, State.IDLE)

    def _stop(self) -> None:
        if self._task is not None:
            self._task.cancelled = True
        self._task, self._wanted, self._next = None, _NOTHING, None

    def _settle(
        self, task: Task | None, state: State, result: T | None = None, problem: str = ""
    ) -> None:
        self.answered, self.state, self.result, self.problem = task, state, result, problem

    def _drop_stale(self) -> None:
        sample, task = self._controller.sample, self._task
        assert sample is not None
        if task is not None and not task.holds_for(sample):
            self._stop()
            self._settle(None, State.CANCELLED, problem=_OVERTAKEN if task.about is None else "")
        elif self.answered is not None and not self.answered.holds_for(sample):
            self._settle(None, State.RUNNING if task else State.IDLE)
            if task is None:
                self._stop()

    def _start_next(self) -> None:
        if self._next is not None and self._task is None and not self._resting.isActive():
            work, self._next = self._next, None
            self._start(Task(self._wanted, self._depends_on), work, None)

    def _start(
        self, task: Task, work: Callable[[Task], T], then: Callable[[T], object] | None
    ) -> None:
        controller, jobs = self._controller, self._controller.jobs
        in_turn = task.about is not None and controller.playback.running
        self._task, self.state, self.problem = task, State.RUNNING, ""

        def run() -> None:
            finish = partial(self._finish, task, State.FAILED)
            try:
                with _TURN if in_turn else nullcontext():
                    task.progress(0.0)
                    finish = partial(self._finish, task, State.DONE, work(task), then=then)
            except CancelledError:
                pass
            except DotclockError as error:
                finish = partial(finish, problem=str(error))
            except Exception as error:
                finish = partial(finish, problem=f"An unexpected error ended it: {error!r}")
                sys.excepthook(type(error), error, error.__traceback__)
            finally:
                del task.session  # the answer keeps the task, and needs no console
                jobs.deliver(finish)

        def begin(copied: tuple[Session, Sample]) -> None:
            task.session, sample = copied
            task.stamp(sample)
            self._drop_stale()
            jobs.expect_delivery()
            self._threads[task].start()

        self._threads[task] = threading.Thread(target=run, name="query", daemon=True)
        jobs.submit(controller.copy_game, begin, None, None)

    def _finish(
        self,
        task: Task,
        state: State,
        result: T | None = None,
        problem: str = "",
        then: Callable[[T], object] | None = None,
    ) -> None:
        del self._threads[task]
        if task is self._task:
            self._task = None
            self._settle(task, state, result, problem)
            self._start_next()
            if then is not None and result is not None:
                then(result)
        self.changed.emit()

    def _close(self) -> None:
        """A file that is half written is removed as its work ends, so wait for that."""
        self._stop()
        for thread in filter(threading.Thread.is_alive, self._threads.values()):
            thread.join(_CLOSE_SECONDS)
