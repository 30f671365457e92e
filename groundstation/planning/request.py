"""Building a request: the one merge of an earlier plan, a profile, the aircraft and the operator.

Each source gives values by the names in `SETTINGS`, and two more: `zones`, and `tunings` by
vehicle, so that a copter's tuning never reaches a plane.
"""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from operator import attrgetter
from pathlib import Path
from typing import TYPE_CHECKING, Any

from groundstation.planning.reach import with_terrain
from groundstation.planning.settings import RIVALS, SETTINGS, missing_settings, parse_setting
from missions.aircraft import Aircraft, accel_from_bank
from missions.errors import InputError, Message, setting
from missions.profiles import Profile
from missions.readers import ZoneList, check_field, read_zones
from missions.readers.zones import Role
from missions.request import Budget, MissionOptions, PlanRequest, SearchOptions
from missions.target import Target
from missions.text import name_some
from missions.tuning import hand_set
from missions.turning import accel_source, with_tuned_accel
from missions.units import parse_angle
from missions.vehicles import DEFAULT_VEHICLE, KINDS
from missions.zones import Zones

if TYPE_CHECKING:
    from groundstation.preflight import AircraftSetup

Values = dict[str, Any]


def build_request(
    targets: Sequence[Target],
    *,
    earlier: PlanRequest | None = None,
    profile: Profile | None = None,
    setup: "AircraftSetup | None" = None,
    no_fly: Iterable[Path | str] = (),
    boundary: Iterable[Path | str] = (),
    require: Collection[str] = (),
    exclude: Collection[str] = (),
    crs: str | None = None,
    bank: float | str | None = None,
    notify: Callable[[str], None] = lambda note: None,
    **settings: Any,
) -> PlanRequest:
    """A request in which `settings` beat the aircraft's `setup`, then `profile`, then `earlier`.

    A setting is a value in SI, text as an operator types it, or None for no preference. The files
    `no_fly` and `boundary` add to the earlier zones, and `notify` is given the notes on them.
    Where no source gives `accel`, it comes from the tuning. `terrain` is a file, a folder, "cache"
    for the fetched tiles, or "none" to drop the earlier ground.
    """
    given = {
        name: _value(name, value, targets, crs)
        for name, value in settings.items()
        if value is not None
    }
    if bank is not None:
        if "accel" in given:
            either = setting("accel") + " or " + setting("bank")
            raise InputError("give " + either + ", not both: each sets the turning radius")
        given["accel"] = accel_from_bank(parse_angle(bank))
    if given.keys() >= RIVALS.keys():
        either = setting("speed") + " or " + setting("max_speed")
        raise InputError("give " + either + ", not both: one fixes the speed, and one limits it")
    given |= {RIVALS[name]: None for name in given.keys() & RIVALS.keys()}
    values = request_values(earlier) if earlier else {}
    if profile:
        values |= profile_values(profile, values.get("vehicle"))
    if setup:
        if (vehicle := given.get("vehicle", setup.vehicle)) != setup.vehicle:
            raise InputError(
                setting("vehicle") + f" is {vehicle}, but the aircraft is a {setup.vehicle}"
            )
        values |= setup_values(setup, values.get("tunings", {}))
    if "budget" in given and given["budget"].reserve:
        values["reserve"] = given["budget"].reserve
    values |= given
    terrain = values.pop("terrain", None)
    request = assemble(_marked(targets, require, exclude), values)
    # Before the zones, which a wrong start would make look wrong.
    check_field(request.targets, request.start)
    files: dict[Role, Iterable[Path | str]] = {"no-fly": no_fly, "boundary": boundary}
    for role, paths in files.items():
        for path in paths:
            found = read_zones(path, role, crs, request.start)
            request = replace(request, zones=add_zones(request.zones, found))
            for note in found.notes:
                notify(note)
    request = with_terrain(request, terrain)
    for doubt in height_doubts(request, setup) if setup else ():
        notify(doubt)
    return request


def height_doubts(request: PlanRequest, setup: "AircraftSetup") -> list[str]:
    """What the aircraft's GPS height says against the terrain, or the targets' elevations."""
    from groundstation.planning.terrain import elevations  # It brings numpy.

    if (gps_m := setup.elevation_m) is None:
        return []
    if request.ground:
        return [
            doubt.text for doubt in elevations.gps_against_model(request.ground, setup.start, gps_m)
        ]
    # The plan itself will warn of what the targets alone show.
    if any(elevations.rising_ground(request, request.targets)):
        return []
    return [doubt.text for doubt in elevations.rising_ground(request, request.targets, gps_m)]


def assemble(targets: Sequence[Target], values: Mapping[str, Any]) -> PlanRequest:
    """The request with these values, and defaults for those that are missing or None."""
    if missing := missing_settings([name for name in values if values[name] is not None]):
        either = setting("speed") + " or " + setting("max_speed")
        names = (either if name == "speed" else setting(name) for name in missing)
        raise InputError("a plan needs " + Message(", ").join(names))
    parts: dict[str, Values] = defaultdict(dict)
    for name, slot in SETTINGS.items():
        if values.get(name) is not None:
            part, _, field = slot.path.rpartition(".")
            parts[part][field] = values[name]
    tuning = values.get("tunings", {}).get(values.get("vehicle") or DEFAULT_VEHICLE, {})
    zones = values.get("zones", Zones())
    parts["aircraft"].setdefault("speed_mps", values.get("max_speed"))
    parts["aircraft"].setdefault("accel_mps2", 1.0)  # Until the tuning has given it.
    aircraft = Aircraft(tuning=dict(tuning), **parts["aircraft"])
    return PlanRequest(
        tuple(targets),
        aircraft=with_tuned_accel(aircraft) if values.get("accel") is None else aircraft,
        budget=replace(parts[""].pop("budget"), reserve=values.get("reserve") or 0.0),
        zones=Zones(zones.no_fly, zones.boundary, **parts["zones"]),
        mission=MissionOptions(**parts["mission"]),
        search=SearchOptions(**parts["search"]),
        **parts[""],
    )


def request_values(request: PlanRequest) -> Values:
    """All that a request says, for the next one. That takes off from home, wherever this began."""
    values = {name: attrgetter(slot.path)(request) for name, slot in SETTINGS.items()}
    if request.home:
        values |= {
            "start": request.home,
            "end": None if request.end == request.home else request.end,
        }
    return values | {"zones": request.zones} | _aircraft_values(request.aircraft)


def profile_values(profile: Profile, vehicle: str | None) -> Values:
    """What a profile says. What it leaves open stays, unless that was for another `vehicle`."""
    aircraft = profile.aircraft
    values = {
        name: attrgetter(slot.path)(profile)
        for name, slot in SETTINGS.items()
        if getattr(profile, slot.path.partition(".")[0], None)
    }
    limits = {
        "max_items": profile.max_items,
        "capture_radius": profile.capture_radius_m,
        "clearance": profile.clearance_m,
    }
    if vehicle == aircraft.vehicle:
        limits = {name: value for name, value in limits.items() if value is not None}
    return values | limits | _aircraft_values(aircraft)


def setup_values(setup: "AircraftSetup", tunings: Mapping[str, Mapping[str, float]]) -> Values:
    """What the connected aircraft says, with what only the earlier `tunings` know of its airframe.

    One that needs a runway stands facing along it.
    """
    kind = KINDS[setup.vehicle]
    tuning = hand_set(setup.vehicle, tunings.get(setup.vehicle, {})) | setup.tuning
    values: Values = {"vehicle": setup.vehicle, "start": setup.position}
    if kind.needs_runway and setup.heading_deg is not None:
        values["runway"] = setup.heading_deg
    if speed_mps := kind.fixed_speed_mps(tuning):
        values |= {"speed": speed_mps, "max_speed": None}
    return values | {"tunings": {setup.vehicle: tuning}}


def without(request: PlanRequest, done: Collection[int]) -> PlanRequest:
    """The request with these targets excluded. They stay listed, so that each keeps its number."""
    targets = tuple(
        replace(target, excluded=True) if index in done else target
        for index, target in enumerate(request.targets)
    )
    return replace(request, targets=targets)


def add_zones(zones: Zones, found: ZoneList) -> Zones:
    """The zones with those of another file. The flight stays inside every boundary."""
    return replace(
        zones,
        no_fly=tuple(dict.fromkeys(zones.no_fly + found.no_fly)),
        boundary=tuple(dict.fromkeys(zones.boundary + found.boundary)),
    )


def _aircraft_values(aircraft: Aircraft) -> Values:
    """Its tuning, and neither an acceleration nor a speed that will be worked out afresh."""
    return {
        "tunings": {aircraft.vehicle: aircraft.tuning},
        "accel": None if accel_source(aircraft) else aircraft.accel_mps2,
        "speed": None if aircraft.max_speed_mps else aircraft.speed_mps,
    }


def _value(name: str, value: Any, targets: Sequence[Target], crs: str | None) -> Any:
    if name not in SETTINGS:
        raise TypeError(f"{name!r} is not a setting of a plan")
    if name == "budget" and not isinstance(value, Budget):
        return parse_setting(name, str(value), targets, crs)
    if not isinstance(value, str):
        return value
    try:
        return parse_setting(name, value, targets, crs)
    except InputError as error:
        raise InputError(setting(name) + ": " + error.message) from error


def _marked(
    targets: Sequence[Target], require: Collection[str], exclude: Collection[str]
) -> list[Target]:
    required, excluded = set(require), set(exclude)
    marked = required | excluded
    if unknown := sorted(marked - {target.name for target in targets}):
        raise InputError(f"there is no target named {name_some(unknown)}")
    if both := sorted(required & excluded):
        raise InputError(f"{name_some(both)} cannot be both required and excluded")
    return [
        replace(t, required=t.name in required, excluded=t.name in excluded)
        if t.name in marked
        else t
        for t in targets
    ]
