"""The program's variables: their values, their past, and the search for one that has no name."""

from dotclock.analysis.variables.past import ValueHistory, value_history
from dotclock.analysis.variables.search import COMPARISONS, MemorySearch
from dotclock.analysis.variables.value import Value, check_expression, evaluate, read_value
