"""The commands that talk to an aircraft about a plan."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from missions.errors import InputError, OperationError
from tui.cli import options, output
from tui.cli.output import show_transfer
from tui.cli.steering import open_station

if TYPE_CHECKING:
    from groundstation.flight import Station, UploadResult
    from groundstation.preflight import Checklist
    from missions.plan import Plan

_fence = click.option("--fence", is_flag=True, help="Upload the plan's zones as the fence too.")
_wait = click.option(
    "--wait",
    type=options.DURATION,
    default="60",
    help="How long to wait for GPS and the EKF to settle. [60 s]",
)


def _yes(text: str) -> options.Decorator:
    return click.option("--yes", "-y", is_flag=True, help=text)


def open_plan(folder: Path, values: options.Options) -> tuple["Plan", Path]:
    from groundstation.folder import edited_copies, load_plan, plan_folder
    from groundstation.report import with_capture_radius

    plan = load_plan(folder)
    output.warn(*plan.warnings, *edited_copies(plan, folder))
    if values.get("fence") and not plan.request.zones:
        raise InputError("--fence needs a plan that was made with --no-fly or --boundary")
    return with_capture_radius(plan, values.get("capture_radius")), plan_folder(folder)


@click.command()
@options.plan_argument
@options.connection()
@_wait
@options.as_json
def preflight(folder: Path, **values: Any) -> None:
    """Check the aircraft against the plan. Changes nothing."""
    plan, folder = open_plan(folder, values)
    with open_station(values) as station:
        checklist = station.flight_of(plan, folder).preflight(wait_s=values["wait"])
    document = {"passed": checklist.passed, "checks": list(map(asdict, checklist.checks))}
    output.answer(values["as_json"], document, *_checklist_lines(checklist))
    if not checklist.passed:
        raise OperationError("the preflight check failed")


@click.command()
@options.plan_argument
@options.connection()
@_fence
@click.option("--while-armed", is_flag=True, help="Replace the mission of an armed aircraft.")
@_yes("Ask nothing. An armed aircraft still needs --while-armed.")
@options.as_json
def upload(folder: Path, **values: Any) -> None:
    """Put the mission on the aircraft, and verify it.

    The aircraft's old mission is saved in the plan folder first. Nothing is armed or started.
    """
    plan, folder = open_plan(folder, values)
    with open_station(values) as station:
        flight, allow_armed = station.flight_of(plan, folder), values["while_armed"]
        if station.telemetry().armed and not allow_armed:
            flight.require("upload")
            refusal = "nothing was uploaded: the aircraft is armed. --while-armed confirms that."
            if values["yes"]:
                raise OperationError(refusal)
            output.require_consent("The aircraft is ARMED. Replace its mission?", refusal)
            allow_armed = True
        done = flight.upload(allow_armed=allow_armed, fence=values["fence"], progress=show_transfer)
    output.answer(values["as_json"], {"verified": True, **asdict(done)}, *_upload_lines(done))


@click.command()
@options.plan_argument
@options.connection()
@_fence
@_wait
@_yes("Arm and launch without asking.")
@options.reporting
def fly(folder: Path, **values: Any) -> None:
    """Check, upload, arm, launch, watch and report.

    Ctrl-C stops the station and not the aircraft, which flies on. Use `abort`, `return` or `land`.
    """
    from groundstation.wording import clock, flown_by, flying_height

    plan, folder = open_plan(folder, values)
    if not (values["yes"] or output.has_terminal()):
        raise InputError("not launched: there is no terminal to confirm on. --yes confirms it.")
    with open_station(values) as station:
        station.flight_of(plan, folder).require("launch")
        flight = station.follow(plan, folder)
        checklist = flight.preflight(wait_s=values["wait"], fence=values["fence"])
        output.tell(*_checklist_lines(checklist))
        if not checklist.passed:
            raise OperationError("the preflight check failed. Nothing was uploaded or armed.")
        output.tell(*_upload_lines(flight.upload(fence=values["fence"], progress=show_transfer)))
        output.tell("Once it is launched, Ctrl-C stops this station but NOT the aircraft.")
        output.warn(*flight.launch_advice())
        if not values["yes"]:
            output.require_consent(
                f"Arm and launch {flown_by(station.telemetry())}, for {clock(plan.duration_s)} at "
                f"{flying_height(plan)}?",
                "not launched. The mission is on the aircraft, which is not armed.",
            )
        try:
            flight.launch(show_transfer)
        except KeyboardInterrupt:
            output.warn("The aircraft may be ARMED. On the ground, `abort` disarms it.")
            raise
        finished = _watch(station, values)
    if not finished:
        raise OperationError("the mission was not seen to reach its end")


@click.command()
@options.plan_argument
@options.connection()
@click.option("--duration", type=options.DURATION, help="Stop after this long. [at the landing]")
@_yes("Accepted as for `fly`. Watching needs no confirmation.")
@options.reporting
def monitor(folder: Path, **values: Any) -> None:
    """Watch, record and score a flight. It can join in mid-flight."""
    plan, folder = open_plan(folder, values)
    with open_station(values) as station:
        station.follow(plan, folder)
        _watch(station, values)


@click.command()
@click.argument("file", type=options.PATH, required=False)
@click.option("--out", type=options.PATH, help="The same as FILE.")
@options.connection()
@options.as_json
def download(file: Path | None, out: Path | None, **values: Any) -> None:
    """Save the aircraft's mission as a .waypoints FILE."""
    path = file or out
    if path is None:
        raise InputError("name the file to save the mission in, such as aircraft.waypoints")
    with open_station(values) as station:
        items = station.download(path, show_transfer)
    document = {"file": path, "items": list(map(asdict, items))}
    output.answer(values["as_json"], document, f"Saved {len(items)} items in {path}")


@click.command()
@options.as_json
def ports(as_json: bool) -> None:
    """List serial ports, the likeliest radio or autopilot first."""
    from groundstation.flight import likely_ports

    found = likely_ports()
    if as_json:
        output.result_json({"ports": [asdict(port) for port in found]})
    elif found:
        output.pairs((port.device, port.description) for port in found)
    else:
        output.result("No serial port was found. Is the radio plugged in?")


def _checklist_lines(checklist: "Checklist") -> list[str]:
    width = max(len(check.name) for check in checklist.checks)
    lines = []
    for check in checklist.checks:
        lines.append(f"{check.status.upper():4}  {check.name:{width}}  " + check.detail)
        if check.advice and check.status != "pass":
            lines.append(" " * (width + 8) + check.advice)
    return lines


def _upload_lines(done: "UploadResult") -> list[str]:
    output.warn(*done.warnings)
    lines = [f"Uploaded {done.items} items, read them back, and they match."]
    if done.fence_items:
        lines.append(f"Uploaded a fence of {done.fence_items} items, read it back, and it matches.")
    backups = (("mission", done.backup), ("fence", done.fence_backup))
    return lines + [f"The old {kind} is saved in {path}" for kind, path in backups if path]


def _watch(station: "Station", values: options.Options) -> bool:
    """Watch the flight, and report on what was seen however that ends. True if it finished."""
    from tui.cli.views import present_report
    from tui.cli.watch import Watch

    flight = station.require_flight()
    try:
        Watch(station).run(values.get("duration"))
    finally:
        report = flight.report()
        present_report(flight.first_plan, report, flight.folder, [flight.log_path], values)
    return report.finished
