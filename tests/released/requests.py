"""Seeded requests, in names that the first release has too."""

from missions.aircraft import Wind
from missions.request import Budget, MissionOptions
from missions.zones import Zones
from tests.fields import HOME, PLANE, box, circle, place, request_for, scattered

NEAR, FAR = scattered(1, 12, 120), scattered(2, 8, 1500)
ZONES = Zones(no_fly=(box("wall", 25, -40, 30, 40), circle("mast", -30, 25, 8)))
RANGE = Zones((circle("farm", 450, 450, 90),), (box("range", -1300, -1300, 1300, 1300),))

REQUESTS = {
    "copter": request_for(NEAR, 260),
    "copter-camera-land": request_for(
        NEAR, 260, end=place(20, 50), mission=MissionOptions(camera=True)
    ),
    "copter-zones": request_for(
        NEAR, 320, zones=ZONES, end=place(70, 0), mission=MissionOptions(finish="return")
    ),
    "copter-time-wind": request_for(NEAR, Budget(time_s=120, reserve=0.1), wind=Wind(3, 270)),
    "copter-airborne": request_for(
        NEAR, 200, start=place(10, 30), end=HOME, home=HOME, mission=MissionOptions(airborne=True)
    ),
    "plane": request_for(FAR, 3500, aircraft=PLANE),
    "plane-camera-land-wind": request_for(
        FAR, 3500, aircraft=PLANE, wind=Wind(4, 90), mission=MissionOptions("land", camera=True)
    ),
    "plane-zones-time": request_for(FAR, Budget(time_s=260), aircraft=PLANE, zones=RANGE),
}
