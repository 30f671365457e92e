"""Connecting, and the `abort`, `hold`, `resume`, `return` and `land` commands."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from tui.cli import options, output

if TYPE_CHECKING:
    from groundstation.flight import Order, Station


def open_station(values: options.Options) -> "Station":
    from groundstation.flight import Station
    from groundstation.wording import flown_by

    station = Station.connect(
        values["connect"],
        baud=values["baud"],
        timeout_s=values["timeout"],
        system=values["system"],
        forward=values["forward"],
        signing_key_file=values["signing_key"],
    )
    output.tell(f"Connected to {flown_by(station.telemetry())}.")
    return station


def _command(order: "Order", summary: str) -> click.Command:
    @click.command(order, help=summary)
    @options.connection()
    @options.as_json
    def steer(**values: Any) -> None:
        with open_station(values) as station:
            station.give(order)
            _acknowledge(station, values)

    return steer


@click.command()
@options.plan_argument
@options.connection()
@options.as_json
def resume(folder: Path, **values: Any) -> None:
    """Carry on after a hold, if the aircraft holds this plan."""
    from groundstation.folder import load_plan

    plan = load_plan(folder)
    with open_station(values) as station:
        station.flight_of(plan, folder).resume()
        _acknowledge(station, values)


def _acknowledge(station: "Station", values: options.Options) -> None:
    from groundstation.wording import after_order

    now = station.telemetry()
    said = f"Acknowledged. The aircraft is {after_order(now)}."
    if values["as_json"] and now.armed and now.landed:
        output.warn(said)
    output.answer(values["as_json"], {"mode": now.mode}, said)


COMMANDS = (
    _command("abort", "Stop a launch on the ground, and disarm. Refused in the air."),
    _command("hold", "Make a copter hover, or a plane circle, where it is."),
    resume,
    _command("return", "Return to launch, in a straight line."),
    _command("land", "Land now. A copter lands where it is; a plane needs a landing sequence."),
)
