"""Changing the table of targets."""

from collections.abc import Callable
from dataclasses import replace

from missions.errors import InputError
from missions.readers import check_field, parse_place
from missions.target import Target
from missions.text import printable
from missions.units import parse_distance, parse_length, parse_speed
from tui.console.dialogs.basic import Form
from tui.console.form import place_text, quantity, reward_of
from tui.console.labels import Field
from tui.console.shell import Shell

_ROLES = ("optional", "required", "excluded")
_FIELDS = (
    Field("name", "Name"),
    Field("position", "Position", "LAT,LON in decimal degrees, or degrees and minutes"),
    Field("reward", "Reward", "What a visit is worth: zero or more"),
    Field("radius", "Radius", "How near is near enough: 5, 15ft", "the plan's sensing radius"),
    Field("role", "Visit", "Space changes it", choices=_ROLES),
    Field("height", "Height", "How far above the ground to pass it: 20, 60ft", "the altitude"),
    Field("speed", "Speed", "The fastest to pass it: 3, 10km/h", "the plan's limit"),
    Field("elevation", "Ground", "Its elevation, which serves only for a warning", "unknown"),
)


def _selected(shell: Shell) -> tuple[int, Target]:
    if (index := shell.plan_view.table.selected) is None:
        raise InputError("there are no targets: open a file (o) or add one (a)")
    return index, shell.workspace.targets[index]


async def add(shell: Shell) -> None:
    """Add a target. The position offered is the middle of the map."""
    index = len(shell.workspace.targets)
    chart = shell.plan_view.chart
    position = place_text(chart.centre) if len(chart.scene.extent) else ""
    texts = {"name": f"Target {index + 1}", "position": position, "reward": "1"}
    if target := await _ask(shell, "Add a target", texts, None):
        shell.workspace.put_target(index, target)
        shell.show_all()
        shell.plan_view.table.select(index)


async def edit(shell: Shell) -> None:
    index, old = _selected(shell)
    texts = {
        "name": old.name,
        "position": place_text(old),
        "reward": quantity(old.reward),
        "radius": quantity(old.radius_m, " m"),
        "height": quantity(old.height_m, " m"),
        "speed": quantity(old.max_speed_mps, " m/s"),
        "elevation": quantity(old.elevation_m, " m"),
        "role": _ROLES[2 if old.excluded else old.required],
    }
    if target := await _ask(shell, "Edit the target", texts, old):
        shell.workspace.put_target(index, target)


async def _ask(
    shell: Shell, heading: str, shown: dict[str, str], old: Target | None
) -> Target | None:
    workspace = shell.workspace
    others = [target for target in workspace.targets[:2] if target is not old]

    def accept(texts: dict[str, str]) -> Target:
        if not texts["name"]:
            raise InputError("a target needs a name")
        # What was not retyped keeps its exact value, which the field may have rounded.
        kept = {key for key, text in shown.items() if texts[key] == printable(text).strip()}
        if old and "position" in kept:
            place = old.position
        else:
            place = parse_place(texts["position"], workspace.targets, workspace.inputs.crs)

        def measure(key: str, name: str, parse: Callable[[str], float]) -> float | None:
            if old and key in kept:
                return getattr(old, name)
            return parse(texts[key]) if texts[key] else None

        target = Target(
            old.name if old and "name" in kept else texts["name"],
            place.lat,
            place.lon,
            old.reward if old and "reward" in kept else reward_of(texts["reward"]),
            required=texts["role"] == "required",
            radius_m=measure("radius", "radius_m", parse_distance),
            excluded=texts["role"] == "excluded",
            height_m=measure("height", "height_m", parse_length),
            elevation_m=measure("elevation", "elevation_m", parse_length),
            max_speed_mps=measure("speed", "max_speed_mps", parse_speed),
        )
        if others and not target.excluded:
            check_field([target], workspace.reading.start or others[0].position)
        return target

    return await shell.ask(Form(heading, _FIELDS, shown, accept))


def exclude(shell: Shell) -> None:
    index, target = _selected(shell)
    shell.workspace.put_target(index, replace(target, excluded=not target.excluded, required=False))


def require(shell: Shell) -> None:
    index, target = _selected(shell)
    shell.workspace.put_target(index, replace(target, required=not target.required, excluded=False))


def delete(shell: Shell) -> None:
    index, target = _selected(shell)
    shell.workspace.put_target(index)
    shell.say(f"Deleted {target.name}. Ctrl+Z brings it back.", "plain")


def undo(shell: Shell) -> None:
    shell.say("Undone." if shell.workspace.undo() else "There is nothing to undo.", "plain")


def start_here(shell: Shell) -> None:
    _, target = _selected(shell)
    shell.workspace.edit(shell.workspace.inputs.with_values(start=target.position))
    shell.say(f"The aircraft takes off at {target.name}.")


async def find(shell: Shell) -> None:
    """Find a target by name, from the cursor on, so that repeating it finds the next match."""
    table, targets = shell.plan_view.table, shell.workspace.targets
    after = table.keys.index(_selected(shell)[0]) + 1

    def accept(texts: dict[str, str]) -> int:
        shell.plan_view.sought = texts["name"]
        for index in (*table.keys[after:], *table.keys[:after]):
            if texts["name"].casefold() in targets[index].name.casefold():
                return index
        raise InputError("no target has that in its name")

    entry = Field("name", "Name", "Any part of it")
    form = Form("Find a target", [entry], {"name": shell.plan_view.sought}, accept, verb="Find")
    if (index := await shell.ask(form)) is not None:
        table.select(index)
