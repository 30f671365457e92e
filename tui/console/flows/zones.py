"""No-fly zones and the boundary."""

from dataclasses import replace
from typing import Literal

from missions.readers import ZONE_SUFFIXES, read_zones
from missions.zones import Zones
from tui.console.background import in_thread
from tui.console.dialogs.basic import Menu, Notice
from tui.console.dialogs.files import FilePicker
from tui.console.flows.opening import browse_from
from tui.console.host import Host
from tui.console.widgets.tones import count, styled

Role = Literal["no-fly", "boundary"]


async def choose(host: Host) -> None:
    zones = host.workspace.inputs.zones
    options = [
        (styled("Add no-fly zones from a file…"), "no-fly"),
        (styled("Take the boundary from a file…"), "boundary"),
        (styled("Set the clearance…"), "clearance"),
    ]
    options += [(styled("Remove every zone and the boundary"), "remove")] * bool(zones)
    intro = "GeoJSON, KML, or the fence in a QGroundControl plan."
    choice = await host.ask(Menu("Zones", options, intro))
    if choice == "clearance":
        host.plan_view.edit_setting("clearance")
    elif choice == "remove":
        host.workspace.edit(replace(host.workspace.inputs, zones=Zones()))
    elif choice:
        await _load(host, "no-fly" if choice == "no-fly" else "boundary")


async def _load(host: Host, role: Role) -> None:
    workspace = host.workspace
    heading = "No-fly zones" if role == "no-fly" else "Boundary"
    if not (path := await host.ask(FilePicker(heading, browse_from(host), ZONE_SUFFIXES))):
        return
    with host.job("files", f"Reading {path.name}"):
        found = await in_thread(read_zones, path, role, around=workspace.reading.start)
    old = workspace.inputs.zones
    no_fly = (*old.no_fly, *(zone for zone in found.no_fly if zone not in old.no_fly))
    workspace.edit(replace(workspace.inputs, zones=Zones(no_fly, found.boundary or old.boundary)))
    read = [count(len(found.no_fly), "no-fly zone")] * bool(found.no_fly)
    host.say(f"Read {' and '.join(read + ['a boundary'] * bool(found.boundary))}.")
    if found.notes:
        await host.ask(Notice(path.name, "\n".join(found.notes)))
