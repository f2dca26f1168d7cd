"""The program that the download starts."""

import multiprocessing
import sys

from dotclock_debugger.cli import main
from dotclock_debugger.cli.display import TRIAL_FLAG

if __name__ == "__main__":
    multiprocessing.freeze_support()
    if sys.argv[1:] == [TRIAL_FLAG]:
        from PySide6.QtGui import QGuiApplication

        QGuiApplication([])  # it aborts the process if there is no display
    else:
        sys.exit(main())
