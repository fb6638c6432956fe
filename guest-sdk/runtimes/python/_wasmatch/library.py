"""The standard library. Its files are there only while the runtime is built, so it is kept in memory."""

import importlib
import marshal
import os
import sys
import zlib
from collections.abc import Iterator, Sequence
from importlib.machinery import ModuleSpec
from types import ModuleType

HOME = "/python"

# What needs a terminal, a window or a network installer.
LEFT_OUT = {"curses", "ensurepip", "idlelib", "pydoc_data", "tkinter", "turtle", "turtledemo", "venv"}

# Importing these costs a player nothing.
IMPORTED = """__future__ array bisect collections contextlib copy csv dataclasses decimal enum fractions functools heapq
    importlib.util itertools json math operator pathlib random re statistics string struct time traceback typing
    warnings wit_world.exports wit_world.exports.player"""

# By name: its file, and its code, compressed.
modules: dict[str, tuple[str, bytes]] = {}


class Finder:
    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        # A player's own package may have the name of one of these.
        if name not in modules or (path and not path[0].startswith(f"{HOME}/")):
            return None
        file = modules[name][0]
        spec = ModuleSpec(name, self, origin=file)  # type: ignore[arg-type]
        spec.has_location = True
        if file.endswith("/__init__.py"):
            spec.submodule_search_locations = [os.path.dirname(file)]
        return spec

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        exec(marshal.loads(zlib.decompress(modules[module.__name__][1])), vars(module))  # noqa: S102


def keep() -> None:
    for name, file in files(HOME, ""):
        with open(file, "rb") as source:
            code = compile(source.read(), file, "exec", dont_inherit=True)
        modules[name] = (file, zlib.compress(marshal.dumps(code)))
    for name in IMPORTED.split():
        importlib.import_module(name)
    # Last, so that a player's own files come first, as they do anywhere.
    sys.meta_path.append(Finder())
    sys.path_importer_cache.clear()


def files(folder: str, package: str) -> Iterator[tuple[str, str]]:
    for entry in sorted(os.listdir(folder)):
        name, path = entry.removesuffix(".py"), f"{folder}/{entry}"
        if name in LEFT_OUT:
            continue
        if name == "__init__":
            yield package.removesuffix("."), path
        elif entry.endswith(".py"):
            yield package + name, path
        elif os.path.isfile(f"{path}/__init__.py"):
            yield from files(path, f"{package}{name}.")
