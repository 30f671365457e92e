"""What an operator can say about a file that does not speak for itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ReadOptions:
    """A column is given by its heading, or by its number counted from 1."""

    name_column: str | None = None
    lat_column: str | None = None
    lon_column: str | None = None
    reward_column: str | None = None
