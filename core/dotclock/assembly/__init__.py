"""An SM83 assembler and disassembler, in RGBDS syntax, over one opcode table."""

from dotclock.assembly.assembler import assemble
from dotclock.assembly.disassembler import Instruction, disassemble
from dotclock.assembly.errors import AssemblyError, LineError
from dotclock.assembly.expressions import Evaluator
from dotclock.assembly.in_place import assemble_at
from dotclock.assembly.instructions import MNEMONICS, Match, encode, match_instruction
from dotclock.assembly.opcodes import OPCODES, Flow
from dotclock.assembly.program import Label, Program
from dotclock.assembly.text import first_word, is_string, read_lines, split

__all__ = ["AssemblyError", "Flow", "Instruction", "Label", "Program", "assemble", "disassemble"]
