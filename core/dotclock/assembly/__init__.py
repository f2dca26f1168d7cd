"""The SM83 assembler and disassembler. Private: see `dotclock.__all__`."""
