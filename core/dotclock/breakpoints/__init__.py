"""What a run waits for or notes down: triggers, conditions and the program's messages."""

from dotclock.breakpoints.breakpoint import Breakpoint
from dotclock.breakpoints.conditions import ConditionError, compile_condition, compile_value
from dotclock.breakpoints.log import Log, Message
from dotclock.breakpoints.lookout import Lookout, Triggers, make_breakpoint
from dotclock.breakpoints.places import RAM_FOR_CODE, change_watches
from dotclock.breakpoints.program_messages import LD_D_D, MessageReader, has_messages
from dotclock.breakpoints.terms import Term, TermError, fold, run_program, variable_term
from dotclock.breakpoints.triggers import INSIDE_AN_INSTRUCTION, LD_B_B, NAME, Trigger
from dotclock.breakpoints.watches import BLOCKED, LOCKABLE, Program, Watch, WatchSet
