"""A bare ground station over TCP that retries nothing, to see exactly what an autopilot answers."""

import socket
import time
from collections import deque
from functools import cached_property
from types import SimpleNamespace

from mavlink_io.dialect import enum_name, mavlink
from mavlink_io.heartbeat import is_armed, mode_number
from missions.items import MissionItem

MISSION, FENCE = 0, 1
TIMEOUT_S = 120


class Station:
    def __init__(self, url, component=190):
        _, host, port = url.split(":")
        self._socket = socket.create_connection((host, int(port)), TIMEOUT_S)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self.mav = mavlink.MAVLink(SimpleNamespace(write=self._socket.sendall), 255, component)
        self.mav.robust_parsing = True
        self.write = self._socket.sendall
        self.texts = []
        self._component = component
        self._inbox = deque()

    def __enter__(self):
        return self

    def __exit__(self, *error):
        self._socket.close()

    def receive(self, *kinds, where=lambda message: True):
        """The next such message for this station. All before it are passed over."""
        deadline = time.monotonic() + TIMEOUT_S
        while True:
            assert time.monotonic() < deadline, f"no {kinds}; the last texts: {self.texts[-5:]}"
            if not self._inbox:
                if not (data := self._socket.recv(65536)):
                    raise ConnectionResetError
                self._inbox.extend(self.mav.parse_buffer(data) or ())
                continue
            message = self._inbox.popleft()
            if message.get_type() == "STATUSTEXT":
                self.texts.append(message.text)
            is_ours = getattr(message, "target_component", 0) in (0, self._component)
            if is_ours and message.get_type() in kinds and where(message):
                return message

    def said(self, words):
        """The status text with these words, whether it has come already or is still to come."""
        while not (found := [text for text in self.texts if words in text]):
            self.receive("STATUSTEXT")
        return found[-1]

    def command(self, name, *parameters):
        command = getattr(mavlink, f"MAV_CMD_{name}")
        self.mav.command_long_send(1, 1, command, 0, *(*parameters, *[0] * 7)[:7])
        ack = self.receive("COMMAND_ACK", where=lambda ack: ack.command == command)
        return enum_name("MAV_RESULT", ack.result)

    def request(self, name):
        message_id = getattr(mavlink, f"MAVLINK_MSG_ID_{name}")
        self.command("REQUEST_MESSAGE", mavlink.MAVLINK_MSG_ID_SYSTEM_TIME)  # Passes over old ones.
        self.mav.command_long_send(1, 1, mavlink.MAV_CMD_REQUEST_MESSAGE, 0, message_id, *[0] * 6)
        return self.receive(name)

    @cached_property
    def version(self):
        """Major and minor. Where versions differ, the tests say what each does."""
        number = self.request("AUTOPILOT_VERSION").flight_sw_version
        self.command("USER_1")  # Passes over the request's ACK, which may follow its answer.
        return tuple(number.to_bytes(4)[:2])

    @property
    def bad_argument(self):
        """The result of a command with a number that is out of range."""
        return "FAILED" if self.version == (4, 3) else "DENIED"

    def stream(self, name, rate_hz):
        message_id = getattr(mavlink, f"MAVLINK_MSG_ID_{name}")
        return self.command("SET_MESSAGE_INTERVAL", message_id, 1e6 / rate_hz if rate_hz else -1)

    def parameter(self, name):
        self.mav.param_request_read_send(1, 1, name.encode(), -1)
        return self.receive("PARAM_VALUE", where=lambda value: value.param_id == name).param_value

    def set_mode(self, name, vehicle="copter"):
        return self.command("DO_SET_MODE", 1, mode_number(vehicle, name))

    def answer(self):
        """The number of the item that the aircraft asks for next, or the name of its verdict."""
        message = self.receive("MISSION_REQUEST", "MISSION_ACK")
        if message.get_type() == "MISSION_REQUEST":
            return message.seq
        return enum_name("MAV_MISSION_RESULT", message.type, "MAV_MISSION_")

    def verdict(self):
        while not isinstance(answer := self.answer(), str):
            pass
        return answer

    def send_count(self, count, kind=MISSION):
        self.mav.mission_count_send(1, 1, count, kind)

    def send_item(self, seq, item, kind=MISSION):
        position = (round(item.lat * 1e7), round(item.lon * 1e7), item.alt_m)
        fields = (item.frame, item.command, 0, 1, *item.params, *position, kind)
        self.mav.mission_item_int_send(1, 1, seq, *fields)

    def upload(self, items, kind=MISSION, stop_at=None):
        self.send_count(len(items), kind)
        sent = set()
        while not isinstance(answer := self.answer(), str) and answer != stop_at:
            if answer not in sent:
                self.send_item(answer, items[answer], kind)
                sent.add(answer)
        return answer

    def download(self, kind=MISSION):
        self.mav.mission_request_list_send(1, 1, kind)
        items = []
        for seq in range(self.receive("MISSION_COUNT").count):
            self.mav.mission_request_int_send(1, 1, seq, kind)
            read = self.receive("MISSION_ITEM_INT")
            params = (read.param1, read.param2, read.param3, read.param4)
            position = (read.x / 1e7, read.y / 1e7, round(read.z, 4))
            items.append(MissionItem(read.command, *position, params, read.frame))
        return tuple(items)

    def clear(self, kind=MISSION):
        self.mav.mission_clear_all_send(1, 1, kind)
        return self.verdict()

    def launch(self, items, vehicle="copter"):
        assert self.upload(items) == "ACCEPTED"
        assert self.set_mode("GUIDED" if vehicle == "copter" else "AUTO", vehicle) == "ACCEPTED"
        assert self.command("COMPONENT_ARM_DISARM", 1) == "ACCEPTED", self.texts
        assert self.command("MISSION_START") == "ACCEPTED"
        self.receive("HEARTBEAT", where=is_armed)

    def await_mode(self, name, vehicle="copter"):
        number = mode_number(vehicle, name)
        return self.receive("HEARTBEAT", where=lambda beat: beat.custom_mode == number)

    def await_disarm(self):
        return self.receive("HEARTBEAT", where=lambda beat: not is_armed(beat))
