"""The settings panel of the plan view."""

from typing import ClassVar

from textual.binding import Binding, BindingType
from textual.content import Content

from groundstation.planning.settings import RIVALS
from groundstation.wording import metres
from tui.console.form import terrain_name
from tui.console.labels import FIELDS, LABELS
from tui.console.widgets.fields import Fields
from tui.console.widgets.tones import count, styled
from tui.console.workspace import Workspace


class SettingsPanel(Fields):
    """The plan's fields, which edit the workspace as they are typed."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "app.leave_settings")]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(FIELDS, workspace.inputs.texts)
        self.workspace = workspace

    @property
    def editing(self) -> bool:
        return self.screen.focused is self.editor

    def changed(self, key: str, text: str) -> None:
        inputs = self.workspace.inputs
        edited = inputs.with_vehicle(text) if key == "vehicle" else inputs.with_texts(**{key: text})
        self.workspace.edit(edited, undoable=False)

    def follow_workspace(self) -> None:
        inputs, reading = self.workspace.inputs, self.workspace.reading
        bounds = len(inputs.zones.boundary)
        zones = [f"{len(inputs.zones.no_fly)} no-fly"] * bool(inputs.zones.no_fly)
        zones += ["boundary" if bounds == 1 else f"{bounds} boundaries"] * bool(bounds)
        tuning = inputs.tunings.get(inputs.vehicle)
        rho_m = None if reading.errors.keys() & {*RIVALS, "accel"} else reading.so_far.rho_m
        derived = {
            "rho": f"{'≤' if inputs.text('max_speed') else '='} {metres(rho_m)}",
            "zones": ", ".join(zones) or "none",
            "terrain": terrain_name(inputs.terrain),
            "tuning": count(len(tuning), "setting") if tuning else "stock",
        }
        wrong = [key for key in reading.errors if inputs.targets or inputs.text(key)]
        self.show({key: inputs.text(key) for key in LABELS} | derived, wrong)

    def advice(self) -> Content:
        key = self.current.key
        if error := self.workspace.reading.errors.get(key):
            return styled((f"✗ {LABELS[key]}: " + error, "bad"))
        return styled(self.current.hint)
