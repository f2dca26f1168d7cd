"""The chips beside the CPU and the PPU, on one dot."""
