"""The job on the desk: what the operator has given, and the plans made from it."""

import os
import re
from collections import deque
from dataclasses import fields, replace
from itertools import count
from pathlib import Path
from typing import TYPE_CHECKING

from groundstation.folder import Sortie, flight_logs
from missions.errors import InputError
from missions.readers import ReadOptions
from missions.target import Target
from tui.console.form import Inputs, Reading

if TYPE_CHECKING:
    from groundstation.planning import Draft

_UNDO_STEPS = 100


class Workspace:
    """The inputs, their history for undoing, and the sorties that were planned."""

    def __init__(self) -> None:
        self.inputs = Inputs()
        self.reading = Reading(self.inputs)
        self.source: Path | None = None
        self.opening = object()
        """Stands for this opening of the source, which may be opened again with other contents."""
        self.saved_targets: tuple[Target, ...] = ()
        self.saved_as: Path | None = None
        self.understood: tuple[tuple[str, str], ...] = ()
        self.notes: tuple[str, ...] = ()
        self.read_options = ReadOptions()
        self.profile = ""

        self.sorties: list[Sortie] = []
        self.number = 0
        """Of the sortie that is shown and would be flown, from 0."""
        self._draft: tuple[Draft, Inputs] | None = None
        self._planned_from: Inputs | None = None
        self._own_folder: Path | None = None
        self._history: deque[tuple[Inputs, Inputs]] = deque(maxlen=_UNDO_STEPS)

    @property
    def targets(self) -> tuple[Target, ...]:
        return self.inputs.targets

    @property
    def unsaved(self) -> bool:
        return self.targets != self.saved_targets

    @property
    def sortie(self) -> Sortie | None:
        return self.sorties[self.number] if self.sorties else None

    @property
    def stale(self) -> bool:
        return bool(self.sorties) and self.inputs != self._planned_from

    @property
    def ready(self) -> Sortie | None:
        """The sortie, if it is what the screen's settings and targets would give."""
        return None if self.stale else self.sortie

    @property
    def draft(self) -> "Draft | None":
        """The search's best so far, unless the targets that it numbers have since changed."""
        offered = self._draft
        return offered[0] if offered and offered[1].targets is self.targets else None

    def offer(self, draft: "Draft | None", inputs: Inputs) -> None:
        self._draft = (draft, inputs) if draft else None

    def require_ready(self) -> Sortie:
        if self.stale:
            raise InputError(
                "The plan is stale: the targets or the settings have changed since it was made. "
                "Press p to plan again."
            )
        if not self.sortie:
            raise InputError("There is no plan yet. Press p to make one.")
        return self.sortie

    def open(self, inputs: Inputs, source: Path) -> None:
        self.edit(inputs)
        self.source, self.saved_targets, self.saved_as = source, inputs.targets, None
        self.understood, self.notes, self.opening = (), (), object()
        self.sorties, self.number, self._own_folder = [], 0, None
        self._history.clear()

    def edit(self, inputs: Inputs, *, undoable: bool = True) -> None:
        if undoable and inputs != self.inputs:
            self._history.append((self.inputs, inputs))
        self.inputs, self.reading = inputs, Reading(inputs)

    def put_target(self, index: int, *new: Target) -> None:
        """Put `new`, which may be nothing, in the place of one target."""
        targets = (*self.targets[:index], *new, *self.targets[index + 1 :])
        self.edit(replace(self.inputs, targets=targets))

    def undo(self) -> bool:
        if undone := bool(self._history):
            self.edit(_reverted(self.inputs, *self._history.pop()), undoable=False)
        return undone

    def keep(self, sorties: list[Sortie], inputs: Inputs, made_in: Path | None) -> None:
        self.sorties, self.number = sorties, 0
        self._planned_from, self._own_folder = inputs, made_in

    def free_folder(self, in_use: Path | None) -> Path:
        """The folder for a new plan, which replaces only a single, unflown one of this sitting.

        A log makes sense only beside the plan that it flew.
        """
        source = self.source or Path("field")
        if source.is_dir() and re.fullmatch(r"sortie-\d+", source.name):
            # Beside the set: inside, it would pass for one of its sorties.
            source = source.parent if source.parent.name else source.resolve().parent
        usual = re.sub(r"-\d\d?$", "", str(source)) if source.is_dir() else f"{source.stem}-plan"
        named = self.inputs.text("folder").strip()
        first = Path(os.path.expanduser(named) or usual)  # noqa: PTH111
        folders = [sortie.folder for sortie in self.sorties]
        flown = in_use in folders or any(map(flight_logs, folders))
        alone = folders == [self._own_folder] and self.reading.sorties == 1
        try:
            return next(
                folder
                for folder in (first if n == 1 else Path(f"{first}-{n}") for n in count(1))
                if not folder.exists()
                or (folder.is_dir() and not any(folder.iterdir()))
                or (folder == self._own_folder and alone and not flown)
            )
        except OSError as error:
            raise InputError(f"the folder in Save in cannot be used: {error.strerror}") from error


def _reverted(now: Inputs, before: Inputs, after: Inputs) -> Inputs:
    """Take back one step. What has been typed since is kept, even in a field that it set."""
    parts = {
        part.name: getattr(before, part.name)
        for part in fields(Inputs)
        if part.name != "texts" and getattr(before, part.name) != getattr(after, part.name)
    }
    texts = {
        key: before.text(key)
        for key in (*before.texts, *after.texts)
        if before.text(key) != after.text(key) == now.text(key)
    }
    return replace(now, **parts).with_texts(**texts)
