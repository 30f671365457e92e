"""No-fly zones and the boundary."""

from dataclasses import replace

from groundstation.planning.request import add_zones
from missions.errors import InputError, Message
from missions.readers import ZONE_SUFFIXES, read_zones
from missions.readers.zones import Role
from missions.zones import Zones
from tui.console.background import in_thread
from tui.console.dialogs.basic import Form, Menu, Notice
from tui.console.dialogs.files import FilePicker
from tui.console.flows.opening import browse_from
from tui.console.labels import READ_FIELDS
from tui.console.shell import Shell, sentence
from tui.console.widgets.tones import count, styled


async def choose(shell: Shell) -> None:
    zones = shell.workspace.inputs.zones
    options = [
        (styled("Add no-fly zones from a file…"), "no-fly"),
        (styled("Add a boundary from a file…"), "boundary"),
        (styled("Set the clearance…"), "clearance"),
    ]
    options += [(styled("Remove every zone and boundary"), "remove")] * bool(zones)
    intro = "GeoJSON, KML, or a QGroundControl fence. The flight stays inside every boundary."
    choice = await shell.ask(Menu("Zones", options, intro))
    if choice == "clearance":
        shell.plan_view.edit_setting("clearance")
    elif choice == "remove":
        shell.workspace.edit(replace(shell.workspace.inputs, zones=Zones()))
    elif choice:
        await _load(shell, "no-fly" if choice == "no-fly" else "boundary")


async def _load(shell: Shell, role: Role) -> None:
    workspace = shell.workspace
    heading = "No-fly zones" if role == "no-fly" else "Boundary"
    if not (path := await shell.ask(FilePicker(heading, browse_from(shell), ZONE_SUFFIXES))):
        return
    crs = workspace.inputs.crs
    while True:
        try:
            with shell.job("files", f"Reading {path.name}"):
                found = await in_thread(read_zones, path, role, crs, workspace.reading.start)
            break
        except InputError as error:
            if "crs" not in error.settings:
                raise
            fields = [entry for entry in READ_FIELDS if entry.key == "crs"]
            form = Form(
                heading, fields, {"crs": crs or ""}, dict, intro=sentence(error), verb="Read"
            )
            if not (texts := await shell.ask(form)):
                return
            crs = texts["crs"] or None
    workspace.edit(replace(workspace.inputs, zones=add_zones(workspace.inputs.zones, found)))
    read = [count(len(found.no_fly), "no-fly zone")] * bool(found.no_fly)
    shell.say(f"Read {' and '.join(read + ['a boundary'] * bool(found.boundary))}.")
    if found.notes:
        await shell.ask(Notice(path.name, Message("\n").join(found.notes)))
