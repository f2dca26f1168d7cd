import os
import subprocess
import sys


def test_no_rom_and_no_state_that_loads_takes_the_core_outside_an_array(pytestconfig):
    result = subprocess.run(
        [sys.executable, "-m", "tests.formats.states.hostile_machines", "60"],
        cwd=pytestconfig.rootpath,
        env={**os.environ, "NUMBA_BOUNDSCHECK": "1"},
        capture_output=True,
        text=True,
        timeout=200,
    )
    assert result.returncode == 0, f"{result.stdout.splitlines()[-1:]}\n{result.stderr}"
    assert result.stdout.splitlines()[-1] == "cgb-e 59"
