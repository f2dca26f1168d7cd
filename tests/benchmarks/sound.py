"""Gaps and delay in the window's sound, recorded from a PulseAudio server with no sound card.

The game runs as usual, but each frame's samples are replaced by that frame's number. So the
recording tells when each frame was heard, and any zero in it is a gap.
"""

import os
import shutil
import subprocess
import tempfile
import threading
import time
from argparse import Namespace
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

import numpy as np
from PySide6.QtCore import QEventLoop, QTimer
from PySide6.QtWidgets import QApplication

from dotclock import DotclockError
from dotclock_debugger.shell.garbage import shorten_collections
from tests.benchmarks.report import report
from tests.support.windows import open_window

_SINK = "module-null-sink rate=48000 format=s16le norewinds=1"
_RECORD = ["parec", "--device=null.monitor", "--rate=48000", "--latency-msec=10"]
_WARMING_UP = 120  # frames


@contextmanager
def _running(command, **options):
    with subprocess.Popen(command, **options) as child:
        try:
            yield child
        finally:
            child.terminate()


@contextmanager
def _sound_server(folder):
    socket = folder / "socket"
    modules = [_SINK, f"module-native-protocol-unix auth-anonymous=1 socket={socket}"]
    command = ["pulseaudio", "-n", "--exit-idle-time=-1", *(f"--load={each}" for each in modules)]
    home = {"HOME": str(folder), "XDG_RUNTIME_DIR": str(folder), "PULSE_SERVER": f"unix:{socket}"}
    with _running(command, env=home | {"PATH": os.environ["PATH"]}, stderr=subprocess.DEVNULL):
        time.sleep(2)
        with mock.patch.dict(os.environ, PULSE_SERVER=home["PULSE_SERVER"]):
            yield


def _record(window, seconds):
    """When each frame was made, and the pieces of the recording with when each arrived."""
    made, pieces = [0.0], []
    audio = window.controller.playback.audio
    play = audio.play

    def play_the_number(samples):
        made.append(time.perf_counter())
        play(np.full_like(samples, len(made) - 1))

    def listen(stream):
        while piece := stream.read(4 * 240):
            pieces.append((time.perf_counter(), np.frombuffer(piece, np.int16)[::2]))

    audio.play = play_the_number
    window.preferences.set_volume(100)
    with _running(_RECORD, stdout=subprocess.PIPE) as recorder:
        listener = threading.Thread(target=listen, args=[recorder.stdout])
        listener.start()
        window.controller.playback.run()
        loop = QEventLoop()
        QTimer.singleShot(round(1000 * seconds), loop.quit)
        loop.exec()
        recorder.terminate()
        listener.join()
    return made, pieces


def main(options: Namespace) -> None:
    if not (shutil.which("pulseaudio") and shutil.which("parec")):
        raise DotclockError("this benchmark needs pulseaudio and parec")
    os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
    application = QApplication.instance() or QApplication([])
    seconds = min(options.frames, 30_000) / 60  # a frame's number must fit in a sample
    with tempfile.TemporaryDirectory() as folder, _sound_server(Path(folder)):
        window = open_window(Path(folder), rom=options.roms[0] if options.roms else None)
        shorten_collections(window.controller)
        made, pieces = _record(window, seconds + _WARMING_UP / 60)
        window.close()
        application.processEvents()
    start = next((n for n, (_, piece) in enumerate(pieces) if piece[0] >= _WARMING_UP), None)
    if start is None:
        raise DotclockError("nothing was heard")
    heard = np.concatenate([piece for _, piece in pieces[start:]])
    gaps = np.count_nonzero((heard[1:] == 0) & (heard[:-1] != 0))
    delays = [
        when - made[piece[-1]]
        for when, piece in pieces[start:]
        if piece[0] and piece[-1] == piece[0] + 1
    ]
    report(f"gaps in {len(heard) / 48_000:.0f} s of sound", str(gaps))
    report("silence in all", f"{np.count_nonzero(heard == 0) / 48:.0f} ms")
    report("from a frame to its sound, median", f"{1000 * np.median(delays):.0f} ms")
