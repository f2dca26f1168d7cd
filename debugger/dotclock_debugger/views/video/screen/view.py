"""Screen: the game while it runs; paused, the frame up to the beam over the one before it."""

import numpy as np
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QImage, QPainter, QRegion

from dotclock import FrameTrace
from dotclock.inspection import HEIGHT, NOT_RECORDED, WIDTH, lcd_corrected
from dotclock.tracing import unrecorded_pixels
from dotclock_debugger.engine.frame_hazards import SETTLE_MS
from dotclock_debugger.engine.query import PAST, Query
from dotclock_debugger.engine.selection import Selection, pick_pixel
from dotclock_debugger.theme import color, font
from dotclock_debugger.views.language import LAYERS
from dotclock_debugger.views.video.screen.blending import FrameBefore
from dotclock_debugger.views.video.screen.overlays import OVERLAYS, Overlays, spotlight, write_near
from dotclock_debugger.views.view import Changed, Context, View
from dotclock_debugger.widgets.caption import Caption
from dotclock_debugger.widgets.drawing import CENTER, draw_box, draw_mark, draw_text, text_width
from dotclock_debugger.widgets.legend import Legend
from dotclock_debugger.widgets.pixels import Picture, PixelCanvas, to_image, to_indexed_image

_MARGIN = 8
_TINTS = {  # a DMG's shades, from white to black
    "grey": ("Grey (Raw)", "ffffff aaaaaa 555555 000000"),
    "green": ("Green", "d8e8b0 8fb573 42705a 132c30"),
    "olive": ("Olive", "c8cba4 90966e 535a41 1f2420"),
    "amber": ("Amber", "ffe9bd e0a458 8c5326 2b1608"),
}
_COLORS = {"raw": "Raw Colour (CGB)", "lcd": "As on the LCD (CGB)"}


class ScreenView(View):
    updates_a_second = 10  # of its options. The picture follows every frame.

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.canvas = PixelCanvas("Screen", self._draw_marks)
        self.canvas.setAccessibleDescription("The game's picture. The keyboard plays the game.")
        self.readout = Caption(margin=_MARGIN)
        # It lies over the readout, since a row of its own would shrink the picture by a whole step.
        self.legend = Legend()
        self.column.addWidget(self.canvas, 1)
        self.column.addWidget(self.readout)
        self.legend.setParent(self)
        menu = self.add_menu("eye", "Overlays", "Draw what the PPU did over the picture.")
        self.overlays = {
            name: menu.option(f"screen/{name}", overlay.text, tip=overlay.tip)
            for name, overlay in OVERLAYS.items()
        }
        menu = self.add_menu("layers", "Layers", "Hide layers. The game's timing stays the same.")
        self.layers = [menu.option("", key.text, True, key.tip) for key in LAYERS]
        menu = self.add_menu(
            "palette", "Colours", "How the picture is shown. The game sees no change."
        )
        self.tint = menu.choice("screen/tint", {name: text for name, (text, _) in _TINTS.items()})
        self.colors = menu.choice("screen/colors", _COLORS)
        tip = "Mix each frame with the one before, as the LCD does. Flicker then looks as meant."
        self.blend = menu.option("screen/blend", "Blend Frames", tip=tip)

        self._last: FrameTrace | None = None  # of the finished frame, while paused
        self._parts: list[Overlays | None] = [None, None]  # up to the beam, and beyond it
        self._bare = False  # the game runs, and nothing is drawn over its picture or beside it
        self._overlays_changed = Changed()
        self._beyond_the_line, self._legend_moved = Changed(), Changed()
        self._tracing = Query[FrameTrace](self.controller, PAST, rest_ms=SETTLE_MS)
        self._tracing.changed.connect(self.outdated)
        self._before = FrameBefore(self.controller)
        self._before.changed.connect(self.outdated)
        self.playback.frame_changed.connect(self._show_if_seen)
        self.playback.running_changed.connect(self._show_if_seen)
        self._read_keys()
        context.commands.rebound.connect(self._read_keys)
        self.canvas.hovered.connect(self._tell)
        self.canvas.clicked.connect(self._select)
        self.canvas.double_clicked.connect(self._go_to_pixel)

    def caption(self) -> str:
        frame = self.playback.frame
        return f"frame {frame.number}" if frame else super().caption()

    def refresh(self) -> None:
        self._last = self._last_trace()
        shown = self._shown_overlays
        self.legend.set_keys(list(dict.fromkeys(k for n in shown for k in OVERLAYS[n].keys)))
        picked = self.selector.selection.kind not in ("", "pixel")
        self.playback.trace_every_frame = bool(shown) or picked or not all(self._layers)
        if self.playback.frame is None or self.canvas.image.isNull():
            self._show()

    def resizeEvent(self, event: object) -> None:
        self._place_legend()
        self._tell()

    def _place_legend(self) -> None:
        self.legend.setVisible(bool(self.legend.keys) and self.canvas.pointer is None)
        self.legend.resize(self.width(), self.legend.height())
        height = max(self.legend.sizeHint().height(), self.readout.height())
        self.legend.setGeometry(0, self.height() - height, self.width(), height)

    def hideEvent(self, event: object) -> None:
        self.playback.trace_every_frame = False

    @property
    def _shown_overlays(self) -> list[str]:
        return [name for name, option in self.overlays.items() if option.isChecked()]

    @property
    def _layers(self) -> list[bool]:
        return [option.isChecked() for option in self.layers]

    @property
    def _whole_frame(self) -> Picture | None:
        """While an effect is off or pointed at, all of the cursor's frame is shown."""
        effects = self.context.effects
        return effects.lit.picture if effects.lit and effects.picture is None else effects.picture

    @property
    def _drawn_pixels(self) -> int:
        return WIDTH * HEIGHT if self.playback.frame else self.sample.moment.drawn_pixels

    @property
    def _traces(self) -> tuple[FrameTrace | None, FrameTrace | None]:
        """Of the pixels up to the beam, and of those beyond it."""
        frame = self.playback.frame
        return (frame.trace, None) if frame else (self.sample.trace, self._last)

    def _last_trace(self) -> FrameTrace | None:
        """None until it is traced, and for a frame from before the history."""
        trace, frame = self.sample.trace, self.sample.moment.finished_frame
        if frame == trace.frame:
            return trace
        if self.playback.running:
            return None
        return self._tracing.want(frame, lambda task: task.gb.trace(frame))

    def _show_if_seen(self) -> None:
        if self.seen:
            self._show()
            self.recaptioned.emit()

    def _show(self) -> None:
        frame, count, whole = self.playback.frame, self._drawn_pixels, self._whole_frame
        picture = frame.picture if frame else self.sample.moment.drawn if whole is None else whole
        if not all(self._layers) and whole is None:
            picture = picture.copy()
            for trace, part in zip(self._traces, (np.s_[:count], np.s_[count:]), strict=True):
                if trace:
                    picture.reshape(-1, 3)[part] = trace.picture(*self._layers).reshape(-1, 3)[part]
        shown, selection = self._shown_overlays, self.selector.selection
        if self._overlays_changed(self._traces, shown, selection):
            self._parts = [Overlays(t, shown, selection) if t else None for t in self._traces]
        moment, rows = self.sample.moment, None
        effects, before = self.context.effects, self._to_blend()
        options = (
            before is None,
            self._layers,
            self.tint.value,
            self.colors.value,
            self.playback.running,
            effects.lit,
            effects.switched_off,
        )
        same = not self._beyond_the_line(
            self._parts, moment.position.line, moment.lcd_on, moment.finished_frame, options
        )
        if same and frame is None:
            rows = range(moment.position.line, moment.position.line + 1)
        bare = frame is not None and not any(self._parts) and not selection.pixel
        image = self._colored(picture, before)
        if bare and self._bare:
            self.canvas.set_picture(image, changed_rows=range(HEIGHT), reach=0)
        else:
            self.canvas.set_picture(image, changed_rows=rows)
        self._bare = bare
        self._tell()

    def _to_blend(self) -> Picture | None:
        """A picture that lacks a layer or an effect is not blended."""
        if not self.blend.isChecked() or not all(self._layers) or self._whole_frame is not None:
            return None
        if frame := self.playback.frame:
            return self._before.while_running(frame)
        return None if self.playback.running else self._before.while_paused(self.sample.moment)

    def _colored(self, picture: Picture, before: Picture | None) -> QImage:
        if before is not None:
            mixed = (self._tinted(picture).astype(np.uint16) + self._tinted(before)) // 2
            return to_image(mixed.astype(np.uint8))
        if self.sample.moment.cgb:
            return to_image(self._tinted(picture))
        return to_indexed_image(picture[..., 0].copy() // 0x55, self._shades)

    @property
    def _shades(self) -> list[bytes]:
        return [bytes.fromhex(shade) for shade in reversed(_TINTS[self.tint.value][1].split())]

    def _tinted(self, picture: Picture) -> Picture:
        if self.sample.moment.cgb:
            return lcd_corrected(picture) if self.colors.value == "lcd" else picture
        shades = np.array([list(shade) for shade in self._shades], np.uint8)
        return shades.take(picture[..., 0] // 0x55, axis=0)

    def _draw_marks(self, painter: QPainter) -> None:
        if self._bare:
            return
        canvas, count, effects = self.canvas, self._drawn_pixels, self.context.effects
        if self._whole_frame is not None:
            if effects.lit and effects.lit not in effects.switched_off:
                canvas.draw_layer(painter, spotlight(effects.lit.changed))
            return
        y, x = divmod(count, WIDTH)
        whole = QRegion(canvas.area(0, 0, WIDTH, HEIGHT).toRect())
        drawn = QRegion(canvas.area(0, 0, WIDTH, y).toRect()) + canvas.area(0, y, x, 1).toRect()
        for part, region in zip(self._parts, (drawn, whole - drawn), strict=True):
            painter.setClipRegion(region)
            if part:
                part.draw(painter, canvas)
        if not self.playback.running:
            painter.fillRect(whole.boundingRect(), color("panel", 130))
        painter.setClipping(False)
        moment = self.sample.moment
        if not self.playback.running:
            if not moment.lcd_on:
                middle = canvas.area(WIDTH / 2, HEIGHT / 2, 0, 0).adjusted(-60, -14, 60, 14)
                draw_box(painter, middle, "card", "border")
                draw_text(painter, middle, "The LCD is off", "text", font(13), CENTER)
            elif moment.position.line < HEIGHT:
                self._draw_beam(painter, moment.position.line, count)
        if pixel := self.selector.selection.pixel:
            draw_mark(painter, canvas.area(*pixel).adjusted(-1, -1, 1, 1), "selection")

    def _draw_beam(self, painter: QPainter, line: int, count: int) -> None:
        """Ticks at the line's ends, and a box around the pixel that went out last."""
        row = self.canvas.area(0, line, WIDTH, 1)
        painter.setPen(color("cursor", 110))
        painter.drawLine(QLineF(row.bottomLeft(), row.bottomRight() - QPointF(1, 0)))
        for x in (row.left() - 5, row.right() + 1):
            painter.fillRect(int(x), int(row.top()), 4, max(int(row.height()), 2), color("cursor"))
        if count > line * WIDTH:
            draw_mark(
                painter,
                self.canvas.area(count - 1 - line * WIDTH, line).adjusted(-1, -1, 1, 1),
                "cursor",
            )

    def _trace_at(self, x: int, y: int) -> FrameTrace | None:
        return self._traces[y * WIDTH + x >= self._drawn_pixels]

    def _frame_at(self, x: int, y: int) -> int:
        moment = self.sample.moment
        return (
            moment.position.frame if y * WIDTH + x < self._drawn_pixels else moment.finished_frame
        )

    def _select(self, x: int, y: int) -> None:
        # While it runs, a click is to give the game the keyboard.
        effects, select = self.context.effects, self.selector.select
        if self.playback.running or effects.switched_off:
            return
        frame = effects.lit.frame if effects.lit else self._frame_at(x, y)
        effects.let_go()
        self.jobs.ask(
            lambda gb: pick_pixel(gb.trace(frame), x, y),
            select,
            failed=lambda _: select(Selection("pixel", (x, y), frame)),
        )

    def _go_to_pixel(self, x: int, y: int) -> None:
        pixel = self.sample.trace.pixels[y, x]
        if pixel["drawn"] and not self.playback.running:
            self.controller.go_to(y, int(pixel["dot"]))

    def _read_keys(self) -> None:
        text = self.context.commands.held_key_text
        keys = {name.title(): text(f"button-{name}") for name in ("a", "b", "start", "select")}
        self._keys_hints = (
            ", ".join(f"{key} for {button}" for button, key in keys.items()),
            ", ".join(f"{button}: {key}" for button, key in keys.items()),
        )

    def _hints(self) -> tuple[str, ...]:
        """Why a part of the picture is faint, and what a click does. The longest is first."""
        moment, trace = self.sample.moment, self.sample.trace
        if not all(self._layers) and not trace.recorded() and unrecorded_pixels(trace).any():
            return (f"Hatched: {NOT_RECORDED}, since the history begins later.",)
        if not moment.lcd_on or moment.drawn_pixels == WIDTH * HEIGHT:
            return ("Click: select a pixel. Double-click: go to its dot.",)
        return (
            f"Dimmed: still frame {moment.finished_frame}, until the beam gets there. "
            "Click to select a pixel.",
            "Dimmed: last frame, not yet redrawn. Click a pixel.",
            "Dimmed: last frame, not yet redrawn.",
        )

    def _fitting(self, texts: tuple[str, ...]) -> str:
        room = self.width() - 2 * _MARGIN
        return next((it for it in texts if text_width(it, font()) <= room), texts[-1])

    def _tell(self) -> None:
        if self._legend_moved(self.legend.keys, self.canvas.pointer is None):
            self._place_legend()
        if self.playback.running:
            text = self._fitting(self._keys_hints)
        elif off := self.context.effects.switched_off:
            text = f"Frame {off[0].frame} without: {', '.join(it.title.lower() for it in off)}"
        elif lit := self.context.effects.lit:
            text = f"{lit.title}: it changes the {int(lit.changed.sum()):,} bright pixels"
        elif self.canvas.pointer is None:
            text = self._fitting(self._hints())
        else:
            x, y = self.canvas.pointer
            text, trace = f"{x}, {y}", self._trace_at(x, y)
            if trace and (pixel := trace.pixels[y, x])["drawn"]:
                layer = ("background", "window", f"object {pixel['object']}")[pixel["layer"]]
                text += f": {layer}, colour {pixel['color_index']}, dot {pixel['dot']}"
                text += f" of frame {trace.frame}"
                if self.overlays["writes"].isChecked():
                    text = write_near(trace, x, y) or text
            elif trace and unrecorded_pixels(trace)[y, x]:
                text += f": how it was drawn is {NOT_RECORDED}"
        hidden = [key.text.lower() for key, on in zip(LAYERS, self._layers, strict=True) if not on]
        self.readout.setText(f"Hidden: {', '.join(hidden)}. {text}" if hidden else text)
