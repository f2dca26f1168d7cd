"""Plain data for the compiled machine: records, their field types, and the `compiled` marks.

A record is a class of annotated fields. It becomes a C structure, so the same functions run on
it in Python (slowly, for a peek or a poke) and as machine code, and a snapshot is one copy.
Every integer reads as a signed 64-bit value in compiled code, whatever its size in memory, and a
store keeps the low bits. In Python a field typed as an enum reads as a plain `int`.
"""

import ctypes
import functools
import inspect
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from typing import (
    TYPE_CHECKING,
    Annotated,
    Any,
    ClassVar,
    Generic,
    NamedTuple,
    Self,
    TypeVar,
    cast,
    get_args,
    get_origin,
)

import numpy as np
from numpy.typing import NDArray

T = TypeVar("T")
F = TypeVar("F", bound=Callable[..., Any])


class Span(NamedTuple):
    """The values that an integer field may hold, both ends included."""

    low: int
    high: int


Byte = Annotated[int, Span(0, 0xFF)]
Word = Annotated[int, Span(0, 0xFFFF)]
Count = Annotated[int, Span(0, 2**62)]
Long = Annotated[int, Span(-(2**63), 2**63 - 1)]


class Array(Generic[T]):
    """A fixed run of values inside a record, declared as `Annotated[Array[Byte], 160]`."""

    if TYPE_CHECKING:

        def __getitem__(self, index: int) -> T: ...
        def __setitem__(self, index: int, value: T) -> None: ...
        def __len__(self) -> int: ...
        def __iter__(self) -> Iterator[T]: ...
        def __buffer__(self, flags: int) -> memoryview: ...


class Table(Array[T]):
    """Values that live outside the record, in a numpy array given to `attach`."""


class TableHandle(ctypes.Structure):
    """How a `Table` field is stored."""

    _fields_ = (("address", ctypes.c_int64), ("length", ctypes.c_int64))
    item: ClassVar[Any]

    def __len__(self) -> int:
        return int(self.length)

    def __getitem__(self, index: int) -> Any:
        return (self.item * self.length).from_address(self.address)[index]


@dataclass(frozen=True)
class Field:
    """A field's storage, and for integers (or arrays of them) the values that are valid."""

    ctype: Any
    span: Span | None = None
    item: "Field | None" = None  # of an array or a table


_INTEGERS = (
    (ctypes.c_uint8, Span(0, 0xFF)),
    (ctypes.c_int16, Span(-0x8000, 0x7FFF)),
    (ctypes.c_uint16, Span(0, 0xFFFF)),
    (ctypes.c_int32, Span(-(2**31), 2**31 - 1)),
    (ctypes.c_int64, Span(-(2**63), 2**63 - 1)),
)


def _describe(annotation: Any, packed: bool) -> Field:
    """Lone integers get 32 bits or more, so that a sum may pass its span on the way."""
    base, *extras = get_args(annotation) if get_origin(annotation) is Annotated else (annotation,)
    if get_origin(base) in (Array, Table):
        item = _describe(get_args(base)[0], packed=True)
        if get_origin(base) is Table:
            return Field(type("Table", (TableHandle,), {"item": item.ctype}), item=item)
        return Field(item.ctype * extras[0], item.span, item)
    if base is bool:
        return Field(ctypes.c_bool, Span(0, 1))
    if issubclass(base, Record):
        return Field(base)
    span = Span(int(min(base)), int(max(base))) if issubclass(base, IntEnum) else extras[0]
    choices = _INTEGERS if packed else _INTEGERS[-2:]
    return Field(next(c for c, s in choices if s.low <= span.low and span.high <= s.high), span)


# By name, so that a part's functions can take the whole without importing it.
RECORDS: dict[str, Any] = {}


class _RecordClass(type(ctypes.Structure)):  # type: ignore[misc]
    def __init__(cls, name: str, bases: tuple[type, ...], namespace: dict[str, Any]) -> None:
        super().__init__(name, bases, namespace)
        own = {
            field: _describe(annotation, getattr(cls, "_packed_", False))
            for field, annotation in inspect.get_annotations(cls, eval_str=True).items()
            if not field.startswith("_")
        }
        cls._described_ = {**getattr(cls, "_described_", {}), **own}
        RECORDS[name] = cls
        if own:
            cls._fields_ = [(field, described.ctype) for field, described in own.items()]


if TYPE_CHECKING:  # ctypes' own type allows any attribute, and mypy must check field names

    class Record:
        _described_: ClassVar[dict[str, Field]]

        def __init__(self, *values: int, **named: int) -> None: ...
        def __buffer__(self, flags: int) -> memoryview: ...
        @classmethod
        def from_buffer(cls, source: Any) -> Self: ...
        @classmethod
        def from_buffer_copy(cls, source: Any) -> Self: ...

else:

    class Record(ctypes.Structure, metaclass=_RecordClass):
        """Base of all state. A subclass of a record adds its fields after the parent's."""


class Row(Record):
    """A record that stands many times in a table, so its fields take the least room."""

    _packed_ = True


def fields(record: type[Record]) -> dict[str, Field]:
    """A record's fields by name, in storage order."""
    return record._described_


def size_of(record: type[Record]) -> int:
    return ctypes.sizeof(cast(Any, record))


_dtype: Callable[[Any], np.dtype[Any]] = functools.cache(np.dtype)  # slow for a record


def dtype_of(record: type[Record]) -> np.dtype[np.void]:
    """The numpy structured type with the record's layout."""
    return cast(np.dtype[np.void], _dtype(record))


def raw(record: Record) -> NDArray[np.uint8]:
    """A record's bytes, as a numpy array over the same memory."""
    return np.frombuffer(cast(Any, record), np.uint8)


def view(array: Array[Any]) -> NDArray[Any]:
    """An array field as a numpy array over the same memory."""
    return np.frombuffer(cast(Any, array), _dtype(cast(Any, array)._type_))


def attach(table: Table[Any], rows: NDArray[Any]) -> None:
    """Point a table field at `rows`, which the caller keeps alive."""
    handle = cast(TableHandle, table)
    if rows.itemsize != ctypes.sizeof(handle.item) or not rows.flags.c_contiguous:
        raise TypeError(f"a table of {handle.item.__name__} cannot hold {rows.dtype}")
    handle.address, handle.length = rows.ctypes.data, rows.size


def table_bytes(table: Table[int], start: int, count: int) -> bytes:
    """A stretch of a table of bytes, as far as it reaches."""
    handle = cast(TableHandle, table)
    return ctypes.string_at(handle.address + start, max(min(count, handle.length - start), 0))


def constants(values: Iterable[T]) -> Array[T]:
    """A look-up table, of integers or of rows, that compiled code can read as a global."""
    items: list[Any] = list(values)
    ctype: Any
    if isinstance(items[0], Record):
        ctype = type(items[0])
    else:
        ctype = _describe(Annotated[int, Span(min(items), max(items))], packed=True).ctype
    return cast(Array[T], (ctype * len(items))(*items))


def compiled(function: F) -> F:
    """Mark a function as part of the compiled core. Its annotations are its signature."""
    cast(Any, function).inline = False
    return function


def inlined(function: F) -> F:
    """Like `compiled`, for a function so hot that it must be copied into each caller."""
    cast(Any, function).inline = True
    return function


def folded(function: F) -> F:
    """Like `inlined`, for a large function of which little is left once its arguments are known.

    It is copied last, when the `specialised` functions that call it have made them constants.
    """
    cast(Any, function).folded = True
    return inlined(function)


def specialised(cases: int) -> Callable[[F], F]:
    """Like `inlined`, with a copy for each value below `cases` that the first argument can have.

    In each copy that argument is a constant, and so is all that it looks up in `constants`.
    """

    def mark(function: F) -> F:
        cast(Any, function).cases = cases
        return inlined(function)

    return mark


def threaded(cases: int) -> Callable[[F], F]:
    """Like `specialised`, for a function of a case and a record that returns the next case.

    One call runs case after case, until a result is negative. Each copy ends in its own jump to
    the next, which the host predicts far better than one jump that all of them share.
    """

    def mark(function: F) -> F:
        cast(Any, function).threaded = True
        return specialised(cases)(function)

    return mark
