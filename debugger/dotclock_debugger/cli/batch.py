"""One subcommand's work on several ROMs, each in a process of its own."""

import argparse
import io
import multiprocessing
import signal
from collections.abc import Callable, Iterator
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from contextlib import redirect_stderr
from pathlib import Path
from typing import TypeVar

from dotclock import DotclockError
from dotclock_debugger.cli.reporting import PREFIX, report
from dotclock_debugger.cli.start import prepare_core

T = TypeVar("T")


def for_each_rom(
    work: Callable[[argparse.Namespace], T], arguments: argparse.Namespace, roms: list[Path]
) -> Iterator[T | DotclockError]:
    """In the order of `roms`. One that fails does not keep the others from their turn."""
    prepare_core()  # once, and not in each process
    pool = ProcessPoolExecutor(
        min(arguments.jobs, len(roms)),
        multiprocessing.get_context("spawn"),
        signal.signal,
        (signal.SIGINT, signal.SIG_IGN),
    )
    others, futures = set(multiprocessing.active_children()), []
    try:
        each = (argparse.Namespace(**{**vars(arguments), "rom": rom}) for rom in roms)
        futures = [pool.submit(_quietly, work, it) for it in each]
        for rom, future in zip(roms, futures, strict=True):
            try:
                result, messages = future.result()
            except BrokenExecutor:
                result, messages = f"{rom}: a process ended before it had an answer", []
            for message in messages:
                report(message)
            yield DotclockError(result) if isinstance(result, str) else result
    finally:
        # A pool that is not waited for leaves its semaphores behind, and Python warns of that.
        pool.shutdown(wait=all(it.done() for it in futures), cancel_futures=True)
        for process in set(multiprocessing.active_children()) - others:
            process.terminate()


def _quietly(
    work: Callable[[argparse.Namespace], T], arguments: argparse.Namespace
) -> tuple[T | str, list[str]]:
    """The result or the error, and the warnings without the progress bars between them."""
    result: T | str
    with redirect_stderr(io.StringIO()) as said:
        try:
            result = work(arguments)
        except DotclockError as error:
            result = str(error)
    lines = said.getvalue().splitlines()
    return result, [it.removeprefix(PREFIX) for it in lines if it.startswith(PREFIX)]
