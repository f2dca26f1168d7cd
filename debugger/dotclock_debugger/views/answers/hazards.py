"""Raster bugs, grouped by instruction, and the writes that came closest to being one."""

from functools import partial

from PySide6.QtCore import QSize, Qt
from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QComboBox, QSplitter, QStackedWidget, QTabBar

from dotclock import GameBoy, Report
from dotclock.analysis.hazards import HAZARDS, Finding, Slack
from dotclock.inspection import DOTS_PER_FRAME
from dotclock.wording import Sentence, counted
from dotclock_debugger.views.answers.picture_pair import PicturePair
from dotclock_debugger.views.links import address_text, blame, linked, visit
from dotclock_debugger.views.unrecorded import frame_caption
from dotclock_debugger.views.view import Changed, Context, Throttle, View
from dotclock_debugger.widgets.caption import Caption
from dotclock_debugger.widgets.fields import bar
from dotclock_debugger.widgets.prose import Paragraph, Prose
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
        self.report: Report | None = None
        self._about = ""
        self._throttle = Throttle(self.playback)
        self._changed, self._past_changed, self._sources_changed = Changed(), Changed(), Changed()
        self.scope = QComboBox()
        for scope, text in _SCOPES.items():
            self.scope.addItem(text, scope)
        describe(
            self.scope, "Where to look", "Choosing a stretch of time checks it. Pause cancels."
        )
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
        words, self._splitter = QSplitter(Qt.Orientation.Vertical), QSplitter()
        words.addWidget(lists)
        words.addWidget(self.details)
        words.setSizes([400, 400])
        self._splitter.addWidget(words)
        self._splitter.addWidget(self.pictures)
        gap = Caption()
        self.column.addWidget(bar(self.tabs, gap, self.scope, stretch=gap))
        self.column.addWidget(self._splitter, 1)

    def refresh(self) -> None:
        sample = self.sample
        if self._past_changed(sample.past, sample.moment.symbols.labels):
            self.scope.setCurrentIndex(0)  # a longer check no longer holds
            self._changed = Changed()
        if self._sources_changed(self.context.source_code.sources):
            self._tell()
        if self.scope.currentData() != "frame":
            return
        if self._throttle.allows() and self._changed(sample.trace):
            self.jobs.ask_aside(partial(self._search, "frame"), self._show_frame, key=self)

    def caption(self) -> str:
        return self._about

    def _check(self) -> None:
        if (scope := self.scope.currentData()) == "frame":
            self._changed = Changed()
            self._throttle.reset()
            self.refresh()
            return
        self.playback.pause()
        self._show(None)
        self.jobs.ask(partial(self._search, scope), self._show, key=self)
        # A search that is cancelled gives no answer, so look once it is over.
        self.jobs.after(self._give_up, key=self.scope)

    def _search(self, scope: str, gb: GameBoy) -> tuple[Report, str]:
        progress = self.jobs.check_cancelled
        if scope == "frame":
            return gb.hazards(), frame_caption(gb.trace())
        twin, frames = gb.copy(), _TEN_SECONDS
        if scope != "ahead":
            end = gb.history.end if scope == "history" else gb.clock
            start = gb.history.start
            start = start if scope == "history" else max(end - frames * DOTS_PER_FRAME, start)
            twin.seek(min(start, end))
            frames = max(-((start - end) // DOTS_PER_FRAME), 1)
        about = f"{counted(frames, 'frame')} from frame {twin.position.frame}"
        return twin.check(frames, progress=progress), about

    def _give_up(self, _: None) -> None:
        if self.report is None:
            self.scope.setCurrentIndex(0)
            self._check()

    def _show_frame(self, found: tuple[Report, str]) -> None:
        if self.scope.currentData() == "frame":
            self._show(found)

    def _show(self, found: tuple[Report, str] | None) -> None:
        self.report, self._about = found or (None, "checking…")
        self._list()
        self.outdated.emit()

    def _list(self) -> None:
        hidden = [kind for kind, option in self.kinds.items() if not option.isChecked()]
        report = self.report and self.report.without(hidden)
        self.findings.empty = "No hazard found." if report else "Checking… Pause cancels."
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
                Paragraph(finding.first.text),
                Paragraph(linked(self, finding.verdict)),
                Paragraph(f"Why: {finding.explanation}", "dim"),
                Paragraph(f"Remedy: {finding.remedy}", "dim"),
            ]
        self.details.tell(paragraphs)
        self._show_pictures()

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
            other = "With other contents" if shown.kind == "uninitialised" else "Without the cause"
            self.pictures.show_pair(pair, (f"Frame {shown.visible_frame}", other))

    @property
    def _finding(self) -> Finding | None:
        return self.findings.current or next(iter(self.findings.items), None)


def _instruction(row: Finding | Slack) -> str:
    if row.bank is None or row.pc is None:
        return ""
    return row.label or address_text(row.bank, row.pc)


def _emphasis(finding: Finding) -> str:
    return "text" if finding.matters else "dim"


def _urgency(slack: Slack) -> str:
    return "warning" if slack.dots < _TIGHT else "text"
