"""Time per message and memory over two hours of telemetry, with garbage and a log.

python -m benchmarks.link.monitor [--hours 2]

The flight is made up, and sent over loopback TCP as fast as the link takes it.
"""

import argparse
import gc
import random
import socket
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from mavlink_io import connect, read_log
from mavlink_io.dialect import Message, mavlink

MINUTES_PER_ROW = 15


class TelemetrySource:
    def __init__(self, connection: socket.socket) -> None:
        self._connection = connection
        self._mav = mavlink.MAVLink(self, 1, 1)
        self._noise = random.Random(0)
        self._unsent = bytearray()
        self._seconds = 0

    def write(self, packet: bytes) -> None:
        self._unsent += packet

    def fly(self, seconds: int) -> None:
        """Ends with a NAMED_VALUE_INT, by which the listener knows that it has had all."""
        mav = self._mav
        for second in range(self._seconds, self._seconds + seconds):
            mav.heartbeat_send(13, 3, 128, 3, 4)
            mav.sys_status_send(1, 1, 1, 200, 22_000, 1500, 80, 0, 0, 0, 0, 0, 0)
            mav.gps_raw_int_send(second * 10**6, 3, 472_500_000, 85_000_000, 0, 90, 90, 400, 0, 14)
            mav.ekf_status_report_send(831, 0.1, 0.1, 0.1, 0.1, 0.0)
            mav.extended_sys_state_send(0, 2)
            mav.statustext_send(6, f"Message {second}".encode())
            for tenth in range(10):
                boot_ms = second * 1000 + tenth * 100
                mav.global_position_int_send(boot_ms, 472_500_000 + second, 1, 0, 10, 400, 0, 0, 9)
                if tenth % 5 == 0:
                    mav.vfr_hud_send(4.0, 4.0, 90, 40, 10.0, 0.0)
                    mav.mission_current_send(second % 600, 600, 3, 1)
            self.write(self._noise.randbytes(30))
        self._seconds += seconds
        mav.named_value_int_send(0, b"END", 1)
        self._connection.sendall(self._unsent)
        self._unsent.clear()


class Meter:
    """Runs on the link's own thread, so it reads that thread's processor time."""

    def __init__(self) -> None:
        self.messages = 0
        self.thread_s = 0.0
        self.caught_up = threading.Semaphore(0)

    def __call__(self, message: Message, _: float) -> None:
        self.messages += 1
        if message.get_type() == "NAMED_VALUE_INT":
            self.thread_s = time.thread_time()
            self.caught_up.release()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=2)
    rows = round(parser.parse_args().hours * 60 / MINUTES_PER_ROW)
    with (
        socket.create_server(("127.0.0.1", 0)) as server,
        tempfile.TemporaryDirectory() as folder,
        ThreadPoolExecutor() as pool,
    ):
        connecting = pool.submit(connect, f"tcp:127.0.0.1:{server.getsockname()[1]}")
        connection = server.accept()[0]
        aircraft, meter, log = TelemetrySource(connection), Meter(), Path(folder, "flight.tlog")
        aircraft.fly(1)
        with connection, connecting.result() as link:
            link.record(log)
            link.subscribe(meter)
            print("| minutes flown | messages | µs per message | Python memory blocks |")
            print("| --- | --- | --- | --- |")
            for row in range(1, rows + 1):
                messages, thread_s = meter.messages, meter.thread_s
                aircraft.fly(MINUTES_PER_ROW * 60)
                meter.caught_up.acquire()
                link.telemetry()
                gc.collect()
                each_us = (meter.thread_s - thread_s) / (meter.messages - messages) * 1e6
                print(
                    f"| {row * MINUTES_PER_ROW} | {meter.messages:,} | {each_us:.1f} | "
                    f"{sys.getallocatedblocks():,} |"
                )
        started_s = time.process_time()
        count = sum(1 for _ in read_log(log))
        taken_s = time.process_time() - started_s
        print(f"\nThe log is {log.stat().st_size / 1e6:.1f} MB. ", end="")
        print(f"Reading its {count:,} messages takes {taken_s:.1f} s.")


if __name__ == "__main__":
    main()
