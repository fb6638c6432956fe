"""Tells the host what went wrong and where, in the source's own names and lines."""

import sys
import traceback
from collections.abc import Sequence
from typing import NoReturn

from wit_world.imports import report
from wit_world.imports.report import Cause

# The folders that exist only while the runtime is built. The host leaves the same ones out.
NOT_THE_PLAYERS = ("/python/", "/world/", "/0/_wasmatch/", "/bundled/")
MAX_FRAMES = 2000

PACKAGE_HINT = (
    "; a player has the standard library, its project's own files, and pure-Python packages that "
    "`pip install --target packages NAME` has put there; letter case matters, and a lone file plays without its neighbours"
)
FILE_HINT = (
    "; a player has the files in its project's data folder, and those that its source names; letter case matters"
)
PURE_HINT = "; a package with compiled code, such as NumPy, cannot run in the sandbox"
LIBRARY_HINT = "; Python for WASI lacks this part of the standard library"
MAX_IMPORT_ERROR_CHARS = 200


def fail(cause: Cause, detail: str, frames: Sequence[str] = ()) -> NoReturn:
    report.fail(cause, encodable(detail), encodable("\n".join(frames)))
    raise AssertionError("the host has ended the call")


def encodable(text: str) -> str:
    return text.encode(errors="backslashreplace").decode()


def raised(error: BaseException, method: object = None) -> NoReturn:
    places = [
        (frame.f_code.co_qualname, f"{frame.f_code.co_filename[1:]}:{line}")
        for frame, line in traceback.walk_tb(error.__traceback__)
        if is_the_players(frame.f_code.co_filename)
    ]
    if isinstance(error, SyntaxError) and is_the_players(file := error.filename or ""):
        places.append(("<module>", f"{file[1:]}:{error.lineno}"))
    frames = [f"{name} ({place})" for name, place in reversed(places[-MAX_FRAMES:])]
    where = f"{places[-1][1]}: " if places else ""
    fail(cause_of(error), where + describe(error, where), frames or frames_of(method))


def is_the_players(file: str) -> bool:
    return file.startswith("/") and not file.startswith(NOT_THE_PLAYERS)


def frames_of(method: object) -> list[str]:
    code = getattr(method, "__code__", None)
    if code is None or not is_the_players(code.co_filename):
        return []
    return [f"{code.co_qualname} ({code.co_filename[1:]}:{code.co_firstlineno})"]


def cause_of(error: BaseException) -> Cause:
    if isinstance(error, RecursionError):
        return Cause.STACK_OVERFLOW
    return Cause.EXIT if isinstance(error, SystemExit) else Cause.TRAP


def describe(error: BaseException, where: str) -> str:
    if isinstance(error, SyntaxError):
        is_encoding = "utf-8" in str(error.msg).lower()
        return f"{type(error).__name__}: {error.msg}{'; save the file as UTF-8' if is_encoding else ''}"
    # Only this adds Python's own "Did you mean ...?".
    summary = traceback.TracebackException.from_exception(error, lookup_lines=False)
    text = " ".join(line.strip() for line in summary.format_exception_only())
    if isinstance(error, ModuleNotFoundError):
        return text + (LIBRARY_HINT if error.name in sys.stdlib_module_names else PACKAGE_HINT)
    if isinstance(error, ImportError) and where.startswith("packages/"):
        return text[:MAX_IMPORT_ERROR_CHARS] + PURE_HINT
    return text + FILE_HINT if isinstance(error, FileNotFoundError) else text
