"""The operator's workflows as a library. Nothing here prints.

The names below are the public interface. Each is imported on first use, so that planning does not
pay for MAVLink, nor a report for the solver.
"""

from importlib import import_module
from typing import Any

_HOMES = {
    "Aircraft": "missions.aircraft",
    "Alert": "groundstation.results",
    "Budget": "missions.request",
    "Flight": "groundstation.flight",
    "GroundStationError": "missions.errors",
    "InputError": "missions.errors",
    "LatLon": "missions.target",
    "MissionOptions": "missions.request",
    "OperationError": "missions.errors",
    "Plan": "missions.plan",
    "PlanRequest": "missions.request",
    "Report": "groundstation.results",
    "SearchOptions": "missions.request",
    "Station": "groundstation.flight",
    "Target": "missions.target",
    "Wind": "missions.aircraft",
    "Zones": "missions.zones",
    "aircraft_setup": "groundstation.preflight",
    "build_request": "groundstation.planning.request",
    "connect": "mavlink_io",
    "fetch_terrain": "missions.terrain.fetching",
    "fly_to_the_end": "groundstation.rehearse",
    "load_plan": "groundstation.folder",
    "load_profile": "missions.profiles",
    "make_plan": "groundstation.planning",
    "make_sorties": "groundstation.replan",
    "next_request": "groundstation.replan",
    "read_targets": "missions.readers",
    "read_zones": "missions.readers",
    "redraw_map": "groundstation.report",
    "rehearsal": "groundstation.rehearse",
    "report_flight": "groundstation.report",
    "save_plan": "groundstation.folder",
    "set_orthophoto": "groundstation.folder",
}

__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'groundstation' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)
