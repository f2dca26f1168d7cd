"""Run the public test ROMs. Exit status: 0 as listed, 1 a result has changed, 2 files missing."""

import argparse
import multiprocessing
import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from pathlib import Path

from tqdm import tqdm

import dotclock
from tests.conformance import single_step
from tests.conformance.cases import Case, rom_cases
from tests.conformance.verdict import (
    KNOWN_FAILURES,
    read_known,
    score_table,
    surprises,
    update_known,
)
from tests.conformance.worker import run_case


def _parser(cases: list[Case]) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="dev.py conformance", description=__doc__)
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="only ROMs whose path holds one of these")
    add("--suite", action="append", choices=sorted({case.suite for case in cases}))
    add("--model", action="append", choices=sorted({case.model for case in cases}))
    add("--roms", type=Path, default=os.environ.get("DOTCLOCK_TEST_ROMS") or None, metavar="FOLDER")
    add("--pictures", type=Path, default=Path("build/conformance"), metavar="FOLDER")
    add("--jobs", type=int, default=os.cpu_count() or 1)
    add("--verbose", "-v", action="store_true", help="show the known failures too")
    add("--update", action="store_true", help=f"write the results to {KNOWN_FAILURES.name}")
    return parser


def main(arguments: list[str] | None = None) -> int:
    everything = rom_cases() + single_step.cases()
    parser = _parser(everything)
    options = parser.parse_args(arguments)
    cases = [
        case
        for case in everything
        if case.suite in (options.suite or [case.suite])
        and case.model in (options.model or [case.model])
        and any(name in case.rom for name in options.names or [""])
    ]
    if not cases:
        parser.error("no case matches")
    if options.roms is None:
        parser.error("set DOTCLOCK_TEST_ROMS to the folder of test ROMs; see docs/accuracy.md")
    needed = dict.fromkeys(name for case in cases for name in case.files)
    if missing := [name for name in needed if not (options.roms / name).is_file()]:
        listed = "\n  ".join(missing[:10])
        parser.error(f"{options.roms} lacks {len(missing)} files; see docs/accuracy.md\n  {listed}")

    options.pictures.mkdir(parents=True, exist_ok=True)
    dotclock.prepare()  # here, so that the workers do not each compile it
    if any(case.check == single_step.CHECK for case in cases):
        single_step.ENTRY.prepare()
    fresh = multiprocessing.get_context("spawn")  # a fork of a process with threads can hang
    with ProcessPoolExecutor(max(1, options.jobs), fresh) as workers:
        run = partial(run_case, folder=options.roms, pictures=options.pictures)
        failures = workers.map(run, cases, chunksize=4)
        shown = tqdm(failures, total=len(cases), unit="case", leave=False, disable=None)
        results = dict(zip(cases, shown, strict=True))

    known = read_known(KNOWN_FAILURES)
    for case, failure in results.items():
        if options.verbose and failure and failure == known.get(case.name):
            print(f"known      {case.name}: {failure}")
    changes = surprises(results, known)
    print(*changes, score_table(results), sep="\n")
    if any(results.values()):
        print(f"Pictures of the failures are in {options.pictures}")
    if options.update:
        update_known(KNOWN_FAILURES, results)
    elif changes:
        print(f"Results that differ from {KNOWN_FAILURES.name}: {len(changes)}; --update accepts")
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main())
