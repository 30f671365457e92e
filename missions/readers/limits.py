"""Bounds far above real use, so that a wrong or hostile file is refused before it fills memory."""

from missions.errors import InputError

MAX_FILE_BYTES = 50_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_ARCHIVE_MEMBERS = 10_000
MAX_DEPTH = 100
MAX_TARGETS = 200_000
MAX_ZONE_CORNERS = 200_000
MAX_ROWS = 2_000_000
"""Empty ones included: Excel can pad a sheet to 1,048,576."""
MAX_COLUMNS = 2_000
MAX_CELLS = 20_000_000
MAX_XML_TAGS = 8_000_000

HEADER_SEARCH_ROWS = 100


def require_within(count: int, limit: int, what: str) -> None:
    if count > limit:
        raise InputError(f"it has more than {limit:,} {what}, which is the limit")
