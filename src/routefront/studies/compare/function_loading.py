"""A user's function: finding it, asking what it takes, telling whether it changed, and packing it to send."""

import contextlib
import hashlib
import importlib.machinery
import importlib.util
import inspect
import pkgutil
import sys
from collections.abc import Callable, Sequence
from functools import partial, reduce
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from routefront.errors import InputError, quote
from routefront.studies.compare.local_code import local_code_hashes
from routefront.text import lasting_repr


def resolve_function(reference: str) -> Callable[..., Any]:
    """The function that `module:function` or `path/to/file.py:function` names."""
    module, _, name = reference.rpartition(":")
    folder = str((Path(module).parent if module.endswith(".py") else Path()).resolve())
    if folder not in sys.path:
        sys.path.append(folder)
    try:
        with contextlib.redirect_stdout(sys.stderr):
            loaded: Any = (
                _module_at(Path(module)) if module.endswith(".py") else pkgutil.resolve_name(f"{module}:")
            )
        function: Callable[..., Any] = reduce(getattr, name.split("."), loaded)
    except (Exception, SystemExit) as error:
        raise InputError(
            f"method {quote(reference)} cannot be loaded: {type(error).__name__}: {error}"
        ) from None
    if not callable(function):
        raise InputError(f"method {quote(reference)} is not a function")
    return function


def _module_at(path: Path) -> ModuleType:
    """That very file, under a name of its own if another module has its usual one."""
    usual = importlib.util.find_spec(path.stem) if path.stem.isidentifier() else None
    if usual is not None and usual.origin == str(path.resolve()):
        return importlib.import_module(path.stem)
    name = f"heuristic_{hashlib.sha256(bytes(path.resolve())).hexdigest()[:8]}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    assert spec.loader is not None
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def signature_of(function: Callable[..., Any]) -> inspect.Signature:
    try:
        return inspect.signature(function)
    except (TypeError, ValueError):
        return inspect.signature(lambda problem: None)


def parameters_of(function: Callable[..., Any], names: Sequence[str]) -> list[str]:
    """Those of some parameters' names that a function takes."""
    parameters = list(signature_of(function).parameters.values())[1:]
    takes_all = any(each.kind == each.VAR_KEYWORD for each in parameters)
    return [name for name in names if takes_all or any(each.name == name for each in parameters)]


def takes_whole_numbers(function: Callable[..., Any], name: str) -> bool:
    """By the parameter's annotation, or else its default."""
    parameter = signature_of(function).parameters.get(name)
    if parameter is None or parameter.annotation in (float, "float"):
        return False
    return parameter.annotation in (int, "int") or type(parameter.default) is int


def _underlying(function: Any) -> Any:
    if isinstance(function, partial):
        return _underlying(function.func)
    return function if inspect.isroutine(function) or inspect.isclass(function) else type(function)


def fingerprint(function: Any) -> str:
    """A hash of its own source, and of the values that it carries: bound, enclosed or as attributes."""
    code, carried = _underlying(function), [getattr(function, name, None) for name in ("args", "keywords")]
    owner = getattr(function, "__self__", None if inspect.isroutine(function) else function)
    carried.append(getattr(owner, "__dict__", None))
    with contextlib.suppress(OSError, TypeError, ValueError):
        carried += [cell.cell_contents for cell in getattr(code, "__closure__", None) or ()]
        carried.append(inspect.getsource(code))
    return hashlib.sha256(lasting_repr(carried).encode()).hexdigest()[:16]


def module_fingerprints(function: Any) -> dict[str, str]:
    """A hash of each part of the user's own code that it relies on."""
    return local_code_hashes(_underlying(function))


def pickled(label: str, function: Callable[..., Any], is_remote: bool) -> bytes:
    """By name if another process can import it, and else with its code."""
    module = inspect.getmodule(_underlying(function))
    if (
        module is not None
        and module.__name__ != "__main__"
        and (is_remote or not _is_importable(module.__name__))
    ):
        cloudpickle.register_pickle_by_value(module)
        try:
            with contextlib.suppress(Exception):
                return bytes(cloudpickle.dumps(function))
        finally:
            cloudpickle.unregister_pickle_by_value(module)
    try:
        return bytes(cloudpickle.dumps(function))
    except Exception as error:
        raise InputError(
            f"method {label} cannot be sent to a process of its own ({error}); define it in a module"
        ) from None


def _is_importable(name: str) -> bool:
    """Whether a fresh interpreter with this one's search path would find the very same module."""
    spec, path = None, None
    for depth in range(1, name.count(".") + 2):
        spec = importlib.machinery.PathFinder.find_spec(".".join(name.split(".")[:depth]), path)
        if spec is None:
            return False
        path = spec.submodule_search_locations
    return spec is not None and spec.origin == getattr(sys.modules[name], "__file__", None)
