"""The settings panel of the plan view."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content

from groundstation.map.summary import metres
from tui.console.form import FIELDS, LABELS
from tui.console.widgets.fields import FieldRow
from tui.console.widgets.tones import Readout, count, labelled, styled
from tui.console.workspace import Workspace

LABEL_WIDTH = 11


class Settings(VerticalScroll, can_focus=False):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "app.leave_settings")]

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.rows = {
            field.key: FieldRow(field, workspace.inputs.text(field.key)) for field in FIELDS
        }
        self._radius, self._zones, self._tuning = Readout(), Readout(), Readout()
        self._shown = workspace.inputs

    def compose(self) -> ComposeResult:
        follows = {"accel": self._radius, "sorties": self._zones, "airspeed": self._tuning}
        for key, row in self.rows.items():
            yield row
            if key in follows:
                yield follows[key]

    @property
    def editing(self) -> FieldRow | None:
        return next((row for row in self.rows.values() if row.editor is self.screen.focused), None)

    def show(self) -> None:
        inputs, reading = self.workspace.inputs, self.workspace.reading
        before, self._shown = self._shown, inputs
        for key, row in self.rows.items():
            # Keys may have been typed since, so a field is written only when its text has changed.
            if inputs.text(key) != before.text(key):
                row.set_text(inputs.text(key))
            row.set_wrong(key in reading.errors and bool(inputs.targets or inputs.text(key)))
        radius = metres(reading.so_far.rho_m if reading.aircraft else None)
        self._radius.show(_fact("Turn rho", f"= {radius}"))
        zones = [f"{len(inputs.zones.no_fly)} no-fly"] * bool(inputs.zones.no_fly)
        zones += ["boundary"] * bool(inputs.zones.boundary)
        self._zones.show(_fact("Zones (z)", ", ".join(zones) or "none"))
        tuning = inputs.tunings.get(reading.vehicle)
        self._tuning.show(_fact("Tuning (f)", count(len(tuning), "setting") if tuning else "stock"))

    def on_field_row_edited(self, event: FieldRow.Edited) -> None:
        self._shown = self._shown.with_texts(**{event.key: event.text})

    def advice(self) -> Content | None:
        """On the field that has the cursor."""
        if not (row := self.editing):
            return None
        key = row.field.key
        if error := self.workspace.reading.errors.get(key):
            return styled((f"✗ {LABELS[key]}: {error}", "bad"))
        return styled(row.field.hint)


def _fact(label: str, value: str) -> Content:
    return labelled([(label, value)], LABEL_WIDTH)
