"""Turning options into a request."""

from dataclasses import fields
from pathlib import Path

from groundstation.planning.request import build_request
from groundstation.planning.settings import SETTINGS
from missions.profiles import load_profile
from missions.readers import ReadOptions, check_field, read_targets
from missions.request import PlanRequest
from missions.target import Target
from missions.units import parse_budget
from tui.cli.options import Options, given
from tui.cli.output import note, warn
from tui.cli.steering import open_station

_OTHER_ARGUMENTS = ("no_fly", "boundary", "require", "exclude", "crs", "bank")


def read_options(options: Options) -> ReadOptions:
    return ReadOptions(**given(**{f.name: options.get(f.name) for f in fields(ReadOptions)}))


def new_request(path: Path, options: Options) -> PlanRequest:
    loaded = read_targets(path, read_options(options))
    note(*loaded.notes)
    return request_for(loaded.targets, options)


def request_for(
    targets: tuple[Target, ...], options: Options, earlier: PlanRequest | None = None
) -> PlanRequest:
    values: Options = {name: options.get(name) for name in (*SETTINGS, *_OTHER_ARGUMENTS)}
    if options["budget"] is not None:
        values["budget"] = parse_budget(options["budget"])
    if options["profile"] is not None:
        values["profile"] = load_profile(options["profile"])
    if options.get("connect"):
        with open_station(options) as station:
            values["setup"] = station.setup()
    request = build_request(targets, earlier=earlier, notify=note, **values)
    warn(*check_field(request.targets, request.start))
    return request
