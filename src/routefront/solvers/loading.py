"""Loading the solvers' libraries quickly, since on a small problem that takes longer than the solve."""

import gc
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib import import_module
from types import ModuleType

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
