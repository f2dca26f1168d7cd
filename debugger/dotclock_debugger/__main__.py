"""`python -m dotclock_debugger` is the `dotclock` command."""

import sys

from dotclock_debugger.cli.dispatch import main

sys.exit(main())
