"""The player's own files are compiled once, and not for each match."""

import marshal
import os
import warnings
from importlib.machinery import SourceFileLoader
from types import CodeType

# By path: its code, marshalled.
compiled: dict[str, bytes] = {}

NOT_OWN = {"data", "packages"}

compile_on_import = SourceFileLoader.get_code


def compile_all() -> bytes:
    """A file with an error or a warning is left out, so that the match in which it is imported shows that."""
    warnings.simplefilter("error")
    for folder, inner, names in os.walk("/"):
        inner[:] = [name for name in inner if name not in NOT_OWN]
        for path in (os.path.join(folder, name) for name in names if name.endswith(".py")):
            try:
                compiled[path] = marshal.dumps(code_of(path))
            except (SyntaxError, ValueError, RecursionError, MemoryError):
                pass
    return marshal.dumps(compiled)


def code_of(path: str) -> CodeType:
    if path in compiled:
        code: CodeType = marshal.loads(compiled[path])
        return code
    with open(path, "rb", buffering=0) as file:
        return compile(file.read(), path, "exec", dont_inherit=True)


def use(everything: bytes) -> None:
    compiled.update(marshal.loads(everything))
    SourceFileLoader.get_code = get_code  # type: ignore[method-assign, assignment]


def get_code(loader: SourceFileLoader, name: str) -> CodeType | None:
    return code_of(loader.path) if loader.path in compiled else compile_on_import(loader, name)
