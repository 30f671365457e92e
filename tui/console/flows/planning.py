"""Making the plan, and looking at it."""

from typing import TYPE_CHECKING

from groundstation.folder import Sortie, check_writable
from groundstation.planning.reach import with_terrain
from missions.errors import InputError, Message
from missions.request import PlanRequest
from tui.console.background import in_thread
from tui.console.dialogs.basic import Notice
from tui.console.shell import Shell
from tui.console.views.plan import plan_facts
from tui.console.widgets.tones import cautions, count, labelled, stacked, styled

if TYPE_CHECKING:
    from groundstation.planning import Draft

_SEARCHING = "Searching for a better route"


async def plan(shell: Shell) -> None:
    if running := shell.state.jobs.get("plan"):
        running.stop.set()
        return
    shell.go(shell.plan_view)
    await search(shell)


async def search(shell: Shell) -> None:
    workspace = shell.workspace
    if not workspace.targets:
        raise InputError("there are no targets: open a file (o) or add one (a)")
    if wrong := workspace.reading.first_error:
        shell.offer_setting(wrong)
        shell.bell()
        return
    inputs, source, wanted = workspace.inputs, workspace.source, workspace.reading.sorties
    flight = shell.state.session.flight if shell.state.session else None
    folder = workspace.free_folder(flight.folder if flight else None)

    def improved(draft: "Draft") -> None:
        job.say(_SEARCHING)
        workspace.offer(draft, inputs)

    def work(request: PlanRequest) -> list[Sortie]:
        from groundstation.replan import plan_and_save

        check_writable(folder)
        request = with_terrain(request, inputs.terrain)
        split = wanted if wanted > 1 else None
        return plan_and_save(
            request, folder, split, progress=improved, cancel=job.stop.is_set, notify=job.say
        )

    with shell.job("plan", _SEARCHING, stoppable=True) as job:
        try:
            sorties = await in_thread(work, workspace.reading.so_far)
        finally:
            workspace.offer(None, inputs)
    if workspace.source != source:
        return
    workspace.keep(sorties, inputs, folder)
    fewer = f" The targets need only {count(len(sorties), 'sortie')}." * (len(sorties) < wanted)
    shell.say(Message(" ").join([f"Saved in {folder}.{fewer}", *sorties[0].plan.advice]))


def turn_sortie(shell: Shell, by: int) -> None:
    workspace = shell.workspace
    if len(workspace.sorties) < 2:
        shell.say("There is only one sortie. Sorties, in the settings, splits the field.", "plain")
    else:
        workspace.number = (workspace.number + by) % len(workspace.sorties)


async def details(shell: Shell) -> None:
    workspace = shell.workspace
    plan = workspace.sortie.plan if workspace.sortie else None
    warnings = (*(plan.warnings if plan else ()), *workspace.notes)
    sections = [stacked(cautions(warnings))]
    if workspace.sortie:
        sections += map(styled, workspace.sortie.plan.advice)
        sections += [plan_facts(workspace.sortie.plan)]
        sections += [labelled([("Saved in", str(workspace.sortie.folder.absolute()))])]
    if workspace.source:
        sections += [labelled([("Opened", str(workspace.source)), *workspace.understood])]
    text = styled().join(section + "\n\n" for section in sections if section).rstrip()
    heading = "Details of the stale plan" if workspace.stale else "Details"
    await shell.ask(Notice(heading, text or "Nothing is open."))
