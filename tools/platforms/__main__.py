"""Run dotclock as Windows under Wine, as ARM under qemu, and on the oldest Numba and Qt.

Each must give the same checksums as this machine. All but ARM also run the tests, and save a
picture of the window in build/platforms.
"""

import argparse
import os
import shlex
import sys
from pathlib import Path

from dotclock import DotclockError
from tools.platforms.arm import Arm
from tools.platforms.checksums import MARK, checksums
from tools.platforms.guest import Guest
from tools.platforms.oldest import Oldest
from tools.platforms.wine import Wine
from tools.project import ROOT, ToolError

_GUESTS = {guest.name: guest for guest in (Wine, Arm, Oldest)}
_CHECKS = ("checksums", "picture", "tests")


def _same_checksums(guest: Guest, roms: list[str], expected: list[str]) -> bool:
    status, output = guest.run([*guest.python(), "-m", "tools.platforms.checksums", *roms])
    found = [line for line in output.splitlines() if line.startswith(MARK)]
    for line in expected:
        if line not in found:
            print(f"expected {line}")
    return status == 0 and found == expected


def _takes_a_picture(guest: Guest) -> bool:
    picture = Path("build/platforms", f"{guest.name}.png")
    (ROOT / picture).parent.mkdir(parents=True, exist_ok=True)
    (ROOT / picture).unlink(missing_ok=True)
    capture = [*guest.python(), "-m", "dotclock_debugger", "--capture", str(picture)]
    status, _ = guest.run(["xvfb-run", "--auto-servernum", *capture])
    return status == 0 and (ROOT / picture).exists()


def _passes_the_tests(guest: Guest, arguments: str) -> bool:
    pytest = ["-m", "pytest", "-q", "-p", "no:cacheprovider", *shlex.split(arguments)]
    return guest.run([*guest.python(), *pytest])[0] == 0


def main() -> int:
    parser = argparse.ArgumentParser(prog="dev.py platforms", description=__doc__)
    add = parser.add_argument
    add("roms", nargs="*", metavar="ROM", help="more for the checksums, besides the demo")
    add("--only", action="append", choices=_GUESTS, help="by default, every platform")
    add("--check", action="append", choices=_CHECKS, help="by default, every check")
    add("--pytest", default="", metavar="ARGS", help="as in --pytest='-x tests/formats'")
    options = parser.parse_args()
    checks = options.check or _CHECKS
    roms = [os.path.relpath(rom, ROOT) for rom in options.roms]  # so that Wine finds them too
    results = {}
    try:
        if sys.platform != "linux":
            raise ToolError("this needs Debian or its like, on x86-64")
        expected = checksums(roms) if "checksums" in checks else []
        for name in options.only or _GUESTS:
            guest = _GUESTS[name]()
            guest.set_up()
            if "checksums" in checks:
                results[f"{name}: checksums"] = _same_checksums(guest, roms, expected)
            if "picture" in checks and guest.has_qt:
                results[f"{name}: picture"] = _takes_a_picture(guest)
            if "tests" in checks and guest.has_qt:
                results[f"{name}: tests"] = _passes_the_tests(guest, options.pytest)
        if not results:
            raise ToolError("on ARM there are only the checksums")
    except (ToolError, DotclockError, OSError) as error:
        print(f"dev.py platforms: {error}", file=sys.stderr)
        return 2
    for what, passed in results.items():
        print(f"{what:<20}{'passed' if passed else 'FAILED'}")
    return 0 if all(results.values()) else 1


if __name__ == "__main__":
    sys.exit(main())
