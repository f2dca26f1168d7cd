import re
import subprocess
import sys
from pathlib import Path

from dotclock.demo import demo_program

MANUAL = (Path(__file__).parents[1] / "docs" / "scripting.md").read_text("utf-8")


def examples(fence):
    return re.findall(f"```{fence}\n(.*?)```", MANUAL, re.DOTALL)


def test_the_examples_hold_and_print_what_they_say(capsys):
    script = "".join(examples("python"))
    exec(script, {})
    (promised,) = re.findall(r"print\(.*\)  # (.*)", script)
    assert promised in capsys.readouterr().out


def test_the_pytest_example_passes_in_a_project_of_its_own(tmp_path):
    (example,) = examples('python title="test_game.py"')
    (tmp_path / "build").mkdir()
    (tmp_path / "build" / "game.gb").write_bytes(demo_program().rom)
    (tmp_path / "build" / "game.sym").write_text(demo_program().symbol_file())
    (tmp_path / "test_game.py").write_text(example)
    command = [sys.executable, "-m", "pytest", "-q", "-p", "no:pytest-qt"]
    result = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert "6 passed" in result.stdout, result.stdout
