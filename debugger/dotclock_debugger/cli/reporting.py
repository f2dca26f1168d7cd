"""Errors, warnings and progress. They go to standard error, so that output can be piped."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

PREFIX = "dotclock: "
_CONTROL = re.compile(r"[\0-\x08\n-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")
_QUIET_SECONDS = 1.0  # work that is done sooner shows nothing
_LOG_SECONDS = 5.0  # between updates when they go to a log rather than a terminal


def one_line(text: str) -> str:
    """With each character that would steer a terminal spelled out, as a file's name may hold."""
    return _CONTROL.sub(lambda found: ascii(found[0])[1:-1], text)


def printable(text: str, words: Iterable[str] | None = None) -> str:
    """As `one_line`, but line breaks stay unless they come from the command line's `words`."""
    for part in re.split(r"[/\\.=]", "/".join(sys.argv if words is None else words)):
        if "\n" in part:
            text = text.replace(part, one_line(part))
    return "\n".join(map(one_line, text.split("\n")))


def report(message: str, words: Iterable[str] | None = None) -> None:
    print(PREFIX + printable(message, words), file=sys.stderr, flush=True)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        report(f"warning: {one_line(warning)}")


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
