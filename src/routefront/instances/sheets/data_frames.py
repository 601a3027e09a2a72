"""A data frame, or what can be made one, as a grid of raw cells."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from routefront.errors import InputError
from routefront.instances.input_limits import GRID_LIMITS, TABLE_LIMITS, SheetLimits
from routefront.instances.sheets.matrix_sheets import NULL
from routefront.instances.sheets.raw_grid import TOP_COLUMNS, TOP_LINES, Sheet, Source, lines_of
from routefront.instances.sheets.size_limits import require_sheet_within, require_width

CELLS_PER_BLOCK = 1_000_000


class Frame:
    """Rows count from 1. An index that has names, or is `labelled`, becomes the first column."""

    def __init__(self, name: str, frame: Any, *, labelled: bool = False) -> None:
        self.name, self._frame, self._labelled = name, _as_frame(name, frame), labelled
        require_width(name, self._frame.shape[1])

    def top(self) -> Sheet:
        return self._sheet(self._frame.iloc[:TOP_LINES, :TOP_COLUMNS])

    def whole(self, limits: SheetLimits) -> Sheet:
        require_sheet_within(limits, self.name, _filled_per_row(self._frame))
        return self._sheet(self._frame)

    def _sheet(self, frame: Any) -> Sheet:
        import pandas as pd

        is_named = any(each is not None and each not in frame.columns for each in frame.index.names)
        if is_named or self._labelled or not pd.api.types.is_integer_dtype(frame.index):
            frame = frame.reset_index(allow_duplicates=True)
        rows = (frame.columns, *frame.itertuples(index=False, name=None))
        return Sheet(
            self.name, self.name, lines_of(enumerate([_plain(cell) for cell in row] for row in rows))
        )


class BareMatrix:
    """Rows of numbers with no labels."""

    def __init__(self, name: str, rows: Any) -> None:
        if isinstance(rows, list | tuple) or np.ndim(rows) > 0:
            require_sheet_within(GRID_LIMITS, name, map(_length, rows))
        self.name, self._rows = name, rows

    def top(self) -> Sheet:
        return Sheet(self.name, self.name, [])

    def whole(self, limits: SheetLimits) -> Sheet:
        rows = np.array(self._rows, dtype=object, ndmin=2).tolist()
        bare = (
            [0 if origin == target else _with_null(cell) for target, cell in enumerate(row)]
            for origin, row in enumerate(rows)
        )
        return Sheet(self.name, self.name, lines_of(enumerate(bare, 1)))


def table_source(name: str, frame: Any) -> Source:
    if isinstance(frame, list | tuple) and len(frame) > TABLE_LIMITS.rows:
        # Making a frame of a long list takes longer than a refusal should.
        start = _as_frame(name, frame[: int(TABLE_LIMITS.rows) + 1])
        require_sheet_within(TABLE_LIMITS, name, _filled_per_row(start))
    return Frame(name, frame)


def matrix_source(name: str, frame: Any) -> Source:
    import pandas as pd

    if isinstance(frame, Mapping):
        is_nested = all(isinstance(row, Mapping) for row in frame.values())
        if is_nested:
            frame = {key: {to: _with_null(cell) for to, cell in row.items()} for key, row in frame.items()}
        frame = pd.DataFrame.from_dict(dict(frame), orient="index" if is_nested else "columns")
    if isinstance(frame, pd.DataFrame):
        require_width(name, frame.shape[1])
        is_indexed = len(frame) <= GRID_LIMITS.rows and set(map(str, frame.index)) == set(
            map(str, frame.columns)
        )
        if not isinstance(frame.columns, pd.RangeIndex) or not is_indexed:
            has_objects = is_indexed and any(map(pd.api.types.is_object_dtype, frame.dtypes))
            return Frame(name, frame.map(_with_null) if has_objects else frame, labelled=is_indexed)
        frame = frame.loc[frame.columns].to_numpy()
    return BareMatrix(name, frame)


def _with_null(cell: Any) -> Any:
    """None bars a leg, as it does in a problem's own matrices. NaN is a leg that is missing."""
    return NULL if cell is None else cell


def _as_frame(name: str, frame: Any) -> Any:
    import pandas as pd

    try:
        return frame if isinstance(frame, pd.DataFrame) else pd.DataFrame(frame)
    except (ValueError, TypeError):
        raise InputError(f"{name} is no table; give a DataFrame") from None


def _filled_per_row(frame: Any) -> Iterator[int]:
    step = CELLS_PER_BLOCK // (8 + frame.shape[1])
    for start in range(0, len(frame), step):
        block = frame.iloc[start : start + step]
        blank = block.isna().to_numpy(bool).sum(axis=1)
        texts = block.select_dtypes(["object", "string"]).isin([""]).to_numpy(bool)
        yield from (frame.shape[1] - blank - texts.sum(axis=1)).tolist()


def _length(row: Any) -> int:
    return len(row) if isinstance(row, list | tuple) else int(np.size(row))


def _plain(cell: Any) -> Any:
    import pandas as pd

    if pd.api.types.is_scalar(cell) and pd.isna(cell):
        return None
    return cell.tolist() if type(cell).__module__ == "numpy" else cell
