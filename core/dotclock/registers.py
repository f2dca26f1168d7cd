"""The I/O registers of the DMG and the CGB, under their Pan Docs names."""

REGISTERS: dict[int, str] = {
    0xFF00: "P1",
    0xFF01: "SB",
    0xFF02: "SC",
    0xFF04: "DIV",
    0xFF05: "TIMA",
    0xFF06: "TMA",
    0xFF07: "TAC",
    0xFF0F: "IF",
    0xFF10: "NR10",
    0xFF11: "NR11",
    0xFF12: "NR12",
    0xFF13: "NR13",
    0xFF14: "NR14",
    0xFF16: "NR21",
    0xFF17: "NR22",
    0xFF18: "NR23",
    0xFF19: "NR24",
    0xFF1A: "NR30",
    0xFF1B: "NR31",
    0xFF1C: "NR32",
    0xFF1D: "NR33",
    0xFF1E: "NR34",
    0xFF20: "NR41",
    0xFF21: "NR42",
    0xFF22: "NR43",
    0xFF23: "NR44",
    0xFF24: "NR50",
    0xFF25: "NR51",
    0xFF26: "NR52",
    0xFF40: "LCDC",
    0xFF41: "STAT",
    0xFF42: "SCY",
    0xFF43: "SCX",
    0xFF44: "LY",
    0xFF45: "LYC",
    0xFF46: "DMA",
    0xFF47: "BGP",
    0xFF48: "OBP0",
    0xFF49: "OBP1",
    0xFF4A: "WY",
    0xFF4B: "WX",
    0xFF4C: "KEY0",
    0xFF4D: "KEY1",
    0xFF4F: "VBK",
    0xFF50: "BANK",
    0xFF51: "HDMA1",
    0xFF52: "HDMA2",
    0xFF53: "HDMA3",
    0xFF54: "HDMA4",
    0xFF55: "HDMA5",
    0xFF56: "RP",
    0xFF68: "BCPS",
    0xFF69: "BCPD",
    0xFF6A: "OCPS",
    0xFF6B: "OCPD",
    0xFF6C: "OPRI",
    0xFF70: "SVBK",
    0xFF76: "PCM12",
    0xFF77: "PCM34",
    0xFFFF: "IE",
}

# Pan Docs gives these registers two names.
_SECOND_NAMES = {
    "JOYP": 0xFF00,
    "SYS": 0xFF4C,
    "SPD": 0xFF4D,
    "BGPI": 0xFF68,
    "BGPD": 0xFF69,
    "OBPI": 0xFF6A,
    "OBPD": 0xFF6B,
    "WBK": 0xFF70,
}

ADDRESSES: dict[str, int] = {name: address for address, name in REGISTERS.items()} | _SECOND_NAMES


def register_address(name: str) -> int | None:
    """The address of "LCDC", "lcdc" or "rLCDC"; None if no register has that name."""
    name = name.upper()
    return ADDRESSES.get(name) or ADDRESSES.get(name.removeprefix("R"))


def name_address(address: int) -> str:
    """A register's name, or else the number, as in "$8000"."""
    return REGISTERS.get(address) or f"${address:04X}"
