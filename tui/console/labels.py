"""The console's fields for the library's settings, and its words for those that a message names."""

from dataclasses import dataclass

from missions.errors import Message, Setting
from missions.vehicles import KINDS

YES_NO = ("no", "yes")


@dataclass(frozen=True)
class Field:
    """One labelled line of a form."""

    key: str
    label: str
    hint: str = ""
    blank: str = ""
    """What an empty field means."""
    choices: tuple[str, ...] = ()
    """With these, the field steps through them and takes no typing."""
    derived: bool = False
    """It is shown, but cannot be edited."""


_PLACE = "LAT,LON in any spelling, or a target's name"
FIELDS = (
    Field("vehicle", "Vehicle", "A multirotor, or a fixed wing", choices=tuple(KINDS)),
    Field("max_speed", "Max speed", "The planner chooses the speed, up to this: 10, 35km/h", "–"),
    Field("speed", "Speed", "One fixed ground speed, or a plane's airspeed: 5, 10kt", "chosen"),
    Field(
        "accel",
        "Accel",
        "Sideways: 2.5, 0.25g, or a bank, 30deg. A turn may be a quarter harder",
        "from tuning",
    ),
    Field("rho", "Turn rho", derived=True),
    Field("budget", "Budget", "What one battery allows: a length (500, 2km) or a time (12min)"),
    Field("altitude", "Altitude", "Above the take-off point, or with terrain the ground: 15, 50ft"),
    Field("start", "Start", f"Where it takes off: {_PLACE}", "LAT,LON"),
    Field("end", "End", f"Where the route ends: {_PLACE}", "the start"),
    Field("reserve", "Reserve", "The share of the budget that is left unplanned: 20%", "none"),
    Field("wind", "Wind", "Its speed and where it blows from: 6@270, 12kt@W", "calm"),
    Field("sorties", "Sorties", "Batteries to split the field over, with no target twice", "1"),
    Field("zones", "Zones", derived=True),
    Field("terrain", "Terrain", derived=True),
    Field("level", "Level", "Fly level above home, and only check the terrain", choices=YES_NO),
    Field("ceiling", "Ceiling", "The most that it may fly above the ground: 120, 400ft", "none"),
    Field("clearance", "Clearance", "The least distance from a zone or the boundary", "default"),
    Field("sensing_radius", "Sensing", "How far from a target the path may pass: 5, 15ft", "0 m"),
    Field("target_speed", "At target", "The fastest to pass a target: 3, 10km/h", "any speed"),
    Field("constant_speed", "Constant", "Choose one speed for the whole route", choices=YES_NO),
    Field("start_heading", "Start hdg", "The compass heading at the start: 90, NE", "any"),
    Field("end_heading", "End hdg", "The compass heading at the end: 90, NE", "any"),
    Field("runway", "Runway", "The way a plane faces to take off and to land: 270, W", "any"),
    Field("finish", "Finish", "After the route", choices=("automatic", "return", "land")),
    Field("camera", "Camera", "Trigger the camera at each target", choices=YES_NO),
    Field("correction", "Correct", "Move points to cancel tracking error", choices=YES_NO[::-1]),
    Field(
        "capture_radius", "Capture", "How near the track must pass to collect a target", "default"
    ),
    Field("max_airspeed", "Airspeed", "The most airspeed that it can hold against wind", "default"),
    Field("tuning", "Tuning", derived=True),
    Field("max_items", "Max items", "Mission items that the autopilot holds: 303, 650", "650"),
    Field("time_limit", "Search", "How long to look for a better route: 3s, 1min", "automatic"),
    Field("seed", "Seed", "Another number tries other routes", "0"),
    Field("folder", "Save in", "The plan's folder. One that is in use gets a number", "automatic"),
)
LABELS = {entry.key: entry.label for entry in FIELDS if not entry.derived}

_COLUMN = "The column's heading, or its number from 1"
READ_FIELDS = (
    Field("name_column", "Name column", _COLUMN),
    Field("lat_column", "Latitude column", _COLUMN),
    Field("lon_column", "Longitude column", _COLUMN),
    Field("position_column", "Position column", "The column that holds both coordinates"),
    Field("reward_column", "Reward column", f"{_COLUMN}. Type none to make every target worth 1"),
    Field("required_column", "Required column", _COLUMN),
    Field("radius_column", "Radius column", _COLUMN),
    Field("height_column", "Height column", f"How high above the ground to fly. {_COLUMN}"),
    Field("speed_column", "Speed column", f"The fastest to pass each target. {_COLUMN}"),
    Field("elevation_column", "Elevation column", f"The ground's elevation. {_COLUMN}"),
    Field("default_reward", "Default reward", "The reward of a target that has none"),
    Field("crs", "Coordinate system", "For projected coordinates, also of zones: EPSG:32632"),
    Field("encoding", "Encoding", "utf-8, utf-16, cp1252 and so on"),
    Field("delimiter", "Delimiter", "comma, semicolon, tab, space, pipe, or one character"),
    Field("decimal", "Decimal mark", "point or comma"),
    Field("sheet", "Sheet", "The name of a sheet in the workbook"),
    Field("axis_order", "Axis order", "lat-lon or lon-lat"),
    Field("swap", "Swap lat/lon", "The file has latitude where longitude belongs", choices=YES_NO),
)

WORDS = {entry.key: f"“{entry.label}”" for entry in (*FIELDS, *READ_FIELDS)} | {
    "bank": "a bank angle",
    "no_fly": "“Add no-fly zones” (z)",
    "boundary": "“Add a boundary” (z)",
    "terrain": "“Terrain” (T)",
    "connect": "“Take the start and tuning from the aircraft” (f)",
    "fence": "the mission (u)",
    "system": "the command line's option for a system",
    "ardupilot": "the command line's option for a SITL",
}
"""For each setting: its field's label, or else where the console has it."""


def worded(text: str) -> str:
    """The text, with each setting that the library names in the console's words."""

    def word(named: Setting) -> str:
        words = WORDS.get(named.name)
        return f"{words} {named.value}".rstrip() if words else str(named)

    return text.worded(word) if isinstance(text, Message) else text
