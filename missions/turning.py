"""The turn that an aircraft tracks well, for an operator who gives no acceleration."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace

from missions.aircraft import Aircraft, accel_from_bank
from missions.vehicles import for_vehicle

Tuning = Callable[[str], float]

# The rest of each limit is left for drag, gusts and corrections.
_COPTER_SHARE_OF_LEAN = 0.5
_PLANE_SHARE_OF_BANK = 0.6
_PLANE_MOST_MPS2 = 6.0
_MOST_OVER_TUNED = 1.4
_GENTLEST_BANK_DEG, _STEEPEST_BANK_DEG = 25.0, 80.0


def with_tuned_accel(aircraft: Aircraft) -> Aircraft:
    """The aircraft with the acceleration that its tuning allows, in place of its own."""
    return replace(aircraft, accel_mps2=_tuned_accel(aircraft)[0], accel_from_tuning=True)


def accel_source(aircraft: Aircraft) -> str | None:
    """Whose tuning gave its acceleration. None if the operator gave it, or has since changed it."""
    accel_mps2, is_own = _tuned_accel(aircraft)
    if not aircraft.accel_from_tuning or accel_mps2 != aircraft.accel_mps2:
        return None
    return "the aircraft's tuning" if is_own else "the stock tuning"


def can_turn(aircraft: Aircraft) -> bool:
    """Whether it keeps some of its limit in hand at this speed. Only a wing's falls as it slows."""
    return (
        aircraft.kind.hovers or aircraft.accel_mps2 <= _MOST_OVER_TUNED * _tuned_accel(aircraft)[0]
    )


def _tuned_accel(aircraft: Aircraft) -> tuple[float, bool]:
    """The acceleration, and whether any of the aircraft's own settings went into it."""
    known = {each.key: each for each in (*aircraft.kind.settings, *aircraft.kind.airframe)}
    used = set()

    def tuning(key: str) -> float:
        used.add(key)
        # A value out of range is refused by name when the plan is made.
        return min(max(aircraft.tuning.get(key, known[key].stock), known[key].low), known[key].high)

    accel_mps2 = for_vehicle(_RULES, aircraft.vehicle)(tuning, aircraft.speed_mps)
    return float(f"{accel_mps2:.2g}"), not used.isdisjoint(aircraft.tuning)


def _copter(tuning: Tuning, speed_mps: float) -> float:
    lean_deg = tuning("navigation_lean_limit") or tuning("lean_limit")
    return min(tuning("accel"), _COPTER_SHARE_OF_LEAN * accel_from_bank(lean_deg))


def _plane(tuning: Tuning, speed_mps: float) -> float:
    """Within the roll limit, stall prevention and the most that the guidance asks for."""
    speed_mps = max(speed_mps, tuning("min_airspeed"))
    stall_deg = math.degrees(math.acos((tuning("min_airspeed") / speed_mps) ** 2))
    bank_deg = min(tuning("roll_limit"), max(stall_deg, _GENTLEST_BANK_DEG), _STEEPEST_BANK_DEG)
    guided_mps2 = 4 * math.pi * tuning("l1_damping") * speed_mps / tuning("l1_period")
    most_mps2 = tuning("turn_share") * min(accel_from_bank(bank_deg), guided_mps2)
    return min(_PLANE_SHARE_OF_BANK * most_mps2, _PLANE_MOST_MPS2)


_RULES: Mapping[str, Callable[[Tuning, float], float]] = {"copter": _copter, "plane": _plane}
