"""A plan as the JSON of `plan.json`, and back."""

import json
import math
import re
from dataclasses import asdict, replace
from functools import cache
from itertools import pairwise
from typing import Any

from missions.errors import InputError, Message, Setting
from missions.plan import Plan, Visit
from missions.request import NO_TIME_LIMIT
from missions.target import LatLon

FORMAT_VERSION = 2

_SAME_PLACE_M = 0.001

Document = dict[str, Any]

# A stored warning spells a setting as --name. A name in quotes is the user's, and stays text.
_STORED_SETTING = re.compile(
    r"""(?<!\w)(?:'(?:\\.|[^'\\])*'|"[^"]*"|--([a-z]+(?:-[a-z]+)*)(?: (\d+(?:\.\d+)?)\b)?)"""
)


def to_document(plan: Plan) -> Document:
    inputs = asdict(plan.request)
    targets, ground = inputs.pop("targets"), inputs.pop("ground")
    inputs["search"]["is_timed"] = plan.request.search.is_timed
    return {
        "format_version": _least_version(plan),
        "reward": plan.reward,
        "length_m": plan.length_m,
        "rho_m": plan.rho_m,
        "duration_s": plan.duration_s,
        "timing": asdict(plan.timing),
        "entry_m": plan.entry_m,
        "exit_m": plan.exit_m,
        "predicted_cross_track_m": plan.predicted_cross_track_m,
        "warnings": [_stored_warning(warning) for warning in plan.warnings],
        "advice": [_stored_warning(advice) for advice in plan.advice],
        "seed": plan.request.search.seed,
        "inputs": inputs,
        "targets": targets,
        "route": [_visit_document(visit) for visit in plan.route],
        "route_items": plan.route_items,
        "items": [asdict(item) for item in plan.items],
        "path": _pairs(plan.path),
        "predicted_track": _pairs(plan.predicted_track),
        "predicted_heights_m": plan.predicted_heights_m,
        "heights": plan.heights,
        "speeds": plan.speeds,
        "ground": ground,
    }


def _least_version(plan: Plan) -> int:
    """Version 1, which earlier releases open, unless they would misread or misplan it."""
    request = plan.request
    needs_two = (
        *(plan.heights, plan.speeds, request.ground, request.ceiling_m),
        *(request.aircraft.max_speed_mps, request.target_speed_mps),
        *(target.height_m or target.max_speed_mps for target in request.targets),
    )
    return 2 if any(needs_two) else 1


def to_text(document: Document) -> str:
    """JSON with each row of a list on a line of its own, so that plans can be read and compared."""

    def entry(key: str, value: Any) -> str:
        if value and isinstance(value, list | tuple) and not isinstance(value[0], int | float):
            rows = ",\n".join(f"    {json.dumps(row, allow_nan=False)}" for row in value)
            return f'  "{key}": [\n{rows}\n  ]'
        return f'  "{key}": {json.dumps(value, allow_nan=False)}'

    return "{\n" + ",\n".join(entry(key, value) for key, value in document.items()) + "\n}\n"


def parse(content: str | bytes, source: str) -> Document:
    """The document, provided that it is of a version that we can read."""
    try:
        document = json.loads(content, parse_constant=_refuse_constant)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{source} is not valid JSON: {error}") from error
    version = document.get("format_version") if isinstance(document, dict) else None
    if type(version) is not int or version < 1:
        raise InputError(f"{source} is not a groundstation plan: it has no valid format_version")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{source} has format version {version}, and this groundstation reads up to version "
            f"{FORMAT_VERSION}. Upgrade groundstation to open it."
        )
    return document


def from_document(document: Document, source: str) -> Plan:
    from pydantic import ValidationError

    try:
        plan: Plan = _plan_adapter().validate_python(_plan_fields(document))
    except ValidationError as error:
        first = error.errors()[0]
        where = ".".join(map(str, first["loc"]))
        where = re.sub(r"^request\.(?=targets|ground)", "", where)
        problem = f"{where.replace('request.', 'inputs.')}: {first['msg']}"
        raise InputError(f"{source} is damaged at {problem}") from error
    except KeyError as error:
        raise InputError(f"{source} is damaged: {error} is missing") from error
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{source} is damaged: {error}") from error
    if inconsistency := _inconsistency(plan):
        raise InputError(f"{source} is damaged: {inconsistency}")
    search = plan.request.search
    was_given = document["inputs"].get("search", {}).get("is_timed")
    if search.time_limit_s == NO_TIME_LIMIT and not was_given:
        search = replace(search, time_limit_s=NO_TIME_LIMIT)
    return replace(
        plan,
        request=replace(plan.request, search=search),
        warnings=tuple(map(_read_warning, plan.warnings)),
        advice=tuple(map(_read_warning, plan.advice)),
    )


@cache
def _plan_adapter() -> Any:
    from pydantic import TypeAdapter

    return TypeAdapter(Plan)


def _refuse_constant(name: str) -> float:
    raise ValueError(f"{name} is not a number")


def _stored_warning(warning: str) -> str:
    return Message(warning).worded(lambda s: f"--{s.name.replace('_', '-')} {s.value}".rstrip())


def _read_warning(stored: str) -> Message:
    parts: list[str | Setting] = []
    done = 0
    for found in _STORED_SETTING.finditer(stored):
        if found[1]:
            parts += [
                stored[done : found.start()],
                Setting(found[1].replace("-", "_"), found[2] or ""),
            ]
            done = found.end()
    return Message(*parts, stored[done:])


def _pairs(places: tuple[LatLon, ...]) -> list[list[float]]:
    return [[place.lat, place.lon] for place in places]


def _visit_document(visit: Visit) -> Document:
    fields = asdict(visit)
    target = fields.pop("target")
    return {key: target[key] for key in ("name", "lat", "lon", "reward")} | fields


def _plan_fields(document: Document) -> Document:
    targets = dict(enumerate(document["targets"]))
    return document | {
        "request": {
            **document["inputs"],
            "targets": document["targets"],
            "ground": document.get("ground"),
        },
        "route": [{**visit, "target": targets[visit["index"]]} for visit in document["route"]],
        **{
            line: [{"lat": lat, "lon": lon} for lat, lon in document[line]]
            for line in ("path", "predicted_track")
        },
    }


def _inconsistency(plan: Plan) -> str | None:
    if not plan.path or not plan.predicted_track:
        return "it has no path"
    if not all(0 <= item < len(plan.items) for item in plan.route_items):
        return "route_items points outside the items"
    for number, item in enumerate(plan.items):
        if not (-90 <= item.lat <= 90 and -180 <= item.lon <= 180):
            return f"item {number} is not on Earth"
    return _profile_fault(plan) or _ground_fault(plan)


def _profile_fault(plan: Plan) -> str | None:
    if len(plan.predicted_heights_m) not in (0, len(plan.predicted_track)):
        return "predicted_heights_m does not match predicted_track"
    if not all(map(math.isfinite, plan.predicted_heights_m)):
        return "predicted_heights_m holds what is not a finite number"
    for name, knots, least in (("heights", plan.heights, -math.inf), ("speeds", plan.speeds, 0)):
        if not all(math.isfinite(along_m + value) and value >= least for along_m, value in knots):
            return f"{name} holds an impossible number"
        if any(after[0] < before[0] - _SAME_PLACE_M for before, after in pairwise(knots)):
            return f"{name} is not in order along the path"
    return None


def _ground_fault(plan: Plan) -> str | None:
    if not (ground := plan.request.ground):
        return None
    try:
        is_whole = ground.posts.size and math.isfinite(ground.standing_m(plan.request.home_point))
    except InputError as error:
        return str(error)
    return None if is_whole else "it has no ground at home"
