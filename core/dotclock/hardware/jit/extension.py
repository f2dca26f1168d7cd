"""Teaches Numba our records, arrays and compiled functions. All three are bare pointers.

Numba's own structured arrays would do, but they read a byte as unsigned (so `a - b` wraps at
2**64) and give each nested array a shape and strides that take long to compile away.
"""

import ctypes
import functools
import operator
import os
from collections.abc import Callable
from typing import Any, get_type_hints

from llvmlite import ir
from numba.core import cgutils, imputils, types
from numba.core.datamodel import models, register_default
from numba.core.typeconv import Conversion
from numba.core.typing import templates
from numba.core.typing.typeof import typeof_impl

from dotclock.hardware.record import RECORDS, Record, TableHandle, fields

CHECK_BOUNDS = os.environ.get("NUMBA_BOUNDSCHECK") == "1"
_BYTE, _LONG = ir.IntType(8), ir.IntType(64)
_POINTER = _BYTE.as_pointer()
_SAVES_NO_REGISTER = "preserve_nonecc"  # a calling convention
_UNSIGNED = (ctypes.c_uint8, ctypes.c_uint16)


class RecordType(types.Type):
    def __init__(self, record: type[Record]) -> None:
        self.record = record
        super().__init__(f"{record.__module__}.{record.__name__}")

    def can_convert_to(self, context: Any, other: Any) -> Any:
        """A record may stand for the one that it extends."""
        extends = isinstance(other, RecordType) and issubclass(self.record, other.record)
        return Conversion.safe if extends else None


class ArrayType(types.Type):
    """An array or a table. `home` names the field, since two fields never share memory."""

    def __init__(self, ctype: Any, home: str) -> None:
        self.is_table = issubclass(ctype, TableHandle)
        self.item = ctype.item if self.is_table else ctype._type_
        self.length = 0 if self.is_table else ctype._length_
        self.home = home
        super().__init__(f"{home}[{self.item.__name__} * {self.length}]")


class CompiledType(types.Opaque, types.Callable):
    """A compiled function. It is called by name, so each one is translated once, on its own."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        super().__init__(symbol(function))

    def get_call_type(self, context: Any, args: Any, kws: Any) -> Any:
        wanted = signature(self.function)
        fits = all(context.can_convert(a, b) for a, b in zip(args, wanted.args, strict=True))
        return wanted if fits and not kws else None

    def get_call_signatures(self) -> Any:
        return [signature(self.function)], False

    def get_impl_key(self, sig: Any) -> Any:
        return self.function


for _kind in (RecordType, ArrayType, CompiledType):
    register_default(_kind)(models.OpaqueModel)


def symbol(function: Callable[..., Any]) -> str:
    return f"{function.__module__}.{function.__name__}"


@functools.cache
def signature(function: Callable[..., Any]) -> Any:
    def numba_type(hint: Any) -> Any:
        if issubclass(hint, Record):
            return RecordType(hint)
        return {type(None): types.none, bool: types.boolean}.get(hint, types.int64)

    hints = get_type_hints(function, {**RECORDS, **function.__globals__})
    return numba_type(hints.pop("return"))(*map(numba_type, hints.values()))


def declare(function: Callable[..., Any]) -> None:
    """Let other compiled functions call `function`."""
    sig = signature(function)

    def call(context: Any, builder: Any, _: Any, args: Any) -> Any:
        convention = context.call_conv
        shape = convention.get_function_type(sig.return_type, sig.args)
        callee = cgutils.get_or_insert_function(builder.module, shape, symbol(function))
        status, result = convention.call_function(builder, callee, sig.return_type, sig.args, args)
        if CHECK_BOUNDS:
            with cgutils.if_unlikely(builder, status.is_error):
                convention.return_exc(builder)
        return result

    def call_by_value(context: Any, builder: Any, _: Any, args: Any) -> Any:
        """Numba's functions return through memory, so the one that stays is wrapped around it."""
        shape = ir.FunctionType(context.get_value_type(sig.return_type), [it.type for it in args])
        wrapper = cgutils.get_or_insert_function(builder.module, shape, f"{symbol(function)}.call")
        if wrapper.is_declaration:
            wrapper.linkage = "weak_odr"
            wrapper.attributes.add("noinline")
            inside = ir.IRBuilder(wrapper.append_basic_block())
            inside.ret(call(context, inside, sig, wrapper.args))
        return builder.call(wrapper, args)

    def call_a_copy(context: Any, builder: Any, _: Any, args: Any) -> Any:
        blocks = [builder.append_basic_block() for _ in range(cases(function))]
        switch, after = builder.switch(args[0], blocks[0]), builder.append_basic_block()
        builder.position_at_end(after)
        result = builder.phi(context.get_value_type(sig.return_type))
        for case, block in enumerate(blocks):
            switch.add_case(_LONG(case), block)
            builder.position_at_end(block)
            result.add_incoming(
                call(context, builder, sig, [_LONG(case), *args[1:]]), builder.block
            )
            builder.branch(after)
        builder.position_at_end(after)
        return result

    def call_a_thread(context: Any, builder: Any, _: Any, args: Any) -> Any:
        shape = ir.FunctionType(ir.IntType(32), [_POINTER])
        copies = [
            ir.Function(builder.module, shape, f"{symbol(function)}.{case}")
            for case in range(cases(function))
        ]
        addresses = ir.Constant.literal_array(copies)
        table = cgutils.global_constant(builder.module, "threads", addresses)

        def go(builder: Any, case: Any, record: Any, tail: str | bool = False) -> Any:
            copy = builder.load(builder.gep(table, [_LONG(0), case]))
            return builder.call(copy, [record], cconv=_SAVES_NO_REGISTER, tail=tail)

        for case, copy in enumerate(copies):
            copy.calling_convention = _SAVES_NO_REGISTER
            inside = ir.IRBuilder(copy.append_basic_block())
            then = call(context, inside, sig, [_LONG(case), *copy.args])
            with inside.if_then(inside.icmp_signed("<", then, _LONG(0)), likely=False):
                inside.ret(shape.return_type(0))
            inside.ret(go(inside, then, copy.args[0], tail="musttail"))
        status = go(builder, *args)
        if CHECK_BOUNDS:
            with cgutils.if_unlikely(builder, builder.icmp_signed("!=", status, status.type(0))):
                context.call_conv.return_exc(builder)
        return _LONG(-1)

    if cases(function):
        lowering = call_a_thread if hasattr(function, "threaded") else call_a_copy
    else:
        lowering = call if CHECK_BOUNDS or vars(function)["inline"] else call_by_value
    imputils.lower_builtin(function, *sig.args)(lowering)


def declare_lowering(function: Callable[..., Any], lowering: Callable[..., Any]) -> None:
    """Have calls of `function` written by `lowering`, which gets a builder and the arguments."""

    def call(context: Any, builder: Any, _: Any, args: Any) -> Any:
        result = lowering(builder, *args)
        return context.get_dummy_value() if result is None else result

    imputils.lower_builtin(function, *signature(function).args)(call)


def cases(function: Callable[..., Any]) -> int:
    """How many copies a `specialised` function has. Any other has 0."""
    return getattr(function, "cases", 0)


class Callee:
    """Stands for a compiled function among another's globals."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._numba_type_ = CompiledType(function)


def _value_type(ctype: Any, home: str) -> Any:
    if issubclass(ctype, Record):
        return RecordType(ctype)
    if issubclass(ctype, ctypes.Array | TableHandle):
        return ArrayType(ctype, home)
    return types.boolean if ctype is ctypes.c_bool else types.int64


def _field(record: type[Record], name: str) -> tuple[Any, str]:
    owner = next(c for c in record.__mro__ if name in vars(c))
    return fields(record)[name].ctype, f"{owner.__name__}.{name}"


@templates.infer_getattr
class _Fields(templates.AttributeTemplate):  # type: ignore[misc]
    key = RecordType

    def generic_resolve(self, owner: RecordType, name: str) -> Any:
        return _value_type(*_field(owner.record, name)) if name in fields(owner.record) else None


def _array_operation(function: Any, result: Callable[[Any], Any]) -> None:
    class Operation(templates.AbstractTemplate):  # type: ignore[misc]
        def generic(self, args: Any, kws: Any) -> Any:
            array = args[0]
            if not isinstance(array, ArrayType):
                return None
            item = _value_type(array.item, array.home)
            return result(item)(*(array, types.int64, item)[: len(args)])

    templates.infer_global(function)(Operation)


_array_operation(operator.getitem, lambda item: item)
_array_operation(operator.setitem, lambda item: types.none)
_array_operation(len, lambda item: types.int64)


def tag(builder: Any, instruction: Any, home: str) -> None:
    """Tell LLVM which field is touched, so that it can keep the others in registers."""
    add, zero = builder.module.add_metadata, _LONG(0)
    kind = add([home, add(["dotclock"]), zero])
    instruction.set_metadata("tbaa", add([kind, kind, zero]))


def _load(builder: Any, pointer: Any, ctype: Any, home: str) -> Any:
    if issubclass(ctype, ctypes.Structure | ctypes.Array):
        return pointer
    stored = ir.IntType(8 * ctypes.sizeof(ctype))
    value = builder.load(builder.bitcast(pointer, stored.as_pointer()))
    tag(builder, value, home)
    if ctype is ctypes.c_bool:
        return builder.icmp_unsigned("!=", value, stored(0))
    return (builder.zext if ctype in _UNSIGNED else builder.sext)(value, _LONG)


def _store(builder: Any, pointer: Any, ctype: Any, home: str, value: Any) -> None:
    if issubclass(ctype, Record):
        cgutils.raw_memcpy(builder, pointer, value, _LONG(1), ctypes.sizeof(ctype))
        return
    stored = ir.IntType(8 * ctypes.sizeof(ctype))
    value = (builder.zext if ctype is ctypes.c_bool else builder.trunc)(value, stored)
    tag(builder, builder.store(value, builder.bitcast(pointer, stored.as_pointer())), home)


def field_pointer(builder: Any, record: type[Record], pointer: Any, name: str) -> Any:
    return builder.gep(pointer, [_LONG(getattr(record, name).offset)], inbounds=True)


@imputils.lower_cast(RecordType, RecordType)  # type: ignore[untyped-decorator]
def _as_parent(context: Any, builder: Any, own: Any, parent: Any, pointer: Any) -> Any:
    return pointer


@imputils.lower_getattr_generic(RecordType)  # type: ignore[untyped-decorator]
def _get_field(context: Any, builder: Any, owner: RecordType, pointer: Any, name: str) -> Any:
    place = field_pointer(builder, owner.record, pointer, name)
    return _load(builder, place, *_field(owner.record, name))


@imputils.lower_setattr_generic(RecordType)  # type: ignore[untyped-decorator]
def _set_field(context: Any, builder: Any, sig: Any, args: Any, name: str) -> None:
    ctype, home = _field(sig.args[0].record, name)
    value = context.cast(builder, args[1], sig.args[1], _value_type(ctype, home))
    _store(builder, field_pointer(builder, sig.args[0].record, args[0], name), ctype, home, value)


@imputils.lower_builtin(len, ArrayType)  # type: ignore[untyped-decorator]
def _length(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    if not sig.args[0].is_table:
        return _LONG(sig.args[0].length)
    place = builder.gep(args[0], [_LONG(TableHandle.length.offset)])
    return _load(builder, place, ctypes.c_int64, "Table.length")


def _item_pointer(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    array, start, index = sig.args[0], args[0], args[1]
    if CHECK_BOUNDS:
        outside = builder.icmp_unsigned(">=", index, _length(context, builder, sig, args))
        with cgutils.if_unlikely(builder, outside):
            context.call_conv.return_exc(builder)
    if array.is_table:
        start = builder.inttoptr(_load(builder, start, ctypes.c_int64, "Table.address"), _POINTER)
    return builder.gep(start, [builder.mul(index, _LONG(ctypes.sizeof(array.item)))], inbounds=True)


@imputils.lower_builtin(operator.getitem, ArrayType, types.int64)  # type: ignore[untyped-decorator]
def _get_item(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    array = sig.args[0]
    return _load(builder, _item_pointer(context, builder, sig, args), array.item, array.home)


@imputils.lower_builtin(  # type: ignore[untyped-decorator]
    operator.setitem, ArrayType, types.int64, types.Any
)
def _set_item(context: Any, builder: Any, sig: Any, args: Any) -> Any:
    array = sig.args[0]
    _store(builder, _item_pointer(context, builder, sig, args), array.item, array.home, args[2])
    return context.get_dummy_value()


@typeof_impl.register(ctypes.Array)  # type: ignore[untyped-decorator]
def _type_of_constants(values: Any, _: Any) -> ArrayType:
    return ArrayType(type(values), "constants")


@imputils.lower_constant(ArrayType)  # type: ignore[untyped-decorator]
def _constants(context: Any, builder: Any, kind: ArrayType, values: Any) -> Any:
    data = cgutils.make_bytearray(bytes(values))
    table = cgutils.global_constant(builder, "constants", data)
    table.align, table.unnamed_addr = 16, True
    return builder.bitcast(table, _POINTER)
