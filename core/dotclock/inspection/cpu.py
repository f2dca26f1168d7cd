"""The CPU's registers, to read and to edit."""

from dataclasses import dataclass

from dotclock.hardware.bus import peek
from dotclock.hardware.cpu.cpu import Sleep, routine
from dotclock.hardware.cpu.microcode import DISPATCH, STEPS
from dotclock.hardware.machine import Console

BYTE_REGISTERS = "bcdehlfa"  # in the order of `Cpu.registers`
PAIRS = ("af", "bc", "de", "hl")
REGISTER_LIMITS = {
    **dict.fromkeys("afbcdehl", 0xFF),
    **dict.fromkeys((*PAIRS, "sp", "pc"), 0xFFFF),
    "ime": 1,
}
_STATES = {
    Sleep.AWAKE: "running",
    Sleep.HALTED: "halted",
    Sleep.STOPPED: "stopped",
    Sleep.LOCKED: "locked",
}


@dataclass(frozen=True, repr=False)
class CpuState:
    b: int
    c: int
    d: int
    e: int
    h: int
    l: int  # noqa: E741
    f: int
    a: int
    sp: int
    pc: int  # where the instruction under way starts, or the one that an interrupt puts off
    ime: bool
    state: str  # "running", "interrupted", "waiting for DMA", "halted", "stopped" or "locked"
    cycle: int  # M-cycles of the instruction that have run; 0 when it has only been fetched
    fault: str | None  # why it is locked
    switching_speed: bool  # which is why it is halted

    @property
    def af(self) -> int:
        return self.a << 8 | self.f

    @property
    def bc(self) -> int:
        return self.b << 8 | self.c

    @property
    def de(self) -> int:
        return self.d << 8 | self.e

    @property
    def hl(self) -> int:
        return self.h << 8 | self.l

    @property
    def flags(self) -> str:
        """Such as "Z--C"."""
        return "".join(flag if self.f & 0x80 >> n else "-" for n, flag in enumerate("ZNHC"))

    def __repr__(self) -> str:
        words = " ".join(f"{name}=${getattr(self, name):04X}" for name in (*PAIRS, "sp", "pc"))
        return f"<CpuState {words} {self.state}>"


def cpu_state(console: Console) -> CpuState:
    cpu = console.cpu
    state, cycle, fault = _STATES[Sleep(cpu.sleep)], 0, None
    if cpu.sleep == Sleep.LOCKED:
        fault = f"The illegal opcode ${routine(cpu):02X} at ${cpu.instruction:04X} locked the CPU."
    elif cpu.sleep == Sleep.AWAKE:
        if cpu.place % STEPS != STEPS - 1:
            cycle = cpu.place % STEPS + (0x100 <= routine(cpu) < DISPATCH)
        if console.vram_dma.copying:
            state = "waiting for DMA"
        elif routine(cpu) == DISPATCH:
            state = "interrupted"
    b, c, d, e, h, low, f, a = bytes(cpu.registers)[:8]
    doing = state, cycle, fault, console.speed_switch_wait != 0
    return CpuState(b, c, d, e, h, low, f, a, cpu.sp, cpu.instruction, cpu.ime, *doing)


def set_register(console: Console, name: str, value: int) -> None:
    cpu = console.cpu
    if name in PAIRS:
        set_register(console, name[0], value >> 8)
        set_register(console, name[1], value & 0xFF)
    elif name == "sp":
        cpu.sp = value
    elif name == "ime":
        cpu.ime = bool(value)
    elif name == "pc":  # abandons the instruction under way, and wakes the CPU
        cpu.instruction, cpu.pc = value, (value + 1) & 0xFFFF
        cpu.place, cpu.sleep = peek(console, value) * STEPS, Sleep.AWAKE
        console.speed_switch_wait, console.ppu.cut_off = 0, False
    else:
        cpu.registers[BYTE_REGISTERS.index(name)] = value & 0xF0 if name == "f" else value
