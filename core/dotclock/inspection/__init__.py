"""One dot, frozen and decoded: the CPU, the PPU, video memory, code and events."""
