"""What an operator can say about a file that does not speak for itself."""

from dataclasses import dataclass

from missions.errors import InputError, require_not_negative, setting

_DECIMAL_MARKS = {"point": ".", ".": ".", "comma": ",", ",": ","}
_DELIMITERS = {"comma": ",", "semicolon": ";", "tab": "\t", "\\t": "\t", "space": " ", "pipe": "|"}


@dataclass(frozen=True)
class ReadOptions:
    """How to read a file. A column is its heading, its number from 1, or "none" to seek none."""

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
    height_column: str | None = None
    """How far above the ground to pass each target."""
    speed_column: str | None = None
    """The fastest to pass each target."""
    elevation_column: str | None = None
    """Of the ground at each target."""

    def __post_init__(self) -> None:
        if self.decimal is not None and self.decimal not in _DECIMAL_MARKS:
            raise InputError(setting("decimal") + f" is point or comma, not {self.decimal!r}")
        if self.axis_order not in (None, "lat-lon", "lon-lat"):
            raise InputError(
                setting("axis_order") + f" is lat-lon or lon-lat, not {self.axis_order!r}"
            )
        if self.separator is not None and (len(self.separator) != 1 or self.separator in '"\r\n\0'):
            raise InputError(
                setting("delimiter") + " is comma, semicolon, tab, space, pipe or one character,"
                f" not {self.delimiter!r}"
            )
        if self.position_column and (self.lat_column or self.lon_column):
            pair = setting("lat_column") + " and " + setting("lon_column")
            raise InputError("give " + setting("position_column") + ", or " + pair + ", not both")
        if self.default_reward is not None:
            require_not_negative(setting("default_reward"), self.default_reward)

    @property
    def decimal_mark(self) -> str | None:
        return _DECIMAL_MARKS.get(self.decimal or "")

    @property
    def separator(self) -> str | None:
        return _DELIMITERS.get(self.delimiter or "", self.delimiter)

    @property
    def how_to_swap(self) -> str:
        return ("leave out " if self.swap else "give ") + setting("swap")

    def column(self, role: str) -> str | None:
        given: str | None = getattr(self, f"{role}_column", None)
        return given
