"""The program's variables: their values, their past, and the search for one that has no name."""

from dotclock.analysis.variables.past import ValueHistory, joined, moment_of_change, value_history
from dotclock.analysis.variables.pointing import value_at
from dotclock.analysis.variables.search import Candidate, MemorySearch
from dotclock.analysis.variables.value import Value, check_expression, evaluate, read_value
