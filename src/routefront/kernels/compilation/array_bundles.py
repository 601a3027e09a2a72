"""Named groups of arrays that kernels take as one pointer.

numba passes a named tuple by value, seven words an array, through every call. With dozens of small
kernels that more than doubles the time to compile, and slows each call. A bundle is instead a table of
array headers in memory, from which a kernel loads only the ones it uses.

numba does not promise the layout of those headers, so under an untested release it is checked first.
"""

import hashlib
from dataclasses import dataclass, fields
from functools import cache
from typing import Any

import numba
import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

from routefront.errors import InputError
from routefront.kernels.compilation.decorators import entry
from routefront.kernels.compilation.numba_versions import TESTED_RELEASES, is_tested_release

UNFIT_RELEASE = "routefront's kernels do not work with numba {}; run pip install 'numba=={}.{}.*'".format(
    numba.__version__, *max(TESTED_RELEASES)
)
try:
    # `infer_getattr` is public, but the class that it takes is not.
    from numba.core.typing.templates import AttributeTemplate
except ImportError as error:
    raise InputError(UNFIT_RELEASE) from error

WORDS_PER_FIELD = 9


@dataclass(frozen=True)
class Bundle:
    """Subclass it as a frozen dataclass of records, and of contiguous arrays of one or two dimensions."""

    def __post_init__(self) -> None:
        _require_fit_numba()
        self._write_headers()

    def _write_headers(self) -> None:
        members = {field.name: getattr(self, field.name) for field in fields(self)}
        headers = np.zeros((len(members), WORDS_PER_FIELD), np.uintp)
        for header, member in zip(headers, members.values(), strict=True):
            words = _header(member)
            header[: len(words)] = words
        kind = BundleType(
            type(self).__name__, tuple((name, numba.typeof(each)) for name, each in members.items())
        )
        self.__dict__.update(_headers=headers, _address=headers.ctypes.data, _numba_type_=kind)


def _header(member: Any) -> list[int]:
    """A member as compiled code holds it: a record is its address; an array has no owner to count."""
    address = np.frombuffer(member, np.uint8).ctypes.data
    if isinstance(member, np.void):
        return [address]
    return [0, 0, member.size, member.itemsize, address, *member.shape, *member.strides]


def _require_fit_numba() -> None:
    if numba.config.DISABLE_JIT:
        raise InputError("NUMBA_DISABLE_JIT is set, but routefront's kernels run only compiled; unset it")
    if not is_tested_release() and not _layout_holds():
        raise InputError(UNFIT_RELEASE)


@dataclass(frozen=True)
class _Probe(Bundle):
    grid: Any
    row: Any

    def __post_init__(self) -> None:
        self._write_headers()


@entry
def _read_header(probe: _Probe) -> tuple[Any, ...]:
    """It follows no pointer, so a wrong layout cannot crash it."""
    grid = probe.grid
    return grid.size, grid.itemsize, grid.ctypes.data, grid.shape, grid.strides


@entry
def _read_record(probe: _Probe) -> Any:
    return probe.row.number


@cache
def _layout_holds() -> bool:
    grid, row = np.zeros((3, 5)), np.rec.array([(7,)], dtype=[("number", np.int64)])[0]
    probe, header = _Probe(grid, row), (grid.size, grid.itemsize, grid.ctypes.data, grid.shape, grid.strides)
    try:
        return _read_header(probe) == header and bool(_read_record(probe) == row.number)
    except Exception as error:
        raise InputError(UNFIT_RELEASE) from error


class BundleType(types.Type):  # type: ignore[misc]
    def __init__(self, name: str, members: tuple[tuple[str, Any], ...]) -> None:
        self.class_name, self.members = name, dict(members)
        super().__init__(f"{name}_{hashlib.sha256(str(members).encode()).hexdigest()[:8]}")


class _Members(AttributeTemplate):  # type: ignore[misc]
    key = BundleType

    def generic_resolve(self, kind: BundleType, name: str) -> Any:
        return kind.members.get(name)


def _from_python(_kind: BundleType, bundle: Any, unboxer: Any) -> Any:
    address = unboxer.pyapi.object_getattr_string(bundle, "_address")
    pointer = unboxer.pyapi.long_as_voidptr(address)
    unboxer.pyapi.decref(address)
    return NativeValue(pointer, is_error=unboxer.pyapi.c_api_error())


def _load_member(context: Any, builder: Any, kind: BundleType, pointer: Any, name: str) -> Any:
    offset = list(kind.members).index(name) * WORDS_PER_FIELD * np.dtype(np.uintp).itemsize
    header = builder.gep(pointer, [ir.IntType(64)(offset)])
    member = builder.load(builder.bitcast(header, context.get_value_type(kind.members[name]).as_pointer()))
    # The table never changes, so the optimiser may lift these loads out of loops.
    member.set_metadata("invariant.load", builder.module.add_metadata([]))
    return member


register_model(BundleType)(models.OpaqueModel)
infer_getattr(_Members)
unbox(BundleType)(_from_python)
lower_getattr_generic(BundleType)(_load_member)
