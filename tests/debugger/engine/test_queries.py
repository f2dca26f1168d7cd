"""Each long job is held in mid-run, while the user does something else."""

import threading
from collections import Counter
from types import SimpleNamespace

import pytest
from PIL import Image
from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QMessageBox

from dotclock import DotclockError
from dotclock.formats.symbols import Symbols
from dotclock_debugger.engine.query import BUTTONS, LABELS, PAST, Query, State, Task
from dotclock_debugger.engine.worker import Worker
from dotclock_debugger.views.waiting import Waiting
from dotclock_debugger.workflow.exporting.animation import AnimationDialog
from dotclock_debugger.workflow.origins import Question
from tests.support.panels import dialog, do, enter, moment
from tests.support.windows import messages, position, settle, view, wait_until


@pytest.fixture
def hold(monkeypatch):
    """Work that the user asked for stops at its first report of at least `at`, until released."""
    hold = SimpleNamespace(reached=threading.Event(), release=threading.Event(), at=0.0)
    progress, calls = Task.progress, Counter()

    def held(task, done):
        progress(task, done)
        calls[task] += 1  # the first is made before the work begins
        while task.about is None and calls[task] > 1 and done >= hold.at:
            hold.reached.set()
            if hold.release.wait(0.002):
                return
            progress(task, done)

    monkeypatch.setattr(Task, "progress", held)
    yield hold
    hold.release.set()


def choose_scope(shown, index):
    shown.scope.setCurrentIndex(index)
    shown.scope.activated.emit(index)


def start_hazards(window, folder):
    choose_scope(hazards := view(window, "hazards"), 1)
    return hazards.long_check, hazards


def start_profile(window, folder):
    choose_scope(profile := view(window, "profile"), 1)
    return profile.query, profile


def start_compare(window, folder):
    (compare := view(window, "compare")).button.click()
    return compare.query, compare


def start_origin(window, folder):
    (origin := view(window, "origin")).ask(Question(moment(window).clock, None, 0xC100))
    return origin.query, origin


def start_diff(window, folder):
    diff = view(window, "diff")
    Image.fromarray(moment(window).screen).save(folder / "theirs.png")
    window.diffs.compare(folder / "theirs.png")
    return window.diffs.query, diff


def start_export(window, folder, name="film.png"):
    window.dialogs.choose_new_file = lambda title, kinds, tag, chosen: chosen(folder / name)
    window.commands["export-animation"].trigger()
    (box := dialog(window, AnimationDialog)).count.setValue(3)
    box.accept()
    (query,) = window.writing.queries
    window.activateWindow()
    return query, window.status


ANSWERS = [start_hazards, start_profile, start_compare, start_origin, start_diff]


def begin(start, window, hold, folder):
    query, owner = start(window, folder)
    wait_until(hold.reached.is_set)
    return query, owner


def left_in(folder):
    return {
        path.name for path in folder.iterdir() if path.suffix in (".tmp", ".png", ".gif", ".webp")
    }


@pytest.mark.parametrize("start", [*ANSWERS, start_export])
def test_steps_and_saves_do_not_wait_for_a_long_job(scroller, hold, tmp_path, start):
    do(scroller, lambda gb: gb.poke(0xA000, 7))
    query, _ = begin(start, scroller, hold, tmp_path)
    wait_until(scroller.isActiveWindow)
    QTest.keySequence(scroller, QKeySequence("F6"))
    wait_until(lambda: position(scroller) == (5, 10, 1))
    scroller.game.saves.save()
    wait_until((tmp_path / "game.sav").exists)
    assert query.state is State.RUNNING
    hold.release.set()
    settle(scroller)
    assert query.state is State.DONE


@pytest.mark.parametrize("start", [*ANSWERS, start_export])
def test_a_long_job_is_cancelled_where_it_shows(scroller, hold, tmp_path, start):
    query, owner = begin(start, scroller, hold, tmp_path)
    (waiting,) = [it for it in owner.findChildren(Waiting) if it._query is query]
    wait_until(waiting.isVisible)
    QTest.mouseClick(waiting.cancel, Qt.MouseButton.LeftButton)
    assert not waiting.isVisible()
    settle(scroller)  # never, if the work went on
    assert (query.state, query.result) == (State.CANCELLED, None)
    assert position(scroller) == (5, 10, 0) and "film.png" not in left_in(tmp_path)
    if hasattr(owner, "scope"):
        assert (owner.scope.currentText(), owner.caption()) == ("This frame", "frame 5")


@pytest.mark.parametrize("start", ANSWERS)
def test_an_edit_ends_a_long_job_and_drops_its_answer(scroller, hold, tmp_path, start):
    query, _ = begin(start, scroller, hold, tmp_path)
    do(scroller, lambda gb: gb.poke(0xC800, 1))
    assert (query.state, query.result) == (State.CANCELLED, None)
    hold.release.set()
    start(scroller, tmp_path)
    settle(scroller)
    assert query.result is not None
    do(scroller, lambda gb: gb.undo(gb.history.edits[-1]))
    assert (query.state, query.result) == (State.IDLE, None)


@pytest.mark.parametrize("action", ["reset", "reload"])
def test_starting_again_does_not_wait_for_an_export_or_end_it(scroller, hold, tmp_path, action):
    begin(start_export, scroller, hold, tmp_path)
    future = scroller.controller.sample.future
    scroller.commands[action].trigger()
    wait_until(lambda: scroller.controller.sample.future != future)
    hold.release.set()
    wait_until(lambda: left_in(tmp_path) == {"film.png"})


@pytest.mark.parametrize("name", ["film.png", "film.gif", "film.webp"])
def test_closing_without_an_export_ends_its_encoding_and_leaves_no_file(
    scroller, hold, tmp_path, name
):
    hold.at = 1  # which it reports for as long as it encodes
    start_export(scroller, tmp_path, name)
    wait_until(hold.reached.is_set)
    assert [name[-4:] for name in left_in(tmp_path)] == [".tmp"]
    assert not scroller.close()
    assert messages(scroller) == [f"The window closes once this is saved: {name}"]
    box = dialog(scroller, QMessageBox)
    next(button for button in box.buttons() if button.text() == "Close Without It").click()
    assert not scroller.isVisible() and not left_in(tmp_path)


def test_the_window_closes_by_itself_once_its_export_is_saved(scroller, hold, tmp_path):
    begin(start_export, scroller, hold, tmp_path)
    assert not scroller.close()
    hold.release.set()
    wait_until(lambda: not scroller.isVisible())
    assert left_in(tmp_path) == {"film.png"}


def test_origin_forgets_an_edit_that_is_undone(scroller):
    do(scroller, lambda gb: gb.poke(0xC800, 5))
    origin = view(scroller, "origin")
    enter(scroller, origin.address, "$C800")
    assert "your edit" in origin.story.toPlainText()
    do(scroller, lambda gb: gb.undo(gb.history.edits[-1]))
    assert "your edit" not in origin.story.toPlainText()


def test_a_result_goes_stale_only_with_what_it_depends_on(scroller):
    queries = [Query(scroller.controller, part) for part in (PAST, LABELS, BUTTONS)]
    changes = [
        lambda gb: gb.poke(0xC800, 1),
        lambda gb: setattr(gb, "symbols", Symbols(())),
        lambda gb: gb.press("a"),
    ]
    for stale, change in zip(queries, changes, strict=True):
        for query in queries:
            query.ask(lambda task: task.gb.run(frames=2))
        settle(scroller)
        do(scroller, change)
        assert [query for query in queries if query.result is None] == [stale]
    assert position(scroller) == (5, 10, 0)  # each ran a copy


def test_only_the_newest_wish_waits_behind_the_work_under_way(scroller):
    query, release, done = Query(scroller.controller, PAST), threading.Event(), []

    def want(number):
        return query.want(number, lambda task: (release.wait(), done.append(number), number)[-1])

    assert [want(number) for number in (1, 2, 3)] == [None] * 3
    release.set()
    settle(scroller)
    assert (want(3), done) == (3, [1, 3])


def test_a_failure_is_a_state_with_its_reason_and_is_not_tried_again(scroller):
    query, tries = Query(scroller.controller, PAST), []

    def fail(task):
        tries.append(task)
        raise DotclockError("No such frame.")

    for _ in range(2):
        query.want("it", fail)
        settle(scroller)
    assert (query.state, query.problem, len(tries)) == (State.FAILED, "No such frame.", 1)


def test_a_job_replaces_a_waiting_one_with_the_same_key():
    worker, release, done = Worker(lambda: None), threading.Event(), []
    worker.submit(release.wait)
    for name, key in (("first", "cursor"), ("save", None), ("save", None), ("last", "cursor")):
        worker.submit(lambda name=name: done.append(name), key)
    release.set()
    worker.close(60)
    assert done == ["save", "save", "last"]
