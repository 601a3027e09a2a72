"""How kernels are compiled and cached.

numba's own cache misses a change to a callee in another file. So each entry point is cached in a
folder named by a digest of its module and of every routefront module that it imports.
"""

import hashlib
import re
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs
from numba.core import event

from routefront.heuristics.shortcuts import compile_cached, compile_inner

Function = TypeVar("Function", bound=Callable[..., Any])

PACKAGE = Path(__file__).parents[1]
IMPORTED_MODULE = re.compile(r"^from routefront\.([\w.]+) import", re.M)
# Without its runtime numba cannot allocate, but it also stops counting references to arrays,
# which otherwise costs more than the kernels' own work.
OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: Function) -> Function:
    """A function for compiled code alone to call."""
    return cast(Function, compile_inner(function, forceinline=False, **OPTIONS))


def inlined(function: Function) -> Function:
    """A kernel so hot that the cost of a call would show."""
    return cast(Function, compile_inner(function, forceinline=True, **OPTIONS))


def spliced(function: Function) -> Function:
    """A kernel that only calls large ones. As a level of its own it would have them all optimised again."""
    return cast(Function, compile_inner(function, inline="always", **OPTIONS))


def entry(function: Function) -> Function:
    """A compiled function for Python to call. It frees the interpreter for other threads."""
    folder = _cache_folder(function.__module__.removeprefix("routefront."))
    if folder is None:
        return cast(Function, numba.njit(nogil=True, **OPTIONS)(function))
    users_folder = numba.config.CACHE_DIR
    numba.config.CACHE_DIR = str(folder)
    try:
        return cast(Function, compile_cached(function, nogil=True, **OPTIONS))
    finally:
        numba.config.CACHE_DIR = users_folder


@contextmanager
def on_compilation(notify: Callable[[], None]) -> Iterator[None]:
    """Call `notify` once if anything has to be compiled, rather than loaded from the cache."""
    pending = [notify]

    def started(_self: object, _event: object) -> None:
        if pending:
            pending.pop()()

    listener = type("Listener", (event.Listener,), {"on_start": started, "on_end": lambda *_: None})
    with event.install_listener("numba:compile", listener()):
        yield


def can_cache() -> bool:
    return _writable(_cache_root())


@cache
def _cache_folder(module: str) -> Path | None:
    """Where to cache a module's kernels, or None if there is no place to write."""
    folder = _cache_root() / f"kernels-{source_digest(PACKAGE, module)}"
    return folder if _writable(folder) else None


def _cache_root() -> Path:
    return Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("routefront"))


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True


def source_digest(package: Path, module: str) -> str:
    """A digest of a module's source and of the sources that it imports, directly or not."""
    sources: dict[str, str] = {}
    unread = [module]
    while unread:
        name = unread.pop()
        path = package.joinpath(*name.split("."))
        if name not in sources:
            path = path / "__init__.py" if path.is_dir() else path.with_suffix(".py")
            sources[name] = path.read_text(encoding="utf-8")
            unread += IMPORTED_MODULE.findall(sources[name])
    return hashlib.sha256(repr(sorted(sources.items())).encode()).hexdigest()[:16]
