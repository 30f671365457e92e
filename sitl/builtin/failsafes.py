"""What the autopilot does unasked: about a flat battery, a lost GPS and a breached fence."""

import math

from mavlink_io.dialect import mavlink
from missions.frame import LocalFrame
from missions.items import Command, MissionItem
from sitl.builtin.autopilot import Autopilot
from sitl.builtin.storage import fence_shapes

_CEILING, _CIRCLE, _POLYGONS = 1, 2, 4
_INCLUSION_UNION = 2
_INCLUSIONS = (Command.FENCE_POLYGON_INCLUSION, Command.FENCE_CIRCLE_INCLUSION)
_EXCLUSIONS = (Command.FENCE_POLYGON_EXCLUSION, Command.FENCE_CIRCLE_EXCLUSION)


class Failsafes:
    """Watches for each failsafe's cause. Each acts only once, so that a pilot can take over."""

    def __init__(self, autopilot: Autopilot) -> None:
        self._autopilot = autopilot
        self._frame = LocalFrame(autopilot.home)
        self._fence: list[MissionItem] = []
        self._shapes: list[tuple[MissionItem, list[tuple[float, float]]]] = []

    def check(self) -> None:
        autopilot = self._autopilot
        kind, parameters = autopilot.kind, autopilot.parameters
        battery = autopilot.conditions.battery
        for level, key in (("low", "LOW"), ("critical", "CRT")):
            left_mah = battery.charge * parameters["BATT_CAPACITY"]
            too_low = left_mah < parameters[f"BATT_{key}_MAH"]
            too_low |= level == "low" and battery.voltage_v <= parameters["BATT_LOW_VOLT"]
            mode = kind.BATTERY_ACTIONS.get(int(parameters[f"BATT_FS_{key}_ACT"]))
            text = f"Battery 1 is {level} {battery.voltage_v:.2f}V" if too_low else None
            self._update(f"battery {level}", text, mode)
        mode = kind.EKF_FAILSAFE_MODE
        is_lost = mode and autopilot.armed and not autopilot.conditions.has_gps
        self._update("position", f"EKF Failsafe: changed to {mode} Mode" if is_lost else None, mode)
        mode = kind.FENCE_ACTIONS.get(int(parameters["FENCE_ACTION"]))
        autopilot.breached_fence = fence = self._breached_fence()
        self._update("fence", fence and f"{fence} fence breached", mode)

    def _update(self, name: str, complaint: str | None, mode: str | None) -> None:
        autopilot = self._autopilot
        if complaint is None:
            autopilot.failsafes.discard(name)
        elif name not in autopilot.failsafes:
            autopilot.failsafes.add(name)
            autopilot.say(complaint, mavlink.MAV_SEVERITY_CRITICAL)
            if mode and not autopilot.state.on_ground:
                autopilot.set_mode(mode)

    def _breached_fence(self) -> str | None:
        autopilot = self._autopilot
        parameters, state = autopilot.parameters, autopilot.state
        if not fence_enabled(autopilot):
            return None
        kinds = int(parameters["FENCE_TYPE"])
        here = self._frame.point(state.lat, state.lon)
        home = self._frame.point(autopilot.home.lat, autopilot.home.lon)
        if kinds & _CEILING and state.altitude_m >= parameters["FENCE_ALT_MAX"]:
            return "Max Alt"
        if kinds & _CIRCLE and math.dist(here, home) >= parameters["FENCE_RADIUS"]:
            return "Circle"
        if kinds & _POLYGONS and not self._shapes_allow(here):
            return "Polygon"
        return None

    def _shapes_allow(self, here: tuple[float, float]) -> bool:
        if self._fence is not self._autopilot.eeprom.fence:
            self._fence = self._autopilot.eeprom.fence
            self._shapes = [
                (shape[0], [self._frame.point(item.lat, item.lon) for item in shape])
                for shape in fence_shapes(self._fence)
            ]

        def inside(commands: tuple[int, ...]) -> list[bool]:
            return [
                _contains(points, item.params[0], here)
                for item, points in self._shapes
                if item.command in commands
            ]

        either = int(self._autopilot.parameters["FENCE_OPTIONS"]) & _INCLUSION_UNION
        included = (any if either else all)(inside(_INCLUSIONS) or [True])
        return included and not any(inside(_EXCLUSIONS))


def fence_enabled(autopilot: Autopilot) -> bool:
    parameters = autopilot.parameters
    return bool(parameters["FENCE_ENABLE"] or (parameters["FENCE_AUTOENABLE"] and autopilot.armed))


def _contains(
    points: list[tuple[float, float]], radius_m: float, here: tuple[float, float]
) -> bool:
    if len(points) == 1:
        return math.dist(points[0], here) < radius_m
    import shapely

    return bool(shapely.contains_xy(shapely.Polygon(points), *here))
