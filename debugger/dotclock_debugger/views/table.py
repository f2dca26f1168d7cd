"""Every view. A row here gives it a dock, an item in the View menu and an entry in the commands."""

from typing import NamedTuple


class ViewEntry(NamedTuple):
    id: str  # as `docks/layouts.py` names it
    title: str
    source: str  # "module:Class" under `views`, imported when the view is first seen
    tip: str
    key: str = ""
    beside: str = "registers"  # opens as a tab beside this view, if the layout has no place for it


VIEWS = (
    ViewEntry(
        "screen",
        "Screen",
        "video.screen.view:ScreenView",
        "The frame as drawn so far, over the last one.",
        "Alt+1",
    ),
    ViewEntry(
        "pipeline",
        "Pipeline",
        "pipeline.view:PipelineView",
        "What the PPU does on this dot, from OAM and VRAM to the LCD.",
        "Alt+2",
        "line",
    ),
    ViewEntry(
        "frame",
        "Frame timeline",
        "timelines.frame_timeline:FrameTimelineView",
        "All 154 lines of 456 dots, coloured by mode, with events marked.",
        "Alt+3",
        "line",
    ),
    ViewEntry(
        "line",
        "Line timeline",
        "timelines.line.view:LineTimelineView",
        "The signals of the PPU and the CPU's instructions over this line's 456 dots.",
        "Alt+4",
        "pipeline",
    ),
    ViewEntry(
        "mode3",
        "Mode 3 length",
        "timelines.mode3_length:Mode3LengthView",
        "How long each line took to draw, and what delayed it.",
        "Alt+5",
    ),
    ViewEntry(
        "tiles",
        "Tiles",
        "video.tiles:TilesView",
        "The 8 x 8 pictures in VRAM.",
        "Alt+6",
        "palettes",
    ),
    ViewEntry(
        "maps",
        "Maps",
        "video.maps:MapsView",
        "Both tile maps, with the part that each line really showed.",
        "Alt+7",
        "palettes",
    ),
    ViewEntry(
        "oam",
        "OAM",
        "video.oam:OamView",
        "The 40 objects, and which of them are on this line.",
        "Alt+8",
        "palettes",
    ),
    ViewEntry(
        "palettes",
        "Palettes",
        "video.palettes:PalettesView",
        "The palettes now, and line by line down the frame.",
        "Alt+9",
    ),
    ViewEntry(
        "registers",
        "Registers",
        "video.registers.view:RegistersView",
        "The PPU's registers bit by bit, and its inner counters.",
        "Alt+0",
    ),
    ViewEntry(
        "history",
        "History",
        "timelines.history.view:HistoryView",
        "The last ten minutes. Drag along it to go to any moment.",
        "Ctrl+Shift+T",
        "line",
    ),
    ViewEntry(
        "code",
        "Code",
        "program.code:CodeView",
        "The instructions at the cursor, and the calls that led there.",
        "Ctrl+Shift+C",
        "registers",
    ),
    ViewEntry(
        "cpu",
        "CPU",
        "program.cpu:CpuView",
        "The CPU's registers and its stack.",
        "Ctrl+Shift+K",
        "code",
    ),
    ViewEntry(
        "memory",
        "Memory",
        "program.memory:MemoryView",
        "Every byte of every bank. Type to change one.",
        "Ctrl+Shift+M",
        "code",
    ),
    ViewEntry(
        "breakpoints",
        "Breakpoints",
        "program.breakpoints:BreakpointsView",
        "What stops the game, in either direction.",
        "Ctrl+Shift+B",
        "code",
    ),
    ViewEntry(
        "events",
        "Events",
        "timelines.events:EventsView",
        "This frame's writes, interrupts and DMAs, with the code behind them.",
        "Ctrl+Shift+E",
        "tiles",
    ),
    ViewEntry(
        "chart",
        "Register chart",
        "timelines.register_chart:RegisterChartView",
        "Each PPU register's value down the frame.",
        "Ctrl+Shift+A",
        "frame",
    ),
    ViewEntry(
        "log",
        "Log",
        "program.log:LogView",
        "The program's messages, logged hits, and warnings about files.",
        "Ctrl+Shift+L",
        "tiles",
    ),
    ViewEntry(
        "pixel",
        "Pixel",
        "answers.pixel:PixelView",
        "Why the selected pixel looks as it does.",
        "Ctrl+Shift+I",
        "registers",
    ),
    ViewEntry(
        "effects",
        "Effects",
        "answers.effects:EffectsView",
        "How each raster effect of this frame is made, and the frame without it.",
        "Ctrl+Shift+F",
    ),
    ViewEntry(
        "origin",
        "Origin",
        "answers.origin:OriginView",
        "Where a byte came from, step by step back to the ROM.",
        beside="pixel",
    ),
    ViewEntry(
        "profile",
        "Profile",
        "answers.profile:ProfileView",
        "The routines that use up the frame, and how much of VBlank is left.",
        beside="line",
    ),
    ViewEntry(
        "hazards",
        "Hazards",
        "answers.hazards:HazardsView",
        "Lost writes and other raster bugs, with their remedies.",
        "Ctrl+Shift+H",
        "registers",
    ),
    ViewEntry(
        "whatif",
        "What if",
        "answers.what_if.view:WhatIfView",
        "Try a change, and see the frame drawn again.",
        "Ctrl+Shift+W",
        "frame",
    ),
    ViewEntry(
        "compare",
        "Compare models",
        "answers.compare:CompareView",
        "Where another model first draws something else.",
        "Ctrl+Shift+D",
        "frame",
    ),
)
