"""Checking a matrix that a user gives."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from routefront.errors import InputError, quote
from routefront.instances.input_limits import MAX_NUMBER
from routefront.instances.network import Floats


def checked_matrix(name: str, rows: Any, ids: Sequence[str]) -> Floats | None:
    """A read-only copy of a user's matrix. No route drives the diagonal, so it is held as zero.

    A barred leg, given as None, is held as infinite.
    """
    if rows is None:
        return None
    if hasattr(rows, "to_numpy"):
        rows = rows.to_numpy()
    _require_square(name, rows, len(ids))
    matrix = np.empty((len(ids), len(ids)))
    for index, row in enumerate(rows):
        matrix[index] = _numbers(row)
    np.fill_diagonal(matrix, 0.0)
    wrong = ~((matrix >= 0) & (matrix <= MAX_NUMBER) | (matrix == np.inf))
    if wrong.any():
        origin, target = divmod(int(wrong.argmax()), len(ids))
        cell = rows[origin][target]
        raise InputError(
            f"{name} row {origin + 1}, column {target + 1} (from {quote(ids[origin])} to "
            f"{quote(ids[target])}) is {quote(cell.item() if isinstance(cell, np.generic) else cell)}; "
            f"give a number from 0 to {MAX_NUMBER:g}, or null for a barred leg"
        )
    matrix.flags.writeable = False
    return matrix


def _require_square(name: str, rows: Any, size: int) -> None:
    cure = f"give {size} rows of {size} numbers, in the order depots, hubs, customers"
    if not _is_list(rows):
        raise InputError(f"{name} is {quote(rows)}; {cure}")
    if len(rows) != size:
        raise InputError(f"{name} has {len(rows)} rows; {cure}")
    for number, row in enumerate(rows, 1):
        if not _is_list(row):
            raise InputError(f"{name} row {number} is {quote(row)}; {cure}")
        if len(row) != size:
            raise InputError(f"{name} row {number} has {len(row)} entries; {cure}")


def _is_list(value: object) -> bool:
    return isinstance(value, list | tuple) or (isinstance(value, np.ndarray) and value.ndim > 0)


def _numbers(row: Any) -> Any:
    """A row with NaN for each cell that is no number."""
    if isinstance(row, np.ndarray) and row.ndim == 1 and row.dtype.kind in "fiu":
        return row
    return [
        cell
        if isinstance(cell, int | float | np.integer | np.floating)
        and not isinstance(cell, bool)
        and (0 <= cell <= MAX_NUMBER or cell == np.inf)
        else np.inf
        if cell is None
        else np.nan
        for cell in row
    ]
