"""Limits on what is read, far above real use, so that a wrong file fails quickly."""

from rgop.errors import DataError

MOST_BYTES = 500_000_000  # of a file, and of all that an archive or a workbook unpacks to
MOST_CELLS = 50_000_000
MOST_ROWS = 10_000_000
MOST_COLUMNS = 100_000
MOST_FILES = 10_000  # in an archive or a folder


def require_within(source: str, count: int, limit: int, what: str) -> None:
    """Refuse `source` if it has more than `limit` of `what`."""
    if count > limit:
        raise DataError(
            f"{source} has more than {limit:,} {what}, which is the limit. Keep only the assets "
            "and dates that you need."
        )
