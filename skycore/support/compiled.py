"""Kernels compiled by numba."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
import numpy as np

from skycore.support.constants import Reals

Kernel = TypeVar("Kernel", bound=Callable[..., Any])


def compiled(**options: Any) -> Callable[[Kernel], Kernel]:
    """`numba.njit`, releasing the interpreter's lock. The machine code is kept on disk if any folder will take it."""

    def decorate(kernel: Kernel) -> Kernel:
        try:
            return cast("Kernel", numba.njit(nogil=True, cache=True, **options)(kernel))
        except (RuntimeError, OSError):
            return cast("Kernel", numba.njit(nogil=True, **options)(kernel))

    return decorate


def as_input(array: Reals) -> Reals:
    """In single precision, contiguous and read-only: one array type for every call, so a kernel is compiled once."""
    view = np.ascontiguousarray(array, dtype=np.float32).view()
    view.flags.writeable = False
    return view
