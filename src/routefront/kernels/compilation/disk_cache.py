"""The disk cache of compiled entry points. It changes none of numba's settings.

numba caches a function by its source file, and misses a change to a callee in another file. So numba is
shown a copy of that file, in a folder named by a digest of all that the file imports. It also loads a
damaged cache file unchecked, which can crash the process, so the files have a checksum.
"""

import contextlib
import hashlib
import os
import re
import sys
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any

import numba
import platformdirs

from routefront.kernels.compilation.source_digest import PackageSource

CHECKSUM = "checksum"


def can_cache() -> bool:
    return _writable(_cache_root())


def cached(function: Callable[..., Any], **options: Any) -> Any | None:
    """numba's dispatcher of the function, or None if there is no place for a cache."""
    code = function.__code__
    source = Path(code.co_filename)
    try:
        # A folder for each function, so that one checksum has one writer.
        folder = _module_folder(function.__module__) / f"{code.co_name}-{code.co_firstlineno}"
        if not _writable(folder):
            return None
        _keep(folder / source.name, source.read_bytes())
    except OSError:
        return None
    function.__code__ = code.replace(co_filename=str(folder / source.name))
    dispatcher = numba.njit(cache=True, **options)(function)
    dispatcher.compile = _with_checksum(dispatcher, Path(dispatcher.stats.cache_path))
    return dispatcher


def _with_checksum(dispatcher: Any, folder: Path) -> Callable[[Any], Any]:
    load_or_compile = dispatcher.compile

    def checked(signature: Any) -> Any:
        _discard_if_damaged(folder)
        try:
            compiled = load_or_compile(signature)
            # Two processes that save different signatures at once can give them the same file.
            if tuple(signature) not in dispatcher.overloads:
                _discard(folder)
                compiled = load_or_compile(signature)
        except OSError:
            # The code could not be saved, as on a full disk, but numba has kept it in memory.
            return load_or_compile(signature)
        with contextlib.suppress(OSError):
            _keep(folder / CHECKSUM, _checksum(folder))
        return compiled

    return checked


def _discard_if_damaged(folder: Path) -> None:
    with contextlib.suppress(OSError):
        if (folder / CHECKSUM).read_bytes() == _checksum(folder):
            return
    _discard(folder)


def _discard(folder: Path) -> None:
    for path in _cache_files(folder):
        with contextlib.suppress(OSError):
            path.unlink()


def _cache_files(folder: Path) -> list[Path]:
    """numba's index and data files."""
    return sorted(folder.glob("*.nb[ic]"))


def _checksum(folder: Path) -> bytes:
    digests = [(path.name, hashlib.sha256(path.read_bytes()).digest()) for path in _cache_files(folder)]
    return hashlib.sha256(repr(digests).encode()).hexdigest().encode()


def _keep(path: Path, content: bytes) -> None:
    """Give the file this content in one step, since other processes may be reading it."""
    with contextlib.suppress(OSError):
        if path.read_bytes() == content:
            return
    draft = path.with_name(f"{os.urandom(8).hex()}.tmp")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


@cache
def _module_folder(module: str) -> Path:
    """Following a module's imports is slow, so its digest is noted, under the digest of the whole package."""
    path = Path(sys.modules[module].__file__ or "").absolute()
    top = [path, *path.parents][module.count(".") + (path.name == "__init__.py")]
    package = _package_source(top)
    note = _cache_root() / f"package-{package.digest}" / module
    with contextlib.suppress(OSError, UnicodeError):
        if re.fullmatch("kernels-[0-9a-f]{16}", name := note.read_text("ascii")):
            return _cache_root() / name
    name = f"kernels-{package.digest_for(module if top != path else path.stem)}"
    if _writable(note.parent):
        with contextlib.suppress(OSError):
            _keep(note, name.encode())
    return _cache_root() / name


@cache
def _package_source(top: Path) -> PackageSource:
    return PackageSource(top)


def _cache_root() -> Path:
    return Path(numba.config.CACHE_DIR or platformdirs.user_cache_dir("routefront")).absolute()


def _writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return False
    return True
