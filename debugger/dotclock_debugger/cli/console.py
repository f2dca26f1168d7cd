"""Messages for the user. They go to standard error, so that output can be piped."""

import sys


def report(message: str) -> None:
    print(f"dotclock: {message}", file=sys.stderr, flush=True)
