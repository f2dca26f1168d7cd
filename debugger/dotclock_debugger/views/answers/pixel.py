"""Why the selected pixel looks as it does."""

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from dotclock import Explanation
from dotclock_debugger.engine.query import LABELS, PAST, Query
from dotclock_debugger.theme import font, readable_on
from dotclock_debugger.views.links import story_paragraphs
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.drawing import CENTER, Drawing, draw_box, draw_mark, draw_text
from dotclock_debugger.widgets.prose import Paragraph, Prose

_INVITATION = (
    Paragraph("Why does this pixel look like that?", heading=True),
    Paragraph(
        "Click a pixel on the Screen. Its story appears here: the map cell, tile and palette that "
        "it came from, the objects that competed for it, and the instruction that wrote each.",
        "dim",
    ),
)
_CELL = 22


class FetchedRow(Drawing):
    """The row of eight that the pixel was fetched in, as the PPU read it, and its colour."""

    def __init__(self) -> None:
        super().__init__("The pixel's row and colour")
        self.explanation: Explanation | None = None
        self.setFixedHeight(_CELL + 12)

    def draw(self, painter: QPainter) -> None:
        if (pixel := self.explanation) is None:
            return
        won = (each.row for each in pixel.objects if each.outcome == "won")
        area = QRectF(10, 6, _CELL, _CELL)
        if (row := next(won, pixel.background)) is not None:
            for column in range(8):
                index = row._replace(column=column).color_index
                fill, cell = QColor(*[255 - 85 * index] * 3), area.translated(column * _CELL, 0)
                draw_box(painter, cell, fill, "border", radius=0)
                draw_text(painter, cell, str(index), readable_on(fill), align=CENTER)
            draw_mark(painter, area.translated(row.column * _CELL, 0), "selection")
            tip = "The colour indices of the eight pixels that were fetched together."
            self.spot(painter, area.adjusted(0, 0, 7 * _CELL, 0), "Its row of the tile", tip)
            area.translate(9 * _CELL + 6, 0)
            draw_text(painter, area.translated(-_CELL - 3, 0), "\u2192", "dim", align=CENTER)
        fill = QColor(*pixel.rgb)
        area.setWidth(76)
        draw_box(painter, area, fill, "border")
        draw_text(painter, area, fill.name().upper(), readable_on(fill), font(mono=True), CENTER)


class PixelView(View):
    """The story stays on the frame that was clicked, while its links take the cursor elsewhere."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.query = Query[Explanation](self.controller, PAST, LABELS)
        self.query.changed.connect(self.outdated)
        self.explanation: Explanation | None = None
        self._changed = Changed()
        self.story = Prose("The pixel's story")
        self.give_keys_to_the_game(self.story)
        self.row = FetchedRow()
        self.column.addWidget(self.row)
        self.column.addWidget(self.story, 1)

    def refresh(self) -> None:
        query, pixel, frame = self.query, self.selector.picked.pixel, self.selector.picked.frame
        if pixel is None:
            query.clear()
        else:
            x, y = pixel
            query.want((pixel, frame), lambda task: task.gb.explain(x, y, frame))
        found = self.explanation = self.row.explanation = query.result
        if not self._changed(
            query.answered, bool(pixel), pixel and self.context.source_code.sources
        ):
            return
        self.row.setVisible(found is not None)
        self.row.update()
        if found is not None:
            self.story.tell(list(story_paragraphs(self, found.story)))
        else:
            self.story.tell([Paragraph(query.problem, "dim")] if pixel else _INVITATION)

    def caption(self) -> str:
        selection = self.selector.picked
        if selection.pixel is None:
            return ""
        return f"x {selection.pixel[0]}  y {selection.pixel[1]}  of frame {selection.frame}"
