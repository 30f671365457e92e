"""Does preflight foretell the flight? Each set-up is checked, and then flown regardless.

GROUNDSTATION_ARDUPILOT=... python -m benchmarks.setups [--frame-params DIR] [NAME ...]
"""

import argparse
import random
import zlib
from collections import Counter
from pathlib import Path

from benchmarks.setups.catalogue import SETUPS
from benchmarks.setups.frame_files import frame_setups
from benchmarks.setups.trial import Trial, trials


def judge(trial: Trial) -> str:
    if trial.faults is None:
        return "not planned"
    if trial.faults:
        return "SILENT FAULT" if trial.verdict == "pass" else f"fault, {trial.verdict}ed"
    return f"flew well, {trial.verdict}ed"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="only these set-ups")
    parser.add_argument("--vehicle", choices=SETUPS)
    parser.add_argument("--frame-params", type=Path, help="ArduPilot's Tools/Frame_params")
    parser.add_argument("--set", nargs="+", metavar="NAME=VALUE", help="one set-up of your own")
    parser.add_argument("--mix", type=int, metavar="N", help="N mixtures of three, in their place")
    parser.add_argument("--seed", type=int, default=0, help="of the fields and the winds")
    arguments = parser.parse_args()
    for vehicle in [arguments.vehicle] if arguments.vehicle else SETUPS:
        setups = dict(SETUPS[vehicle])
        if arguments.frame_params:
            setups |= frame_setups(arguments.frame_params, vehicle)
        if arguments.names:
            setups = {name: setups[name] for name in arguments.names if name in setups}
        if arguments.mix:
            draw = random.Random(arguments.seed)
            mixtures = [draw.sample(list(setups), 3) for _ in range(arguments.mix)]
            setups = {" + ".join(n): setups[n[0]] | setups[n[1]] | setups[n[2]] for n in mixtures}
        if arguments.set:
            pairs = (text.split("=") for text in arguments.set)
            setups = {" ".join(arguments.set): {name: float(value) for name, value in pairs}}
        tally: Counter[str] = Counter()
        for name, setup in setups.items():
            seed = zlib.crc32(name.encode()) + arguments.seed
            found = trials(vehicle, setup, seed)
            tally["set-ups" if found else "set-ups that this firmware lacks"] += 1
            for planned, trial in found.items():
                tally[judge(trial)] += 1
                faults = ", ".join(trial.faults or ())
                print(f"{vehicle} | {name} | {planned} | {judge(trial)} | {faults}", flush=True)
                for text in trial.told:
                    print(f"      {text}")
        print(f"{vehicle}: {dict(sorted(tally.items()))}")


if __name__ == "__main__":
    main()
