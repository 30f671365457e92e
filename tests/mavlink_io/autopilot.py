"""An autopilot that only talks. It has no clock and no socket, and its faults can be chosen."""

from dataclasses import dataclass
from types import SimpleNamespace

from mavlink_io.dialect import mavlink
from mavlink_io.exchange import Address, sender
from mavlink_io.heartbeat import mode_name, mode_number
from mavlink_io.transfer.items import from_message, to_message
from mavlink_io.vehicles import FIRMWARES
from missions.items import Command, MissionItem

HOME = MissionItem(Command.WAYPOINT, 47.25, 8.5, 400.0, frame=0)
MISSION, FENCE = 0, 1
ACCEPTED, FAILED = mavlink.MAV_RESULT_ACCEPTED, mavlink.MAV_RESULT_FAILED
TYPES = {"copter": 13, "plane": 1, "rover": 10}
_CODEC = mavlink.MAVLink(None)


def mission(count, seed=0):
    """Home and waypoints. No item is like any other, nor like one made with another seed."""
    points = [
        MissionItem(Command.WAYPOINT, (473e6 + seq) / 1e7, (85e6 + seed) / 1e7, 10.0 + seq % 7)
        for seq in range(1, count)
    ]
    return [HOME, *points]


def fence(corners, seed=0):
    command, params = Command.FENCE_POLYGON_EXCLUSION, (corners, 0, 0, 0)
    return [
        MissionItem(command, (473e6 + seq) / 1e7, (85e6 + seed) / 1e7, 0.0, params, 0)
        for seq in range(corners)
    ]


def blank(name, /, **fields):
    """A message with every other field zero."""
    kind = getattr(mavlink, f"MAVLink_{name}_message")
    sizes = dict(zip(kind.ordered_fieldnames, kind.array_lengths, strict=True))
    for field, field_type in zip(kind.fieldnames, kind.fieldtypes, strict=True):
        zero = b"" if field_type == "char" else [0] * sizes[field] if sizes[field] else 0
        fields.setdefault(field, zero)
    return kind(**fields)


def heartbeat(vehicle_type=13, autopilot=3, mode=0, armed=False, status=3):
    return mavlink.MAVLink_heartbeat_message(vehicle_type, autopilot, armed << 7, mode, status, 3)


def text(words, severity=2, **chunk):
    return blank("statustext", severity=severity, text=words.encode(), **chunk)


def packed(message, source=(1, 1), seq=0):
    encoder = SimpleNamespace(signing=_CODEC.signing)
    encoder.srcSystem, encoder.srcComponent, encoder.seq = *source, seq % 256
    return message.pack(encoder)


def heard(message, source=(1, 1), seq=0):
    """The message as its receiver sees it."""
    return _CODEC.decode(bytearray(packed(message, source, seq)))


@dataclass
class OpenUpload:
    station: Address
    kind: int
    count: int
    taken_s: float
    asked_s: float
    items: list


class Autopilot:
    def __init__(self, vehicle="copter", items=(), address=(1, 1)):
        self.address = Address(*address)
        self.vehicle, self.mav_type, self.version = vehicle, None, 0x04060300
        self.stores = {MISSION: list(items), FENCE: []}
        self.capacity = 700
        self.parameters = {"FORMAT_VERSION": 120}
        self.mode, self.armed, self.landed, self.failsafe = "STABILIZE", False, True, False
        self.current, self.speed_mps, self.fence_on = 0, None, False
        self.restarts_mission = False
        self.prearm = []
        self.refused_modes = set()
        self.store_as = lambda seq, item: item
        self.commands = []
        self.now_s = 0.0
        self.reboot()

    @property
    def mission(self):
        return self.stores[MISSION]

    def reboot(self):
        self.upload = None
        self.intervals_s = {mavlink.MAVLINK_MSG_ID_HEARTBEAT: 1.0}
        self._due_s = {}
        self.booted_s = self.now_s

    def fly(self, mode="AUTO"):
        self.mode, self.armed, self.landed = mode, True, False

    def tick(self, now_s):
        self.now_s = now_s
        replies = []
        for message_id, interval_s in self.intervals_s.items():
            if now_s >= self._due_s.get(message_id, 0):
                self._due_s[message_id] = now_s + interval_s
                replies += self._report(message_id)
        if upload := self.upload:
            if now_s - upload.taken_s > 8:
                self.upload = None
                replies += self._ack(upload.station, upload.kind, "OPERATION_CANCELLED")
            elif now_s - upload.asked_s > 1:
                replies += self._ask()
        return replies

    def answer(self, message):
        if getattr(message, "target_system", 0) not in (0, self.address.system):
            return []
        handler = getattr(self, f"_on_{message.get_type().lower()}", None)
        return handler(message) if handler else []

    def _ack(self, station, kind, result):
        number = getattr(mavlink, f"MAV_MISSION_{result}")
        return [mavlink.MAVLink_mission_ack_message(*station, number, kind)]

    def _verdict(self, message, result):
        return self._ack(sender(message), message.mission_type, result)

    def _ask(self):
        upload = self.upload
        upload.asked_s = self.now_s
        seq = len(upload.items)
        return [mavlink.MAVLink_mission_request_message(*upload.station, seq, upload.kind)]

    def _open(self, message):
        return self.upload if self.upload and self.upload.kind == message.mission_type else None

    def _is_anothers(self, message):
        return self._open(message) and self.upload.station != sender(message)

    def _on_mission_count(self, message):
        if self._is_anothers(message):
            return self._verdict(message, "DENIED")
        self.upload, kind = None, message.mission_type
        if message.count > self.capacity:
            return self._verdict(message, "NO_SPACE")
        if kind == MISSION:
            del self.mission[message.count :]
        self.upload = OpenUpload(sender(message), kind, message.count, self.now_s, self.now_s, [])
        return self._ask()

    def _on_mission_item_int(self, message):
        upload = self._open(message)
        if not upload:
            return self._verdict(message, "ERROR")
        if message.seq != len(upload.items):
            return self._ack(upload.station, upload.kind, "INVALID_SEQUENCE")
        if self._is_anothers(message):
            return self._verdict(message, "DENIED")
        if self.vehicle == "plane" and message.command == Command.SPLINE_WAYPOINT:
            self.upload = None
            return self._verdict(message, "UNSUPPORTED")
        item = self.store_as(message.seq, from_message(message))
        upload.items.append(item)
        upload.taken_s = self.now_s
        if upload.kind == MISSION:  # In place. A fence is swapped whole.
            self.mission[message.seq : message.seq + 1] = [item if message.seq else HOME]
        if len(upload.items) < upload.count:
            return self._ask()
        self.upload = None
        if upload.kind == FENCE:
            if upload.count > 69:
                return [*self._verdict(message, "ERROR"), text("Fence exceeds storage size", 4)]
            self.stores[FENCE] = upload.items
        return self._verdict(message, "ACCEPTED")

    def _on_mission_clear_all(self, message):
        if self._is_anothers(message):
            return self._verdict(message, "DENIED") + self._verdict(message, "ERROR")
        if self.upload and self.version < 0x04040000:
            return self._verdict(message, "ERROR")
        self.upload = None
        if self.armed and self.mode == "AUTO":
            return self._verdict(message, "ERROR")
        self.stores[message.mission_type] = []
        return self._verdict(message, "ACCEPTED")

    def _on_mission_request_list(self, message):
        if self._open(message):
            return self._verdict(message, "DENIED")
        kind = message.mission_type
        count = len(self.stores[kind])
        return [mavlink.MAVLink_mission_count_message(*sender(message), count, kind)]

    def _on_mission_request_int(self, message):
        kind, seq = message.mission_type, message.seq
        if self._open(message):
            return self._verdict(message, "DENIED")
        if seq >= len(self.stores[kind]):
            count = self._on_mission_request_list(message)
            return count + self._verdict(message, "INVALID_SEQUENCE")
        return [to_message(self.stores[kind][seq], seq, kind, sender(message))]

    def _on_timesync(self, message):
        return [] if message.tc1 else [mavlink.MAVLink_timesync_message(1, message.ts1)]

    def _on_param_request_read(self, message):
        index = message.param_index
        name = (
            message.param_id if index < 0 else list(self.parameters)[index % len(self.parameters)]
        )
        if name not in self.parameters:
            return []
        value, count = self.parameters[name], len(self.parameters)
        return [mavlink.MAVLink_param_value_message(name.encode(), value, 9, count, index % 65536)]

    def _on_command_long(self, message):
        name = mavlink.enums["MAV_CMD"][message.command].name.removeprefix("MAV_CMD_")
        if "MESSAGE" not in name:
            self.commands.append((name, message.param1, message.param2))
        result, more = getattr(self, f"_{name.lower()}")(message.param1, message.param2)
        system, component = sender(message)
        to = {"target_system": system, "target_component": component}
        return [blank("command_ack", command=message.command, result=result, **to), *more]

    def _set_message_interval(self, message_id, interval_us):
        self.intervals_s[int(message_id)] = interval_us / 1e6
        return ACCEPTED, []

    def _request_message(self, message_id, _):
        return ACCEPTED, self._report(int(message_id))

    def _do_set_mode(self, _, number):
        return self._enter(mode_name(self.vehicle, int(number)))

    def _enter(self, mode):
        if mode in self.refused_modes:
            return FAILED, [text(f"Mode change to {mode} failed: requires position", 4)]
        if mode == "AUTO" != self.mode:
            self.speed_mps = None
            self.current = 1 if self.restarts_mission else self.current
        self.mode = mode
        return ACCEPTED, []

    def _mission_start(self, *_):
        return self._enter("AUTO")

    def _do_land_start(self, *_):
        can = any(item.command == Command.LAND_START for item in self.mission)
        return self._enter("AUTO") if can else (FAILED, [])

    def _do_change_speed(self, _, speed_mps):
        self.speed_mps = speed_mps
        return ACCEPTED, []

    def _do_set_mission_current(self, seq, _):
        if seq >= len(self.mission):
            return mavlink.MAV_RESULT_DENIED, []
        self.current = int(seq)
        return ACCEPTED, []

    def _component_arm_disarm(self, arm, _):
        if self.prearm:
            return FAILED, [text(reason) for reason in self.prearm]
        self.armed = bool(arm)
        return ACCEPTED, []

    def _run_prearm_checks(self, *_):
        if self.armed:
            return mavlink.MAV_RESULT_TEMPORARILY_REJECTED, []
        return ACCEPTED, [text(reason) for reason in self.prearm]

    def _report(self, message_id):
        name = mavlink.mavlink_map[message_id].msgname.lower()
        if name in ("simstate", "fence_status"):
            return []
        if name == "heartbeat":
            mode = mode_number(self.vehicle, self.mode) if self.vehicle in FIRMWARES else 0
            mav_type = self.mav_type or TYPES[self.vehicle]
            return [heartbeat(mav_type, 3, mode, self.armed, 5 if self.failsafe else 3)]
        prearm = mavlink.MAV_SYS_STATUS_PREARM_CHECK
        fields = {
            "global_position_int": {
                "time_boot_ms": round((self.now_s - self.booted_s) * 1000),
                "lat": 472_500_000,
                "lon": 85_000_000,
                "relative_alt": 0 if self.landed else 50_000,
            },
            "sys_status": {
                "onboard_control_sensors_enabled": prearm
                | (mavlink.MAV_SYS_STATUS_GEOFENCE if self.fence_on else 0),
                "onboard_control_sensors_health": 0 if self.prearm else prearm,
            },
            "mission_current": {"seq": self.current, "total": max(len(self.mission) - 1, 0)},
            "extended_sys_state": {"landed_state": 1 if self.landed else 2},
            "autopilot_version": {"flight_sw_version": self.version},
        }
        return [blank(name, **fields.get(name, {}))]
