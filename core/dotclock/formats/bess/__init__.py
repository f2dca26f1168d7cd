"""Best Effort Save States, which SameBoy, BGB and Emulicious read and write.

`blocks` is the file's layout; `exporting` and `importing` translate to and from the machine.
"""
