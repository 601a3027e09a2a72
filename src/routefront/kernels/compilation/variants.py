"""Choosing between two kernels by the class of a bundle, while compiling. The other is never compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.extending import intrinsic

from routefront.kernels.compilation.array_bundles import Bundle

Function = TypeVar("Function", bound=Callable[..., Any])


def variants(usual: Function, kind: type[Bundle], special: Callable[..., Any]) -> Callable[[Any], Function]:
    """A function for compiled code. It gives `special` for a bundle of that kind, and `usual` for others."""

    def choose(_context: Any, bundle: Any) -> Any:
        chosen = numba.typeof(special if bundle.class_name == kind.__name__ else usual)
        return chosen(bundle), lambda context, *_: context.get_dummy_value()

    return cast(Callable[[Any], Function], intrinsic(choose))
