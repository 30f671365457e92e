"""The aircraft's state as lines of text, for a flight and for a replay."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from textual.content import Content

from groundstation.results import FlightStatus
from groundstation.wording import clock, metres
from missions.vehicles import KINDS
from tui.console.widgets.tones import Part, Tone, gauge, stacked, styled

if TYPE_CHECKING:
    from groundstation.flight import Telemetry, Topic

_LABEL_WIDTH = 10
_FIXES = ("no GPS", "no fix", "2D", "3D", "DGPS", "RTK float", "RTK")
_LOW_BATTERY, _HEAVY_LOSS = 0.25, 0.2


def instruments(telemetry: "Telemetry", status: FlightStatus | None) -> Content:
    lines = list(_aircraft(telemetry, status))
    if status:
        # The height above ground takes the place of the blank line.
        lines += [*[Content()] * (not status.plans[0].ground), *_progress(status)]
    return stacked(lines)


def _line(label: str, *parts: Part) -> Content:
    return styled((label.ljust(_LABEL_WIDTH), "muted"), *parts)


def _aircraft(t: "Telemetry", status: FlightStatus | None) -> Iterator[Content]:
    def reported(
        label: str, topic: "Topic", value: str, rest: str = "", tone: Tone = "strong"
    ) -> Content:
        if not value:
            return _line(label, "–")
        if t.stale(topic):
            return _line(label, ("OLD ", "bad"), (f"{value}{rest}", "muted"))
        return _line(label, (f"! {value}" if tone == "bad" else value, tone), rest)

    yield reported("Mode", "heartbeat", t.mode, " FAILSAFE" * t.failsafe)
    state = "disarmed" if not t.armed else "ARMED, flying" if t.flying else "ARMED"
    yield reported("Motors", "heartbeat", state, tone="caution" if t.armed else "plain")

    by_airspeed = t.vehicle in KINDS and KINDS[t.vehicle].holds_airspeed
    against = f" of {round(status.planned_speed_mps, 2):.3g} m/s" if status else " m/s"
    if by_airspeed:
        yield reported("Airspeed", "speed", _number(t.airspeed_mps, ".1f"), against)
    speed = _number(t.groundspeed_mps, ".1f")
    label, against = ("Ground", " m/s") if by_airspeed else ("Speed", against)
    yield reported(label, "position", speed, against)
    against = f" of {round(status.planned_height_m, 1):z.4g} m" if status else " m"
    yield reported("Height", "position", _number(t.altitude_m, "z.1f"), against)
    if status and status.plans[0].ground:
        if status.above_ground_m is None and t.position:
            yield _line("Clearance", ("! ground unknown", "caution"))
        else:
            tone: Tone = "bad" if "low" in status.alerts else "strong"
            above = _number(status.above_ground_m, "z.0f", " m")
            yield reported("Clearance", "position", above, " to ground", tone)

    charge, volts = _number(t.battery_fraction, ".0%"), _number(t.battery_v, ".1f", " V")
    low = t.battery_fraction is not None and t.battery_fraction < _LOW_BATTERY
    rest = f" {volts}" if charge else ""
    yield reported("Battery", "battery", charge or volts, rest, "bad" if low else "strong")
    fix = "" if t.gps_fix is None else _FIXES[min(t.gps_fix, len(_FIXES) - 1)]
    sats = "" if t.satellites is None else f", {t.satellites} sats"
    yield reported("GPS", "gps", fix, sats, "bad" if fix in _FIXES[:3] else "strong")
    ekf = "" if t.ekf_ok is None else "good" if t.ekf_ok else "not ready"
    yield reported("EKF", "ekf", ekf, tone="plain" if t.ekf_ok else "bad")

    if t.link_lost:
        age = f" for {clock(t.link_age_s)}" if math.isfinite(t.link_age_s) else ""
        yield _line("Link", (f"! LOST{age}", "bad"))
    else:
        loss: Part = (
            (f"! {t.loss:.0%} loss", "caution") if t.loss > _HEAVY_LOSS else f"{t.loss:.0%} loss"
        )
        yield _line("Link", f"{t.link_age_s:.1f} s, ", loss)


def _progress(status: FlightStatus) -> Iterator[Content]:
    """The progress lines. Time and budget lead, as a banner may cut off the last ones."""
    first, plan = status.plans[0], status.plans[-1]
    guess: Part = ("EST " * bool(status.unseen_s), "bad")
    to_go = f", {clock(status.needed_s)} to go" * (not (status.ended or status.unseen_s))
    yield _line("Time", guess, clock(status.used_s), to_go)
    amount = metres if first.request.budget.time_s is None else clock
    if status.budget_left < 0:
        yield _line("Budget", guess, (f"! {amount(-status.budget_left)} over", "bad"))
    else:
        yield _line("Budget", guess, (amount(status.budget_left), "strong"), " left")
    yield _line("Reward", (f"{status.reward:g}", "strong"), f" of {status.planned_reward:g}")
    done = status.along_m / plan.length_m if plan.length_m else 0.0
    yield _line("Route", (gauge(done, 11), "track"), f" {min(done, 1):.0%}")
    yield _line("Off track", metres(status.cross_track_m))
    visit = status.next_visit
    yield _line("Next", (visit.target.name, "strong") if visit else "–")
    if visit:
        yield _line("", f"{metres(status.next_distance_m)}, worth {visit.target.reward:g}")


def _number(value: float | None, form: str, unit: str = "") -> str:
    return "" if value is None else f"{value:{form}}{unit}"
