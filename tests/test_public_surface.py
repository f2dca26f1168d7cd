"""What is public is promised for good. A name may be added here, and never taken away."""

import re
from pathlib import Path

import pytest

import dotclock
from tests.support.rom_files import make_rom

FUNCTIONS = {"DotclockError", "assemble", "compare", "demo_source", "lcd_corrected", "prepare"}
CLASSES = {
    "Branch": "bookmarks clock end id model name start to_dict",
    "Breakpoint": "condition covers enabled error hits log settings source trigger",
    "Comparison": """differing frames left_behind line models picture_frames pictures pixel same
        to_dict""",
    "Effect": """bookkeeping changed clocks cost curve details facts frame heading is_update
        kind lines lost picture slack summary table targets text title to_dict trigger
        without without_also writers""",
    "Origin": """chain how loose ranges sources steps subject summary tables to_dict verdict
        with_indices""",
    "Profile": "dots routines summary text to_dict vblank_frame vblank_left",
    "SourceLine": "line outermost path text to_dict used_at",
    "Value": "address bank expression known number parts size text to_dict type",
    "ValueHistory": "clocks end exact expression to_dict values",
    "MemorySearch": "candidates clock narrow size to_dict",
    "Explanation": """background background_layer clock color color_index cut_off dmg_palette
        fine_scroll high_address inserted layer lcdc lost_color low_address map_address object
        objects palette position priority_by_x rgb rule shade since_power_on story tile tile_bank
        to_dict writes x y""",
    "FrameTrace": """cgb clock_at copies dots dropped end event_list events fetches first_shown
        frame polls
        instructions line_instructions lines locks map_points mid_line_writes mode3 object_costs
        palettes penalties picture pixels recorded register scans slots splits start
        tile_palettes""",
    "GameBoy": """add_bookmark add_breakpoint breakpoints buttons check clear_messages clock
        clock_at compare copy cpu effects missed_vblanks origin palette_origin profile source_at
        explain export_bess finished_frame frame_events frame_traces go_to
        last_instructions diff frame_profile
        evaluate value value_history watches why_no_source
        edit_code edit_rom export_tiles name rom_edits save_patch save_rom
        hazards history inspect last_write lines listen load_battery load_state messages model peek
        poke poke_palette position ppu press release remove_breakpoint reset restore_future rom run
        run_back run_to save_battery save_session save_state screen seek set_register snapshot step
        step_out step_over switch_to symbols take_samples timings trace undo what_if""",
    "Moment": """cgb cgb_mode clock code cpu double_speed drawn drawn_pixels finished_frame lcd_on
        lines mapper memory model position ppu registers screen sentence sound symbols timer
        video""",
    "Position": "dot frame line",
    "Report": "errors findings frames marks slack text to_dict warnings without",
    "Stop": "breakpoints clock cycles event position reason",
    "WhatIf": """changes drop frame inspect keep move_write poke preview set_color set_map_cell
        set_object set_tile_pixel import_tiles keep_in_rom""",
    "Write": """author bank clock dma dot frame label line origin pc position source_address
        source_bank source_label text to_dict""",
}
ROOT = Path(__file__).parent.parent
REFERENCE = (ROOT / "docs" / "api.md").read_text("utf-8")


def section(title):
    return re.search(rf"^## {title}\n(.*?)(?=^## |\Z)", REFERENCE, re.DOTALL | re.MULTILINE)[1]


def names(text):
    return set(re.findall(r"`(\w+)(?:\([^`]*)?`", text))


def rows(text):
    return re.findall(r"^\| `(.+?)` \| (.+) \|$", text, re.MULTILINE)


@pytest.fixture(scope="module")
def values():
    gb = dotclock.GameBoy(model="dmg")
    gb.edit_rom(0x7FFF, b"x")
    gb.run(frames=1)
    gb.reset()
    gb.run(frames=60)
    return {
        "mapper": dotclock.GameBoy(make_rom(cartridge=1)).inspect().mapper,
        "branch": gb.history.branches[0],
        "stop": gb.run_to(line=100, dot=150),
        "gb": gb,
        "position": gb.position,
        "breakpoint": gb.add_breakpoint(write="SCX"),
        "moment": gb.inspect(),
        "trace": gb.trace(),
        "pixel": gb.explain(80, 100),
        "write": gb.last_write("SCX"),
        "report": gb.hazards(),
        "effect": gb.effects()[0],
        "origin": gb.origin("SCX"),
        "profile": gb.profile(),
        "line": gb.source_at(gb.last_write("SCX").pc),
        "value": gb.value("SCX"),
        "past": gb.value_history("SCX", gb.clock),
        "search": dotclock.MemorySearch(gb.inspect()),
        "what_if": gb.what_if(),
        "comparison": dotclock.compare(None, frames=1),
    }


def test_the_package_exports_these_names_and_the_reference_has_each():
    assert set(dotclock.__all__) == FUNCTIONS | set(CLASSES)
    assert names(section("Functions")) >= FUNCTIONS


@pytest.mark.parametrize("name", CLASSES)
def test_a_class_has_these_members_and_the_reference_has_each(name, values):
    (value,) = (each for each in values.values() if type(each) is getattr(dotclock, name))
    inherited = dir(tuple) if isinstance(value, tuple) else []
    public = {member for member in dir(value) if member[0] != "_" and member not in inherited}
    assert public == set(CLASSES[name].split())
    assert public - names(section(name)) == set()


def test_each_part_has_the_members_that_the_reference_promises(values):
    parts = rows(section("Parts"))
    assert len(parts) > 10
    for expression, members in parts:
        assert names(members) - set(dir(eval(expression, dict(values)))) == set(), expression


def test_each_table_has_the_columns_that_the_reference_promises(values):
    tables = rows(section("FrameTrace").partition("| Table |")[2])
    assert len(tables) == 7
    for table, columns in tables:
        promised = names(columns) - set(CLASSES["FrameTrace"].split())
        assert promised <= set(getattr(values["trace"], table).dtype.names)


def test_no_page_imports_from_a_private_module():
    pages = [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]
    private = re.compile(r"(?:from|import) dotclock[._]")
    assert [page.name for page in pages if private.search(page.read_text("utf-8"))] == []
