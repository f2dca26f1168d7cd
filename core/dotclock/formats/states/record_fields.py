"""The machine's records as JSON values by field name, and back with every range checked."""

import ctypes
from typing import Any

import numpy as np

from dotclock.formats.document import DamageError, expect, expect_bytes, expect_integer
from dotclock.formats.text import excerpt
from dotclock.hardware.record import Field, Record, fields, view
from dotclock.hardware.traits import Traits


def dump_record(record: Record) -> dict[str, Any]:
    return {name: _dump(getattr(record, name), field) for name, field in _stored(record).items()}


def load_record(record: Record, values: object, where: str) -> None:
    """Set every field of `record`. Compiled code checks no index, so no value is taken on trust."""
    named, stored = expect(values, dict, where), _stored(record)
    if unknown := named.keys() - stored.keys():
        raise DamageError(f"{where} has an unknown field, {excerpt(min(unknown))}")
    for name, field in stored.items():
        value, place = named.get(name), f"{where}.{name}"
        if field.item is None and field.span is not None:
            setattr(record, name, expect_integer(value, *field.span, place))
        else:
            _load(getattr(record, name), field, value, place)


def _stored(record: Record) -> dict[str, Field]:
    """Traits follow from the model, so an old state gains from what is learnt about it later."""
    described = fields(type(record)).items()
    return {name: field for name, field in described if (field.item or field).ctype is not Traits}


def _dump(value: Any, field: Field) -> Any:
    if field.item is None:
        return dump_record(value) if field.span is None else int(value)
    if field.item.item is not None or field.span is None:
        return [_dump(item, field.item) for item in value]
    return bytes(value).hex() if field.item.ctype is ctypes.c_uint8 else list(map(int, value))


def _load(target: Any, field: Field, value: object, where: str) -> None:
    if field.item is None:
        load_record(target, value, where)
        return
    # Either spelling of an array is read, so that widening its items needs no migration.
    items = list(expect_bytes(value, where)) if type(value) is str else expect(value, list, where)
    if len(items) != len(target):
        raise DamageError(f"{where} holds {len(items)} values, not {len(target)}")
    if field.item.item is not None or field.span is None:
        for index, item in enumerate(items):
            _load(target[index], field.item, item, f"{where}[{index}]")
        return
    low, high = field.span
    if set(map(type, items)) != {int} or min(items) < low or max(items) > high:
        for index, item in enumerate(items):
            expect_integer(item, low, high, f"{where}[{index}]")
    view(target)[:] = np.array(items)
