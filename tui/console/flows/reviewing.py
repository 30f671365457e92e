"""After the flight: its result, its replay, and the next battery."""

import asyncio
import time
from dataclasses import replace
from pathlib import Path

from groundstation.folder import FLIGHTS_FOLDER, PLAN_FILE, Sortie, flight_logs, load_plan
from groundstation.results import Report
from groundstation.wording import flight_rows
from missions.errors import InputError
from missions.request import PlanRequest
from tui.console.background import in_thread
from tui.console.dialogs.basic import Notice
from tui.console.dialogs.files import Entry, FilePicker
from tui.console.flows.planning import search
from tui.console.shell import Shell
from tui.console.state import REPLAY_SPEEDS, Playback, Review
from tui.console.widgets.tones import cautions, labelled, stacked

_FRAME_S = 0.1
_SEEK_S, _SEEK_SHARE = 10.0, 0.05


def current_review(shell: Shell) -> Review:
    if not shell.state.review:
        raise InputError("there is no flight to review: press o to open a log")
    return shell.state.review


async def choose_log(shell: Shell) -> None:
    sortie = shell.workspace.sortie
    logs = await in_thread(flight_logs, sortie.folder) if sortie else []
    offers = [Entry(log, log.name, "a flight of this plan") for log in reversed(logs)]
    if log := await shell.ask(FilePicker("Open a log", Path.cwd(), [".tlog"], offers)):
        await review_log(shell, log)


async def review_log(shell: Shell, log: Path) -> None:
    """Review a log against the plan in whose folder it lies, or else the plan that is open."""
    shown = shell.workspace.sortie

    def score() -> tuple[Sortie, Report]:
        from groundstation.report import report_flight

        folder = log.absolute().parent.parent
        beside = log.absolute().parent.name == FLIGHTS_FOLDER and (folder / PLAN_FILE).is_file()
        if not (sortie := Sortie(load_plan(folder), folder) if beside else shown):
            raise InputError(f"open the plan that {log.name} flew first (1, then o)")
        return sortie, report_flight(sortie.plan, log)

    with shell.job("files", f"Reading {log.name}"):
        sortie, report = await in_thread(score)
    shell.state.review = Review(*sortie, log, report)
    shell.lead_to(shell.review_view)


async def replay(shell: Shell) -> None:
    """Start the replay, or pause it or play on."""
    review = current_review(shell)
    if playback := review.playback:
        playback.paused = not playback.paused
        if playback.time_s >= playback.duration_s:
            playback.time_s, playback.paused = 0.0, False
        return
    from groundstation.replay import Replay

    def cue() -> Replay:
        """The player, wound on past the wait on the ground, which nobody wants to watch."""
        player = Replay(review.plan, review.log)
        while review.report.duration_s and not (player.at_end or player.status().telemetry.armed):
            player.advance(1.0)
        return player

    with shell.job("files", f"Reading {review.log.name}"):
        player = await in_thread(cue)
    playback = review.playback = Playback(player.duration_s, player.status(), time_s=player.time_s)

    def catch_up() -> None:
        player.seek(playback.time_s)
        playback.status, playback.track = player.status(), player.track()

    while shell.state.review is review and review.playback is playback:
        if playback.time_s != player.time_s:
            await in_thread(catch_up)
        # Only this wait counts as played, so that a slow seek does not skip ahead.
        began_s = time.monotonic()
        await asyncio.sleep(_FRAME_S)
        if not playback.paused and shell.view is shell.review_view:
            _move(playback, (time.monotonic() - began_s) * playback.speed)


def _move(playback: Playback, by_s: float) -> None:
    playback.time_s = min(max(playback.time_s + by_s, 0.0), playback.duration_s)
    playback.paused |= playback.time_s == playback.duration_s


def seek(shell: Shell, direction: int) -> None:
    if playback := current_review(shell).playback:
        _move(playback, direction * max(_SEEK_S, _SEEK_SHARE * playback.duration_s))


def change_speed(shell: Shell, by: int) -> None:
    if playback := current_review(shell).playback:
        step = REPLAY_SPEEDS.index(playback.speed) + by
        playback.speed = REPLAY_SPEEDS[min(max(step, 0), len(REPLAY_SPEEDS) - 1)]


async def next_battery(shell: Shell) -> None:
    review, workspace = current_review(shell), shell.workspace
    if review.report.simulated and not await shell.agreed(
        "This flight was simulated",
        "The next plan will leave out the targets that the simulator collected, although no "
        "aircraft has been there.",
        "Plan the rest",
    ):
        return

    def what_is_left() -> PlanRequest:
        from groundstation.replan import next_request

        return next_request(review.plan, review.report, folder=review.folder)

    request = await in_thread(what_is_left)
    if (
        workspace.unsaved
        and workspace.targets != review.plan.targets
        and not await shell.agreed(
            "Unsaved targets",
            "The targets have been changed since that flight.",
            "Discard the changes",
        )
    ):
        return
    # Settings changed since the flight, such as a smaller battery, are kept.
    if [t.position for t in workspace.targets] == [t.position for t in request.targets]:
        inputs = replace(workspace.inputs, targets=request.targets)
    else:
        inputs = workspace.inputs.with_request(request)
    workspace.edit(inputs.with_texts(sorties=""))
    workspace.source = workspace.source or review.folder
    shell.lead_to(shell.plan_view)
    await search(shell)


async def details(shell: Shell) -> None:
    review = current_review(shell)
    report = review.report
    rows = [
        ("Flown by", report.flown_by),
        ("Mission", "flown to its end" if report.finished else "not flown to its end"),
        *flight_rows(report),
        ("Capture", f"within {report.capture_radius_m:g} m"),
        ("Log", str(review.log)),
    ]
    await shell.ask(Notice("The flight", stacked([*cautions(report.notes), labelled(rows)])))
