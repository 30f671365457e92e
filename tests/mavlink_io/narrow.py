"""A radio with rates and buffers, an autopilot with files, and the station's side of both."""

import itertools
import math
import struct
from dataclasses import replace

from mavlink_io import ftp
from mavlink_io.capacity import Gauge
from mavlink_io.dialect import mavlink
from mavlink_io.exchange import sender
from mavlink_io.parameters.memory import ParameterMemory
from mavlink_io.streams import StreamRequester
from mavlink_io.transfer.items import to_message
from tests.mavlink_io.autopilot import FENCE, MISSION, Autopilot, heard, heartbeat
from tests.mavlink_io.radio import STATION, Radio

BUFFER_BYTES = 1024


def packed_parameters(parameters):
    data, before = struct.pack("<HHH", 0x671B, len(parameters), len(parameters)), ""
    for number, (name, value) in enumerate(parameters.items()):
        shared = next((n for n, c in enumerate(name[:-1]) if before[n : n + 1] != c), len(name) - 1)
        kind, code = (4, "<f") if isinstance(value, float) else (3, "<i")
        data += bytes(number % 3) + bytes([kind, shared | (len(name) - shared - 1) << 4])
        data, before = data + name[shared:].encode() + struct.pack(code, value), name
    return data


class FullAutopilot(Autopilot):
    """Its messages have their full size, its streams can be slowed and stopped, and it has FTP."""

    has_ftp = True
    hidden = ()
    slowdown_s = 0.0
    news_due_s = 5.0

    def tick(self, now_s):
        asked, factor = self.intervals_s, 4 if self.upload else 1
        self.intervals_s = {k: (s + self.slowdown_s) * factor if k else s for k, s in asked.items()}
        replies, self.intervals_s = super().tick(now_s + 1e-6 * now_s), asked
        if now_s >= self.news_due_s:
            self.news_due_s += 30
            replies += self.set_parameter("STAT_RUNTIME", round(now_s))
        return replies

    def set_parameter(self, name, value):
        """Returns the news that ArduPilot sends of it."""
        self.parameters[name] = value
        count = len(self.parameters)
        return [mavlink.MAVLink_param_value_message(name.encode(), value, 9, count, 65535)]

    def _set_message_interval(self, message_id, interval_us):
        answer = super()._set_message_interval(message_id, interval_us or 1e6)
        if interval_us < 0:
            del self.intervals_s[int(message_id)]
        return answer

    def _report(self, message_id):
        messages = super()._report(message_id)
        for message in messages:
            last = message.ordered_fieldnames[-1]
            if getattr(message, last) == 0:
                setattr(message, last, 1)
        return messages

    def _on_timesync(self, message):
        return [mavlink.MAVLink_timesync_message(round(self.arrived_s * 1e9) + 1, message.ts1)]

    def _file(self, path):
        if path == "@PARAM/param.pck":
            shown = {k: v for k, v in self.parameters.items() if k not in self.hidden}
            return packed_parameters(shown)
        kind = {"@MISSION/mission.dat": MISSION, "@MISSION/fence.dat": FENCE}[path]
        items = self.stores[kind]
        on_wire = (heard(to_message(item, seq, 0, (0, 0))) for seq, item in enumerate(items))
        payloads = (bytes(each.get_msgbuf()[10:-2]).ljust(38, b"\0") for each in on_wire)
        return struct.pack("<5H", 0x763D, kind, 0, 0, len(items)) + b"".join(payloads)

    def _on_file_transfer_protocol(self, message):
        if not self.has_ftp:
            return []
        asked = ftp.FtpPacket.of(message)
        answers = [(ftp.ACK, 0, b"")]
        if asked.opcode == ftp.OPEN:
            self._opened = self._file(asked.data.decode())
        elif asked.opcode == ftp.CHECKSUM:
            crc = 0
            for byte in self._file(asked.data.decode()):
                crc ^= byte
                for _ in range(8):
                    crc = crc >> 1 ^ 0xEDB88320 * (crc & 1)
            answers = [(ftp.ACK, 0, struct.pack("<I", crc))]
        elif asked.opcode in (ftp.READ, ftp.BURST_READ):
            offsets = range(asked.offset, len(self._opened), ftp.BLOCK)
            answers = [(ftp.ACK, at, self._opened[at : at + ftp.BLOCK]) for at in offsets]
            answers.append((ftp.NAK, 0, bytes([ftp.END_OF_FILE])))
            answers = answers[:1] if asked.opcode == ftp.READ else answers
        return [
            ftp.FtpPacket(
                asked.seq + number, asked.session, opcode, len(data), asked.opcode, 0, at, data
            ).message(*sender(message))
            for number, (opcode, at, data) in enumerate(answers, 1)
        ]


class NarrowRadio(Radio):
    """The station's own upkeep of the link runs too, as a `Channel` would run it."""

    def __init__(self, autopilot=None, seed=0, *, down=400, up=200, shared=False, **conditions):
        super().__init__(autopilot or FullAutopilot(), seed, **conditions)
        self.rates = {"down": down, "up": up}
        self.fullest = {"down": 0, "up": 0}
        self.busy = False
        self.gauge, self.memory = Gauge(), ParameterMemory()
        self.wire = replace(self.wire, gauge=self.gauge, has_ftp=True)
        self.streams = StreamRequester(self.autopilot.address, 10, self.gauge, shared=shared)
        self._numbers = itertools.count()
        self._beat_s = -math.inf
        self.after(0.0, self._keep_alive)

    def telemetry(self):
        return replace(super().telemetry(), intervals_s=self.streams.intervals_s(self.now_s))

    def queued_bytes(self, way):
        return max(0.0, self._busy_s[way] - self.now_s) * self.rates[way]

    def asked_for(self, command):
        """The message ids in the commands of that kind that were sent."""
        return [int(m.param1) for m in self.sent if getattr(m, "command", None) == command]

    def to_station(self, messages, source=None):
        for message in messages:
            numbered = heard(message, self.autopilot.address, next(self._numbers))
            self._carry("down", numbered, self._arrive)

    def _keep_alive(self):
        if self.now_s - self._beat_s >= 1:
            self._beat_s = self.now_s
            self._send(heartbeat(mavlink.MAV_TYPE_GCS))
        if self.busy:
            self.streams.note_transfer(self.now_s)
        for ping in self.gauge.pings(self.now_s, busy=self.busy):
            self._send(ping)
        for request in self.streams.requests(self.now_s):
            self._send(request)
        self.after(0.05, self._keep_alive)

    def _send(self, message):
        sent = heard(message, STATION)
        self.sent.append(sent)
        self.counts[sent.get_type()] += 1
        self.gauge.note_sent(sent, self.now_s)
        self._carry("up", sent, self._answer)

    def _answer(self, message):
        self.autopilot.arrived_s = self.now_s
        self.to_station(self.autopilot.answer(message))

    def _arrive(self, message):
        self.state.update(message, self.now_s)
        self.gauge.hear(message, self.now_s)
        self.memory.hear(message)
        self.streams.hear(message, self.now_s)
        return message

    def _carry(self, way, message, deliver):
        size = len(message.get_msgbuf())
        self.fullest[way] = max(self.fullest[way], self.queued_bytes(way) + size)
        if self.queued_bytes(way) + size <= BUFFER_BYTES or self.rates[way] > 5000:
            self._busy_s[way] = max(self._busy_s[way], self.now_s) + size / self.rates[way]
            super()._carry(way, message, deliver)
