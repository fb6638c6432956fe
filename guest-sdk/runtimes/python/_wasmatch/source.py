"""Runs the player's packed source, and passes calls on to it."""

import os
import random
import sys
from collections.abc import Callable
from types import ModuleType
from typing import Any

from componentize_py_types import Err
from wit_world.imports import host
from wit_world.imports.report import Cause

from . import bytecode, failure, replies

# The player's methods, by name.
methods: dict[str, Callable[..., object]] = {}

seed_with = random.Random.seed
# The bindings call this before the first export, which would draw hundreds of numbers from the seat's stream.
random.seed = lambda *_: None


def seed(self: random.Random, a: Any = None, version: int = 2) -> None:
    """One number of the seat's stream seeds a generator, so that a native replay can do the same."""
    seed_with(self, host.random() if a is None else a, version)


def start(take_up: Callable[[ModuleType, str], None]) -> None:
    """`take_up` is given the main file, once that has run, and its name."""
    del sys.argv[0]
    sys.path[:] = ["/", "/packages"]
    sys.dont_write_bytecode = True
    # One that was left in for a native replay must not cost the match.
    sys.breakpointhook = lambda *_, **__: None
    random.Random.seed = seed  # type: ignore[method-assign]
    random.seed = random._inst.seed
    random.seed()
    main = sys.argv[0]
    try:
        forget_shadowed_modules()
        take_up(run(main), main)
    except BaseException as error:  # noqa: BLE001
        failure.raised(error)


def forget_shadowed_modules() -> None:
    """A player's `statistics.py` wins over the standard one, though that is imported already."""
    for file in os.listdir("/"):
        name = file.removesuffix(".py")
        if name in sys.modules and name in sys.stdlib_module_names and file != sys.argv[0]:
            del sys.modules[name]


def run(main: str) -> ModuleType:
    name = main.removesuffix(".py")
    module = ModuleType(name if name.isidentifier() and name not in sys.stdlib_module_names else "player")
    module.__file__ = f"/{main}"
    sys.modules[module.__name__] = module
    exec(bytecode.code_of(module.__file__), vars(module))  # noqa: S102
    return module


def seat(module: ModuleType, main: str, names: list[str]) -> None:
    calls = ", ".join(names)
    if not isinstance(getattr(module, "Player", None), type):
        failure.fail(Cause.TRAP, f"{main} has no class Player; it must have one, with {calls}")
    for name in names:
        method = getattr(module.Player, name, None)
        if method is None or getattr(method, "__isabstractmethod__", False):
            failure.fail(Cause.TRAP, f"class Player in {main} has no method {name}; this game calls {calls}")
    player = module.Player()
    methods.update((name, getattr(player, name)) for name in names)


def caller(function: dict[str, Any]) -> Callable[..., object]:
    name = function["python"]
    check = replies.checker(function["result"]) if function["result"] else None

    def call(_: object, *arguments: object) -> object:
        try:
            reply = methods[name](*arguments)
            return check(reply) if check else None
        except replies.Unfit as unfit:
            hint = "; is a `return` missing?" if reply is None else ""
            detail = f"{name}(...){unfit.path} {unfit.complaint}{hint}"
            failure.fail(Cause.BAD_REPLY, detail, failure.frames_of(methods[name]))
        except BaseException as error:  # noqa: BLE001
            failure.raised(error, methods[name])

    def call_for_a_result(_: object, *arguments: object) -> object:
        """The bindings want an error raised, where a player returns it as it does any other value."""
        reply: Any = call(_, *arguments)
        if isinstance(reply, Err):
            raise reply
        return reply.value

    return call_for_a_result if function["result"] and "result" in function["result"]["kind"] else call
