"""The functions of `fast/wide.py` as LLVM's own operations, which it finds poorly by itself."""

from collections.abc import Callable
from typing import Any

from llvmlite import ir

from dotclock.hardware.fast import wide
from dotclock.hardware.jit.extension import field_pointer, tag
from dotclock.hardware.ppu.lcd import Picture
from dotclock.hardware.ppu.oam_scan import OBJECTS
from dotclock.hardware.ppu.ppu import Ppu

_BIT, _WORD, _INT, _LONG = (ir.IntType(bits) for bits in (1, 16, 32, 64))
_PROCEDURE = ir.FunctionType(ir.VoidType(), [])


def _vector(kind: Any, values: list[int]) -> Any:
    return ir.Constant(ir.VectorType(kind, len(values)), values)


def _spread(builder: Any, value: Any, kind: Any, lanes: int, part: int = 0) -> Any:
    """One part of a 64-bit value, counted from the lowest, in every lane."""
    parts = builder.bitcast(value, ir.VectorType(kind, 64 // kind.width))
    return builder.shuffle_vector(parts, parts, _vector(_INT, [part] * lanes))


def _bits(builder: Any, value: Any, top: int) -> Any:
    """Eight of them, from bit `top` down."""
    masks = _vector(_WORD, [1 << top - column for column in range(8)])
    set_bits = builder.and_(_spread(builder, value, _WORD, 8), masks)
    return builder.icmp_unsigned("==", set_bits, masks)


def _put_pixels(builder: Any, picture: Any, at: Any, planes: Any, chosen: Any, colors: Any) -> None:
    low, high = _bits(builder, planes, 7), _bits(builder, planes, 15)
    colors = builder.and_(colors, _LONG(0x7FFF_7FFF_7FFF_7FFF))
    c0, c1, c2, c3 = (_spread(builder, colors, _WORD, 8, index) for index in range(4))
    new = builder.select(high, builder.select(low, c3, c2), builder.select(low, c1, c0))
    start = builder.gep(field_pointer(builder, Picture, picture, "pixels"), [builder.add(at, at)])
    place = builder.bitcast(start, new.type.as_pointer())
    old = builder.load(place, align=2)
    mixed = builder.select(_bits(builder, chosen, 7), new, old)
    for access in (old, builder.store(mixed, place, align=2)):
        tag(builder, access, "Picture.pixels")


def _objects_near(builder: Any, ppu: Any, line: Any) -> Any:
    shape = ir.VectorType(_INT, OBJECTS)
    oam = builder.bitcast(field_pointer(builder, Ppu, ppu, "oam"), shape.as_pointer())
    entries = builder.load(oam, align=1)
    tag(builder, entries, "Ppu.oam")
    ys = builder.and_(entries, _vector(_INT, [0xFF] * OBJECTS))
    rows = builder.sub(_spread(builder, builder.add(line, _LONG(16)), _INT, OBJECTS), ys)
    near = builder.icmp_unsigned("<", rows, _vector(_INT, [16] * OBJECTS))
    return builder.zext(builder.bitcast(near, ir.IntType(OBJECTS)), _LONG)


def _lowest_bit(builder: Any, bits: Any) -> Any:
    return builder.cttz(bits, _BIT(0))


def _seldom(builder: Any) -> None:
    nothing = builder.module.declare_intrinsic("llvm.sideeffect", (), _PROCEDURE)
    set.add(builder.call(nothing, []).attributes, "cold")  # which llvmlite's own `add` refuses


LOWERINGS: dict[Callable[..., Any], Callable[..., Any]] = {
    wide.put_pixels: _put_pixels,
    wide.objects_near: _objects_near,
    wide.seldom: _seldom,
    wide.lowest_bit: _lowest_bit,
}
