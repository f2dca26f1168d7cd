"""Tells the steps of one dot in which the CPU does nothing, as it does in most of them."""

from dotclock_debugger.engine.sample import Sample


class IdleDots:
    """After such a step the stack, and the instruction under way, are as they were."""

    def __init__(self) -> None:
        self._clock = 0
        self._state: object = None

    def __call__(self, sample: Sample, *inputs: object) -> bool:
        """Whether it is one since the last call, with the same `inputs`."""
        moment, cpu = sample.moment, sample.moment.cpu
        banks = moment.memory.bank_at(cpu.pc), moment.memory.bank_at(cpu.sp)
        edits = [edit for edit in sample.edits if edit.clock <= moment.clock]
        state = cpu, banks, moment.double_speed, sample.future, edits, moment.symbols.labels, inputs
        idle = abs(moment.clock - self._clock) == 1 and state == self._state
        self._clock, self._state = moment.clock, state
        return idle
