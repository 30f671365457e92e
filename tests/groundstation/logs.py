"""Made-up flights: an aircraft that slides along the plan's path, with faults to order."""

import struct

import numpy as np

from mavlink_io.dialect import mavlink
from missions.frame import LocalFrame

EPOCH_S = 1_800_000_000.0
AUTO, RTL, BRAKE = 3, 6, 17


class Recorder:
    """Positions at 10 Hz, and the rest at 1 Hz."""

    def __init__(self, plan, *, items=True):
        self.plan, self.items = plan, items
        self.frame = LocalFrame(plan.request.start)
        self.path = self.frame.to_local(plan.path)
        self.along = np.concatenate([[0], np.cumsum(np.hypot(*np.diff(self.path, axis=0).T))])
        self.messages = []
        self.ticks = 100
        self.silent = False
        self.mode, self.item, self.armed = AUTO, 1, True
        self.battery, self.drain_per_s = 100.0, 0.0
        self.xy, self.height, self.distance = self.path[0], 0.0, 0.0
        self._codec = mavlink.MAVLink(None, 1, 1)

    def take_off(self):
        for height in [0.0] * 10 + list(np.linspace(0, self.plan.request.aircraft.altitude_m, 50)):
            self.height = height
            self.tick(climb=2.0 * (height > 0))
        return self

    def fly(self, until_m=None, *, offset=(0, 0), pace=1.0, silent=False):
        until_m = self.along[-1] if until_m is None else until_m
        course = self.plan.course
        first, last = self.plan.route_items
        marks_m = [0, *(visit.distance_m for visit in self.plan.route), self.along[-1]]
        marks = [first, *(visit.item for visit in self.plan.route), last]
        self.silent = silent
        while self.distance < until_m:
            before_m = course.route_start_m + self.distance
            speed = course.speed_at(before_m) / pace
            self.distance = min(self.distance + speed / 10, until_m)
            rise = course.height_at(course.route_start_m + self.distance) - course.height_at(
                before_m
            )
            self.height += rise
            self.xy = np.add([np.interp(self.distance, self.along, a) for a in self.path.T], offset)
            self.item = round(np.interp(self.distance, marks_m, marks))
            self.tick(speed=speed, climb=rise * 10)
        self.silent = False
        return self

    def hover(self, seconds):
        for _ in range(round(seconds * 10)):
            self.tick()
        return self

    def land(self):
        if self.mode == AUTO:
            self.item = len(self.plan.items) - 1
        for self.height in np.linspace(self.height, 0, 50):  # noqa: B020
            self.tick(climb=-2.0)
        self.armed = False
        return self.hover(2)

    def tick(self, speed=0.0, climb=0.0):
        self.ticks += 1
        self.battery -= self.drain_per_s / 10
        if self.ticks % 10 == 1:
            base_mode = 1 + 128 * self.armed
            self.send(self._codec.heartbeat_encode(13, 3, base_mode, self.mode, 4))
            percent = int(self.battery)
            self.send(self._codec.sys_status_encode(0, 0, 0, 0, 12000, 900, percent, *[0] * 6))
            if self.items:
                self.send(self._codec.mission_current_encode(self.item, len(self.plan.items) - 1))
        at = self.frame.place(*self.xy)
        lat, lon, height = round(at.lat * 1e7), round(at.lon * 1e7), round(self.height * 1000)
        velocity = round(speed * 100), 0, round(-climb * 100)
        encode = self._codec.global_position_int_encode
        self.send(encode(self.ticks * 100, lat, lon, height, height, *velocity, 0))

    def send(self, message):
        message.pack(self._codec)
        self._codec.seq = (self._codec.seq + 1) % 256
        if not self.silent:
            self.messages.append((EPOCH_S + self.ticks / 10, message))

    def save(self, path):
        records = (struct.pack(">Q", round(t * 1e6)) + m.get_msgbuf() for t, m in self.messages)
        path.write_bytes(b"".join(records))
        return path
