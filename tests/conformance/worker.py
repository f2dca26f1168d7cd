"""What a worker process does. It cannot be in `__main__`, which workers do not import."""

from pathlib import Path

from tests.conformance import single_step
from tests.conformance.cases import Case, run_rom


def run_case(case: Case, folder: Path, pictures: Path) -> str | None:
    if case.check == single_step.CHECK:
        return single_step.run_file(folder / case.rom)
    return run_rom(case, folder, pictures)
