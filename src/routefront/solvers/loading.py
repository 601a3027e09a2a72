"""Loading the solvers' libraries and kernels quickly, since that takes longer than a small solve."""

import gc
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module, util
from pkgutil import resolve_name
from types import ModuleType

from routefront.solvers.children import POLL_SECONDS, Child
from routefront.solvers.options import default_threads

# Pyomo imports these only so that they are attributes of SciPy, which now loads them on first use itself.
NEEDLESS = ("scipy.stats", "scipy.integrate", "scipy.spatial")


@contextmanager
def without_collection() -> Iterator[None]:
    """Imports make many objects and little garbage."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


def defer_f2py() -> None:
    """SciPy copies all of NumPy's names, which would import its Fortran tools. Now their first use does."""
    spec = None if "numpy.f2py" in sys.modules else util.find_spec("numpy.f2py")
    if spec is not None and spec.loader is not None:
        spec.loader = util.LazyLoader(spec.loader)
        module = sys.modules[spec.name] = util.module_from_spec(spec)
        spec.loader.exec_module(module)
        vars(sys.modules["numpy"])["f2py"] = module


def load_pyomo() -> None:
    """Its core, with stand-ins for the needless modules while it looks for them."""
    if "pyomo.common" in sys.modules:
        return
    import_module("scipy.sparse")
    stand_ins = {name: ModuleType(name) for name in NEEDLESS if name not in sys.modules}
    sys.modules.update(stand_ins)
    try:
        import_module("pyomo.common")
    finally:
        for name in stand_ins:
            del sys.modules[name]


def warm_up(functions: Sequence[str], arguments: Sequence[str], on_compiling: Callable[[], None]) -> None:
    """Call the named functions, which run kernels. If the first has to compile, a child compiles the rest."""
    from routefront.heuristics.compiling import can_cache, on_compilation

    waiting, helpers = list(functions), []

    def started() -> None:
        on_compiling()
        if waiting and default_threads() > 1 and can_cache():
            calls = (f"pkgutil.resolve_name({name!r})(*{tuple(arguments)!r})" for name in waiting)
            helpers.append(Child("-c", ";".join(["import pkgutil", *calls]), quiet=True))

    try:
        with on_compilation(started):
            while waiting:
                resolve_name(waiting.pop(0))(*arguments)
                # What the child failed to leave in the cache is compiled here.
                while any(helper.alive for helper in helpers):
                    time.sleep(POLL_SECONDS)
    finally:
        for helper in helpers:
            helper.stop()
