"""Options that several commands share."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from click import option

from missions.errors import InputError
from missions.vehicles import DEFAULT_VEHICLE, KINDS

Decorator = Callable[[Any], Any]
Options = dict[str, Any]

PATH = click.Path(path_type=Path, readable=False)


class Quantity(click.ParamType):
    """A number with an optional unit, read by `missions.units.parse_<name>`."""

    def __init__(self, name: str) -> None:
        self.name = name

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        from missions import units

        try:
            return getattr(units, f"parse_{self.name}")(value)
        except InputError as error:
            self.fail(f"{str(error).rstrip('.')}.", param, ctx)


LENGTH, SPEED, ANGLE = Quantity("length"), Quantity("speed"), Quantity("angle")
DURATION, WIND, DISTANCE = Quantity("duration"), Quantity("wind"), Quantity("distance")


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Any) -> Any:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


def given(**values: Any) -> Options:
    return {key: value for key, value in values.items() if value is not None}


plan_argument = click.argument("folder", metavar="PLAN", type=PATH)
as_json = option("--json", "as_json", is_flag=True, help="Give the result as JSON.")
open_map = option("--open", "open_map", is_flag=True, help="Open the map in a browser.")
capture_radius = option(
    "--capture-radius",
    type=LENGTH,
    help="How near the flown track must pass to collect a target. [copter 2 m, plane 15 m]",
)
reporting = together(capture_radius, open_map, as_json)


def _column(name: str, what: str) -> Decorator:
    return option(f"--{name}-column", metavar="COLUMN", help=f"The heading or number of {what}.")


reading = together(
    _column("name", "the names"),
    _column("lat", "the latitudes"),
    _column("lon", "the longitudes"),
    _column("position", "both coordinates in one"),
    _column("reward", "the rewards, or none"),
    _column("required", "the required marks, or none"),
    _column("radius", "the sensing radii, or none"),
    _column("height", "the heights to fly above the ground"),
    _column("speed", "the fastest to pass each target"),
    _column("elevation", "the ground's elevations, or none"),
    option("--default-reward", type=float, help="The reward where a cell is empty."),
    option("--crs", help="The file's projected coordinate system, such as EPSG:32633."),
    option("--encoding", help="The file's text encoding, such as cp1252."),
    option("--delimiter", help="What separates the columns."),
    option("--decimal", type=click.Choice(["point", "comma"]), help="The decimal mark."),
    option("--sheet", help="The sheet of a workbook."),
    option(
        "--axis-order",
        type=click.Choice(["lat-lon", "lon-lat"]),
        help="The order of coordinates that have no headings.",
    ),
    option("--swap-lat-lon", "swap", is_flag=True, help="The file has them the wrong way round."),
)

start = option("--start", metavar="LAT,LON", help="Where it takes off, or the name of a row.")

searching = together(
    option("--time-limit", type=DURATION, help="Search this long. [by work done; solve: 1 s]"),
    option("--iterations", type=int, help="Search this long instead, so that a seed repeats."),
    option("--seed", type=click.IntRange(min=0), help="The search's random seed. [0]"),
    option("--threads", type=click.IntRange(1, 256), help="[every core]"),
    option(
        "--algorithm",
        type=click.Choice(["default", "vns", "two-stage"]),
        help="Our search, the published one, or the Euclidean-then-Dubins baseline.",
    ),
)

planning = together(
    start,
    option("--end", metavar="LAT,LON", help="Where the route ends. [the start]"),
    option("--max-speed", type=SPEED, help="Choose the speed, up to this: m/s, or 35km/h."),
    option("--speed", type=SPEED, help="One fixed speed, in place of --max-speed."),
    option(
        "--constant-speed/--varying-speed",
        default=None,
        help="With --max-speed, choose one speed for the whole route, as for a plane. [varying]",
    ),
    option("--target-speed", type=SPEED, help="The fastest to pass a target, for sharp pictures."),
    option(
        "--accel",
        type=Quantity("acceleration"),
        help="Sideways in turns, m/s². Where the speed varies, a turn may be a quarter harder. "
        "[from the tuning]",
    ),
    option("--bank", type=ANGLE, help="Bank angle in turns, in place of --accel."),
    option("--altitude", type=LENGTH, help="Above home, or with --terrain the ground: 30, 100ft."),
    option(
        "--terrain",
        metavar="PATH",
        help="SRTM or GeoTIFF heights to follow: a file, a folder, cache (as fetched) or none.",
    ),
    option(
        "--level/--follow",
        default=None,
        help="Fly level above home, and only check the --terrain. [follow]",
    ),
    option("--ceiling", type=LENGTH, help="The most above the ground. [none; warns over 120 m]"),
    option("--budget", metavar="AMOUNT", help="Metres of path (150, 2km), or flight time (12min)."),
    option("--reserve", type=Quantity("fraction"), help="The share to leave unplanned: 20%."),
    option("--vehicle", type=click.Choice(list(KINDS)), help=f"[{DEFAULT_VEHICLE}]"),
    option("--profile", help="A saved aircraft: its name, or a TOML file. Options override it."),
    option("--wind", type=WIND, help="Speed and where it blows from: 6@270."),
    option("--max-airspeed", type=SPEED, help="The most that a copter makes through the air."),
    option("--no-fly", type=PATH, multiple=True, help="Zones to keep out of. Repeatable."),
    option("--boundary", type=PATH, multiple=True, help="An area to keep inside. Repeatable."),
    option("--clearance", type=DISTANCE, help="From every zone's edge. [copter 3 m, plane 25 m]"),
    option("--require", multiple=True, metavar="TARGET", help="Must be visited. Repeatable."),
    option("--start-heading", type=ANGLE, help="Compass degrees at the start. [free]"),
    option("--end-heading", type=ANGLE, help="Compass degrees at the end. [free]"),
    option("--sensing-radius", type=DISTANCE, help="Passing this near a target is enough. [0]"),
    option("--exclude", multiple=True, metavar="TARGET", help="Leave it out. Repeatable."),
    capture_radius,
    option(
        "--finish",
        type=click.Choice(["return", "land"]),
        help="[return; a copter with its own --end lands there]",
    ),
    option("--runway", type=ANGLE, help="The compass heading of a plane's take-off and landing."),
    option("--max-items", type=int, help="What the autopilot holds; some hold 303. [650]"),
    option(
        "--correction/--no-correction",
        default=None,
        help="Move the points to cancel the autopilot's tracking error. [on]",
    ),
    option("--camera/--no-camera", default=None, help="Trigger the camera at each target. [off]"),
    searching,
)


def connection(*, required: bool = True, in_console: bool = False) -> Decorator:
    system = option("--system", type=click.IntRange(1, 255), help="The aircraft's MAVLink id.")
    wait = option("--timeout", type=DURATION, default="10", help="To wait for a heartbeat. [10 s]")
    return together(
        option(
            "--connect",
            metavar="URL",
            required=required,
            help="udp:127.0.0.1:14550, tcp:HOST:PORT, or a serial port such as /dev/ttyUSB0.",
        ),
        option("--baud", type=click.IntRange(min=1), default=57600, help="[57600]"),
        *([] if in_console else [wait, system]),
        forward,
        option("--signing-key", type=PATH, help="A file with the MAVLink 2 signing key."),
    )


forward = option(
    "--forward",
    multiple=True,
    metavar="URL",
    help="Share the link with another station: udpout:127.0.0.1:14550. Repeatable.",
)
