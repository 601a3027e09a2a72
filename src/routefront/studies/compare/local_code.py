"""The user's own code that a function relies on, read from its files without running it."""

import ast
import hashlib
import inspect
import sys
import sysconfig
from collections.abc import Iterable, Iterator
from importlib.machinery import PathFinder
from pathlib import Path
from types import CodeType
from typing import Any

OWN_FILE = "(own file)"
DEFINITIONS = (ast.FunctionDef, ast.AsyncFunctionDef, ast.ClassDef)


def is_local(path: Path) -> bool:
    """Whether a file is neither Python's, routefront's nor an installed package's."""
    path, others = path.resolve(), (Path(__file__).parents[2], Path(sysconfig.get_path("stdlib")))
    is_installed = not {"site-packages", "dist-packages"}.isdisjoint(path.parts)
    return not is_installed and not any(path.is_relative_to(folder.resolve()) for folder in others)


def local_code_hashes(function: Any) -> dict[str, str]:
    """A hash of what it uses in its own file, and one of each local module that this imports, at any depth.

    The rest of its own file does not count: that may hold other methods, or the call of `compare`.
    """
    function = inspect.unwrap(function)
    module = inspect.getmodule(function)
    if module is None or not (statements := _statements(own_file := getattr(module, "__file__", None))):
        return {}
    used = _used_statements(statements, _first_names(function))
    hashes, seen = {OWN_FILE: _hash(used)}, {own_file}
    waiting = list(_imports(used, module.__package__ or ""))
    while waiting:
        for name, package, file in _modules_on_the_way_to(waiting.pop()):
            if file not in seen and (statements := _statements(file)) is not None:
                hashes[name] = _hash(statements)
                waiting += _imports(statements, package)
            seen.add(file)
    return hashes


def _statements(file: str | None) -> list[ast.stmt] | None:
    """None unless it is local Python source that can be read."""
    if file is None or not file.endswith(".py") or not is_local(Path(file)):
        return None
    try:
        return ast.parse(Path(file).read_bytes()).body
    except (OSError, SyntaxError, ValueError):
        return None


def _hash(statements: Iterable[ast.stmt]) -> str:
    """Comments and layout do not count."""
    return hashlib.sha256("\n".join(map(ast.unparse, statements)).encode()).hexdigest()[:16]


def _nodes(statements: Iterable[ast.stmt]) -> Iterator[ast.AST]:
    return (node for statement in statements for node in ast.walk(statement))


def _first_names(function: Any) -> set[str]:
    """Its own name. A lambda or an inner function has none in its module, so it gives those that it reads."""
    name = getattr(function, "__qualname__", "")
    if "<" in name and hasattr(function, "__code__"):
        return _names_in_code(function.__code__)
    return set() if "<" in name else {name.partition(".")[0]}


def _names_in_code(code: CodeType) -> set[str]:
    inner = (_names_in_code(each) for each in code.co_consts if isinstance(each, CodeType))
    return set(code.co_names).union(*inner)


def _used_statements(statements: list[ast.stmt], names: set[str]) -> list[ast.stmt]:
    """Those that define the names, or whatever these definitions read in turn."""
    defined = {statement: _names_defined(statement) for statement in statements}
    while True:
        used = [each for each in statements if not defined[each].isdisjoint({*names, "*"})]
        if (wider := names.union(*map(_names_read, used))) == names:
            return used
        names = wider


def _names_defined(node: ast.AST) -> set[str]:
    if isinstance(node, DEFINITIONS):
        return {node.name}
    if isinstance(node, ast.alias):
        return {node.asname or node.name.partition(".")[0]}
    if isinstance(node, ast.Name):
        return {node.id} if isinstance(node.ctx, ast.Store) else set()
    children = (each for each in ast.iter_child_nodes(node) if not isinstance(each, ast.comprehension))
    return set().union(*map(_names_defined, children))


def _names_read(node: ast.AST) -> set[str]:
    """Without a function's parameters and local variables."""
    if isinstance(node, ast.Name):
        return {node.id}
    names: set[str] = set().union(*map(_names_read, ast.iter_child_nodes(node)))
    if isinstance(node, ast.FunctionDef):
        names -= {each.arg for each in ast.walk(node.args) if isinstance(each, ast.arg)}
        names -= {
            each.id
            for each in _nodes(node.body)
            if isinstance(each, ast.Name) and isinstance(each.ctx, ast.Store)
        }
        # A default is read outside the function, even if a parameter has its name.
        names |= _names_read(node.args)
    return names


def _imports(statements: Iterable[ast.stmt], package: str) -> Iterator[list[str]]:
    """The parts of each dotted name that is imported. The last may name something inside a module."""
    parents = package.split(".") if package else []
    for node in _nodes(statements):
        if isinstance(node, ast.Import):
            yield from (alias.name.split(".") for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            base = parents[: len(parents) + 1 - node.level] if node.level else []
            module = node.module.split(".") if node.module else []
            yield from ([*base, *module, alias.name] for alias in node.names)


def _modules_on_the_way_to(parts: list[str]) -> Iterator[tuple[str, str, str | None]]:
    """The name, the package and the file of each. `importlib.util.find_spec` would run the packages."""
    folders = sys.path
    for depth, part in enumerate(parts, 1):
        if (spec := PathFinder.find_spec(part, folders)) is None:
            return
        folders = list(spec.submodule_search_locations or ())
        yield ".".join(parts[:depth]), ".".join(parts[: depth if folders else depth - 1]), spec.origin
