"""Takes the tour as a user does, and holds what it says against what the machine does."""

import re
from pathlib import Path

from PySide6.QtGui import QTextDocumentFragment

from dotclock import GameBoy
from dotclock_debugger.tour.lessons import LESSONS
from tests.support.panels import push, run_command
from tests.support.windows import click, press, settle

_TEST_ROMS = (Path(__file__).parents[1] / "conformance/cases.tsv").read_text("utf-8")
_TIMES = {"once": 1, "twice": 2, "three": 3, "four": 4, "five": 5, "six": 6, "eight": 8}
_NAMES = r"[Mm]ode [0-3]|(Ctrl\+Alt\+)\d|F\d+"  # of modes and of keys, which are no figures


def read(label):
    text = QTextDocumentFragment.fromHtml(label.text()).toPlainText()
    return " ".join(text.split()).replace(" ,", ",").replace(" .", ".")


def rest(window):
    """A view may ask the emulator for more as it is built, and the lights follow its paint."""
    for _ in range(2):
        settle(window)


class Student:
    """A step cannot be left while it has a figure that no `says` has vouched for."""

    def __init__(self, window, id):
        self.window, self.tour, self.panel = window, window.tour, window.tour.panel
        number = [lesson.id for lesson in LESSONS].index(id)
        if self.tour.place != (number, 0) or not self.panel.isVisible():
            run_command(window, "tour")
            push(window, self.panel.choices[number].text())
        self._arrive()

    def _arrive(self):
        rest(self.window)
        labels = self.panel.text, self.panel.task, self.panel.result
        self.text = self._unchecked = " ".join(map(read, labels))
        assert not self.tour.done and len(self.tour.lights.rings) == len(self.tour.step.lights)
        assert self.panel.code.sizeHint().width() <= self.panel.scroller.viewport().width()

    @property
    def moment(self):
        return self.window.controller.sample.moment

    @property
    def ppu(self):
        return self.moment.ppu

    @property
    def trace(self):
        return self.window.controller.sample.trace

    @property
    def line(self):
        return self.moment.position.line

    @property
    def dot(self):
        return self.moment.position.dot

    @property
    def dots(self):
        return self.trace.dots[self.line]

    def console(self):
        """A copy at the cursor, to try things on."""
        settle(self.window)
        return GameBoy(self.window.controller.jobs.session.copy())

    def events(self, *kinds, line=None):
        line = self.line if line is None else line
        listed = self.trace.event_list
        return [it for it in listed if it.position.line == line and it.kind.name in kinds]

    def code(self):
        names = {}
        exec(self.panel.code.text(), names)
        return names

    def view(self, id):
        assert self.window.docks[id].seen
        return self.window.docks[id].view

    def says(self, *phrases):
        for phrase in phrases:
            assert phrase in self.text
            self._unchecked = self._unchecked.replace(phrase, "")

    def press(self):
        """The key that the task names, as often as it says, or else until the task is done."""
        task = read(self.panel.task)
        key, word = re.search(r"[Pp]ress(?:ing)? (\w+),? (\w+)", task).groups()
        presses = 0
        while not self.tour.done:
            press(self.window, key)
            presses += 1
            assert presses <= (
                20 if "until" in task and word not in _TIMES else _TIMES.get(word, 1)
            )
        assert presses == _TIMES.get(word, presses)

    def click(self, widget, point):
        """It must be on something that is lit."""
        place = widget.mapTo(self.window, point)
        assert any(ring.contains(place) for ring in self.tour.lights.rings)
        click(self.window, widget, point)
        rest(self.window)

    def next(self):
        step = self.tour.step
        assert self.tour.done == self.panel.result.isVisible() == (step.task is not None)
        rest(self.window)
        assert len(self.tour.lights.rings) == len(step.then_lights or step.lights)
        text, _, tests = self._unchecked.partition("Test it with")
        assert re.findall(r".{0,15}\d.{0,15}", re.sub(_NAMES, "", text)) == []
        for name in re.findall(r"\w+[-_][\w-]+", tests):
            assert f"/{name}" in _TEST_ROMS
        press(self.window, "Alt+N")
        self._arrive()
