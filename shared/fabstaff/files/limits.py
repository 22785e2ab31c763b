"""Size limits on files. Each is far above real use, and more is refused."""

LOG_BYTES = 4_000_000_000
TABLE_BYTES = 64_000_000
SETTINGS_BYTES = 4_000_000
WORKBOOK_BYTES = 1_000_000_000
XLS_BYTES = 200_000_000  # such a file is read whole
LINE_LENGTH = 1_000_000
MARKUP_LENGTH = 4_000_000  # of a tag, comment or script, which may hold a picture
COLUMNS = 2**14  # Excel's own limit
SHEET_ROWS = 2**20  # Excel's too, which only a gap in the rows must keep
SHEETS = 5_000
EMPTY_CELLS = 100_000_000  # that spans and far-away cells add to a file
BAD_ROWS = 10_000
FILES = 2_000  # of one table: five years of a file a day

INFLATION = 200  # a real log packs 5 to 30 times, and a file of one repeated row about 400
_HARMLESS_BYTES = 4_000_000


def check_size(size: int, packed: int, most: int) -> None:
    """Raise ValueError if `size` bytes, which took `packed` on disk, are too many."""
    if size > most:
        raise ValueError(f"is too large: the limit is {most / 1e6:,.0f} MB, unpacked")
    if size > max(_HARMLESS_BYTES, INFLATION * packed):
        raise ValueError(f"unpacks to over {INFLATION} times its size, which no real table does")
