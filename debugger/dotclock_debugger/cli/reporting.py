"""Errors, warnings and progress. They go to standard error, so that output can be piped."""

import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

PREFIX = "dotclock: "
_QUIET_SECONDS = 1.0  # work that is done sooner shows nothing
_LOG_SECONDS = 5.0  # between updates when they go to a log rather than a terminal


def report(message: str) -> None:
    print(PREFIX + message, file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        report(f"warning: {warning}")


@contextmanager
def showing_progress(task: str) -> Iterator[Callable[[float], None]]:
    """Gives a function to tell the fraction done."""
    from tqdm import tqdm  # the window's launch has no use for it

    with tqdm(
        desc=task,
        total=1.0,
        bar_format="{l_bar}{bar}| {elapsed}<{remaining}",
        leave=False,
        delay=_QUIET_SECONDS,
        miniters=0,
        mininterval=0.1 if sys.stderr.isatty() else _LOG_SECONDS,
    ) as bar:

        def tell(fraction: float) -> None:
            bar.update(min(max(fraction, 0.0), 1.0) - bar.n)

        yield tell
