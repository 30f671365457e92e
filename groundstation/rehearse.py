"""Flying a plan on a simulator."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import sitl
from groundstation.flight import Flight, Station
from groundstation.results import FlightStatus, Report
from missions import shaping
from missions.aircraft import Wind
from missions.errors import InputError, OperationError
from missions.plan import Plan
from missions.tuning import full_tuning, parameters_from_tuning

_POLYGON_FENCE = {"FENCE_TYPE": 4, "FENCE_ENABLE": 1}
_POLL_S = 0.1
_SILENCE_S = 30.0
_OVERRUN, _OVERRUN_S = 3.0, 120.0


@contextmanager
def rehearsal(
    plan: Plan,
    folder: Path | str,
    ardupilot: bool = False,
    program: Path | str | None = None,
    speedup: float | None = None,
    *,
    frame: Literal["hexa", "quad"] = "hexa",
    wind: Wind | None = None,
    fence: bool = False,
    forward: Sequence[str] = (),
) -> Iterator[Flight]:
    """A flight on a simulator that stands at the plan's start, tuned as the plan assumes.

    The wind is the plan's unless another is given. With `fence`, the simulator enforces whatever
    fence is uploaded to it. It is stopped on the way out.
    """
    simulator = simulator_for(plan, ardupilot, program, speedup, frame=frame, wind=wind)
    with Station.simulate(simulator, forward=forward) as station:
        flight = station.follow(plan, Path(folder))
        if fence:
            for name, value in _POLYGON_FENCE.items():
                simulator.set_parameter(name, value)
        yield flight


def simulator_for(
    plan: Plan,
    ardupilot: bool = False,
    program: Path | str | None = None,
    speedup: float | None = None,
    *,
    frame: Literal["hexa", "quad"] = "hexa",
    wind: Wind | None = None,
) -> sitl.Simulator:
    """The simulator of a `rehearsal`, not yet started."""
    request, aircraft = plan.request, plan.request.aircraft
    if request.mission.airborne:
        raise InputError("this plan starts in the air, so it cannot be rehearsed")
    options: dict[str, Any] = {
        "heading_deg": shaping.takeoff_heading_deg(plan),
        "wind": wind or request.wind,
    }
    if plan.ground:
        options |= {"ground": request.ground, "elevation_m": plan.ground.home_m}
    if speedup is not None:
        options["speedup"] = speedup
    if ardupilot or program:
        # All of it, since what is stock differs between versions.
        tuning = full_tuning(aircraft)
        parameters = parameters_from_tuning(aircraft.vehicle, tuning)
        if aircraft.kind.needs_runway:  # What Plane takes by itself from 4.5 on.
            parameters["TECS_LAND_ARSPD"] = (tuning["cruise_speed"] + tuning["min_airspeed"]) / 2
        options |= {"program": program, "frame": frame, "parameters": parameters}
        options |= {"failsafes": True, "camera": request.mission.camera}
        options["landing"] = request.end_point if request.finish == "land" else None
        return sitl.ArduPilotSitl(request.start, aircraft.vehicle, **options)
    options |= {"tuning": full_tuning(aircraft), "capacity": request.mission.max_items}
    return sitl.BuiltInSimulator(request.start, aircraft.vehicle, **options)


def fly_to_the_end(flight: Flight, watch: Callable[[FlightStatus], None] | None = None) -> Report:
    """Wait for a launched simulator to finish, or to show that it never will."""
    began_s = flight.status().telemetry.boot_time_s or 0.0
    limit_s = flight.plan.duration_s * _OVERRUN + _OVERRUN_S
    while True:
        status = flight.status()
        if watch:
            watch(status)
        if flight.simulator:
            flight.simulator.check()
        telemetry = status.telemetry
        if status.ended:
            return flight.report()
        said = f" It last said: {telemetry.messages[-1].text}" if telemetry.messages else ""
        if telemetry.link_age_s > _SILENCE_S:
            raise OperationError(f"the simulator has stopped answering.{said}")
        if (telemetry.boot_time_s or 0.0) - began_s > limit_s:
            raise OperationError(
                f"the flight has not ended after {limit_s:.0f} s, and is in {telemetry.mode}.{said}"
            )
        time.sleep(_POLL_S)
