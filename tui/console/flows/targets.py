"""Changing the table of targets."""

from dataclasses import replace

from missions.errors import InputError
from missions.readers import check_field, parse_place
from missions.target import Target
from missions.text import printable
from tui.console.dialogs.basic import Form
from tui.console.form import not_negative_length, place_text, quantity, reward_of
from tui.console.host import Host
from tui.console.widgets.fields import Field

_ROLES = ("optional", "required", "excluded")
_FIELDS = (
    Field("name", "Name"),
    Field("position", "Position", "LAT,LON in decimal degrees, or degrees and minutes"),
    Field("reward", "Reward", "What a visit is worth: zero or more"),
    Field("radius", "Radius", "How near is near enough: 5, 15ft", "the plan's sensing radius"),
    Field("role", "Visit", "Space changes it", choices=_ROLES),
)


def _selected(host: Host) -> tuple[int, Target]:
    if (index := host.plan_view.table.selected) is None:
        raise InputError("there are no targets: open a file (o) or add one (a)")
    return index, host.workspace.targets[index]


def _put(host: Host, index: int, *targets: Target) -> None:
    host.workspace.edit_targets(index, index + 1, *targets)


async def add(host: Host) -> None:
    """The position offered is the middle of the map."""
    index = len(host.workspace.targets)
    chart = host.plan_view.chart
    position = place_text(chart.centre) if len(chart.scene.extent) else ""
    texts = {"name": f"Target {index + 1}", "position": position, "reward": "1"}
    if target := await _ask(host, "Add a target", texts, None):
        _put(host, index, target)
        host.show_all()
        host.plan_view.table.select(index)


async def edit(host: Host) -> None:
    index, old = _selected(host)
    texts = {
        "name": old.name,
        "position": place_text(old),
        "reward": quantity(old.reward),
        "radius": quantity(old.radius_m, " m"),
        "role": _ROLES[2 if old.excluded else old.required],
    }
    if target := await _ask(host, "Edit the target", texts, old):
        _put(host, index, target)


async def _ask(
    host: Host, heading: str, shown: dict[str, str], old: Target | None
) -> Target | None:
    workspace = host.workspace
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
        target = Target(
            old.name if old and "name" in kept else texts["name"],
            place.lat,
            place.lon,
            old.reward if old and "reward" in kept else reward_of(texts["reward"]),
            required=texts["role"] == "required",
            radius_m=not_negative_length(texts["radius"]) if texts["radius"] else None,
            excluded=texts["role"] == "excluded",
        )
        if others and not target.excluded:
            check_field([target], workspace.reading.start or others[0].position)
        return target

    return await host.ask(Form(heading, _FIELDS, shown, accept))


def exclude(host: Host) -> None:
    index, target = _selected(host)
    _put(host, index, replace(target, excluded=not target.excluded, required=False))


def require(host: Host) -> None:
    index, target = _selected(host)
    _put(host, index, replace(target, required=not target.required, excluded=False))


def delete(host: Host) -> None:
    index, target = _selected(host)
    _put(host, index)
    host.say(f"Deleted {target.name}. Ctrl+Z brings it back.", "plain")


def undo(host: Host) -> None:
    host.say("Undone." if host.workspace.undo() else "There is nothing to undo.", "plain")


def start_here(host: Host) -> None:
    _, target = _selected(host)
    host.workspace.edit(host.workspace.inputs.with_texts(start=place_text(target)))
    host.say(f"The aircraft takes off at {target.name}.")


async def find(host: Host) -> None:
    """The search goes on from the cursor, so that repeating it finds the next match."""
    table, targets = host.plan_view.table, host.workspace.targets
    after = table.keys.index(_selected(host)[0]) + 1

    def accept(texts: dict[str, str]) -> int:
        host.plan_view.sought = texts["name"]
        for index in (*table.keys[after:], *table.keys[:after]):
            if texts["name"].casefold() in targets[index].name.casefold():
                return index
        raise InputError("no target has that in its name")

    entry = Field("name", "Name", "Any part of it")
    form = Form("Find a target", [entry], {"name": host.plan_view.sought}, accept, verb="Find")
    if (index := await host.ask(form)) is not None:
        table.select(index)
