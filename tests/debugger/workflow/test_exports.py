import csv
import json

import numpy as np
from PIL import Image
from PySide6.QtWidgets import QApplication

from dotclock_debugger.workflow.exporting.animation import AnimationDialog
from tests.support.panels import close_dialogs, dialog, moment, pick_file, run_command
from tests.support.windows import messages, position, press


def export(window, command, path):
    run_command(window, f"export-{command}")
    pick_file(window, path)
    return path


def test_pictures_go_to_files_and_to_the_clipboard(window, tmp_path):
    screen = Image.open(export(window, "screen", tmp_path / "screen.png"))
    assert np.array_equal(screen, moment(window).screen)
    assert Image.open(export(window, "tiles", tmp_path / "tiles.png")).size == (256, 192)
    assert Image.open(export(window, "maps", tmp_path / "maps.png")).size == (512, 256)
    pipeline = Image.open(export(window, "view-pipeline", tmp_path / "view.png"))
    assert pipeline.size == window.docks["pipeline"].size().toTuple()
    press(window, "Shift+F12")
    copied = QApplication.clipboard().image()
    assert copied.pixelColor(80, 30).getRgb()[:3] == tuple(moment(window).screen[30, 80])


def test_tables_and_tiles_are_those_of_the_frame_at_the_cursor(scroller, tmp_path):
    events = json.loads(export(scroller, "events", tmp_path / "events.json").read_text())
    assert [(e["frame"], e["value"]) for e in events if e["label"] == "Storing"] == [(5, 5)]
    lines = export(scroller, "lines", tmp_path / "lines.csv").read_text().splitlines()
    assert [row["mode3"] for row in csv.DictReader(lines)][20::40] == ["176", "177", "177", "177"]
    tiles = export(scroller, "2bpp", tmp_path / "tiles.2bpp").read_bytes()
    assert tiles == moment(scroller).memory.read(0x8000, 0x1800)
    assert "$enddefinitions" in export(scroller, "signals", tmp_path / "frame.vcd").read_text()


def test_a_failed_export_says_why(scroller, tmp_path):
    (tmp_path / "gone").mkdir()
    run_command(scroller, "export-screen")
    scroller.controller.jobs.ask(lambda gb: (tmp_path / "gone").rmdir())
    pick_file(scroller, tmp_path / "gone" / "screen.png")
    assert "screen.png: cannot be written" in messages(scroller)[0]


def test_animations_of_frames_and_of_a_views_dots_leave_the_cursor(window, tmp_path):
    for subject, step, name in (("", "A frame", "frames.png"), ("pipeline", "A dot", "dots.webp")):
        run_command(window, "export-animation")
        box = dialog(window, AnimationDialog)
        box.subject.setCurrentIndex(box.subject.findData(subject))
        box.step.setCurrentText(step)
        box.count.setValue(3)
        box.accept()
        close_dialogs(window)
        pick_file(window, tmp_path / name)
        assert Image.open(tmp_path / name).n_frames == 3
        assert position(window) == (60, 64, 172)
