"""A small plan, written out by hand so that the writers are tested without the solver."""

from missions.aircraft import Aircraft
from missions.items import Command, Frame, MissionItem
from missions.plan import Plan, Timing, Visit
from missions.request import Budget, PlanRequest
from missions.target import LatLon, Target
from missions.zones import Zones

START = LatLon(-35.3632621, 149.1652374)
TARGETS = (
    Target("Mast", -35.3630001, 149.1655001, 5),
    Target("Far barn", -35.361, 149.169, 1),
    Target("Pond", -35.3628002, 149.1651002, 2.5),
)
ITEMS = (
    MissionItem(Command.WAYPOINT, START.lat, START.lon, frame=Frame.GLOBAL),
    MissionItem(Command.TAKEOFF, alt_m=10),
    MissionItem(Command.CHANGE_SPEED, params=(1, 4.25, -1, 0), frame=Frame.MISSION),
    MissionItem(Command.SPLINE_WAYPOINT, TARGETS[2].lat, TARGETS[2].lon, 10),
    MissionItem(Command.WAYPOINT, TARGETS[0].lat, TARGETS[0].lon, 10),
    MissionItem(Command.RETURN_TO_LAUNCH, frame=Frame.MISSION),
)


def small_plan(targets=TARGETS, zones=None, start=START):
    request = PlanRequest(
        targets, start, Aircraft(4.25, 2.6, 10), Budget(length_m=200), zones=zones or Zones()
    )
    route = tuple(
        Visit(index, targets[index], targets[index].position, 90, 50 * n, 2 + n, 0.1, 15 * n)
        for n, index in enumerate((2, 0), 1)
    )
    path = (start, *(visit.point for visit in route), start)
    return Plan(request, route, path, 150, ITEMS, (3, 4), Timing(5, 0, 40, 0, 20), 0, 0, path, 0.2)
