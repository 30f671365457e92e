"""Opening targets, a saved plan, the example or a log."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from groundstation.folder import PLAN_FILE, edited_copies, load_sorties, plan_folder
from missions import readers
from missions.errors import InputError, Message
from missions.examples import EXAMPLE_TARGETS, battery_example
from missions.frame import MAX_RANGE_M, distance_m
from missions.readers import ReadOptions, TargetList
from missions.target import Target
from missions.zones import CircleZone, Zones
from tui.console.background import in_thread
from tui.console.dialogs.basic import Form, Notice
from tui.console.dialogs.files import Entry, FilePicker, nearby
from tui.console.flows.reviewing import review_log
from tui.console.form import Inputs, Reading, reward_of
from tui.console.labels import READ_FIELDS
from tui.console.shell import Shell, sentence
from tui.console.widgets.tones import cautions, count, labelled, stacked, styled

_ZONES_REMOVED = (
    "the zones were removed, as they lie far from these targets. Press z to load others"
)
_READ_OPTIONS = {entry.key for entry in READ_FIELDS}
_READ_AGAIN = "To change how it is read, press Ctrl+P and choose “Read the file again”."


def browse_from(shell: Shell) -> Path:
    source = shell.workspace.source
    return source.absolute().parent if source and source != EXAMPLE_TARGETS else Path.cwd()


async def choose(shell: Shell) -> None:
    example = Entry(EXAMPLE_TARGETS, "The example", "an invented farm, ready to plan")
    heading, suffixes = "Open targets or a plan", readers.TARGET_SUFFIXES
    if path := await shell.ask(FilePicker(heading, browse_from(shell), suffixes, [example], True)):
        await open_path(shell, path)


async def open_path(shell: Shell, path: Path, options: ReadOptions | None = None) -> None:
    if path.suffix.lower() == ".tlog":
        await review_log(shell, path)
        return
    if shell.workspace.unsaved and not await shell.agreed(
        "Unsaved targets", "The changes to the targets have not been saved (w).", "Discard them"
    ):
        return
    if path.is_dir() or path.name == PLAN_FILE:
        await open_plan(shell, plan_folder(path))
    elif path == EXAMPLE_TARGETS:
        _open_example(shell)
    else:
        await _open_targets(shell, path, options or ReadOptions())


def _begin(shell: Shell, inputs: Inputs, source: Path) -> None:
    if "plan" in shell.state.jobs:
        shell.state.jobs["plan"].stop.set()
    shell.workspace.open(inputs, source)
    shell.lead_to(shell.plan_view)
    shell.plan_view.table.action_jump(last=False)
    shell.plan_view.chart.fit()


def _open_example(shell: Shell) -> None:
    request = battery_example()
    inputs = Inputs().with_request(request)
    if shell.workspace.profile:
        field = replace(shell.workspace.inputs, targets=request.targets, zones=request.zones)
        inputs = field.with_values(start=request.start, end=None)
    _begin(shell, inputs, EXAMPLE_TARGETS)


async def open_plan(shell: Shell, folder: Path) -> None:
    with shell.job("files", f"Opening {folder.name}"):
        sorties = await in_thread(load_sorties, folder)
        notes = await in_thread(lambda: [note for each in sorties for note in edited_copies(*each)])
    inputs = Inputs().with_request(sorties[0].plan.request)
    inputs = inputs.with_texts(sorties=str(len(sorties)) if len(sorties) > 1 else "")
    shell.workspace.profile = ""
    _begin(shell, inputs, nearby(folder.resolve()) if folder.name else folder.resolve())
    shell.workspace.keep(sorties, inputs, None)
    shell.workspace.notes = tuple(notes)
    if notes:
        await shell.ask(Notice("Edited by hand", "\n".join(notes)))


async def _open_targets(shell: Shell, path: Path, options: ReadOptions) -> None:
    def read() -> TargetList:
        found = readers.read_targets(path, options)
        return replace(found, notes=(*found.notes, *readers.check_field(found.targets, None)))

    while True:
        try:
            with shell.job("files", f"Reading {path.name}"):
                found = await in_thread(read)
            break
        except InputError as error:
            if _READ_OPTIONS.isdisjoint(error.settings):
                raise
            settled = await _ask_options(shell, path, options, sentence(error), error.settings)
            if not settled:
                return
            options = settled

    workspace = shell.workspace
    inputs = _for_new_field(workspace.inputs, found, options)
    if workspace.inputs.zones and not inputs.zones:
        found = replace(found, notes=(_ZONES_REMOVED, *found.notes))
    _begin(shell, inputs, path)
    workspace.notes, workspace.understood = found.notes, found.understood
    workspace.read_options = options
    if found.notes:
        notes = cautions(found.notes)
        if _READ_OPTIONS.intersection(Message(*found.notes).settings):
            notes.append(styled(_READ_AGAIN))
        text = stacked([*notes, styled(), labelled(found.understood)])
        await shell.ask(Notice(f"Read {count(len(found.targets), 'target')}", text))
    if workspace.reading.start is None:
        shell.offer_setting("start")


def _for_new_field(old: Inputs, found: TargetList, options: ReadOptions) -> Inputs:
    """Inputs for new targets: the same aircraft, and in the same place its start and zones."""
    inputs = replace(old, targets=found.targets, crs=options.crs)
    start = Reading(inputs).start
    with suppress(InputError):
        if start and not readers.check_field(found.targets, start):
            return inputs
    zones = old.zones if _within_reach(old.zones, found.targets) else Zones()
    return replace(inputs, zones=zones).with_texts(start="", end="")


def _within_reach(zones: Zones, targets: Sequence[Target]) -> bool:
    """Whether a zone could be in this field, which is at most twice the range across."""
    wanted = [target for target in targets if not target.excluded] or targets
    return any(
        distance_m(corner, target.position) <= 2 * MAX_RANGE_M
        for target in wanted[:1]
        for zone in (*zones.no_fly, *zones.boundary)
        for corner in ((zone.centre,) if isinstance(zone, CircleZone) else zone.outline)
    )


async def read_again(shell: Shell) -> None:
    """Ask for read options and reopen a file that was read, but not as it was meant."""
    path = shell.workspace.source
    if path is None or path.is_dir():
        raise InputError("no file of targets is open")
    intro = "An empty field is worked out from the file."
    if options := await _ask_options(shell, path, shell.workspace.read_options, intro):
        await open_path(shell, path, options)


async def _ask_options(
    shell: Shell, path: Path, old: ReadOptions, intro: str, first: Sequence[str] = ()
) -> ReadOptions | None:
    """The form of read options, with the fields `first` at its top."""
    entries = [replace(entry, blank="automatic") for entry in READ_FIELDS]
    entries.sort(key=lambda entry: [*first, entry.key].index(entry.key))
    texts = {
        key: "yes" if value is True else str(value)
        for key, value in vars(old).items()
        if value not in (None, "") and value is not False
    }
    heading = f"How should {path.name} be read?"
    return await shell.ask(Form(heading, entries, texts, _options, intro=intro, verb="Read"))


def _options(texts: dict[str, str]) -> ReadOptions:
    values: dict[str, Any] = {key: text for key, text in texts.items() if text}
    values["swap"] = texts["swap"] == "yes"
    if "default_reward" in values:
        values["default_reward"] = reward_of(values["default_reward"])
    return ReadOptions(**values)
