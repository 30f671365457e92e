"""How far the score moves when a 10 Hz log is thinned to one position a second.

python -m benchmarks.link.thinning LOG.tlog...

Every 10 Hz position in the air stands for a target, so a miss is how far the rebuilt track is from
where the aircraft was. Each of the ten ways to thin the log is tried.
"""

import argparse
from collections.abc import Sequence
from itertools import pairwise
from pathlib import Path

import numpy as np

from groundstation.scoring.steps import Step, Stepper, is_airborne
from mavlink_io import Telemetry, TelemetryState, read_log
from missions.frame import Floats, LocalFrame

EVERY = 10
Position = tuple[Telemetry, tuple[float, float], float]


def positions_in(log: Path) -> list[Position]:
    state, found = TelemetryState(), []
    for time_s, message in read_log(log):
        state.update(message, time_s)
        if message.get_type() == "GLOBAL_POSITION_INT" and is_airborne(state.snapshot(time_s)):
            found.append((state.snapshot(time_s), (message.vy / 100, message.vx / 100), time_s))
    return found


def steps_of(positions: Sequence[Position], frame: LocalFrame) -> list[Step]:
    stepper = Stepper(frame)
    return [step for position in positions for step in stepper.steps(*position)][1:]


def errors(truth: Floats, steps: Sequence[Step]) -> tuple[float, float]:
    """The worst miss, and the share of the length that is lost."""
    misses_m = np.min([step.approaches(truth)[0] for step in steps], axis=0)
    length_m = np.hypot(*np.diff(truth, axis=0).T).sum()
    return misses_m.max(), 1 - sum(step.length_m for step in steps) / length_m


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("logs", nargs="+", type=Path)
    print("| log | straight lines: worst error, length lost | with velocities | gaps |")
    print("| --- | --- | --- | --- |")
    for log in parser.parse_args().logs:
        positions = positions_in(log)
        places = [telemetry.position for telemetry, _, _ in positions if telemetry.position]
        frame = LocalFrame(places[0])
        straight, curved, gaps = [], [], 0
        for first in range(EVERY):
            kept = positions[first::EVERY]
            truth = frame.to_local(places[first : first + EVERY * (len(kept) - 1) + 1])
            ends = truth[::EVERY]
            chords = [Step(a, b, 1.0, False, kept[0][0]) for a, b in pairwise(ends)]
            steps = steps_of(kept, frame)
            straight.append(errors(truth, chords))
            curved.append(errors(truth, steps))
            gaps += sum(step.gap for step in steps)
        worst = (np.abs(each).max(axis=0) for each in (straight, curved))
        cells = " | ".join(f"{miss_m:.2f} m, {lost:.2%}" for miss_m, lost in worst)
        print(f"| {log.stem} | {cells} | {gaps} |")


if __name__ == "__main__":
    main()
