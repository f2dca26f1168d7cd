"""Gathers the facts of a pixel from the rows of its frame's trace."""

from types import MappingProxyType
from typing import Any

import numpy as np

from dotclock.analysis.pixel.explanation import Explanation
from dotclock.analysis.pixel.facts import Contender, Input, Read, TileRow
from dotclock.analysis.writes import Write, Writes
from dotclock.arguments import ArgumentError, whole_number
from dotclock.errors import DotclockError
from dotclock.hardware.bus import OAM
from dotclock.hardware.io import BCPD, OCPD
from dotclock.hardware.ppu.timing import FIRST_FETCH_DOT, FIRST_VISIBLE_X, SCAN_DOT
from dotclock.inspection import (
    HEIGHT,
    WIDTH,
    Event,
    Kind,
    Layer,
    Outcome,
    Position,
    Rule,
    finished_picture,
    read_events,
    to_rgb,
)
from dotclock.session import Session


def explain_pixel(session: Session, x: int, y: int, frame: int | None, beam: bool) -> Explanation:
    x, y = whole_number("x", x, 0, WIDTH - 1), whole_number("y", y, 0, HEIGHT - 1)
    if beam and frame is not None:
        raise ArgumentError("Give a frame or beam=True, not both.")
    in_picture = beam and session.cursor.position.line < HEIGHT
    if in_picture and y * WIDTH + x < session.inspect().drawn_pixels:
        frame = session.cursor.position.frame
    if frame is None:
        picture = finished_picture(session.console)
        if not picture.shown:
            raise DotclockError(
                f"Pixel ({x}, {y}) has no story: the PPU has not drawn what the screen shows. "
                "The LCD is off, or has been on for less than two frames."
            )
        if (frame := picture.frame) < session.run.oldest.position.frame:
            raise DotclockError(
                f"Pixel ({x}, {y}) has no story: the state holds its picture, but how that "
                "was drawn is not recorded. Run on until a whole frame has been."
            )
    return Explainer(session, frame).explain(x, y)


class Explainer:
    """Explains the pixels of one frame, and decodes what they share only once."""

    def __init__(self, session: Session, frame: int) -> None:
        trace = self._trace = session.trace(frame)
        self._writes = Writes(session.cursor, session.symbols, trace)
        self._priority_by_x = session.console.ppu.priority_by_x
        self._since_power_on = session.run.since_power_on
        # By bank and address, or by data register and place in its palette RAM.
        self._lost: dict[tuple[int, int], list[Event]] = {}
        events = trace.events
        lost = (events["kind"] == Kind.WRITE) & (events["outcome"] == Outcome.LOCKED)
        for event in read_events(events[lost]):
            in_palette = event.address in (BCPD, OCPD)
            place = (event.address, event.detail) if in_palette else (event.bank, event.address)
            self._lost.setdefault(place, []).append(event)
        self._rows: dict[int, TileRow] = {}
        self._lines: dict[int, list[tuple[int, int, int, int]]] = {}

    def explain(self, x: int, y: int) -> Explanation:
        trace = self._trace
        pixel = _row_fields(trace.pixels[y, x])
        self._check_drawn(x, y, pixel)
        layer = Layer(pixel["layer"])
        background = None
        if pixel["fetch"] >= 0:
            background = self._row(pixel["fetch"])._replace(column=pixel["column"])
        objects = self._contenders(x, y, pixel)
        winner = next((each for each in objects if each.outcome == "won"), None)
        row = background if winner is None else winner.row
        lcdc, dmg_palette, shade = self._input(pixel["lcdc"]), None, None
        if not trace.lines["cgb_mode"][y]:
            dmg_palette = self._input(pixel["dmg_palette"])
            shade = dmg_palette.value >> 2 * pixel["color_index"] & 3
        writes = {**_row_writes(row, winner), "lcdc": lcdc.write}
        writes |= self._palette_writes(pixel, dmg_palette)
        red, green, blue = to_rgb(np.array(pixel["color"]), trace.cgb).tolist()
        position = Position(trace.frame, y, pixel["dot"])
        return Explanation(
            x=x,
            y=y,
            position=position,
            clock=trace.start + int(trace.dots["elapsed"][y, pixel["dot"]]),
            layer=layer.name.lower(),
            object=None if winner is None else winner.object,
            rule=Rule(pixel["rule"]).name.lower(),
            color_index=pixel["color_index"],
            palette=pixel["palette"],
            shade=shade,
            color=pixel["color"] if trace.cgb else None,
            rgb=(red, green, blue),
            map_address=row.tile.address if row and not winner else None,
            tile=row.tile.value if row else None,
            tile_bank=row.low.bank if row else None,
            low_address=row.low.address if row else None,
            high_address=row.high.address if row else None,
            background=background,
            background_layer="window" if pixel["from_window"] else "background",
            inserted=pixel["inserted"],
            fine_scroll=int(trace.penalties["scx"][y]),
            objects=objects,
            lcdc=lcdc,
            dmg_palette=dmg_palette,
            priority_by_x=self._priority_by_x,
            cut_off=pixel["cut_off"],
            writes=MappingProxyType(writes),
            lost_color=self._lost_color(pixel, writes, position) if self._lost else None,
            since_power_on=self._since_power_on,
        )

    def _check_drawn(self, x: int, y: int, pixel: dict[str, Any]) -> None:
        trace = self._trace
        if not trace.recorded(y, FIRST_FETCH_DOT):
            why = "it is not recorded, since its line began before the history. Run on a frame"
        elif not pixel["drawn"]:
            why = "the LCD was off"
        else:
            return
        raise DotclockError(f"Pixel ({x}, {y}) of frame {trace.frame} has no story: {why}.")

    def _palette_writes(
        self, pixel: dict[str, Any], dmg_palette: Input | None
    ) -> dict[str, Write | None]:
        writes: dict[str, Write | None] = {}
        if self._trace.cgb:
            low, high = map(self._writes.write, pixel["color_stamps"].tolist())
            latest = max(filter(None, (low, high)), key=lambda w: w.position, default=None)
            writes = {"color_low": low, "color_high": high, "palette": latest}
        return writes if dmg_palette is None else {**writes, "palette": dmg_palette.write}

    def _contenders(self, x: int, y: int, pixel: dict[str, Any]) -> tuple[Contender, ...]:
        contenders = []
        for number, left, fetch, scan in self._objects_on(y):
            if not left <= x < left + 8:
                continue
            row = self._row(fetch)._replace(column=x - left) if fetch >= 0 else None
            if row is None:
                outcome = "not fetched" if self._trace.scans["chosen"][scan] else "dropped"
            elif fetch == pixel["object_fetch"]:
                outcome = "won" if pixel["layer"] == Layer.OBJECT else "lost"
            else:
                outcome = "outranked" if row.color_index else "transparent"
            contenders.append(Contender(number, outcome, *self._scanned(scan, y), row))
        return tuple(contenders)

    def _objects_on(self, y: int) -> list[tuple[int, int, int, int]]:
        """Each one's index, left edge, and rows among the fetches and the scans (or -1)."""
        if y not in self._lines:
            fetches, scans = self._trace.fetches, self._trace.scans
            merged = (
                (fetches["line"] == y) & (fetches["object"] >= 0) & (fetches["queued_dot"] >= 0)
            )
            found = {}
            for index in np.flatnonzero(merged).tolist():
                number, left, scan = (int(fetches[name][index]) for name in ("object", "x", "scan"))
                found[number] = number, left, index, scan
            for index in np.flatnonzero(scans["line"] == y).tolist():
                number, left = int(scans["object"][index]), int(scans["x"]["value"][index])
                found.setdefault(number, (number, left - FIRST_VISIBLE_X, -1, index))
            self._lines[y] = list(found.values())
        return self._lines[y]

    def _scanned(self, index: int, line: int) -> tuple[Read | None, Read | None]:
        if index < 0:
            return None, None
        scan = self._trace.scans[index]
        line -= int(scan["y"]["dot"] >= SCAN_DOT)  # the scan starts as the line before ends
        if line < 0:
            return None, None
        return self._read(scan["y"], line), self._read(scan["x"], line)

    def _row(self, index: int) -> TileRow:
        if index not in self._rows:
            fetch = self._trace.fetches[index]
            layer, line = Layer(fetch["layer"]), int(fetch["line"])
            tile, low, high = (
                self._read(fetch[name], line)._replace(**self._addressing(fetch, name))
                for name in ("tile", "low", "high")
            )
            window = layer == Layer.WINDOW
            self._rows[index] = TileRow(
                layer.name.lower(),
                tile,
                self._read(fetch["attributes"], line) if fetch["attributes"]["dot"] >= 0 else None,
                low,
                high,
                int(fetch["y"]),
                self._input(fetch["wx"].item()) if window else None,
                self._input(fetch["wy"].item()) if window else None,
                0,
            )
        return self._rows[index]

    def _addressing(self, fetch: Any, step: str) -> dict[str, Any]:
        names = ("lcdc", "scx", "scy") if fetch["layer"] == Layer.BACKGROUND else ("lcdc",)
        return {name: self._input(fetch[f"for_{step}"][name].item()) for name in names}

    def _read(self, row: Any, line: int) -> Read:
        read = _row_fields(row)
        position = Position(self._trace.frame, line, read["dot"])
        write = self._writes.write(
            read["stamp"], read["source"], read["origin"], read["address"] >= OAM
        )
        clock = self._trace.clock_at(line, read["dot"])
        lost = self._lost_write((read["bank"], read["address"]), write, position)
        if read["glitched"] or read["skipped"]:
            write = lost = None  # the byte at that address played no part
        facts = {name: read[name] for name in ("bank", "address", "value", "glitched", "skipped")}
        return Read(**facts, position=position, clock=clock, write=write, lost=lost)

    def _lost_write(
        self, place: tuple[int, int], arrived: Write | None, used: Position
    ) -> Write | None:
        for event in reversed(self._lost.get(place, ())):
            if event.position < used:
                stale = arrived is None or arrived.position < event.position
                return self._writes.attempt(event) if stale else None
        return None

    def _lost_color(
        self, pixel: dict[str, Any], writes: dict[str, Write | None], used: Position
    ) -> Write | None:
        side, index = divmod(pixel["palette_offset"], 64)
        lost = (
            self._lost_write(((BCPD, OCPD)[side], index + n), writes.get(name), used)
            for n, name in enumerate(("color_low", "color_high"))
        )
        return next(filter(None, lost), None)

    def _input(self, setting: tuple[int, int]) -> Input:
        stamp, value = setting
        return Input(value, self._writes.write(stamp))


def _row_fields(row: Any) -> dict[str, Any]:
    """A row of any table, as plain values."""
    return dict(zip(row.dtype.names, row.item(), strict=True))


def _row_writes(row: TileRow | None, winner: Contender | None) -> dict[str, Write | None]:
    if row is None:
        return {}
    inputs: dict[str, Read | Input | None] = {"low": row.low, "high": row.high}
    if winner is None:
        inputs |= {"map": row.tile, "attributes": row.attributes, "wx": row.wx, "wy": row.wy}
        inputs |= {"scx": row.tile.scx, "scy": row.tile.scy}
    else:
        inputs |= {"y": winner.y, "x": winner.x, "tile": row.tile, "flags": row.attributes}
    return {name: each.write for name, each in inputs.items() if each and not _is_spoilt(each)}


def _is_spoilt(source: Read | Input) -> bool:
    return isinstance(source, Read) and (source.glitched or source.skipped)
