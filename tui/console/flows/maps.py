"""The map in the browser, and what lies under it."""

from groundstation.folder import MAP_FILE, save_flight_map, set_orthophoto
from groundstation.map import open_map
from tui.console.background import in_thread
from tui.console.dialogs.basic import Menu
from tui.console.dialogs.files import FilePicker
from tui.console.flows.opening import browse_from
from tui.console.shell import Shell
from tui.console.widgets.tones import styled


async def show_map(shell: Shell) -> None:
    """Open the map of the flight under review or under way, or else of the plan."""
    review, session = shell.state.review, shell.state.session
    flight = session.flight if session and shell.state.armed else None
    with shell.job("files", "Opening the map"):
        if shell.view is shell.review_view and review:
            path = await in_thread(save_flight_map, review.plan, review.report, review.folder)
        elif shell.view is shell.flight_view and flight:
            report = await in_thread(flight.report)
            path = await in_thread(save_flight_map, flight.first_plan, report, flight.folder)
        else:
            path = shell.workspace.require_ready().folder / MAP_FILE
        await in_thread(open_map, path)
    shell.say(f"Opened {path} in the browser.")


async def choose_orthophoto(shell: Shell) -> None:
    shell.workspace.require_ready()
    sorties, geotiff = shell.workspace.sorties, None
    options = [(styled("Choose a GeoTIFF…"), "file"), (styled("Use none"), "none")]
    intro = "The plan folder keeps the field's part of it, for every later map."
    if not (choice := await shell.ask(Menu("Orthophoto", options, intro))):
        return
    if choice == "file":
        picker = FilePicker("Orthophoto", browse_from(shell), [".tif", ".tiff"])
        if not (geotiff := await shell.ask(picker)):
            return

    def redraw() -> None:
        from groundstation.report import redraw_map

        for plan, folder in sorties:
            set_orthophoto(plan, folder, geotiff)
            redraw_map(plan, folder)

    with shell.job("files", "Drawing the map"):
        await in_thread(redraw)
    shell.say("The map is redrawn. Press m to open it.")
