"""The window's speed at 1920 x 1080, on the display if there is one."""

import os
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from itertools import pairwise
from pathlib import Path
from unittest import mock

from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer, qInstallMessageHandler
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from dotclock_debugger.cli.display import display_problem
from dotclock_debugger.docks.dock import Dock
from dotclock_debugger.engine.query import State
from dotclock_debugger.shell.garbage import shorten_collections
from tests.benchmarks.report import report
from tests.support.windows import go, open_window

_FRAME = 900  # past most games' first blank screens
_RATES = "29.9", "20"  # every other frame for the timelines; and the other views

# Runs the real command, and leaves as soon as the Screen has painted.
FIRST_PICTURE = """
import os, sys
from dotclock_debugger.widgets.pixels import PixelCanvas
paint = PixelCanvas.paintEvent
def paint_and_leave(canvas, event):
    paint(canvas, event)
    if canvas.accessibleName() == "Screen":
        os._exit(0)
PixelCanvas.paintEvent = paint_and_leave
from dotclock_debugger.cli import main
sys.exit(main([]))
"""


def idle(seconds):
    loop = QEventLoop()
    QTimer.singleShot(int(seconds * 1000), loop.quit)
    loop.exec()


def finish(window):
    """Wait for the worker, and for the paint that follows."""
    while window.controller.jobs.busy:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
    QApplication.processEvents()


def timed(window, action, count):
    """The seconds that each of `count` actions takes, with its repaint."""
    seconds = []
    for number in range(count):
        start = time.perf_counter()
        action(number)
        finish(window)
        seconds.append(time.perf_counter() - start)
    return seconds


def steps(window, what):
    for name in ("dot-forward", "dot-back"):
        go(window, 64, 100 if name == "dot-forward" else 300, _FRAME)
        seconds = timed(window, lambda _, name=name: window.commands[name].trigger(), 200)
        median, slow = statistics.median(seconds), statistics.quantiles(seconds, n=20)[-1]
        figure = f"{median * 1000:.1f}, {slow * 1000:.1f} ms"
        report(f"{name}, {what}: median, 95th percentile", figure, "14 ms")


def steps_during_compare(window):
    """Three minutes of history, so that Compare takes seconds."""
    window.controller.step(frames=3 * 3600)
    finish(window)
    compare, seconds = window.docks.show("compare"), []
    compare.query.ask(lambda task: [task.gb.compare("cgb-d", task.progress) for _ in range(99)])
    idle(0.3)
    for _ in range(100):
        start, before = time.perf_counter(), window.controller.sample
        window.commands["dot-forward"].trigger()
        while window.controller.sample is before:
            QApplication.processEvents(QEventLoop.ProcessEventsFlag.WaitForMoreEvents)
        QApplication.processEvents()
        seconds.append(time.perf_counter() - start)
        idle(0.03)
    assert compare.query.state is State.RUNNING, compare.query.problem
    compare.query.cancel()
    window.docks["compare"].close()
    figure = f"{statistics.median(seconds) * 1000:.1f}, {max(seconds) * 1000:.1f} ms"
    report("a dot step during Compare: median, slowest", figure, "50 ms")


def drag(window):
    plot = window.docks.show("frame").plot
    QTest.mousePress(plot, Qt.MouseButton.LeftButton, pos=plot.point(100, 5).toPoint())
    start = plot.point(100, 5).toPoint()
    seconds = timed(window, lambda n: QTest.mouseMove(plot, start + QPoint(n, n + 1) * 3), 60)
    QTest.mouseRelease(plot, Qt.MouseButton.LeftButton)
    report("dragging across the frame timeline", f"{1 / statistics.mean(seconds):.0f} /s", "30")


def held_key(window, what):
    """The key repeats 30 times a second, whether the last step is on show or not."""
    go(window, 64, 100, _FRAME)
    shown = []
    count = window.controller.sample_changed.connect(lambda: shown.append(None))
    repeat = QTimer(interval=33, timerType=Qt.TimerType.PreciseTimer)
    repeat.timeout.connect(window.commands["dot-forward"].trigger)
    repeat.start()
    idle(4)
    repeat.stop()
    finish(window)
    window.controller.disconnect(count)
    steps = window.controller.sample.moment.position.dot - 100
    report(f"a held key, {what}: steps shown", f"{len(shown)} of {steps}", "all")


def play(window, what, targets=("", "")):
    playback, shown = window.controller.playback, []
    count = playback.frame_changed.connect(lambda: shown.append(time.perf_counter()))
    playback.run()
    idle(1)
    shown.clear()
    updates, refresh = defaultdict(list), Dock.refresh

    def counted(dock):
        refresh(dock)
        if dock.seen and dock.entry.id != "screen":
            updates[dock.entry.id].append(dock.view.sample.moment.clock)

    first, cpu, wall = playback.frame.number, time.process_time(), time.perf_counter()
    with mock.patch.object(Dock, "refresh", counted):
        idle(10)
    cpu, wall = time.process_time() - cpu, time.perf_counter() - wall
    gaps = [later - earlier for earlier, later in pairwise(shown)]
    report(f"{what}: emulated", f"{(playback.frame.number - first) / wall:.1f} /s", "59.7")
    report(f"{what}: on the Screen", f"{len(shown) / wall:.1f} /s", "59.7")
    slow = statistics.quantiles(gaps, n=100)[-1]
    report(f"{what}: between frames, 99th percentile", f"{slow * 1000:.0f} ms", "")
    rates = {id: len(set(clocks)) / wall for id, clocks in updates.items()}
    timelines = min(rates.pop(id) for id in ("frame", "mode3"))
    report(f"{what}: frame timeline and mode 3 length", f"{timelines:.1f} /s", targets[0])
    report(f"{what}: the slowest other view", f"{min(rates.values()):.1f} /s", targets[1])
    report(f"{what}: CPU", f"{cpu / wall:.0%} of a core", "under 100%")
    playback.disconnect(count)
    playback.pause()
    finish(window)


def hazard_marks(window):
    """The demo's night scene loses writes in every frame."""
    timeline, marked = window.docks.show("frame"), []
    window.controller.playback.hold("select", True)
    window.controller.step(frames=30)
    finish(window)
    window.controller.playback.hold("select", False)
    window.controller.playback.run()
    idle(1)
    frames = window.controller.playback.frame_changed
    count = frames.connect(lambda: marked.append(bool(timeline.hazards)))
    idle(2)
    window.controller.playback.disconnect(count)
    report("playing: time with hazard marks on show", f"{statistics.mean(marked):.0%}", "100%")
    play(window, "playing with those marks", _RATES)


def paused():
    idle(1)
    cpu = time.process_time()
    idle(3)
    report("paused: CPU", f"{(time.process_time() - cpu) / 3:.1%} of a core", "none")


def show_every_dock(window):
    for number, dock in enumerate(window.docks.values()):
        if not dock.seen:
            dock.setFloating(True)
            dock.setGeometry(60 * number, 20 * number, 520, 420)
            dock.show()
    idle(0.5)
    assert all(dock.seen for dock in window.docks.values())


def warm_start(folder):
    """The first start fills Python's bytecode cache, as an install does."""
    environment = os.environ | dict.fromkeys(
        ("XDG_CONFIG_HOME", "PYTHONPYCACHEPREFIX"), str(folder)
    )
    environment.pop("PYTHONDONTWRITEBYTECODE", None)
    if display_problem():
        environment["QT_QPA_PLATFORM"] = "offscreen"
    seconds = []
    for _ in range(6):
        start = time.perf_counter()
        command = [sys.executable, "-c", FIRST_PICTURE]
        subprocess.run(command, env=environment, check=True, capture_output=True, timeout=60)
        seconds.append(time.perf_counter() - start)
    report(
        "warm start to the first picture", f"{statistics.median(seconds[1:]):.2f} s", "under 2 s"
    )


def measure(folder, rom):
    print(rom.name if rom else "the demo")
    window = open_window(folder, rom=rom)
    shorten_collections(window.controller)  # as the application does
    window.controller.game_changed.emit()
    idle(0.5)
    steps(window, "default layout")
    drag(window)
    play(window, "playing, default layout", _RATES)
    if rom is None:
        hazard_marks(window)
    steps_during_compare(window)
    show_every_dock(window)
    play(window, f"playing, all {len(window.docks)} docks")
    steps(window, "all docks")
    held_key(window, "all docks")
    paused()
    window.close()
    QApplication.processEvents()


def main(options):
    if display_problem():
        os.environ["QT_QPA_PLATFORM"] = "offscreen"
    application = QApplication.instance() or QApplication([])
    qInstallMessageHandler(lambda *_: None)
    for rom in [None, *options.roms]:
        with (
            tempfile.TemporaryDirectory() as folder,
            mock.patch("platformdirs.user_data_path", return_value=Path(folder)),  # no breakpoints
        ):
            copy = rom and Path(shutil.copy(rom, folder))  # or a battery save would go beside it
            measure(Path(folder), copy)
    application.processEvents()
    with tempfile.TemporaryDirectory() as folder:
        warm_start(Path(folder))
