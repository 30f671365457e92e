"""Every command, once. The key bindings, the help and the palette are all made from this table."""

# ruff: noqa: E501 (a command to a line)

from collections.abc import Awaitable
from functools import partial
from typing import NamedTuple

from tui.console.chart.widget import ZOOM_STEP
from tui.console.dialogs.help import Help
from tui.console.flows import (
    aircraft,
    connecting,
    flying,
    leaving,
    maps,
    opening,
    planning,
    reviewing,
    saving,
    targets,
    terrain,
    zones,
)
from tui.console.shell import Flow, Shell
from tui.console.themes import DARK, LIGHT


class Action(NamedTuple):
    name: str
    keys: str
    """Separated by spaces. A command with none is in the palette only."""
    title: str
    run: Flow
    views: str = "plan flight review"
    """Where its keys work. The palette goes to the first of these if need be."""


def _switch_theme(shell: Shell) -> None:
    shell.theme = LIGHT.name if shell.current_theme.dark else DARK.name


def _big_map(shell: Shell) -> None:
    """The map fills the view, then the height profile if there is one, then neither."""
    view = shell.view
    to_profile = view.profile.display and not view.has_class("-profile-first")
    view.set_class(view.has_class("-map-only") and to_profile, "-profile-first")
    if not view.has_class("-profile-first"):
        view.toggle_class("-map-only")
    view.screen.set_focus(view.chart if view.has_class("-map-only") else view.home)


def _next_labels(shell: Shell) -> None:
    shell.view.chart.next_labels()
    shell.say(f"Labels on the map: {shell.view.chart.labels}", "plain")


def _details(shell: Shell) -> Awaitable[None]:
    flows = {"plan": planning.details, "flight": flying.details, "review": reviewing.details}
    return flows[str(shell.view.id)](shell)


def _help(shell: Shell) -> None:
    groups = {name: [(c.keys, c.title) for c in group] for name, group in GROUPS.items()}
    shell.push_screen(Help(groups))


# fmt: off
ORDERS = (
    Action("abort", "f4 A", "Abort the launch, on the ground", partial(flying.order, what="abort")),
    Action("hold", "f5 h", "Hold where it is", partial(flying.order, what="hold")),
    Action("resume", "f6 G", "Resume the mission", partial(flying.order, what="resume")),
    Action("return", "f7 R", "Return to launch", partial(flying.order, what="return")),
    Action("land", "f8 L", "Land", partial(flying.order, what="land")),
)
GROUPS = {
    "The job": (
        Action("open", "o", "Open targets, a plan or the example", opening.choose, "plan flight"),
        Action("settings", "s", "Edit the settings", lambda h: h.plan_view.edit_setting(h.workspace.reading.first_error or "speed"), "plan"),
        Action("aircraft", "f", "Aircraft profiles", aircraft.choose, "plan flight"),
        Action("zones", "z", "No-fly zones and boundary", zones.choose, "plan"),
        Action("terrain", "T", "Terrain, to read, fetch or remove", terrain.choose, "plan"),
        Action("plan", "p", "Plan the route", planning.plan),
        Action("map", "m", "Open the map in a browser", maps.show_map),
        Action("rehearse", "r", "Rehearse on a simulator", connecting.rehearse),
        Action("connect", "c", "Connect to an aircraft", connecting.choose),
        Action("upload", "u", "Upload the mission", flying.upload, "plan flight"),
        Action("check", "k", "Run the preflight checks", flying.check, "plan flight"),
        Action("launch", "g", "Launch", flying.launch, "flight"),
        Action("disconnect", "d", "Disconnect, or stop the simulator", connecting.disconnect, "flight"),
    ),
    "In flight": (
        *ORDERS,
        Action("replan", "f9 N", "Hold, and find a new route from here", flying.replan),
    ),
    "Targets, in the plan view": (
        Action("add", "a", "Add a target", targets.add, "plan"),
        Action("edit", "e enter", "Edit the target", targets.edit, "plan"),
        Action("exclude", "x", "Exclude the target, or let it back in", targets.exclude, "plan"),
        Action("require", "!", "Require the target, or stop requiring it", targets.require, "plan"),
        Action("delete", "delete", "Delete the target", targets.delete, "plan"),
        Action("undo", "ctrl+z", "Undo the last change", targets.undo, "plan"),
        Action("save", "w", "Save the targets", saving.save_targets, "plan"),
        Action("find", "/", "Find a target by name", targets.find, "plan"),
        Action("sort", "b", "Sort by file, route, reward or name", lambda h: h.plan_view.next_order(), "plan"),
        Action("next_sortie", "]", "Next sortie", partial(planning.turn_sortie, by=1), "plan"),
        Action("last_sortie", "[", "Previous sortie", partial(planning.turn_sortie, by=-1), "plan"),
        Action("start_here", "", "Take off at the selected target", targets.start_here, "plan"),
        Action("take", "", "Take start and tuning from the aircraft", connecting.take_from_aircraft, "plan"),
        Action("read_again", "", "Read the file again, naming its columns", opening.read_again, "plan"),
        Action("fetch_terrain", "", "Fetch terrain before the trip", terrain.fetch, "plan"),
        Action("export_route", "", "Export the route as KML, GeoJSON or GPX", saving.export_route, "plan"),
    ),
    "Review": (
        Action("open_log", "o", "Open a flight's log", reviewing.choose_log, "review"),
        Action("export_csv", "e", "Export the results as CSV", saving.export_results, "review"),
        Action("next_battery", "n", "Plan the next battery", reviewing.next_battery, "review"),
        Action("replay", "space", "Replay the flight, or pause", reviewing.replay, "review"),
        Action("back", "[", "Replay: jump back", partial(reviewing.seek, direction=-1), "review"),
        Action("forward", "]", "Replay: jump on", partial(reviewing.seek, direction=1), "review"),
        Action("slower", "<", "Replay: slower", partial(reviewing.change_speed, by=-1), "review"),
        Action("faster", ">", "Replay: faster", partial(reviewing.change_speed, by=1), "review"),
    ),
    "Map": (
        Action("zoom_in", "+ =", "Zoom in", lambda h: h.view.chart.zoom(ZOOM_STEP)),
        Action("zoom_out", "-", "Zoom out", lambda h: h.view.chart.zoom(1 / ZOOM_STEP)),
        Action("fit", "0", "Fit the whole field", lambda h: h.view.chart.fit()),
        Action("west", "shift+left", "Pan west", lambda h: h.view.chart.action_pan(-1, 0)),
        Action("east", "shift+right", "Pan east", lambda h: h.view.chart.action_pan(1, 0)),
        Action("north", "shift+up", "Pan north", lambda h: h.view.chart.action_pan(0, -1)),
        Action("south", "shift+down", "Pan south", lambda h: h.view.chart.action_pan(0, 1)),
        Action("labels", "l", "Label by reward, order or name", _next_labels),
        Action("big_map", "v", "Enlarge the map, the heights, or neither", _big_map),
        Action("orthophoto", "", "Put an orthophoto under the browser's map", maps.choose_orthophoto),
    ),
    "Anywhere": (
        Action("view_plan", "1", "Go to the plan view", lambda h: h.go(h.plan_view)),
        Action("view_flight", "2", "Go to the flight view", lambda h: h.go(h.flight_view)),
        Action("view_review", "3", "Go to the review", lambda h: h.go(h.review_view)),
        Action("details", "i", "Details, warnings and messages", _details),
        Action("stop", "escape", "Stop a search, an upload or a replay", leaving.stop),
        Action("theme", "t", "Light theme for sunshine, or dark", _switch_theme),
        Action("palette", "ctrl+p :", "Find any command by name", lambda h: h.action_command_palette()),
        Action("help", "? f1", "Help", _help),
        Action("quit", "q ctrl+q ctrl+c", "Quit", leaving.quit_console),
    ),
}
# fmt: on
COMMANDS = {command.name: command for group in GROUPS.values() for command in group}
