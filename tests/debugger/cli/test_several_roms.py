import json
import subprocess
import sys

from dotclock_debugger.cli import main
from tests.support.panels import build


def test_check_gives_one_report_in_order_and_the_worst_status(tmp_path, capsys):
    good = str(build(tmp_path, "jr @", name="good.gb"))
    bad = str(build(tmp_path, "Main: inc a :: ld [$8000], a :: jr Main", name="bad.gb"))
    assert main(["check", bad, "--frames", "3", "--json"]) == 1
    alone = json.loads(capsys.readouterr().out)
    assert main(["check", good, bad, "--frames", "3", "--jobs", "2", "--json"]) == 1
    first, second = json.loads(capsys.readouterr().out)["roms"]
    assert (first["rom"], first["failed"]) == (good, False)
    assert second == {"rom": bad, "failed": True, **alone}
    assert main(["check", "missing.gb", good, "--frames", "3", "--jobs", "1"]) == 2
    printed = capsys.readouterr()
    assert printed.out.endswith("2 ROMs: 1 passed, 1 could not be read.\n")
    assert "missing.gb: no such file" in printed.err


def test_an_option_for_one_rom_is_refused_with_several(capsys):
    assert main(["check", "a.gb", "b.gb", "--symbols", "a.sym"]) == 2
    assert "--symbols goes with one ROM" in capsys.readouterr().err


def test_the_processes_end_without_a_word(tmp_path):
    roms = [str(build(tmp_path, "jr @", name=name)) for name in ("a.gb", "b.gb")]
    command = [sys.executable, "-m", "dotclock_debugger", "check", *roms, "--frames", "3"]
    done = subprocess.run([*command, "--jobs", "2"], capture_output=True, text=True, check=True)
    assert "resource_tracker" not in done.stderr
