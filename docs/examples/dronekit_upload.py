"""Upload a plan through a DroneKit Vehicle, then watch the aircraft. Nothing is armed.

python dronekit_upload.py PLAN tcp:127.0.0.1:5760 [SECONDS]
"""

import sys
import time
from pathlib import Path

import dronekit

from groundstation.flight import Flight
from groundstation.folder import load_plan
from mavlink_io import from_dronekit
from missions.errors import GroundStationError


def main(folder: str, url: str, seconds: str = "600") -> None:
    plan = load_plan(Path(folder))
    vehicle = dronekit.connect(url)
    try:
        with from_dronekit(vehicle) as link, Flight(plan, folder, link) as flight:
            result = flight.upload()
            print(f"{result.items} items verified", *result.warnings, sep="\n")
            for _ in range(int(seconds)):
                time.sleep(1)
                status = flight.status()  # DroneKit's own attributes work alongside.
                print(f"{vehicle.mode.name}: reward {status.reward:g} of {plan.reward:g}")
                if status.ended:
                    break
    finally:
        vehicle.close()


if __name__ == "__main__":
    try:
        main(*sys.argv[1:])
    except GroundStationError as error:
        sys.exit(str(error))
