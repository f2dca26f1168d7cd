"""A program's labels, by name and by place."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

# Where each part of the address space starts. A label never describes an address in another.
_REGIONS = (0x0000, 0x4000, 0x8000, 0xA000, 0xC000, 0xD000, 0xE000, 0xFE00, 0xFF00, 0xFF80, 0xFFFF)
_ROM0, _ROMX, _VRAM, _SRAM, _WRAMX, _IO = 0x0000, 0x4000, 0x8000, 0xA000, 0xD000, 0xFF00
_SWITCHED = (_ROMX, _VRAM, _SRAM, _WRAMX)
_REMEMBERED = 4096
BOOT_BANK = -1  # the bank of a label in the boot ROM
LAST_BANK = 0xFFFFFFFF


class Symbol(NamedTuple):
    name: str
    bank: int | None  # None: the file gives no bank, so the label holds in every bank
    address: int


class Symbols(Mapping[str, Symbol]):
    """Symbols by name. Of several with one name, the first answers to it."""

    def __init__(
        self,
        labels: Iterable[Symbol] = (),
        *,
        constants: Iterable[Symbol] = (),
        warnings: Iterable[str] = (),
        paths: Iterable[Path] = (),
        sizes: Mapping[str, int] | None = None,
    ) -> None:
        """`constants` can be looked up by name, but never name an address."""
        self.labels = tuple(labels)
        self.warnings = tuple(warnings)
        self.paths = tuple(paths)  # the files that were read
        self.sizes = dict(sizes or {})  # of the few labels that are known to end
        self._by_name: dict[str, Symbol] = {}
        for symbol in (*self.labels, *constants):
            self._by_name.setdefault(symbol.name, symbol)
        self._floors: dict[tuple[int, int], tuple[int, tuple[str, ...]]] = {}

    def __getitem__(self, name: str) -> Symbol:
        return self._by_name[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._by_name)

    def __len__(self) -> int:
        return len(self._by_name)

    def __repr__(self) -> str:
        return f"<Symbols: {len(self)}>"

    def at(self, bank: int, address: int) -> tuple[str, ...]:
        """Every label of exactly this place, the best one to show first."""
        place, names = self._floor(bank, address)
        return names if place == address else ()

    def nearest(self, bank: int, address: int) -> tuple[str, int] | None:
        """The last label at or before this place in its bank, and the distance from it."""
        place, names = self._floor(bank, address)
        if not names or (place != address and _region(address) == _IO):
            return None
        return names[0], address - place

    def describe(self, bank: int, address: int) -> str | None:
        """The place as `Main` or `Main+$1C`; None if no label comes before it."""
        if (nearest := self.nearest(bank, address)) is None:
            return None
        name, offset = nearest
        return f"{name}+${offset:X}" if offset else name

    def _floor(self, bank: int, address: int) -> tuple[int, tuple[str, ...]]:
        """The last labelled place up to this one. Views ask about the same few on every step."""
        if (found := self._floors.get((bank, address))) is None:
            if len(self._floors) >= _REMEMBERED:
                self._floors.clear()
            found = self._floors[bank, address] = self._search(bank, address)
        return found

    def _search(self, bank: int, address: int) -> tuple[int, tuple[str, ...]]:
        region = _region(address)
        best: tuple[int, tuple[str, ...]] = (-1, ())
        for key in (_lookup_bank(region, bank), None):
            addresses, names = self._by_place.get((region, key), ([], {}))
            for index in reversed(range(bisect_right(addresses, address))):
                place = addresses[index]
                reaching = [n for n in names[place] if address - place < self.sizes.get(n, 0x10000)]
                if reaching and place >= best[0]:
                    earlier = best[1] if place == best[0] else ()
                    best = place, tuple(dict.fromkeys((*earlier, *reaching)))
                if reaching:
                    break
        return best

    @cached_property
    def _by_place(self) -> dict[tuple[int, int | None], tuple[list[int], dict[int, list[str]]]]:
        banks: dict[tuple[int, int | None], dict[int, list[str]]] = defaultdict(dict)
        for name, bank, address in sorted(self.labels, key=_obscurity):
            region = _region(address)
            if bank == 0 and region == _ROMX:  # linked as one 32 KiB block
                bank = 1
            key = None if bank is None else _lookup_bank(region, bank)
            banks[region, key].setdefault(address, []).append(name)
        return {key: (sorted(names), names) for key, names in banks.items()}


def is_switched(address: int) -> bool:
    """Whether a program chooses the bank that appears at `address`."""
    return _region(address) in _SWITCHED


def _region(address: int) -> int:
    return _REGIONS[bisect_right(_REGIONS, address) - 1]


def _lookup_bank(region: int, bank: int) -> int:
    if region == _WRAMX:
        return max(bank, 1)  # SVBK 0 selects bank 1, and linkers for the DMG call it 0
    return bank if region == _ROM0 or region in _SWITCHED else 0


def _obscurity(symbol: Symbol) -> tuple[bool, bool, bool]:
    """Ranks the labels of one place: the start of something before the end of what precedes."""
    name = symbol.name
    return name.startswith("__") or "$" in name, name.lower().endswith("end"), "." in name
