"""An SM83 assembler and disassembler, in RGBDS syntax, over one opcode table."""

from dotclock.assembly.assembler import assemble
from dotclock.assembly.disassembler import Instruction, disassemble
from dotclock.assembly.errors import AssemblyError
from dotclock.assembly.opcodes import OPCODES, Flow
from dotclock.assembly.program import Label, Program

__all__ = ["AssemblyError", "Flow", "Instruction", "Label", "Program", "assemble", "disassemble"]
