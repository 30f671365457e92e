"""Stopping what is under way, and quitting."""

import asyncio

from tui.console.dialogs.basic import Confirm
from tui.console.flows.connecting import UPLOAD_FAILED, leaving
from tui.console.shell import Shell

_POLL_S = 0.05


class _ConfirmQuitting(Confirm):
    def __init__(self, text: str, *, grave: bool, late: bool = False) -> None:
        super().__init__("Quit?", text, "Quit", grave, late)


def stop(shell: Shell) -> None:
    """Stop the job of the view in front, so that stopping a search spares an upload."""
    review, jobs = shell.state.review, shell.state.jobs
    job = jobs.get("plan") if shell.view is shell.plan_view else None
    if shell.view is shell.review_view and review and review.playback:
        review.playback = None
    elif (
        job := job or jobs.get("link") or jobs.get("plan") or jobs.get("terrain")
    ) and job.stoppable:
        job.stop.set()
    else:
        shell.view.remove_class("-map-only")
        shell.view.home.focus()


async def quit_console(shell: Shell) -> None:
    if shell.is_asking(_ConfirmQuitting):
        return
    # It must not take off behind the question.
    session, reasons = shell.state.session, []
    launching = bool(session and session.station.under_way == "launch")
    if session and launching:
        session.station.call_off()
    warned = _armed_now(shell)
    if session and warned:
        reasons.append(leaving(session, "Quitting"))
    if session and session.station.upload_failed:
        reasons.append(UPLOAD_FAILED)
    if launching:
        reasons.append("The launch is being called off, whatever you answer.")
    elif job := shell.state.jobs.get("link"):
        reasons.append(f"Still under way: {job.label}. It is stopped first.")
    if shell.workspace.unsaved:
        reasons.append("The changes to the targets have not been saved (w).")
    if reasons and not await shell.ask(_ConfirmQuitting("\n\n".join(reasons), grave=warned)):
        return
    # A stopped upload must be left to clear what it has written, and to say how that went.
    failed_before = bool(session and session.station.upload_failed)
    while job := shell.state.jobs.get("link"):
        job.stop.set()
        await asyncio.sleep(_POLL_S)
    if session and session.station.upload_failed and not failed_before:
        return
    if not warned and _armed_now(shell) and (session := shell.state.session):
        text = f"The aircraft has armed meanwhile.\n\n{leaving(session, 'Quitting')}"
        if not await shell.ask(_ConfirmQuitting(text, grave=True, late=True)):
            return
    shell.exit()


def _armed_now(shell: Shell) -> bool:
    """Whether it is armed, asked afresh, as the last tick's word may be too old."""
    if session := shell.state.session:
        session.poll()
    return shell.state.armed
