"""Whatever a view shows, a script can get through a name that the API reference promises."""

import ast
import importlib
import inspect
import re
import sys
from pathlib import Path

import dotclock_debugger
from dotclock_debugger.views.table import VIEWS
from tests.support.windows import go, view

PACKAGE = Path(dotclock_debugger.__file__).parent
REFERENCE = (Path(__file__).parents[3] / "docs" / "api.md").read_text("utf-8")
PROMISED = set(re.findall(r"\w+", " ".join(re.findall("`(.*?)`", REFERENCE))))
# The library's functions that views call, and the public names that give a script the same.
SAME_AS = {
    "bit_fields": "registers",
    "c_variables": "evaluate",
    "check_expression": "evaluate",
    "compile_value": "evaluate",
    "every_symbol": "symbols",
    "find_marks": "marks",
    "first_position": "recorded",
    "glance_at_marks": "marks",
    "go_to_match": "run_back",
    "is_about_noise": "ram_seed",
    "known_lines": "recorded",
    "line_rows": "penalties",
    "moment_of_change": "value_history",
    "read_events": "event_list",
    "read_value": "value",
    "sources_of": "source_at",
    "symbol_in_source": "source_at",
    "tell_differences": "compare",
    "traced_lines": "penalties",
    "unrecorded_pixels": "recorded",
    "value_at": "value",
}
# These only word or arrange what they are handed.
WORDING = """code_of counted describe_landing describe_value dot_column is_kind is_line joined
    locate name_address name_place rom_place time_text to_rgb unrecorded_text"""


def test_each_function_that_a_view_calls_has_a_public_twin_or_only_words_things():
    called = set()
    for path in [*(PACKAGE / "views").rglob("*.py"), *(PACKAGE / "engine").glob("*.py")]:
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            if isinstance(node, ast.ImportFrom) and node.module.startswith("dotclock."):
                module = importlib.import_module(node.module)
                for name in (each.name for each in node.names):
                    if inspect.isfunction(inspect.unwrap(getattr(module, name))):
                        called.add(name)
    assert sorted(called - PROMISED - set(WORDING.split()) - SAME_AS.keys()) == []
    assert set(SAME_AS.values()) <= PROMISED


def test_each_part_of_the_machine_that_a_view_reads_is_promised(demo, monkeypatch):
    read, views = set(), str(PACKAGE / "views")

    def spy(self, name):
        if name[0] != "_" and sys._getframe(1).f_code.co_filename.startswith(views):
            read.add((type(self).__name__, name))
        return object.__getattribute__(self, name)

    for name, module in list(sys.modules.items()):
        if name.startswith(("dotclock.inspection.", "dotclock.tracing.")):
            for _, kind in inspect.getmembers(module, inspect.isclass):
                if kind.__module__ == name and type(kind) is type:
                    monkeypatch.setattr(kind, "__getattribute__", spy, raising=False)
    for line, dot in (64, 20), (64, 175):
        go(demo, line, dot)
        for entry in VIEWS:
            view(demo, entry.id).grab()
            demo.docks[entry.id].close()
    assert len(read) > 100
    assert sorted(f"{kind}.{name}" for kind, name in read if name not in PROMISED) == []
