"""How long the console takes to answer a key, with many targets and an aircraft in flight.

    python -m benchmarks.console_latency [--targets 2000] [--rounds 20]

The real command runs on a pseudo-terminal, linked to the built-in simulator, which flies in real
time and reports its position ten times a second. A key's time runs from writing its bytes to
reading text that only its answer paints. Needs a POSIX system.
"""

import argparse
import fcntl
import os
import pty
import random
import select
import statistics
import struct
import subprocess
import sys
import tempfile
import termios
import time
from collections import defaultdict
from pathlib import Path

from groundstation.flight import Flight
from groundstation.folder import save_plan
from groundstation.planning import make_plan
from mavlink_io import connect
from missions.aircraft import Aircraft
from missions.frame import LocalFrame
from missions.plan import Plan
from missions.request import Budget, PlanRequest
from missions.target import LatLon, Target
from sitl import BuiltInSimulator
from tui.console.labels import LABELS

START = LatLon(47.4, 8.5)
DOWN, PAGE_DOWN, ESCAPE = "\x1b[B", "\x1b[6~", "\x1b"
SETTINGS = list(LABELS)
TABLE_ROW, SCALE_BAR = "site ", "┤"

# What is timed, the key, and the text that shows its answer.
IN_FLIGHT = (
    ("change view", "1", "Altitude"),
    ("move in the table", DOWN, TABLE_ROW),
    ("move in the table", PAGE_DOWN, TABLE_ROW),
    ("edit a target", "x", "STALE"),
    ("edit a target", "x", "Plan in"),
    ("enter or leave the settings", "s", "Field"),
    ("type a setting", "7", "19.6 m"),
    ("type a setting", "\x15", "= –"),
    ("", "5 m/s", "Plan in"),
    ("enter or leave the settings", ESCAPE, "Details"),
    ("change view", "2", "Off track"),
    ("zoom or pan", "+", SCALE_BAR),
    ("zoom or pan", "\x1b[1;2C", SCALE_BAR),
    ("zoom or pan", "0", SCALE_BAR),
    ("open or close a dialog", "q", "Quit?"),
    ("open or close a dialog", "n", "Off track"),
    ("hold or resume", "\x1b[15~", "Hold: "),
    ("hold or resume", "\x1b[17~", "Resume: "),
)
WHILE_SEARCHING = (
    ("during a search", "2", "Off track"),
    ("during a search", "1", "Altitude"),
    ("during a search", "l", "Labels on the map"),
)


class Terminal:
    def __init__(self, arguments: list[str], folder: str, columns: int, rows: int) -> None:
        self._pty, child = pty.openpty()
        fcntl.ioctl(child, termios.TIOCSWINSZ, struct.pack("4H", rows, columns, 0, 0))
        environment = os.environ | {
            "TERM": "xterm-256color",
            "COLUMNS": str(columns),
            "LINES": str(rows),
            "GROUNDSTATION_PREFERENCES": f"{folder}/console.json",
        }
        self.process = subprocess.Popen(
            [sys.executable, "-m", "tui", "console", *arguments],
            stdin=child,
            stdout=child,
            stderr=child,
            env=environment,
        )
        os.close(child)

    def read(self, for_s: float, until: str | None = None) -> bool:
        seen, deadline = b"", time.perf_counter() + for_s
        while select.select([self._pty], [], [], max(deadline - time.perf_counter(), 0))[0]:
            seen = seen[-100:] + os.read(self._pty, 1 << 16)
            if until and until.encode() in seen:
                return True
        return False

    def answer_s(self, key: str, expected: str) -> float:
        # An uneven pause, so that keys fall at every moment between two repaints.
        self.read(random.uniform(0.25, 0.45))
        began = time.perf_counter()
        os.write(self._pty, key.encode())
        if not self.read(30, expected):
            raise SystemExit(f"{key!r} did not bring {expected!r}")
        return time.perf_counter() - began

    def close(self) -> None:
        self.process.kill()
        self.process.wait()
        os.close(self._pty)


def large_plan(count: int) -> Plan:
    places = LocalFrame(START).to_places(
        [(random.uniform(-750, 750), random.uniform(-500, 500)) for _ in range(count)]
    )
    targets = tuple(
        Target(f"site {number}", at.lat, at.lon, random.randint(1, 9))
        for number, at in enumerate(places)
    )
    return make_plan(PlanRequest(targets, START, Aircraft(5, 2.5, 15), Budget(length_m=3000)))


def measure(plan: Plan, columns: int, rows: int, rounds: int) -> dict[str, list[float]]:
    times = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder, BuiltInSimulator(START, speedup=1) as aircraft:
        save_plan(plan, saved := Path(folder, "plan"))
        with connect(aircraft.url) as link, Flight(plan, saved, link) as flight:
            flight.upload()
            flight.launch()
        terminal = Terminal([str(saved), "--connect", aircraft.url], folder, columns, rows)
        try:
            terminal.read(60, "Off track")
            terminal.read(5)
            for kind, key, expected in IN_FLIGHT * rounds:
                times[kind].append(terminal.answer_s(key, expected))
            terminal.answer_s("1", "Altitude")
            terminal.answer_s("s", "Field")
            terminal.answer_s(DOWN * (SETTINGS.index("time_limit") - 1), "How long to look")
            terminal.answer_s("10min\r", "Best so far")
            for kind, key, expected in WHILE_SEARCHING * rounds:
                times[kind].append(terminal.answer_s(key, expected))
        finally:
            terminal.close()
    del times[""]
    return times


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--targets", type=int, default=2000)
    parser.add_argument("--rounds", type=int, default=20)
    options = parser.parse_args()
    random.seed(0)
    plan = large_plan(options.targets)
    for columns, rows in ((80, 24), (160, 50)):
        times = measure(plan, columns, rows, options.rounds)
        times["all"] = [each for kind in times.values() for each in kind]
        print(f"\n{columns}×{rows}, {options.targets} targets, ms    keys  median   95%  worst")
        for kind, seconds in times.items():
            ms = sorted(1000 * each for each in seconds)
            high = ms[round(0.95 * (len(ms) - 1))]
            print(f"{kind:28}{len(ms):5}{statistics.median(ms):8.0f}{high:6.0f}{ms[-1]:7.0f}")


if __name__ == "__main__":
    main()
