"""Every command, once. The key bindings, the help and the palette are all made from this table."""

# ruff: noqa: E501 (a command to a line)

from collections.abc import Awaitable, Callable
from functools import partial
from typing import NamedTuple

from tui.console.chart.widget import ZOOM_STEP
from tui.console.dialogs.help import Help
from tui.console.flows import (
    aircraft,
    connecting,
    flying,
    leaving,
    opening,
    planning,
    reviewing,
    saving,
    targets,
    zones,
)
from tui.console.shell import Shell
from tui.console.themes import DARK, LIGHT


class Command(NamedTuple):
    name: str
    keys: str
    """Separated by spaces. A command with none is in the palette only."""
    title: str
    run: Callable[[Shell], Awaitable[None] | None]
    views: str = "plan flight review"
    """Where its keys work. The palette goes to the first of these if need be."""


def _switch_theme(shell: Shell) -> None:
    shell.theme = LIGHT.name if shell.current_theme.dark else DARK.name


def _big_map(shell: Shell) -> None:
    view = shell.view.toggle_class("-map-only")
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


def _pan(shell: Shell, right: int, down: int) -> None:
    shell.view.chart.action_pan(right, down)


# fmt: off
ORDERS = (
    Command("hold", "f5 h", "Hold where it is", partial(flying.order, what="hold")),
    Command("resume", "f6 G", "Resume the mission", partial(flying.order, what="resume")),
    Command("return", "f7 R", "Return to launch", partial(flying.order, what="return")),
    Command("land", "f8 L", "Land", partial(flying.order, what="land")),
)
GROUPS = {
    "The job": (
        Command("open", "o", "Open targets, a plan or the example", opening.choose, "plan flight"),
        Command("settings", "s", "Edit the settings", lambda h: h.plan_view.edit_setting(h.workspace.reading.first_error or "speed"), "plan"),
        Command("aircraft", "f", "Aircraft profiles", aircraft.choose, "plan flight"),
        Command("zones", "z", "No-fly zones and boundary", zones.choose, "plan"),
        Command("plan", "p", "Plan the route", planning.plan),
        Command("map", "m", "Open the map in a browser", planning.show_map),
        Command("rehearse", "r", "Rehearse on a simulator", connecting.rehearse),
        Command("connect", "c", "Connect to an aircraft", connecting.choose),
        Command("upload", "u", "Upload the mission", flying.upload, "plan flight"),
        Command("check", "k", "Run the preflight checks", flying.check, "plan flight"),
        Command("launch", "g", "Launch", flying.launch, "flight"),
        Command("disconnect", "d", "Disconnect, or stop the simulator", connecting.disconnect, "flight"),
    ),
    "In flight": (
        *ORDERS,
        Command("replan", "f9 N", "Hold, and find a new route from here", flying.replan),
    ),
    "Targets, in the plan view": (
        Command("add", "a", "Add a target", targets.add, "plan"),
        Command("edit", "e enter", "Edit the target", targets.edit, "plan"),
        Command("exclude", "x", "Exclude the target, or let it back in", targets.exclude, "plan"),
        Command("require", "!", "Require the target, or stop requiring it", targets.require, "plan"),
        Command("delete", "delete", "Delete the target", targets.delete, "plan"),
        Command("undo", "ctrl+z", "Undo the last change", targets.undo, "plan"),
        Command("save", "w", "Save the targets", saving.save_targets, "plan"),
        Command("find", "/", "Find a target by name", targets.find, "plan"),
        Command("sort", "b", "Sort by file, route, reward or name", lambda h: h.plan_view.next_order(), "plan"),
        Command("next_sortie", "]", "Next sortie", partial(planning.turn_sortie, by=1), "plan"),
        Command("last_sortie", "[", "Previous sortie", partial(planning.turn_sortie, by=-1), "plan"),
        Command("start_here", "", "Take off at the selected target", targets.start_here, "plan"),
        Command("take", "", "Take start and tuning from the aircraft", connecting.take_from_aircraft, "plan"),
        Command("read_again", "", "Read the file again, naming its columns", opening.read_again, "plan"),
        Command("export_route", "", "Export the route as KML, GeoJSON or GPX", saving.export_route, "plan"),
    ),
    "Review": (
        Command("open_log", "o", "Open a flight's log", reviewing.choose_log, "review"),
        Command("export_csv", "e", "Export the results as CSV", saving.export_results, "review"),
        Command("next_battery", "n", "Plan the next battery", reviewing.next_battery, "review"),
        Command("replay", "space", "Replay the flight, or pause", reviewing.replay, "review"),
        Command("back", "[", "Replay: jump back", partial(reviewing.seek, direction=-1), "review"),
        Command("forward", "]", "Replay: jump on", partial(reviewing.seek, direction=1), "review"),
        Command("slower", "<", "Replay: slower", partial(reviewing.change_speed, by=-1), "review"),
        Command("faster", ">", "Replay: faster", partial(reviewing.change_speed, by=1), "review"),
    ),
    "Map": (
        Command("zoom_in", "+ =", "Zoom in", lambda h: h.view.chart.zoom(ZOOM_STEP)),
        Command("zoom_out", "-", "Zoom out", lambda h: h.view.chart.zoom(1 / ZOOM_STEP)),
        Command("fit", "0", "Fit the whole field", lambda h: h.view.chart.fit()),
        Command("west", "shift+left", "Pan west", partial(_pan, right=-1, down=0)),
        Command("east", "shift+right", "Pan east", partial(_pan, right=1, down=0)),
        Command("north", "shift+up", "Pan north", partial(_pan, right=0, down=-1)),
        Command("south", "shift+down", "Pan south", partial(_pan, right=0, down=1)),
        Command("labels", "l", "Label by reward, order or name", _next_labels),
        Command("big_map", "v", "Give the map the whole view, or not", _big_map),
    ),
    "Anywhere": (
        Command("view_plan", "1", "Go to the plan view", lambda h: h.go(h.plan_view)),
        Command("view_flight", "2", "Go to the flight view", lambda h: h.go(h.flight_view)),
        Command("view_review", "3", "Go to the review", lambda h: h.go(h.review_view)),
        Command("details", "i", "Details, warnings and messages", _details),
        Command("stop", "escape", "Stop a search, an upload or a replay", leaving.stop),
        Command("theme", "t", "Light theme for sunshine, or dark", _switch_theme),
        Command("palette", "ctrl+p :", "Find any command by name", lambda h: h.action_command_palette()),
        Command("help", "? f1", "Help", _help),
        Command("quit", "q ctrl+q ctrl+c", "Quit", leaving.quit_console),
    ),
}
# fmt: on
COMMANDS = {command.name: command for group in GROUPS.values() for command in group}
