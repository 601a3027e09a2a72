"""The largest inputs that routefront takes. Anything past them is refused before work starts."""

from routefront.errors import InputError

MAX_ROWS = {"customers": 10_000, "depots": 1_000, "hubs": 1_000, "vehicles": 1_000}
MAX_FILE_BYTES = 256 * 2**20
MAX_CELLS = 10_000_000
# Of a workbook that is written with matrices, so that it can be read again.
MAX_WORKBOOK_PLACES = 1_500
MAX_NESTING = 16
# What every comparison of loads and times allows.
TOLERANCE = 1e-6
# Past this size a float no longer resolves that.
MAX_NUMBER = 1e10


def require_rows_within_limit(table: str, rows: int) -> None:
    """Refuse a table, or a header's claim of one, that has too many rows."""
    if rows > MAX_ROWS[table]:
        kind = "vehicle types" if table == "vehicles" else table
        raise InputError(f"there are more {kind} than the limit of {MAX_ROWS[table]:,}; split the problem")
