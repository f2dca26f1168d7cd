"""What a variable is and where it lies, and SDCC's records that say so."""

import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from typing import NamedTuple

from dotclock.formats.symbols import Symbols

_NAMED = r"(G|F[^$]*|L[^$]*)\$([^$]+)\$(\d{1,4})(?:_\d+)?\$(\d{1,6})"
_TYPED = r"\(\{(\d{1,5})\}([^:()]{0,200}):([SU])\)"
_SYMBOL = re.compile(rf"S:{_NAMED}{_TYPED},(\w),(\d),(-?\d{{1,5}})(?:,\[(.*)\])?\s*")
_ADDRESS = re.compile(rf"L:{_NAMED}:([0-9A-Fa-f]{{1,8}})\s*")
_STRUCT = re.compile(r"T:F([^$]*)\$([^[]+)\[(.*)\]\s*")
_MEMBER = re.compile(rf"\(\{{(\d{{1,5}})\}}S:S\$([^$]+)\$[^(]*{_TYPED}")
_ARRAY = re.compile(r"DA(\d{1,5})d?")
_BITS = re.compile(r"SB(\d\d?)\$(\d\d?)")
_SIZES = {"SC": 1, "SS": 2, "SI": 2, "SL": 4, "SF": 4, "SX": 1, "": 1}


class Form(Enum):
    INTEGER = auto()
    FLOAT = auto()
    POINTER = auto()
    ARRAY = auto()
    STRUCT = auto()
    OPAQUE = auto()  # a function, or void


@dataclass(frozen=True, eq=False)
class Type:
    name: str
    size: int  # in bytes; 0 if it is not known
    form: Form = Form.INTEGER
    signed: bool = False
    target: "Type | None" = None  # an array's element, or what a pointer points to
    bits: tuple[int, int] | None = None  # a bit field's lowest bit and width
    members: dict[str, tuple[int, "Type"]] = field(default_factory=dict, repr=False)  # by offset


BYTE = Type("byte", 1)


class Variable(NamedTuple):
    name: str
    type: Type
    module: str = ""  # if it is static or local
    function: str = ""  # if it is local
    level: int = 0  # how deep its block is nested
    block: int = 0  # a function's blocks are numbered as they open
    bank: int | None = None
    address: int | None = None
    stack: int | None = None  # its distance from the function's return address
    registers: str = ""


def read_variables(records: Iterable[str], symbols: Symbols) -> dict[str, list[Variable]]:
    """By name. Each file that declares a variable has a record of it, and the fullest counts."""
    addresses, declared, module = dict[tuple[str, ...], int](), [], ""
    structs: dict[tuple[str, str], Type] = {}
    members = []
    for record in records:
        if record.startswith("M:"):
            module = record[2:].strip()
        elif found := _ADDRESS.fullmatch(record):
            addresses[found.groups()[:4]] = int(found[5], 16)
        elif (found := _SYMBOL.fullmatch(record)) and not found[6].startswith("DF"):
            declared.append((module, found))
        elif found := _STRUCT.fullmatch(record):
            listed = _MEMBER.findall(found[3])
            extent = max((int(member[0]) + int(member[2]) for member in listed), default=0)
            name = "struct" if found[2].startswith("__") else f"struct {found[2]}"
            structs[found[1], found[2]] = struct = Type(name, extent, Form.STRUCT)
            members += [(found[1], struct, member) for member in listed]
    for module, struct, (offset, name, size, chain, sign) in members:
        struct.members[name] = int(offset), _type(int(size), chain, sign, module, structs)
    best: dict[tuple[str, ...], Variable] = {}
    for module, found in sorted(declared, key=lambda each: int(each[1][5])):
        scope, name, level, block, size, chain, sign, _, on_stack, distance, held = found.groups()
        variable = Variable(
            name,
            _type(int(size), chain, sign, module, structs),
            module="" if scope == "G" else module,
            function=scope[1:].rpartition(".")[2] if scope[0] == "L" else "",
            level=int(level),
            block=int(block),
            stack=int(distance) if on_stack == "1" else None,
            registers="".join(reversed((held or "").split(","))).upper(),
        )
        place, label = addresses.get(found.groups()[:4]), symbols.get(f"_{name}")
        if place is None and scope == "G" and label:  # a library's, such as GBDK's shadow_OAM
            place = (label.bank or 0) << 16 | label.address & 0xFFFF
        if place is not None:
            bank, address = divmod(place, 0x10000)
            banked = bank or 0xA000 <= address < 0xC000
            variable = variable._replace(bank=bank if banked else None, address=address)
        if variable.function or variable.address is not None:
            best[found.groups()[:4]] = variable
    variables = defaultdict[str, list[Variable]](list)
    for variable in best.values():
        variables[variable.name].append(variable)
    return dict(variables)


def _type(
    size: int, chain: str, sign: str, module: str, structs: dict[tuple[str, str], Type]
) -> Type:
    """The chain reads from the outside in: DA3d,DG,SC is an array of three pointers to char."""
    first, _, rest = chain.partition(",")
    if found := _ARRAY.fullmatch(first):
        count = int(found[1])
        element = _type(size // count if count else 0, rest, sign, module, structs)
        base, bracket, bounds = element.name.partition("[")
        name = f"{base}[{count or ''}]{bracket}{bounds}"
        return Type(name, element.size * count, Form.ARRAY, target=element)
    if first in ("DF", "SV"):
        return Type("function" if first == "DF" else "void", 0, Form.OPAQUE)
    if first.startswith("D"):
        target = _type(0, rest, sign, module, structs)
        return Type(f"{target.name} *", 2, Form.POINTER, target=target)
    if first.startswith("ST"):
        return structs.get((module, first[2:])) or Type(f"struct {first[2:]}", size, Form.STRUCT)
    size = size or _SIZES.get(first, 0)
    if first == "SF" or not 1 <= size <= 8:
        return Type("float", 4, Form.FLOAT) if first == "SF" else Type(first, size, Form.OPAQUE)
    signed = sign == "S" and first != ""
    integer = Type(f"{'' if signed else 'u'}int{8 * size}_t" if first else "bool", size)
    if found := _BITS.fullmatch(first):
        lowest, width = int(found[1]), min(max(int(found[2]), 1), 32)
        integer = replace(integer, name=f"{integer.name}:{width}", bits=(lowest, width))
    return replace(integer, signed=signed)
