"""The checklist, in order."""

from collections.abc import Iterable
from dataclasses import replace

from groundstation.preflight import battery, health, navigation, place, terrain, versions
from groundstation.preflight.airframe import unsupported_airframe
from groundstation.preflight.checklist import Checklist, Finding, sum_up
from groundstation.preflight.forecast import retune
from groundstation.preflight.parameters import table
from groundstation.preflight.parameters.reading import read_in_rounds
from groundstation.preflight.snapshot import AircraftSnapshot, settled_telemetry, take_snapshot
from mavlink_io import Link
from mavlink_io.exchange import Cancel
from missions.plan import Plan


def run_preflight(
    link: Link,
    plan: Plan,
    *,
    wait_s: float = 0.0,
    fence: bool = False,
    cancel: Cancel | None = None,
) -> Checklist:
    """Check the aircraft against the plan. A link that goes dead is an error, not a checklist.

    For up to `wait_s` it waits for what mends itself after a boot: GPS, EKF, home and pre-arm.
    `fence` says that the plan's zones are about to replace the aircraft's fence.
    """
    # Imported here, as it brings the solver and shapely.
    from groundstation.preflight.fence import fence as check_fence

    if refusal := unsupported_airframe(link, cancel):
        return Checklist((sum_up("Vehicle", [refusal]),))
    vehicle = plan.request.aircraft.vehicle
    if (found := link.telemetry().vehicle) != vehicle:
        # Its parameters and modes would mean something else, so the other checks say nothing.
        return Checklist((sum_up("Vehicle", [health.wrong_vehicle(found, vehicle)]),))
    unread = AircraftSnapshot(settled_telemetry(link, wait_s, cancel), station=link.station)
    parameters = read_in_rounds(
        link, lambda found: table.wanted(replace(unread, parameters=found), plan), cancel
    )
    snapshot = take_snapshot(link, parameters, cancel)
    retuning = retune(plan, snapshot.parameters)
    findings: dict[str, Iterable[Finding]] = {
        "Vehicle": health.vehicle(snapshot, plan),
        "Firmware": versions.firmware(versions.reported_firmware(link, cancel), parameters, plan),
        "Link": health.link(snapshot),
        "GPS": health.gps(snapshot),
        "EKF": health.ekf(snapshot),
        "Pre-arm": health.prearm(snapshot, replacing_fence=fence),
        "Battery": battery.battery(snapshot, plan),
        "Failsafes": (),
        "Home": place.home(snapshot, plan),
        "Heading": place.heading(snapshot, plan),
        "Take-off": (),
        "Airspeed": (),
        "Sticks": (),
        "Zones": place.zones(snapshot, plan, retuning),
        **terrain.terrain_lines(snapshot, plan, retuning),
        "Fence": check_fence(snapshot, plan, retuning, replacing=fence),
        "Avoidance": (),
        "Navigation": navigation.tuning(snapshot, plan, retuning),
        "Mission": [Finding("pass", "It will resume where it holds, and finish as planned.")],
    }
    lists = {name: list(found) for name, found in findings.items()}
    for name, ruled in table.judge(snapshot, plan).items():
        lists.setdefault(name, []).extend(ruled)
    checks = tuple(sum_up(name, found) for name, found in lists.items() if found)
    return Checklist(checks, terrain.return_rules(snapshot, plan))
