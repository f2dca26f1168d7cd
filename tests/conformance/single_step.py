"""SingleStepTests: 1,000 trials an opcode, run by the compiled CPU on 64 KiB of plain memory.

Registers, memory and each M-cycle's access are compared. The trials start with the opcode's
fetch, which the chip does in the last M-cycle of the instruction before, so they end just ahead
of the next fetch. They part from the hardware in three ways, which are not held against the CPU:

- They give HALT and STOP two idle M-cycles. The chip fetches, then sleeps until it is woken.
- In an idle M-cycle they repeat the last address. The chip shows the register that it counts,
  which is what corrupts OAM.
- They keep a flag `ei` for EI's delay. It is compared as part of IME.
"""

import json
from itertools import chain
from pathlib import Path
from typing import Annotated

import numpy as np

from dotclock.hardware.cpu.cpu import Cpu, Sleep, bus_address, byte_out, current_step, finish_cycle
from dotclock.hardware.cpu.microcode import STEPS, Access
from dotclock.hardware.interrupts import Interrupts
from dotclock.hardware.jit.loader import Entry
from dotclock.hardware.record import (
    Array,
    Byte,
    Record,
    Row,
    Table,
    Word,
    attach,
    compiled,
    dtype_of,
)
from tests.conformance.cases import Case

CHECK = "single-step"

_NO_FILE = bytes.fromhex("CB D3 DB DD E3 E4 EB EC ED F4 FC FD")  # the prefix, and illegal opcodes
_SLEEPERS = ("10", "76")
_REGISTERS = (*"bcdehlfa", "sp", "pc", "ime")
_SP, _PC, _IME = 8, 9, 10
_MOST = 8  # bytes of memory, or M-cycles, in a trial
_ACCESSES = {"---": Access.NONE, "r-m": Access.READ, "-wm": Access.WRITE}


class Trial(Row):
    """Holds the state before, and then the state after."""

    registers: Annotated[Array[Word], len(_REGISTERS)]
    memory: Annotated[Array[Word], 2 * _MOST]  # address, value
    cycles: Annotated[Array[Word], 3 * _MOST]  # access, address, value
    cycle_count: Byte


class Bench(Record):
    cpu: Cpu
    interrupts: Interrupts
    memory: Annotated[Array[Byte], 0x10000]
    trials: Table[Trial]


@compiled
def _run_cycle(bench: Bench, trial: Trial) -> bool:
    """Says whether that was a fetch."""
    step = current_step(bench.cpu)
    address = bus_address(bench.cpu, step)
    if step.access == Access.WRITE:
        bench.memory[address] = byte_out(bench.cpu, step)
    fetches = step.access >= Access.FETCH
    if not fetches or trial.cycle_count == 0:
        if step.access != Access.NONE:
            trial.cycles[3 * trial.cycle_count] = Access.READ if fetches else step.access
            trial.cycles[3 * trial.cycle_count + 1] = address
            trial.cycles[3 * trial.cycle_count + 2] = bench.memory[address]
        trial.cycle_count += 1
    trial.registers[_PC] = address
    finish_cycle(bench.cpu, bench.interrupts, step, address, bench.memory[address])
    return fetches


@compiled
def run_trials(bench: Bench) -> int:
    cpu = bench.cpu
    for number in range(len(bench.trials)):
        trial = bench.trials[number]
        for index in range(_SP):
            cpu.registers[index] = trial.registers[index]
        cpu.sp, cpu.pc = trial.registers[_SP], trial.registers[_PC]
        cpu.ime, cpu.sleep, cpu.place = trial.registers[_IME] != 0, Sleep.AWAKE, STEPS - 1
        for index in range(_MOST):
            bench.memory[trial.memory[2 * index]] = trial.memory[2 * index + 1]

        _run_cycle(bench, trial)
        while trial.cycle_count < _MOST and not _run_cycle(bench, trial):
            pass

        for index in range(_SP):
            trial.registers[index] = cpu.registers[index]
        trial.registers[_SP], trial.registers[_IME] = cpu.sp, int(cpu.ime)
        for index in range(_MOST):
            trial.memory[2 * index + 1] = bench.memory[trial.memory[2 * index]]
    return 0


ENTRY = Entry(run_trials)


def cases() -> list[Case]:
    names = [f"{opcode:02x}" for opcode in range(256) if opcode not in _NO_FILE]
    names += [f"cb {opcode:02x}" for opcode in range(256)]
    return [Case("single-step", "dmg", f"sm83/v1/{name}.json", CHECK) for name in names]


def _pack(states: list[dict]) -> np.ndarray:
    trials = np.zeros(len(states), dtype_of(Trial))
    trials["registers"] = [[state[name] for name in _REGISTERS] for state in states]
    trials["registers"][:, _IME] |= np.array([state.get("ei", 0) for state in states], np.uint16)
    # A short list repeats, where padding would name an address that the trial does not.
    trials["memory"] = [([*chain(*sorted(state["ram"]))] * _MOST)[: 2 * _MOST] for state in states]
    return trials


def _pack_cycles(cycles: list[list]) -> list[int]:
    flat = []
    for address, value, pins in cycles:
        flat += (0, 0, 0) if pins == "---" else (_ACCESSES[pins], address, value)
    return flat + [0] * (3 * _MOST - len(flat))


def run_file(path: Path) -> str | None:
    """Why the opcode fails, or None."""
    tests = json.loads(path.read_bytes())
    trials = _pack([test["initial"] for test in tests])
    expected = _pack([test["final"] for test in tests])
    expected["cycles"] = [_pack_cycles(test["cycles"]) for test in tests]
    expected["cycle_count"] = [1 if path.stem in _SLEEPERS else len(t["cycles"]) for t in tests]
    bench = Bench()
    attach(bench.trials, trials)
    ENTRY(bench)

    wrong = np.flatnonzero(trials != expected)
    if not wrong.size:
        return None
    got, wanted = trials[wrong[0]], expected[wrong[0]]
    parts = [name for name in got.dtype.names if not np.array_equal(got[name], wanted[name])]
    return f"{wrong.size} trials fail, first '{tests[wrong[0]]['name']}' in {', '.join(parts)}"
