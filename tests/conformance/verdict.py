"""Holds a run's results against the list of known failures."""

from collections import Counter
from pathlib import Path

from tests.conformance.cases import Case

Results = dict[Case, str | None]  # why each case fails, or None

KNOWN_FAILURES = Path(__file__).with_name("known_failures.tsv")


def read_known(path: Path) -> dict[str, str]:
    lines = path.read_text(encoding="utf-8").splitlines()
    return dict(line.split("\t", 1) for line in lines if line)


def update_known(path: Path, results: Results) -> None:
    """Cases that did not run keep their lines."""
    merged = read_known(path) | {case.name: failure for case, failure in results.items()}
    lines = [f"{name}\t{failure}\n" for name, failure in sorted(merged.items()) if failure]
    path.write_text("".join(lines), encoding="utf-8", newline="\n")


def surprises(results: Results, known: dict[str, str]) -> list[str]:
    """A listed case that passes counts too, or the list would hide it when it breaks again."""
    found = []
    for case, failure in results.items():
        listed = known.get(case.name)
        if failure == listed:
            continue
        if listed is None:
            found.append(f"REGRESSION {case.name}: {failure}")
        elif failure is None:
            found.append(f"NOW PASSES {case.name}")
        else:
            found.append(f"CHANGED    {case.name}: {failure} (listed: {listed})")
    return found


def score_table(results: Results) -> str:
    ran = Counter((case.suite, case.model) for case in results)
    passed = Counter((case.suite, case.model) for case in results if results[case] is None)
    models = list(dict.fromkeys(case.model for case in results))
    rows = [["suite", *models]]
    for suite in sorted({case.suite for case in results}):
        keys = [(suite, model) for model in models]
        rows.append([suite, *(f"{passed[key]}/{ran[key]}" if ran[key] else "" for key in keys)])
    name_width = max(len(first) for first, *_ in rows)
    width = 2 + max(len(cell) for _, *rest in rows for cell in rest)
    lines = [
        first.ljust(name_width) + "".join(cell.rjust(width) for cell in rest)
        for first, *rest in rows
    ]
    return "\n".join([*map(str.rstrip, lines), f"{passed.total()} of {ran.total()} pass"])
