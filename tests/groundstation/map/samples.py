"""A plan and a report made by hand, so that the map's tests need no solver."""

import math
from dataclasses import replace

from groundstation.results import Report, TargetResult, TrackPoint
from missions.aircraft import Aircraft
from missions.frame import LocalFrame
from missions.items import Command, MissionItem
from missions.plan import Plan, Timing, Visit
from missions.request import Budget, PlanRequest
from missions.target import LatLon, Target
from missions.zones import CircleZone, PolygonZone, Zones

AWKWARD_NAMES = (
    "</script><img src=x onerror=document.body.dataset.ran=1>",
    "`${document.body.dataset.ran=1}` {{ 7*7 }} {% raw %}",
    "[bold red]x[/] [/oops] \x1b[2J <!-- \\",
    "=HYPERLINK(1)",
)
START = LatLon(47.4, 8.5)


def circle_plan(start=START, names=("Barn", "Gate", "Pond", "Mast"), zones=False):
    """Once round a circle of 30 m, over every target but the last."""
    frame = LocalFrame(start)

    def round_at(turn):
        return frame.place(30 * math.sin(turn * math.tau), 30 - 30 * math.cos(turn * math.tau))

    places = [round_at(0.25), round_at(0.5), round_at(0.75), frame.place(50, 60)]
    targets = tuple(
        Target(name, place.lat, place.lon, reward)
        for name, place, reward in zip(names, places, (1, 4, 9, 2), strict=True)
    )
    request = PlanRequest(targets, start, Aircraft(4, 2.6, 10), Budget(length_m=200))
    if zones:
        corners = frame.to_places([(-45, -15), (60, -15), (60, 75), (-45, 75)])
        no_fly = CircleZone(names[0], frame.place(0, 30), 12)
        request = replace(request, zones=Zones((no_fly,), (PolygonZone(names[1], corners),)))
    path = tuple(round_at(step / 80) for step in range(81))
    route = tuple(
        Visit(index, target, target.position, -90 * index % 360, 47 * (index + 1), 3, 0.1, 20)
        for index, target in enumerate(targets[:3])
    )
    items = tuple(MissionItem(Command.SPLINE_WAYPOINT, at.lat, at.lon, 10) for at in path[::8])
    timing = Timing(6, 0, 48, 2, 20)
    return Plan(request, route, path, 188.5, items, (1, 10), timing, 0, 0, path, 0.2, names[:1])


def circle_report(plan):
    """The first target collected, the second missed, the third lost in a gap."""
    track = tuple(
        TrackPoint(step, at.lat + 2e-6, at.lon, 10, min(step / 4, 4), after_gap=step == 66)
        for step, at in enumerate(plan.path)
        if not 55 < step < 66
    )
    outcomes = (("collected", 0.2), ("missed", 3.1), ("unconfirmed", None))
    results = tuple(
        TargetResult(visit.index, visit.target, outcome, True, miss, 0.1, miss and visit.point, 20)
        for visit, (outcome, miss) in zip(plan.route, outcomes, strict=True)
    )
    return Report(
        "the built-in simulator", True, True, 2, 14, 1, results, 188.5, 190, 76, 80, 3.1, 3.3, 0.4,
        1.02, track, (plan.targets[1].name,),
    )  # fmt: skip
