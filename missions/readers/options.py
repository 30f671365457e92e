"""What an operator can say about a file that does not speak for itself."""

from dataclasses import dataclass

from missions.errors import InputError, require_not_negative

_DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}


@dataclass(frozen=True)
class ReadOptions:
    """A column is given by its heading or its number from 1; "none" stops the search for one."""

    name_column: str | None = None
    lat_column: str | None = None
    """Or the northing."""
    lon_column: str | None = None
    """Or the easting."""
    position_column: str | None = None
    """Both coordinates in one cell."""
    reward_column: str | None = None
    required_column: str | None = None
    radius_column: str | None = None
    default_reward: float | None = None
    """For a target that has none. Without it, an empty reward is an error."""
    crs: str | None = None
    encoding: str | None = None
    delimiter: str | None = None
    decimal: str | None = None
    """"point" or "comma", for a number such as 1,250."""
    sheet: str | None = None
    axis_order: str | None = None
    """"lat-lon" or "lon-lat", where no heading says which comes first."""
    swap: bool = False
    """The file has latitude where longitude belongs."""

    def __post_init__(self) -> None:
        if self.decimal is not None and self.decimal not in _DECIMAL_MARKS:
            raise InputError(f"--decimal is point or comma, not {self.decimal!r}")
        if self.axis_order not in (None, "lat-lon", "lon-lat"):
            raise InputError(f"--axis-order is lat-lon or lon-lat, not {self.axis_order!r}")
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n\0'):
            raise InputError(
                "--delimiter is comma, semicolon, tab, space, pipe or one character,"
                f" not {self.delimiter!r}"
            )
        if self.position_column and (self.lat_column or self.lon_column):
            raise InputError("give --position-column, or --lat-column and --lon-column, not both")
        if self.default_reward is not None:
            require_not_negative("--default-reward", self.default_reward)

    @property
    def decimal_mark(self) -> str | None:
        return _DECIMAL_MARKS.get(self.decimal or "")

    @property
    def separator(self) -> str | None:
        return _DELIMITERS.get(self.delimiter or "", self.delimiter)

    def column(self, role: str) -> str | None:
        given: str | None = getattr(self, f"{role}_column", None)
        return given
