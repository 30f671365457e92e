"""The report on a flight so far, as if nothing more will be heard of it."""

from collections.abc import Iterator
from dataclasses import replace

from groundstation.results import Report, TargetResult
from groundstation.scoring.scorecard import Scorecard
from groundstation.wording import flown_by
from mavlink_io import Telemetry

# Longer than the autopilot takes to tell of a new mission.
_ASTRAY_S = 3.0


def final_report(card: Scorecard, telemetry: Telemetry, vehicle: str | None = None) -> Report:
    plan, flight, routes = card.plan, card.flight, card.flight.routes
    *replaced, last = routes
    results = tuple(_results(card, flies_on=card.airborne and telemetry.mode == "AUTO"))
    misses = [result.miss_m for result in results if result.planned and result.miss_m is not None]
    watched_s = sum(route.watched_s for route in routes)
    integral_m_s = sum(route.cross_track_integral_m_s for route in routes)
    timed_m = sum(route.timed_m for route in routes)
    timed_s = sum(route.timed_s for route in routes)
    par_s = sum(route.par_s for route in routes)
    return Report(
        flown_by=vehicle or flown_by(telemetry),
        simulated=telemetry.simulated is not None,
        finished=card.finished,
        capture_radius_m=plan.request.capture_m,
        planned_reward=card.planned_reward(flight.banked),
        reward=card.passes.reward(),
        targets=results,
        planned_length_m=sum(route.flown_m for route in replaced) + last.plan.length_m,
        length_m=sum(route.flown_m for route in routes),
        planned_duration_s=flight.route_began_s + last.plan.duration_s,
        duration_s=flight.flown_s,
        worst_miss_m=max(misses, default=None),
        worst_cross_track_m=max(r.worst_cross_track_m for r in routes) if watched_s else None,
        mean_cross_track_m=integral_m_s / watched_s if watched_s else None,
        time_ratio=timed_s / par_s if timed_m > 1 and par_s > 0 else None,
        track=card.track.points(),
        notes=tuple(_notes(card)),
        replans=tuple(route.plan for route in routes[1:]),
        least_clearance=card.terrain.lowest if card.terrain else None,
    )


def _results(card: Scorecard, *, flies_on: bool) -> Iterator[TargetResult]:
    """The route's targets in flying order, then any that were collected in passing."""
    visits = card.visits(still_flying=False)
    on_route = {visit.index for visit in card.route.plan.route}
    promised = on_route | card.flight.banked
    for index, (visit, outcome) in visits.items():
        out_of_sight = outcome == "not reached" and flies_on and index in on_route
        result = card.passes.result(index, "unconfirmed" if out_of_sight else outcome, visit)
        yield replace(result, dropped=index not in promised)
    for index in sorted(card.passes.collected() - visits.keys()):
        if card.plan.targets[index].reward:
            yield card.passes.result(index, "collected")


def _notes(card: Scorecard) -> Iterator[str]:
    flight = card.flight
    if not card.has_flown:
        yield "The aircraft was never seen in the air."
        return
    if flight.astray_s > _ASTRAY_S:
        yield "The aircraft flew another mission than this plan's, so the figures mean little."
    if len(card.flights) > 1:
        yield (
            f"The log holds {len(card.flights)} flights. Targets count from all of them; length, "
            "time and cross-track are the last one's."
        )
    if card.flights[0].joined_late:
        yield "The log begins in mid-flight."
    if card.gaps:
        times = "once" if card.gaps == 1 else f"{card.gaps} times"
        yield f"Positions were lost {times}, for {card.gaps_s:.0f} s in all."
    if card.terrain and round(card.terrain.unknown_s):
        yield f"The ground under the aircraft is unknown for {card.terrain.unknown_s:.0f} s."
    for number, route in enumerate(flight.routes[1:], 2):
        yield (
            f"Replanned in flight: part {number} planned {route.plan.reward:g} more reward from "
            f"{len(route.plan.route)} targets."
        )
    if len(flight.routes) > 1:
        yield (
            f"The first plan was worth {card.plan.reward:g}. The planned figures are now what was "
            "flown before the last new route, plus that route's own."
        )
    if card.airborne and not flight.arrived:
        yield "The log ends with the aircraft still in the air."
    elif not card.route.complete:
        yield "The aircraft was not seen to reach the end of the route."
