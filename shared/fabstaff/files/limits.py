"""Size limits on files. Each is far above real use, and more is refused."""

LOG_BYTES = 4_000_000_000
TABLE_BYTES = 64_000_000
SETTINGS_BYTES = 4_000_000
WORKBOOK_BYTES = 1_000_000_000
LINE_LENGTH = 1_000_000
BAD_ROWS = 10_000
FILES = 2_000  # of one table: five years of a file a day

_INFLATION = 200  # a real log packs 5 to 30 times, and a file of one repeated row about 400
_HARMLESS_BYTES = 4_000_000


def check_size(size: int, packed: int, most: int) -> None:
    """Raise ValueError if `size` bytes, which took `packed` on disk, are too many."""
    if size > most:
        raise ValueError(f"is too large: the limit is {most / 1e6:,.0f} MB, unpacked")
    if size > max(_HARMLESS_BYTES, _INFLATION * packed):
        raise ValueError(f"unpacks to over {_INFLATION} times its size, which no real table does")
