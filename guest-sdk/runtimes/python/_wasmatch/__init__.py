"""CPython as a runtime for any game's WIT.

componentize-py runs this once, and the memory that it leaves is what every player starts from.
The classes are the exports of the runtime's world.
"""

import importlib.util
import json
import struct
import sys
from pathlib import Path

from . import bytecode, heap, library, source

PAGE_BYTES = 65536
WINDOWS = 16384


class Source:
    def start(self) -> None:
        if has_a_referee and sys.argv[2:] == ["--referee"]:
            referee.start()
        else:
            source.start(lambda module, main: source.seat(module, main, [function["python"] for function in functions]))


class Referee:
    def play(self, seats: int, is_watched: bool) -> object:
        return referee.play(seats, is_watched)


class Cpython:
    def windows_address(self) -> int:
        return contents_address(windows_list)

    def compile(self) -> bytes:
        return bytecode.compile_all()

    def use_compiled(self, compiled: bytes) -> None:
        bytecode.use(compiled)


class Player:
    """Is given a method for each of the game's functions."""


def contents_address(content: bytes) -> int:
    # An empty `bytes` has its header and one NUL.
    return id(content) + sys.getsizeof(b"") - 1


windows = b"".join(struct.pack("<II", 0, pages * PAGE_BYTES) for pages in range(WINDOWS))
windows_list = struct.pack("<II", contents_address(windows), WINDOWS)

library.keep()
functions = json.loads(Path(__file__).with_name("interface.json").read_bytes())["functions"]
for function in functions:
    setattr(Player, function["python"], source.caller(function))

# Only the runtime of a game that a user brings has these imports.
has_a_referee = importlib.util.find_spec("wit_world.imports.table") is not None
if has_a_referee:
    from . import referee

    referee.offer(functions)

heap.settle()
