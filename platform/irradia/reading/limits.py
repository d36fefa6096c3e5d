"""The largest files that are read. Each limit is checked before the work that it guards."""

from irradia.errors import IrradiaError, stop

MAX_BYTES = 8 * 2**30  # thirty years of minutes with ten columns are about 1.3 GB
MAX_JSON_BYTES = 512 * 2**20  # parsed, it takes about ten times as much
MAX_ROWS = 50_000_000
MAX_COLUMNS = 5000
MAX_FILES = 10_000  # in an archive: one for each day of 27 years
MAX_EXPANSION = 200  # measurements pack about 5 to 1
_FREELY_UNPACKED = 64 * 2**20
_CELLS_PER_BYTE = 4  # a cell that is written takes a byte at least, so more are cells that the file leaves out
_FREE_CELLS = 10_000_000


def beyond_limit(name: str, limit: str) -> IrradiaError:
    cause = f"{name} is beyond the limit of {limit}. Export only the columns and the years that you need."
    return stop("too-large", cause, file=name, limit=limit)


def most_unpacked(packed: int, max_bytes: int) -> int:
    """The bytes that a file of this size may expand to."""
    return min(max_bytes, max(_FREELY_UNPACKED, MAX_EXPANSION * packed))


def check_unpacked(name: str, size: int, limit: int) -> None:
    if size > limit:
        raise beyond_limit(name, f"{limit >> 20:,} MB unpacked")


def check_shape(name: str, rows: int, columns: int) -> None:
    if columns > MAX_COLUMNS:
        raise beyond_limit(name, f"{MAX_COLUMNS:,} columns")
    if rows > MAX_ROWS:
        raise beyond_limit(name, f"{MAX_ROWS:,} rows")


def check_text(name: str, limit: int, size: int, lines: int) -> None:
    check_unpacked(name, size, limit)
    check_shape(name, lines, 1)


def check_cells(name: str, cells: int, written_bytes: int) -> None:
    """Refuse a few bytes that stand for a vast table, nearly all of it empty."""
    if cells > (most := max(_FREE_CELLS, _CELLS_PER_BYTE * written_bytes)):
        cause = (
            f"{name} spans {cells:,} cells, which is beyond the limit of {most:,} for its size. Nearly all are empty: "
            "delete the empty rows and columns, and any stray cell far from the table."
        )
        raise stop("too-large", cause, file=name, limit=f"{most:,} cells")
