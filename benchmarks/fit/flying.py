"""Recording a flight of real ArduPilot SITL."""

from collections.abc import Sequence
from typing import Literal

import numpy as np

from benchmarks.fit.recording import Recording
from mavlink_io import connect
from mavlink_io.dialect import Message
from missions.frame import LocalFrame
from missions.items import MissionItem
from missions.request import PlanRequest
from missions.target import LatLon
from missions.tuning import parameters_from_tuning
from sitl import ArduPilotSitl

_SPEEDUP = 40
_TIMEOUT_S = 600


def record_flight(
    request: PlanRequest,
    items: Sequence[MissionItem],
    frame: Literal["hexa", "quad"] = "hexa",
    heading_deg: float = 0.0,
) -> Recording:
    aircraft = request.aircraft
    rows: list[tuple[float, ...]] = []
    current = 0

    def hear(message: Message, _: float) -> None:
        nonlocal current
        if message.get_type() == "MISSION_CURRENT":
            current = message.seq
        elif message.get_type() == "GLOBAL_POSITION_INT":
            place = (message.lat / 1e7, message.lon / 1e7, message.relative_alt / 1e3)
            rows.append((message.time_boot_ms / 1e3, *place, current, -message.vz / 100))

    simulator = ArduPilotSitl(
        request.start,
        aircraft.vehicle,
        frame=frame,
        heading_deg=heading_deg,
        wind=request.wind,
        speedup=_SPEEDUP,
        parameters=parameters_from_tuning(aircraft.vehicle, aircraft.tuning),
    )
    with simulator, connect(simulator.url) as link:
        link.upload(items)
        link.launch()
        link.subscribe(hear)
        link.wait_for(lambda now: (now.altitude_m or 0) > 2, _TIMEOUT_S, "the take-off")
        link.wait_for(lambda now: now.landed or now.mode == "RTL", _TIMEOUT_S, "the finish")
        flown_by = simulator.description

    time, lat, lon, altitude, item, climb = np.array(rows).T
    xy = LocalFrame(request.start).to_local(map(LatLon, lat, lon))
    track = np.column_stack([time, xy, altitude, item])
    high = np.flatnonzero(altitude > 2)
    moving = np.hypot(*xy.T) > 0.3 if aircraft.kind.needs_runway else climb[: high[0]] > 0.1
    lift_off = max(int(np.argmax(moving)) - 1, 0)
    down = np.flatnonzero(climb[high[-1] :] > -0.1)
    track = track[lift_off : high[-1] + (down[0] if len(down) else len(track)) + 1]
    track[:, 0] -= track[0, 0]
    return Recording(
        flown_by, aircraft.vehicle, heading_deg, request.wind, aircraft.tuning, tuple(items), track
    )
