"""A digest of all the source that a module's kernels can be compiled from."""

import ast
import hashlib
from collections.abc import Iterator, Sequence
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from typing import NamedTuple


class Import(NamedTuple):
    """`function` is set if the import is made only when that function is called by name."""

    module: str
    function: str | None


class PackageSource:
    """The source of every module of a package, read once. `top` is its folder, or a lone module's file."""

    def __init__(self, top: Path) -> None:
        self._sources: dict[str, bytes] = {}
        self._packages: set[str] = set()
        for path in top.rglob("*.py") if top.is_dir() else [top]:
            *folders, stem = path.relative_to(top.parent).with_suffix("").parts
            name = ".".join(folders if stem == "__init__" else [*folders, stem])
            self._sources[name] = path.read_bytes()
            if stem == "__init__":
                self._packages.add(name)
        self.digest = _digest(self._sources)

    def digest_for(self, module: str) -> str:
        """Covers the module, and those of the package that it imports, directly or not."""
        sources: dict[str, bytes] = {}
        imports = {Import(module, None)}
        while due := {each for each in imports if _can_run(each, sources)}:
            imports -= due
            for name in ({each.module for each in due} & self._sources.keys()) - sources.keys():
                sources[name] = self._sources[name]
                package = name if name in self._packages else name.rpartition(".")[0]
                imports.update(_imports(sources[name], package))
        return _digest(sources)


def _digest(sources: dict[str, bytes]) -> str:
    digests = sorted((name, hashlib.sha256(source).digest()) for name, source in sources.items())
    return hashlib.sha256(repr(digests).encode()).hexdigest()[:16]


def _can_run(statement: Import, sources: dict[str, bytes]) -> bool:
    """Nothing here calls a function whose name occurs only in its definition."""
    name = statement.function
    return name is None or sum(source.count(name.encode()) for source in sources.values()) > 1


@cache
def _imports(source: bytes, package: str) -> tuple[Import, ...]:
    body = ast.parse(source).body
    # A module that imports its names on first use declares them to the type checker alone.
    is_lazy = any(isinstance(node, ast.FunctionDef) and node.name == "__getattr__" for node in body)

    def walk(nodes: Sequence[ast.AST], function: str | None) -> Iterator[Import]:
        for node in nodes:
            if isinstance(node, ast.Import | ast.ImportFrom):
                yield from (Import(name, function) for name in _bound_modules(node, package))
            elif isinstance(node, ast.If) and _is_type_checking(node.test) and not is_lazy:
                yield from walk(node.orelse, function)
            else:
                for block in ("body", "orelse", "handlers", "finalbody", "cases"):
                    yield from walk(getattr(node, block, ()), function or _called_only_as(node))

    return tuple(walk(body, None))


def _bound_modules(statement: ast.Import | ast.ImportFrom, package: str) -> Iterator[str]:
    """The modules that it may give access to. In `from a import b`, `b` may be one."""
    if isinstance(statement, ast.Import):
        for alias in statement.names:
            parts = alias.name.split(".")
            yield from (".".join(parts[: end + 1]) for end in range(len(parts)))
    else:
        origin = resolve_name("." * statement.level + (statement.module or ""), package)
        yield origin
        yield from (f"{origin}.{alias.name}" for alias in statement.names if alias.name != "*")


def _is_type_checking(test: ast.expr) -> bool:
    return ast.unparse(test) in ("TYPE_CHECKING", "typing.TYPE_CHECKING")


def _called_only_as(node: ast.AST) -> str | None:
    """A function's name, unless a decorator, a base class or Python itself may call it without that."""
    if not isinstance(node, ast.FunctionDef) or node.name.startswith("_"):
        return None
    decorators = {ast.unparse(each) for each in node.decorator_list}
    is_method = any(argument.arg == "self" for argument in (*node.args.posonlyargs, *node.args.args))
    return node.name if decorators <= {"classmethod", "staticmethod"} and not is_method else None
