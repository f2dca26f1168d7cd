"""Timing and printing, the same way for every benchmark."""

import time
from collections.abc import Callable


def cpu_seconds(work: Callable[..., object], *arguments: object) -> float:
    """Of all this process's threads, so other programs on the machine matter little.

    Some systems count it in steps of 16 ms, so it suits only work that takes far longer.
    """
    start = time.process_time()
    work(*arguments)
    return time.process_time() - start


def wall_seconds(work: Callable[..., object], *arguments: object) -> float:
    start = time.perf_counter()
    work(*arguments)
    return time.perf_counter() - start


def report(what: str, figure: str, target: str = "") -> None:
    print(f"{what:<52}{figure:>14}" + (f"   target: {target}" if target else ""), flush=True)
