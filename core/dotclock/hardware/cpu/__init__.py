"""The SM83, as a state machine over M-cycles.

`microcode` lists each instruction's M-cycles, `cpu` carries one out, and `alu` does the sums.
"""
