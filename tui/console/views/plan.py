"""The plan view: settings, targets, and the route on the map."""

from collections.abc import Sequence
from textwrap import wrap
from typing import Literal, get_args

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widget import Widget

from groundstation.map.speeds import speed_bands
from groundstation.wording import (
    detail_rows,
    headline,
    measure_headings,
    measures,
    metres,
    on_offer,
    timing_rows,
)
from missions.plan import Plan
from tui.console.chart.scene import Ground, Scene
from tui.console.labels import LABELS, worded
from tui.console.state import State
from tui.console.views.base import View, footnote, key
from tui.console.views.settings import SettingsPanel
from tui.console.widgets.keybar import Hint
from tui.console.widgets.table import Column, Table
from tui.console.widgets.tones import Part, Readout, count, labelled, stacked, styled

Order = Literal["file", "route", "reward", "name"]

_COLUMNS = (
    Column("", 1),
    Column("#", 3, right=True),
    Column("Name"),
    Column("Reward", 6, right=True),
)
_MEASURE_WIDTHS = {"Radius": 6, "Height": 6, "Speed": 8, "Ground": 8}
_POSITION = (Column("Lat", 11, right=True), Column("Lon", 12, right=True))
_SHORT = {"take-off": "up", "way home": "home", "landing": "down"}
_KEY = styled(("● ", "route"), "visited ", ("○ ", "muted"), "skipped ", ("◆ ", "route"), "required")


class PlanView(View):
    def __init__(self, state: State) -> None:
        super().__init__(state, "plan")
        self.workspace = state.workspace
        self.settings, self.table = SettingsPanel(state.workspace), Table(_COLUMNS)
        self.summary, self._facts = Readout(id="summary"), Readout(id="facts")
        self.order: Order = "file"
        self.sought = ""
        self._measures: list[str] = []
        self._ground, self._scene = Ground(), Scene()

    def compose(self) -> ComposeResult:
        yield self.settings
        yield Vertical(self.charts, self.summary, classes="stage")
        yield self.table
        yield self._facts

    @property
    def home(self) -> Widget:
        return self.table

    def edit_setting(self, name: str) -> None:
        self.remove_class("-map-only")
        self.settings.go_to(name)
        self.screen.set_focus(self.settings.editor, scroll_visible=False)

    def next_order(self) -> None:
        orders = get_args(Order)
        self.order = orders[(orders.index(self.order) + 1) % len(orders)]

    def show(self) -> None:
        workspace = self.workspace
        inputs, sortie, draft = workspace.inputs, workspace.sortie, workspace.draft
        if self.settings.editing != self.has_class("-editing"):
            self.toggle_class("-editing")
            if not self.settings.editing:
                self.settings.go_to("vehicle")
        if self.differs("inputs", inputs):
            self.settings.follow_workspace()
            if (ground := self._new_ground()) != self._ground:
                self._ground = ground
            self._choose_columns()
        if self.differs("scene", self._ground, sortie, draft, workspace.stale, self.order):
            self._scene = self._new_scene()
            self.table.show(self._ordered(), self._cells)
        if self.differs("words", inputs, sortie, draft, *self.summary.size):
            self.summary.show(self._summary())
            facts = plan_facts(sortie.plan) if sortie else styled(("No plan yet", "muted"))
            self._facts.show(facts)
        self.chart.show(self._scene, self.table.selected)
        plans = (sortie.plan,) if sortie else ()
        self.profile.show(plans, self._scene, selected=self.table.selected)
        self._caption_panels()

    def _new_ground(self) -> Ground:
        reading, request = self.workspace.reading, self.workspace.reading.so_far
        return Ground(
            request.targets,
            reading.start,
            reading.end,
            zones=request.zones,
            clearance_m=request.clearance_m,
            sensing_m=request.sensing_radius_m,
        )

    def _choose_columns(self) -> None:
        """Those that the targets use come first, as a narrow table drops its last."""
        targets = self._ground.targets
        self._measures = measure_headings(targets)
        if len(self._measures) > 1 and all(target.radius_m is None for target in targets):
            self._measures.remove("Radius")
        own = (Column(name, _MEASURE_WIDTHS[name], right=True) for name in self._measures)
        self.set_class(not {"Height", "Speed"}.isdisjoint(self._measures), "-measures")
        self.table.columns = (*_COLUMNS, *own, *_POSITION)

    def _new_scene(self) -> Scene:
        workspace, ground = self.workspace, self._ground
        if draft := workspace.draft:
            return Scene(ground, draft.route, draft.path)
        if not (sortie := workspace.sortie):
            return Scene(ground)
        plan = sortie.plan
        # Deleting a target moves those after it, so a stale route's numbers may point elsewhere.
        route = tuple(
            visit.index
            for visit in plan.route
            if visit.index < len(ground.targets)
            and ground.targets[visit.index].position == visit.target.position
        )
        others = [other.plan.path for other in workspace.sorties if other is not sortie]
        asides = plan.predicted_track, *others
        return Scene(ground, route, plan.path, workspace.stale, asides, speeds=speed_bands(plan))

    def _ordered(self) -> Sequence[int]:
        targets, orders = self._ground.targets, self._scene.orders
        indices = range(len(targets))
        if self.order == "route":
            return sorted(indices, key=lambda index: orders.get(index, len(targets) + 1))
        if self.order == "reward":
            return sorted(indices, key=lambda index: -targets[index].reward)
        if self.order == "name":
            return sorted(indices, key=lambda index: targets[index].name.casefold())
        return indices

    def _cells(self, index: int) -> Sequence[Part]:
        target, mark = self._scene.ground.targets[index], self._scene.marks[index]
        return (
            (mark.sign, mark.tone),
            str(self._scene.orders.get(index, "")),
            (target.name, "muted" if target.excluded else "plain"),
            f"{target.reward:.5g}",
            *map(measures(target).__getitem__, self._measures),
            (f"{target.lat:.7f}", "muted"),
            (f"{target.lon:.7f}", "muted"),
        )

    def _caption_panels(self) -> None:
        workspace = self.workspace
        keys = {"Esc": "done"} if self.settings.editing else {"s": "edit"}
        more = footnote(**keys, **{"↓": "more"} if self.settings.has_more else {})
        profile = f": {workspace.profile}" if workspace.profile else ""
        self.caption(self.settings, styled(f"Settings{profile}"), more)
        by = "" if self.order == "file" else f" by {self.order}"
        title = styled(count(len(workspace.targets), "target"), by, ", unsaved" * workspace.unsaved)
        # A narrow table has no room for them as columns.
        selected = self.table.selected
        own = measures(self._scene.ground.targets[selected]) if selected is not None else {}
        figures = ", ".join(filter(None, map(own.get, ("Height", "Speed"))))
        usual = footnote(a="add", e="edit", x="exclude")
        self.caption(self.table, title, styled(f"pass at {figures}") if figures else usual)
        self.caption(self._facts, styled("Stale plan" if workspace.stale else "Plan"))
        self.caption(self.chart, self._map_title(), _KEY if workspace.targets else None)

    def _map_title(self) -> Content:
        workspace = self.workspace
        if "plan" in self.state.jobs:
            return styled("Searching")
        if workspace.stale:
            return styled((" STALE ", "chosen"), (" press p to plan again", "caution"))
        if not (sortie := workspace.sortie):
            return styled("Map")
        if len(workspace.sorties) > 1:
            return styled(f"Sortie {workspace.number + 1} of {len(workspace.sorties)}")
        return styled(f"Plan in {sortie.folder.name}")

    def _summary(self) -> Content:
        workspace = self.workspace
        if draft := workspace.draft:
            return styled(
                f"{draft.done:.0%} done. Best so far: ",
                (f"reward {draft.reward:g}", "strong"),
                f", {count(len(draft.route), 'target')}, {metres(draft.length_m)}",
            )
        if not (sortie := workspace.sortie):
            offer = f"Reward on offer: {on_offer(workspace.targets)}" if workspace.targets else ""
            return styled((offer, "muted"))
        plan, main = sortie.plan, headline(sortie.plan)
        together = sum(other.plan.reward for other in workspace.sorties)
        lines = [
            styled(
                (f"Reward {main.reward}", "muted" if workspace.stale else "strong"),
                f" · {count(len(plan.route), 'target')}",
                f" · {together:g} in all" * (len(workspace.sorties) > 1),
            ),
            styled(f"{main.length} · {main.time} · {len(plan.items)} items"),
        ]
        width, height = self.summary.size
        warnings = [
            line for text in plan.warnings for line in wrap(worded("! " + text), max(width, 20))
        ]
        if len(lines) + len(warnings) > height:
            shown = warnings[: max(height - len(lines) - 1, 0)]
            more = f"{'…' if shown else '!'} {count(len(plan.warnings), 'warning')}: press i"
            warnings = [*shown, more]
        lines += [styled((line, "caution")) for line in warnings]
        if len(lines) < height:
            timing = timing_rows(plan)
            breakdown = ", ".join(map(" ".join, timing))
            if len(breakdown) > width:
                breakdown = " ".join(f"{_SHORT.get(name, name)} {time}" for name, time in timing)
            lines.insert(2, styled((breakdown, "muted")))
        return stacked(lines)

    @property
    def _on_its_way(self) -> bool:
        session = self.state.session
        return self.state.armed or bool(session and session.has_uploaded(self.workspace.sortie))

    def hints(self) -> Sequence[Hint]:
        workspace = self.workspace
        if self.settings.editing:
            done = Hint("Esc", "Done", "app.leave_settings")
            change = [Hint("Space", "Change")] * bool(self.settings.current.choices)
            return [key("Enter", "Plan", "plan", True), Hint("↑↓", "Field"), *change, done]
        if "plan" in self.state.jobs:
            return [key("Esc", "Stop, and keep the best", "stop", True)]
        opening = key("o", "Open", "open", not workspace.targets)
        if not workspace.targets:
            return [opening, key("a", "Add a target", "add"), key("c", "Connect", "connect")]
        planning = [key("p", "Plan", "plan", not workspace.ready), key("s", "Settings", "settings")]
        rest = [
            key("f", "Aircraft", "aircraft"),
            key("z", "Zones", "zones"),
            key("T", "Terrain", "terrain"),
            key("!", "Require", "require"),
            key("w", "Save targets", "save"),
            key("+-", "Zoom", "zoom_in"),
            key("v", "Big map", "big_map"),
        ]
        if not workspace.ready:
            return [*planning, opening, *rest]
        flying = [key("r", "Rehearse", "rehearse", not self.state.session)]
        if self._on_its_way:
            flying = [key("2", "Flight", "view_flight", True)]
        elif self.state.session:
            flying.append(key("u", "Upload", "upload", True))
        else:
            flying.append(key("c", "Connect", "connect"))
        if len(workspace.sorties) > 1:
            flying.insert(0, key("]", "Sortie", "next_sortie"))
        looking = [key("m", "Map", "map"), key("i", "Details", "details")]
        return [*flying, *planning, *looking, opening, *rest]

    def advice(self) -> Content:
        workspace = self.workspace
        if not workspace.targets:
            return styled("Press o to open a file of targets, a saved plan or the example.")
        if name := workspace.reading.first_error:
            fault = "cannot be used" if workspace.reading.errors[name] else "needs a value"
            return styled((f"✗ {LABELS[name]} {fault}. Press s to set it.", "caution"))
        if workspace.stale:
            return styled("The plan no longer matches what is on screen, and cannot be uploaded.")
        if not workspace.sortie:
            return styled("Check the settings against your aircraft (s), then plan (p).")
        if self._on_its_way:
            return styled("Press 2 for the flight view.")
        if self.state.session:
            return styled("Press u to upload this plan.")
        return styled("Rehearse it on a simulator (r), or connect to the aircraft (c).")


def plan_facts(plan: Plan) -> Content:
    timing = [(f" {name}", time) for name, time in timing_rows(plan)]
    worst_m = max((visit.predicted_miss_m for visit in plan.route), default=None)
    worst = "Worst miss", f"{metres(worst_m)} predicted"
    return labelled([*headline(plan).rows, *timing, *detail_rows(plan), worst])
