"""How large a file may be, and the refusal past each limit."""

from sexdyn_core.errors import InputError

MEGABYTE = 1024 * 1024
MAX_BYTES = 50 * MEGABYTE
MAX_UNPACKED = 500 * MEGABYTE
MAX_ROWS = 2_000_000
# These keep memory bounded for files that are within the three limits above.
MAX_COLUMNS = 2_000
MAX_CELLS = 100_000_000
MAX_DISTINCT = 8_000_000


def too_large(what: str) -> InputError:
    return InputError(
        f"The file {what}, which is more than sexdyn reads. Keep only the rows and columns that you need, "
        "or split it by species or year."
    )


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise too_large(f"is over {MAX_BYTES // MEGABYTE} MB")


def check_unpacked(size: int) -> None:
    if size > MAX_UNPACKED:
        raise too_large(f"unpacks to over {MAX_UNPACKED // MEGABYTE} MB")


def check_shape(rows: int, columns: int, spare_rows: int = 0) -> None:
    """`spare_rows` allows for a title and headers that are still among the rows."""
    if rows > MAX_ROWS + spare_rows:
        raise too_large(f"has over {MAX_ROWS:,} rows")
    if columns > MAX_COLUMNS:
        raise too_large(f"has over {MAX_COLUMNS:,} columns")
    if rows * columns > MAX_CELLS:
        raise too_large(f"has over {MAX_CELLS:,} cells")


def check_distinct(values: int) -> None:
    if values > MAX_DISTINCT:
        raise too_large(f"has over {MAX_DISTINCT:,} different values")
