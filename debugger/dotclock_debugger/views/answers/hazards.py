"""Crashes and raster bugs by instruction, and the writes that came closest to being one."""

from collections.abc import Iterator
from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QComboBox, QSplitter, QStackedWidget, QTabBar

from dotclock import Report
from dotclock.analysis.hazards import HAZARDS, Finding, Slack, is_about_noise
from dotclock.inspection import DOTS_PER_FRAME
from dotclock.wording import Sentence, counted
from dotclock_debugger.engine.query import BUTTONS, LABELS, PAST, Query, State, Task
from dotclock_debugger.views.answers.picture_pair import PicturePair
from dotclock_debugger.views.links import address_text, blame, linked, visit
from dotclock_debugger.views.unrecorded import frame_caption
from dotclock_debugger.views.view import Changed, Context, Throttle, View
from dotclock_debugger.widgets.caption import Caption
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.prose import Paragraph, Prose, Words
from dotclock_debugger.widgets.rows import Column, Rows, number_column
from dotclock_debugger.widgets.text import describe

_SCOPES = {
    "frame": "This frame",
    "recent": "The last 10 seconds",
    "history": "The whole history",
    "ahead": "The next 10 seconds",
}
_TEN_SECONDS = 600  # frames
_TIGHT = 12  # dots: one more object costs a line up to 11
_ROOM_FOR_PICTURES = QSize(560, 440)  # beside the words, or else under them
_SLACK_NOTE = (
    "For each instruction that writes in HBlank or VBlank, the fewest dots that it had to spare. "
    "One more object on a line takes away 6 to 11."
)


class HazardsView(View):
    def __init__(self, context: Context) -> None:
        super().__init__(context)
        # Each gives a report and its caption. While there is a longer check, that is on show.
        self.frame_check = Query[tuple[Report, str]](self.controller, PAST, LABELS)
        self.long_check = Query[tuple[Report, str]](self.controller, PAST, LABELS)
        self.frame_check.changed.connect(self.outdated)
        self._throttle = Throttle(self.playback)
        self._changed = Changed()
        self._wanted_kind = ""  # is told of until the user picks a row
        self.scope = QComboBox()
        for scope, text in _SCOPES.items():
            self.scope.addItem(text, scope)
        describe(self.scope, "Where to look", "Choosing a stretch of time checks it.")
        self.scope.activated.connect(self._check)
        self.tabs = QTabBar(expanding=False)
        self.tabs.setAccessibleName("Findings or slack")
        for title in ("Findings", "Slack"):
            self.tabs.addTab(title)
        self.findings = Rows[Finding](
            "Findings",
            [
                Column(
                    "Hazard",
                    "What goes wrong. Click a row to go to its first time.",
                    lambda it: it.title,
                    ink=_emphasis,
                    swatch=lambda it: it.severity if it.matters else "dim",
                    share=3,
                ),
                Column(
                    "Instruction",
                    "The code that does it.",
                    _instruction,
                    ink=_emphasis,
                    label=True,
                    share=2,
                ),
                Column(
                    "Visible",
                    "Whether the picture changes once its cause is taken away.",
                    lambda it: {True: "yes", False: "no", None: "?"}[it.visible],
                    7,
                    ink=_emphasis,
                    room=390,
                ),
                number_column(
                    "Times",
                    "How often, in the time that was checked.",
                    lambda it: it.count,
                    6,
                    room=450,
                ),
            ],
            "No hazard found.",
            tip=lambda it: f"{it.severity.title()}: {it.title}\n{it.place}\n{it.first.text}",
            identity=lambda it: (it.kind, it.bank, it.pc),
        )
        self.slack = Rows[Slack](
            "Slack",
            [
                Column(
                    "Spare",
                    "The fewest dots by which it could have come later.",
                    lambda it: str(it.dots),
                    6,
                    lambda it: it.dots,
                    _urgency,
                    mono=True,
                    right=True,
                ),
                Column("Instruction", "The code that does it.", _instruction, label=True),
                Column(
                    "Writes", "What it writes, and when.", lambda it: f"{it.target} in {it.period}"
                ),
            ],
            "Nothing is written in HBlank or VBlank.",
            tip=str,
            identity=lambda it: (it.bank, it.pc, it.target, it.period),
        )
        self.details = Prose("About the chosen row")
        self.pictures = PicturePair("The frame with the hazard and without it", flips=True)
        self.pictures.hide()
        menu = self.add_menu("filter", "Kinds of Hazard", "Untick an effect that is meant.")
        self.kinds = {
            kind: menu.option(f"hazards/{kind}", hazard.title, True, hazard.explanation)
            for kind, hazard in HAZARDS.items()
        }
        menu.changed.connect(self._list)
        lists = QStackedWidget()
        for rows in (self.findings, self.slack):
            lists.addWidget(rows)
            rows.picked.connect(self._visit)
        self.tabs.currentChanged.connect(lists.setCurrentIndex)
        self.tabs.currentChanged.connect(self._tell)
        self.give_keys_to_the_game(self.findings, self.slack, self.details)
        self._words, self._splitter = QSplitter(Qt.Orientation.Vertical), QSplitter()
        self._words.addWidget(lists)
        self._words.addWidget(self.details)
        self._words.setSizes([400, 400])
        self._splitter.addWidget(self._words)
        self._splitter.addWidget(self.pictures)
        gap = Caption()
        self.column.addWidget(bar(self.tabs, gap, self.scope, stretch=gap))
        self.waiting = self.add_waiting(self.long_check, "Checking")
        self.column.addWidget(self._splitter, 1)

    @property
    def _shown(self) -> Query[tuple[Report, str]]:
        gone = self.long_check.state in (State.IDLE, State.CANCELLED)
        return self.frame_check if gone else self.long_check

    @property
    def report(self) -> Report | None:
        return self._shown.result[0] if self._shown.result else None

    def refresh(self) -> None:
        trace, shown = self.sample.trace, self._shown
        if shown is self.frame_check:
            self.scope.setCurrentIndex(0)
            if self._throttle.allows():
                shown.want(trace, lambda task: (task.gb.hazards(trace.frame), frame_caption(trace)))
        if self._changed(shown.answered, self.context.source_code.sources):
            self._list()

    def caption(self) -> str:
        result, problem = self._shown.result, self._shown.problem
        return result[1] if result else "" if problem else "checking…"

    def show_frame(self, kind: str = "") -> None:
        self._wanted_kind = kind
        self._words.setSizes([200, 600])  # one finding matters, so its words get the room
        self.scope.setCurrentIndex(0)
        self.tabs.setCurrentIndex(0)
        self.findings.set_current(None)
        self._check()
        self._tell()

    def _check(self) -> None:
        self.long_check.clear()
        if (scope := self.scope.currentData()) == "frame":
            self._throttle.reset()
            self.outdated.emit()
        else:
            self.playback.pause()
            self.long_check.ask(partial(_check, scope), also=BUTTONS if scope == "ahead" else None)

    def _list(self) -> None:
        hidden = [kind for kind, option in self.kinds.items() if not option.isChecked()]
        report = self.report and self.report.without(hidden)
        self.findings.empty = "No hazard found." if report else self._shown.problem or "Checking…"
        if report and not self.sample.trace.recorded() and self.scope.currentData() == "frame":
            self.findings.empty = "No hazard in the part of this frame that is recorded."
        if report and self.report and self.report.findings:
            self.findings.empty = "The filter hides every finding."
        self.findings.set_items(report.findings if report else ())
        self.slack.set_items(report.slack if report else ())
        count = len(self.findings.items)
        self.tabs.setTabText(0, f"Findings ({count})" if count else "Findings")
        self._tell()

    def _visit(self, row: Finding | Slack) -> None:
        self._tell()
        if isinstance(row, Finding):
            blame(self, row.first)
        visit(self, row.first.clock if isinstance(row, Finding) else row.clock)

    def _tell(self) -> None:
        paragraphs = []
        if self.tabs.currentIndex():
            if slack := self.slack.current:
                paragraphs.append(Paragraph(linked(self, Sentence(slack.sentence, "."))))
            paragraphs.append(Paragraph(_SLACK_NOTE, "dim"))
        elif finding := self._finding:
            paragraphs = [
                Paragraph(f"{finding.severity.title()}: {finding.title}", finding.severity, True),
                Paragraph(linked(self, finding.sentence, lambda _: self._visit(finding))),
                Paragraph(linked(self, finding.first.text)),
                *self._outcome(finding),
                Paragraph(f"Why: {finding.explanation}", "dim"),
                Paragraph(f"Remedy: {finding.remedy}", "dim"),
            ]
        self.details.tell(paragraphs)
        self._show_pictures()

    def _outcome(self, finding: Finding) -> Iterator[Paragraph]:
        if not HAZARDS[finding.kind].fatal:
            yield Paragraph(linked(self, finding.verdict))
        if (seed := finding.ram_seed) is not None:
            replay = partial(self.context.history.noise_wanted.emit, seed, finding.visible_frame)
            yield Paragraph([Words(f"Replay with seed {seed}", link=replay)])
        if finding.followers:
            count, titles = len(finding.followers), (each.title for each in finding.followers)
            after = f"After the crash, {counted(count, 'more finding')}"
            yield Paragraph(f"{after}: {', '.join(dict.fromkeys(titles))}.", "dim")

    def resizeEvent(self, event: QResizeEvent) -> None:
        high = self.height() >= _ROOM_FOR_PICTURES.height()
        self._splitter.setOrientation(
            Qt.Orientation.Vertical if high else Qt.Orientation.Horizontal
        )
        self._splitter.setSizes([1000, 620])
        self._show_pictures()

    def _show_pictures(self) -> None:
        spare = self.size() - _ROOM_FOR_PICTURES
        roomy = max(spare.width(), spare.height()) >= 0
        shown = self._finding if roomy and not self.tabs.currentIndex() else None
        self.pictures.setVisible(bool(shown and shown.pictures))
        if shown and (pair := shown.pictures):
            other = "With other contents" if is_about_noise(shown) else "Without the cause"
            self.pictures.show_pair(pair, (f"Frame {shown.visible_frame}", other))

    @property
    def _finding(self) -> Finding | None:
        listed = sorted(self.findings.items, key=lambda finding: finding.kind != self._wanted_kind)
        return self.findings.current or next(iter(listed), None)


def _check(scope: str, task: Task) -> tuple[Report, str]:
    gb, frames = task.gb, _TEN_SECONDS
    if scope != "ahead":
        end = gb.history.end if scope == "history" else gb.clock
        start = gb.history.start
        start = start if scope == "history" else max(end - frames * DOTS_PER_FRAME, start)
        gb.seek(min(start, end))
        frames = max(-((start - end) // DOTS_PER_FRAME), 1)
    about = f"{counted(frames, 'frame')} from frame {gb.position.frame}"
    return gb.check(frames, progress=task.progress), about


def _instruction(row: Finding | Slack) -> str:
    if row.bank is None or row.pc is None:
        return ""
    return row.label or address_text(row.bank, row.pc)


def _emphasis(finding: Finding) -> str:
    return "text" if finding.matters else "dim"


def _urgency(slack: Slack) -> str:
    return "warning" if slack.dots < _TIGHT else "text"
