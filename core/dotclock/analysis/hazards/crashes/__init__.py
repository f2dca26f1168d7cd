"""A program that has lost its way, and the instruction that began it.

`guard` judges the probe's suspects as the program runs, `cause` goes back from the first guilty
one, and both ask `leads` what is wrong with a jump, a return or the stack.
"""

from dotclock.analysis.hazards.crashes.cause import Crash, find_cause, find_crash, run_to_crash
from dotclock.analysis.hazards.crashes.guard import Guard
