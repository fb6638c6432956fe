"""Checks a reply, or a referee's argument, against its WIT type, before the bindings would panic over it."""

import reprlib
from collections.abc import Callable
from typing import Any

from componentize_py_types import Err, Ok, Some
from wit_world.imports import types

# Takes a value, and gives it as the bindings want it.
type Check = Callable[[Any], Any]
# A type, as the host describes it.
type Described = dict[str, Any]

short = reprlib.Repr(maxstring=60, maxother=100)


class Unfit(BaseException):
    def __init__(self, value: object, expected: str) -> None:
        kind = "" if value is None else f" ({type(value).__name__})"
        shown = f"the class {value.__name__} itself" if isinstance(value, type) else short.repr(value) + kind
        self.complaint = f"is {shown}, but must be {expected}"
        # From the reply down to the value, such as `[0].value.price`.
        self.path = ""


def checker(of: Described, or_else: str = "") -> Check:
    match of["kind"]:
        case "bool":
            return instance_of(bool, f"True or False{or_else}")
        case "float":
            return number(f"a float{or_else}")
        case "char":
            return character(f"a str of one character{or_else}")
        case "string":
            return string(f"a str{or_else}")
        case {"integer": {"signed": signed}}:
            values = 1 << (8 * of["size"])
            return integer(-values // 2, values // 2 - 1, or_else) if signed else integer(0, values - 1, or_else)
        case {"list": {"size": 1, "kind": {"integer": {"signed": signed}}}}:
            return as_bytes(integer(-128 if signed else 0, 255, ""), f"bytes or a list{or_else}")
        case {"list": item}:
            return list_of(checker(item), f"a list{or_else}")
        case {"record": fields}:
            checks = {field["python"]: checker(field["of"]) for field in fields}
            return record(getattr(types, of["class"]), checks, f"{of['class']}({', '.join(checks)}){or_else}")
        case {"tuple": fields}:
            return tuple_of([checker(field["of"]) for field in fields], f"a tuple of {len(fields)} items{or_else}")
        case {"flags": _}:
            return instance_of(getattr(types, of["class"]), f"flags of {of['class']}{or_else}")
        case {"enum": _}:
            enum = getattr(types, of["class"])
            return instance_of(enum, f"one of {', '.join(map(str, enum))}{or_else}")
        case {"variant": {"cases": cases}}:
            return variant(cases, or_else)
        case {"result": {"cases": cases}}:
            return result(cases, f"Ok(...) or Err(...){or_else}")
        case {"option": {"some": {"kind": {"option": _}} as some}}:
            check = wrapped(Some, checker(some), "Some(...), or None")
            return lambda value: None if value is None else check(value)
        case {"option": {"some": some}}:
            check = checker(some, ", or None")
            return lambda value: None if value is None else check(value)
    raise ValueError(f"no check is known for {of}")


def instance_of(kind: type, expected: str) -> Check:
    def check(value: object) -> object:
        if not isinstance(value, kind):
            raise Unfit(value, expected)
        return value

    return check


def string(expected: str) -> Check:
    def check(value: object) -> str:
        if not isinstance(value, str):
            raise Unfit(value, expected)
        if not value.isascii() and any("\ud800" <= character <= "\udfff" for character in value):
            raise Unfit(value, "a str without lone surrogates")
        return value

    return check


def character(expected: str) -> Check:
    check_string = string(expected)

    def check(value: object) -> object:
        if len(check_string(value)) != 1:
            raise Unfit(value, expected)
        return value

    return check


def number(expected: str) -> Check:
    def check(value: object) -> float:
        if not isinstance(value, float | int) or isinstance(value, bool):
            raise Unfit(value, expected)
        return float(value)

    return check


def integer(least: int, most: int, or_else: str) -> Check:
    def check(value: object) -> int:
        if isinstance(value, int) and least <= value <= most and value is not True and value is not False:
            return value
        raise Unfit(value, f"an int from {least} to {most}{or_else}")

    return check


def list_of(check_item: Check, expected: str) -> Check:
    def check(value: object) -> list[object]:
        if not isinstance(value, list | tuple):
            raise Unfit(value, expected)
        checked = []
        try:
            for item in value:
                checked.append(check_item(item))
        except Unfit as unfit:
            unfit.path = f"[{len(checked)}]{unfit.path}"
            raise
        return checked

    return check


def as_bytes(check_item: Check, expected: str) -> Check:
    check_list = list_of(check_item, expected)

    def check(value: object) -> bytes:
        return bytes(value) if isinstance(value, bytes | bytearray) else bytes(item & 255 for item in check_list(value))

    return check


def tuple_of(checks: list[Check], expected: str) -> Check:
    def check(value: object) -> tuple[object, ...]:
        if not isinstance(value, tuple | list) or len(value) != len(checks):
            raise Unfit(value, expected)
        checked = []
        try:
            for check_item, item in zip(checks, value):
                checked.append(check_item(item))
        except Unfit as unfit:
            unfit.path = f"[{len(checked)}]{unfit.path}"
            raise
        return tuple(checked)

    return check


def wrapped(kind: type, check_value: Check, expected: str) -> Check:
    check_kind, check_record = instance_of(kind, expected), record(kind, {"value": check_value}, expected)
    return lambda value: check_record(check_kind(value))


def result(cases: list[Described], expected: str) -> Check:
    ok, err = (checker(case["of"]) if case["of"] else instance_of(type(None), "None") for case in cases)
    check_ok, check_err = wrapped(Ok, ok, expected), wrapped(Err, err, expected)
    return lambda value: check_err(value) if isinstance(value, Err) else check_ok(value)


def record(kind: type, checks: dict[str, Check], expected: str) -> Check:
    """Any object with the fields will do, as it does for the bindings."""

    def check(value: object) -> object:
        checked = []
        try:
            for name, check_field in checks.items():
                checked.append(check_field(getattr(value, name)))
        except Unfit as unfit:
            unfit.path = f".{name}{unfit.path}"
            raise
        except AttributeError:
            raise Unfit(value, expected) from None
        return kind(*checked)

    return check


def variant(cases: list[Described], or_else: str) -> Check:
    checks = {}
    for case in cases:
        kind = getattr(types, case["class"])
        checks[kind] = record(kind, {"value": checker(case["of"])} if case["of"] else {}, case["class"])
    names = (f"{case['class']}({'...' if case['of'] else ''})" for case in cases)
    expected = f"one of {', '.join(names)}{or_else}"

    def check(value: object) -> object:
        for kind in type(value).__mro__:
            if kind in checks:
                return checks[kind](value)
        raise Unfit(value, expected)

    return check
