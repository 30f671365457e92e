"""Stopping what is under way, and quitting."""

import asyncio

from tui.console.dialogs.basic import Confirm
from tui.console.flows.connecting import UPLOAD_FAILED, leaving
from tui.console.host import Host

_HEADING = "Quit?"
_POLL_S = 0.05


def stop(host: Host) -> None:
    """The job that belongs to the view in front, so that stopping a search spares an upload."""
    review, jobs = host.state.review, host.state.jobs
    job = jobs.get("plan") if host.view is host.plan_view else None
    if host.view is host.review_view and review and review.playback:
        review.playback = None
    elif (job := job or jobs.get("link") or jobs.get("plan")) and job.stoppable:
        job.stop.set()
    else:
        host.view.remove_class("-map-only")
        host.view.home.focus()


async def quit_console(host: Host) -> None:
    if any(isinstance(s, Confirm) and s.heading == _HEADING for s in host.screen_stack):
        return
    # It must not take off behind the question.
    launching = host.state.call_off_launch()
    session, reasons, warned = host.state.session, [], _armed_now(host)
    if session and warned:
        reasons.append(leaving(session, "Quitting"))
    if session and session.upload_failed:
        reasons.append(UPLOAD_FAILED)
    if launching:
        reasons.append("The launch is being called off, whatever you answer.")
    elif job := host.state.jobs.get("link"):
        reasons.append(f"Still under way: {job.label}. It is stopped first.")
    if host.workspace.unsaved:
        reasons.append("The changes to the targets have not been saved (w).")
    if reasons and not await host.agreed(_HEADING, "\n\n".join(reasons), "Quit", warned):
        return
    # A stopped upload must be left to clear what it has written, and to say how that went.
    failed_before = bool(session and session.upload_failed)
    while job := host.state.jobs.get("link"):
        job.stop.set()
        await asyncio.sleep(_POLL_S)
    if session and session.upload_failed and not failed_before:
        return
    if not warned and _armed_now(host) and (session := host.state.session):
        text = f"The aircraft has armed meanwhile.\n\n{leaving(session, 'Quitting')}"
        if not await host.agreed(_HEADING, text, "Quit", grave=True, late=True):
            return
    host.exit()


def _armed_now(host: Host) -> bool:
    """The last tick's word may be too old."""
    if session := host.state.session:
        session.poll()
    return host.state.armed
