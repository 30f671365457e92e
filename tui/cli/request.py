"""Turning options into a request, and into a link."""

from dataclasses import fields, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from missions import units
from missions.aircraft import Aircraft, accel_from_bank
from missions.errors import InputError
from missions.readers import ReadOptions, check_field, parse_place, read_targets
from missions.request import Budget, PlanRequest
from missions.target import LatLon, Target
from missions.text import name_some
from missions.zones import Zone, Zones
from tui.cli.options import Options, given
from tui.cli.output import note, tell, warn

if TYPE_CHECKING:
    from mavlink_io import Link


def read_options(options: Options) -> ReadOptions:
    return ReadOptions(**given(**{f.name: options.get(f.name) for f in fields(ReadOptions)}))


def open_link(options: Options) -> "Link":
    from groundstation.wording import flown_by
    from mavlink_io import connect

    link = connect(
        options["connect"],
        baud=options["baud"],
        timeout_s=options["timeout"],
        system=options["system"],
        forward=options["forward"],
        signing_key_file=options["signing_key"],
    )
    tell(f"Connected to {flown_by(link.telemetry())}.")
    return link


def new_request(path: Path, options: Options) -> PlanRequest:
    loaded = read_targets(path, read_options(options))
    note(*loaded.notes)
    return _request(loaded.targets, options, {})


def changed_request(base: PlanRequest, options: Options) -> PlanRequest:
    return _request(base.targets, options, vars(base))


def _request(targets: tuple[Target, ...], options: Options, base: Options) -> PlanRequest:
    """An option beats the aircraft's own word, which beats a profile, which beats `base`."""
    values = dict(base)
    aircraft = dict(vars(base["aircraft"])) if base else {}
    options = _with_profile(options, values, aircraft)
    if options.get("connect"):
        _ask_aircraft(options, values, aircraft)
    for key in ("start", "end"):
        if options[key] is not None:
            values[key] = _place(key, options, targets)
    aircraft |= _aircraft_options(options)
    values |= given(budget=_budget(options, values.get("budget")))
    _require_complete(values, aircraft)
    values |= given(
        start_heading_deg=options["start_heading"],
        end_heading_deg=options["end_heading"],
        sensing_radius_m=options["sensing_radius"],
        capture_radius_m=options["capture_radius"],
        wind=options["wind"],
    )
    values |= {"targets": _marked(targets, options), "aircraft": Aircraft(**aircraft)}
    request = PlanRequest(**values)
    warn(*check_field(request.targets, request.start))
    mission = given(
        finish=options["finish"],
        max_items=options["max_items"],
        correct=options["correction"],
        camera=options["camera"],
        runway_deg=options["runway"],
    )
    search = given(
        time_limit_s=options["time_limit"],
        **{key: options[key] for key in ("iterations", "seed", "threads", "algorithm")},
    )
    return replace(
        request,
        zones=_zones(options, request.zones, request.start),
        mission=replace(request.mission, **mission),
        search=replace(request.search, **search),
    )


def _with_profile(options: Options, values: Options, aircraft: Options) -> Options:
    if options["profile"] is None:
        return dict(options)
    from missions.profiles import load_profile

    profile = load_profile(options["profile"])
    aircraft |= vars(profile.aircraft)
    values |= given(budget=profile.budget, capture_radius_m=profile.capture_radius_m)
    defaults = given(max_items=profile.max_items, clearance=profile.clearance_m)
    return options | {key: value for key, value in defaults.items() if options[key] is None}


def _ask_aircraft(options: Options, values: Options, aircraft: Options) -> None:
    from groundstation.preflight import aircraft_setup

    with open_link(options) as link:
        setup = aircraft_setup(link)
    if options["vehicle"] not in (None, setup.vehicle):
        raise InputError(
            f"--vehicle is {options['vehicle']}, but the aircraft is a {setup.vehicle}"
        )
    values["start"] = setup.position
    aircraft |= {"vehicle": setup.vehicle, "tuning": setup.tuning}
    if setup.vehicle == "plane" and options["runway"] is None:
        options["runway"] = setup.heading_deg


def _place(key: str, options: Options, targets: tuple[Target, ...]) -> LatLon:
    try:
        return parse_place(options[key], targets, options.get("crs"))
    except InputError as error:
        raise InputError(f"--{key}: {error}") from error


def _aircraft_options(options: Options) -> Options:
    accel, bank = options["accel"], options["bank"]
    if accel is not None and bank is not None:
        raise InputError("give --accel or --bank, not both: each sets the turning radius")
    return given(
        speed_mps=options["speed"],
        accel_mps2=accel if bank is None else accel_from_bank(bank),
        altitude_m=options["altitude"],
        vehicle=options["vehicle"],
        max_airspeed_mps=options["max_airspeed"],
    )


def _budget(options: Options, earlier: Budget | None) -> Budget | None:
    budget = earlier
    if options["budget"] is not None:
        budget = units.parse_budget(options["budget"], earlier.reserve if earlier else 0.0)
    return budget and replace(budget, **given(reserve=options["reserve"]))


def _require_complete(values: Options, aircraft: Options) -> None:
    flags = {
        "start": "--start",
        "speed_mps": "--speed",
        "accel_mps2": "--accel (or --bank)",
        "budget": "--budget",
        "altitude_m": "--altitude",
    }
    if missing := [flag for key, flag in flags.items() if key not in values | aircraft]:
        raise InputError(f"a plan needs {', '.join(missing)}")


def _marked(targets: tuple[Target, ...], options: Options) -> tuple[Target, ...]:
    required, excluded = set(options["require"]), set(options["exclude"])
    if unknown := sorted((required | excluded) - {target.name for target in targets}):
        raise InputError(f"there is no target named {name_some(unknown)}")
    if both := sorted(required & excluded):
        raise InputError(f"{name_some(both)} cannot be both required and excluded")
    marks: dict[str, dict[str, Any]] = {name: {"excluded": True} for name in excluded}
    marks |= {name: {"required": True, "excluded": False} for name in required}
    return tuple(replace(t, **marks[t.name]) if t.name in marks else t for t in targets)


def _zones(options: Options, earlier: Zones, start: LatLon) -> Zones:
    """Zones are only ever added to those of an earlier plan."""
    files: list[tuple[Path, Literal["no-fly", "boundary"]]]
    files = [(path, "no-fly") for path in options["no_fly"]]
    if options["boundary"]:
        files.append((options["boundary"], "boundary"))
    no_fly: tuple[Zone, ...] = earlier.no_fly
    boundary: tuple[Zone, ...] = earlier.boundary
    for path, role in files:
        from missions.readers import read_zones

        found = read_zones(path, role, options.get("crs"), around=start)
        note(*found.notes)
        no_fly, boundary = no_fly + found.no_fly, boundary + found.boundary
    return replace(
        earlier,
        no_fly=tuple(dict.fromkeys(no_fly)),
        boundary=tuple(dict.fromkeys(boundary)),
        **given(clearance_m=options["clearance"]),
    )
