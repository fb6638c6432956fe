"""Reads what `wasmatch requests --calls` printed."""

import json
import os
import random
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from .imports import host, types

PROJECT = Path(__file__).absolute().parent.parent


def resume() -> Iterator[tuple[str, list[Any]]]:
    """Seeds everything as the match did, and gives the calls of the file that is the first argument, or of stdin."""
    saved = Path(sys.argv[1]).read_bytes() if len(sys.argv) > 1 else sys.stdin.buffer.read()
    text = saved.decode(json.detect_encoding(saved))
    if not text.startswith('{"fuel-limit"'):
        sys.exit("This is not what `wasmatch requests RUN --player NAME --calls` prints.")
    start, *calls = (json.loads(line) for line in text.split("\n") if line.strip())
    host.state = [int(word) for word in start["random"]]
    host.limit = start["fuel-limit"]
    sys.argv[:] = start["player-args"]
    seed_from_the_host()
    os.chdir(PROJECT)
    interface = json.loads((PROJECT / "wit_world/interface.json").read_bytes())
    functions = {function["name"]: function for function in interface["functions"]}
    return (typed_call(functions[call["call"]], call["args"]) for call in calls)


def seed_from_the_host() -> None:
    seed_with = random.Random.seed

    def seed(self: random.Random, a: Any = None, version: int = 2) -> None:
        seed_with(self, host.random() if a is None else a, version)

    def urandom(size: int, /) -> bytes:
        return b"".join(host.random().to_bytes(8, "little") for _ in range(0, size, 8))[:size]

    os.urandom = vars(random)["_urandom"] = urandom
    random.Random.seed = seed  # type: ignore[method-assign]
    random.seed = vars(random)["_inst"].seed
    random.seed()


def typed_call(function: Any, arguments: list[Any]) -> tuple[str, list[Any]]:
    params = function["params"]["kind"]["record"]
    return function["python"], [typed(param["of"], value) for param, value in zip(params, arguments)]


def typed(of: Any, value: Any) -> Any:
    match of["kind"]:
        case "float":
            return float(value)
        case {"option": {"some": {"kind": {"option": _}} as some}} if value is not None:
            return vars(types)["Some"](typed(some, value["some"]))
        case {"option": {"some": some}} if value is not None:
            return typed(some, value)
        case {"list": {"size": 1, "kind": {"integer": _}}}:
            return bytes(each & 255 for each in value)
        case {"list": item}:
            return [typed(item, each) for each in value]
        case {"record": fields}:
            return getattr(types, of["class"])(*(typed(field["of"], value[field["name"]]) for field in fields))
        case {"tuple": fields}:
            return tuple(typed(field["of"], each) for field, each in zip(fields, value))
        case {"flags": flags}:
            return getattr(types, of["class"])(sum(1 << bit for bit, flag in enumerate(flags) if flag["name"] in value))
        case {"result": {"cases": cases}}:
            case = next(case for case in cases if case["name"] in value)
            return getattr(types, case["class"])(case["of"] and typed(case["of"], value[case["name"]]))
        case {"enum": names}:
            return getattr(types, of["class"])(names.index(value))
        case {"variant": {"cases": cases}}:
            case = next(case for case in cases if case["name"] in value)
            payload = [typed(case["of"], value[case["name"]])] if case["of"] else []
            return getattr(types, case["class"])(*payload)
    return value
