"""Choosing the terrain, and fetching it."""

from dataclasses import replace
from pathlib import Path

from groundstation.planning.reach import ground_for
from groundstation.wording import fetch_progress, fetch_rows
from missions.errors import InputError
from missions.terrain.cache import CACHE, DEFAULT_RADIUS_M, server_address, terrain_path
from missions.terrain.reading import SUFFIXES, terrain_files
from missions.units import parse_distance
from tui.console.background import in_thread
from tui.console.dialogs.basic import Form, Menu, Notice
from tui.console.dialogs.files import FilePicker
from tui.console.flows.opening import browse_from
from tui.console.form import quantity
from tui.console.labels import Field
from tui.console.shell import Shell
from tui.console.widgets.tones import cautions, labelled, stacked, styled

_INTRO = (
    "SRTM tiles, or a GeoTIFF such as a lidar surface model. With terrain, the altitude is above "
    "the ground. SRTM holds no trees or wires, and is wrong by metres."
)
_FETCH_FIELDS = (
    Field("radius", "Radius", "How far round the targets and the start: 5km, 3mi"),
    Field("server", "Server", "MAVProxy's, unless changed. Its real address is untried"),
)


async def choose(shell: Shell) -> None:
    inputs = shell.workspace.inputs
    options = [
        (styled("Read it from a file or a folder…"), "pick"),
        (styled("Use the tiles that were fetched"), CACHE),
        (styled("Fetch tiles for these targets…"), "fetch"),
        (styled("Follow the ground, or fly level…"), "level"),
        (styled("Set the ceiling…"), "ceiling"),
    ]
    options += [(styled("Remove the terrain"), "remove")] * bool(inputs.terrain)
    choice = await shell.ask(Menu("Terrain", options, _INTRO))
    if choice == "pick":
        picker = FilePicker("Terrain", browse_from(shell), SUFFIXES, folders=True)
        await _use(shell, await shell.ask(picker))
    elif choice == CACHE:
        await _use(shell, terrain_path(CACHE))
    elif choice == "fetch":
        await fetch(shell)
    elif choice == "remove":
        shell.workspace.edit(replace(shell.workspace.inputs, terrain=None))
        shell.say("No terrain: the altitude is above home.", "plain")
    elif choice:
        shell.plan_view.edit_setting(choice)


async def _use(shell: Shell, path: Path | None) -> None:
    """Take the terrain, if it can be read. Each plan reads it again, for its own reach."""
    if not path:
        return
    workspace, home = shell.workspace, ""
    with shell.job("files", f"Reading {path.name}"):
        if workspace.reading.errors:
            await in_thread(terrain_files, path)
        else:
            request = workspace.reading.so_far
            ground = await in_thread(ground_for, request, path)
            home = f" Home is at {ground.standing_m(request.home_point):.0f} m."
    workspace.edit(replace(workspace.inputs, terrain=path))
    shell.say(f"Terrain from {path.resolve().name}.{home}")


async def fetch(shell: Shell) -> None:
    from missions.terrain.fetching import fetch_terrain

    reading = shell.workspace.reading
    places = [target.position for target in shell.workspace.targets if not target.excluded]
    if not (places := places + [place for place in (reading.start, reading.end) if place]):
        raise InputError("there is no place to fetch for: open targets (o), or set a start (s)")

    def accept(texts: dict[str, str]) -> tuple[float, str]:
        return parse_distance(texts["radius"]), texts["server"]

    texts = {"radius": quantity(DEFAULT_RADIUS_M / 1000, " km"), "server": server_address()}
    intro = "This needs the internet. Planning from the tiles afterwards does not."
    form = Form("Fetch terrain", _FETCH_FIELDS, texts, accept, intro=intro, verb="Fetch")
    if not (answer := await shell.ask(form)):
        return
    with shell.job("terrain", "Fetching terrain", stoppable=True) as job:
        tiles = await in_thread(
            lambda: fetch_terrain(
                places,
                answer[0],
                server=answer[1],
                progress=lambda *state: job.say(fetch_progress(*state)),
                cancel=job.stop.is_set,
            )
        )
    text = stacked([*cautions(tiles.warnings), labelled(fetch_rows(tiles))])
    if shell.workspace.inputs.terrain:
        await shell.ask(Notice("Terrain fetched", text))
    elif await shell.agreed("Terrain fetched", text, "Plan with it", late=True):
        await _use(shell, tiles.folder)
