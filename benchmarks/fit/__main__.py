"""python -m benchmarks.fit: hold the model to recorded flights, or record and fit afresh."""

import argparse
from dataclasses import replace
from pathlib import Path

from benchmarks.fit.recording import Recording, compare
from benchmarks.flight.cases import METHODS, Case, plan_with, random_request
from missions.aircraft import Aircraft
from missions.request import Budget
from missions.shaping import takeoff_heading_deg

KEPT_RECORDINGS = Path(__file__).parents[2] / "tests/missions/tracking/recordings"

_CORRECTED, _UNCORRECTED, _PER_TARGET = METHODS
_SOFT_COPTER = {"accel": 3.5, "position_p": 0.7, "velocity_p": 1.5, "velocity_i": 0.7}
_SOFT_PLANE = {"l1_period": 19.0, "roll_limit": 45.0}


def _copter(speed: float, accel: float, altitude: float = 10, /, **tuning: float) -> Aircraft:
    return Aircraft(speed, accel, altitude, tuning=tuning)


def _plane(speed: float, accel: float, altitude: float = 60, **tuning: float) -> Aircraft:
    return Aircraft(speed, accel, altitude, "plane", tuning)


# The flights to fit on, and a second set to check with. Each has its own field.
FLIGHTS = {
    "fit": (
        (Case("hexa-2", _copter(2, 1.5, 6)), _CORRECTED),
        (Case("hexa-4", _copter(4, 2.6)), _CORRECTED),
        (Case("hexa-4-uncorrected", _copter(4, 2.6)), _UNCORRECTED),
        (Case("hexa-10", _copter(10, 2, 30)), _CORRECTED),
        (Case("quad-7", _copter(7, 2.5, 25), "quad"), _UNCORRECTED),
        (Case("quad-7-wind", _copter(7, 2.5), "quad", 5), _CORRECTED),
        (Case("plane-16", _plane(16, 4)), _UNCORRECTED),
        (Case("plane-22", _plane(22, 6)), _CORRECTED),
        (Case("plane-22-gentle", _plane(22, 3)), _CORRECTED),
        (Case("plane-22-wind", _plane(22, 6), wind_mps=5), _CORRECTED),
        (Case("plane-26", _plane(26, 6)), _CORRECTED),
    ),
    "check": (
        (Case("hexa-4", _copter(4, 2.6)), _CORRECTED),
        (Case("hexa-4-waypoints", _copter(4, 2.6)), _PER_TARGET),
        (Case("hexa-5-retuned", _copter(5, 2, 20, **_SOFT_COPTER)), _UNCORRECTED),
        (Case("quad-7-wind", _copter(7, 2.5), "quad", 5), _CORRECTED),
        (Case("plane-22-wind-landing", _plane(22, 6), wind_mps=5, finish="land"), _CORRECTED),
        (Case("plane-22-waypoints", _plane(22, 6)), _PER_TARGET),
        (Case("plane-18-retuned", _plane(18, 4, **_SOFT_PLANE)), _UNCORRECTED),
        (Case("hexa-7-heights", _copter(7, 2.5), heights_m=(8, 15, 30)), _CORRECTED),
        (Case("plane-22-heights", _plane(22, 6), heights_m=(50, 60, 110)), _CORRECTED),
    ),
}
_FIRST_SEED = {"fit": 0, "check": 500}
_BUDGET_RHOS = {"fit": 28, "check": 14}


def record(which: str, folder: Path) -> None:
    from benchmarks.fit.flying import record_flight

    folder.mkdir(parents=True, exist_ok=True)
    for seed, (case, method) in enumerate(FLIGHTS[which], _FIRST_SEED[which]):
        request = random_request(case, seed)
        request = replace(request, budget=Budget(_BUDGET_RHOS[which] * request.rho_m))
        plan = plan_with(method, request)
        recording = record_flight(request, plan.items, case.frame, takeoff_heading_deg(plan))
        # Every third position, and the last, keeps the file small.
        thinned = replace(recording, track=recording.track[::-1][::3][::-1])
        thinned.save(folder / f"{case.title}.json")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", nargs="?", type=Path, default=KEPT_RECORDINGS)
    parser.add_argument("--record", choices=FLIGHTS, help="first fly this set into the folder")
    parser.add_argument("--fit", action="store_true", help="print the constants that fit best")
    options = parser.parse_args()
    if options.record:
        record(options.record, options.folder)
    recordings = {path.stem: Recording.load(path) for path in sorted(options.folder.glob("*.json"))}

    print(
        "| flight | model to ArduPilot, rms | worst | height | duration error |\n"
        + "| --- " * 5
        + "|"
    )
    for name, recording in recordings.items():
        found = compare(recording)
        figures = f"{found.rms_m:.2f} m | {found.worst_m:.2f} m | {found.worst_height_m:.2f} m"
        print(f"| {name} | {figures} | {found.duration_error:+.1%} |")
    if options.fit:
        from benchmarks.fit.fitting import fit_airframe

        for vehicle in sorted({recording.vehicle for recording in recordings.values()}):
            print(vehicle, fit_airframe([r for r in recordings.values() if r.vehicle == vehicle]))


if __name__ == "__main__":
    main()
