"""Choosing a file: type a path, or part of a name, and pick from what matches."""

import os
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import ClassVar, NamedTuple

from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Input, OptionList

from groundstation.folder import PLAN_FILE, sortie_folder
from missions.examples import EXAMPLE_TARGETS
from tui.console.background import in_thread
from tui.console.dialogs.basic import CANCEL, Dialog
from tui.console.widgets.keybar import Hint
from tui.console.widgets.tones import Readout, remarked, styled

_MOST_SHOWN = 200


class Entry(NamedTuple):
    path: Path
    label: str
    remark: str = ""
    browse: bool = False
    """A folder to look into, and not an answer."""


class FilePicker(Dialog[Path]):
    """A list of the files with these suffixes. One of any kind can be typed in full.

    With `plans` a plan's folder is an answer, and with `folders` any folder can be.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move('cursor_up')"),
        Binding("down", "move('cursor_down')"),
        Binding("pageup", "move('page_up')"),
        Binding("pagedown", "move('page_down')"),
    ]

    def __init__(
        self,
        heading: str,
        folder: Path,
        suffixes: Collection[str],
        offers: Sequence[Entry] = (),
        plans: bool = False,
        folders: bool = False,
    ) -> None:
        super().__init__(heading, Hint("↑↓", "Move"), Hint("Enter", "Open"), CANCEL)
        self._folder = self._first_folder = folder.absolute()
        self._suffixes, self._offers, self._plans = suffixes, offers, plans
        self._folders = folders
        self.entries: list[Entry] = []
        self._listed: tuple[Path, str] | None = None
        self._where = Readout(id="where")
        self._typed = Input(placeholder="Type a path, or part of a name", compact=True)
        self._list = OptionList(markup=False, classes="body")
        self._list.can_focus = False

    def body(self) -> ComposeResult:
        yield from (self._where, self._typed, self._list)

    def on_mount(self) -> None:
        self.on_input_changed()

    @work(exclusive=True, group="listing")
    async def on_input_changed(self) -> None:
        await self._update()

    async def _update(self) -> None:
        wanted = self._folder, self._typed.value
        if wanted == self._listed:
            return
        folder, self.entries = await in_thread(self._look, *wanted)
        self._listed = wanted
        self._where.show(styled(("In ", "muted"), _shortened(str(folder), 62)))
        prompts = [remarked(entry.label, entry.remark) for entry in self.entries]
        self._list.set_options(prompts or [styled(("Nothing here matches", "muted"))])
        self._list.highlighted = 0 if self.entries else None

    def _look(self, current: Path, typed: str) -> tuple[Path, list[Entry]]:
        # A terminal puts quotes round a file that is dropped on it.
        head, part = os.path.split(os.path.expanduser(typed.strip().strip("'\"")))  # noqa: PTH111
        folder = Path(os.path.normpath(current / head))
        found = []
        with suppress(OSError, ValueError):
            for path in (folder / name for name in os.listdir(folder)):  # noqa: PTH208
                with suppress(OSError):
                    found += self._entry(path, part)
        found.sort(key=lambda entry: (entry.path.name != part, entry.browse, entry.label.lower()))
        if part in ("", "..") and folder.parent != folder:
            found.append(Entry(folder.parent, "../", "up one folder", browse=True))
            found.sort(key=lambda entry: (entry.browse, entry.label != "../"))
        if self._folders and not part and os.path.isdir(folder):  # noqa: PTH112
            found.insert(0, Entry(folder, "./", "this whole folder"))
        if not head and current == self._first_folder:
            offers = [offer for offer in self._offers if part.lower() in offer.label.lower()]
            found = found + offers if part else offers + found
        return folder, found[:_MOST_SHOWN]

    def _entry(self, path: Path, part: str) -> list[Entry]:
        name = path.name
        if part.lower() not in name.lower() or (name.startswith(".") and not part.startswith(".")):
            return []
        if not path.is_dir():
            is_offered = name == part or name.lower().endswith(tuple(self._suffixes))
            return [Entry(path, name)] * is_offered
        if self._plans and (path / PLAN_FILE).is_file():
            return [Entry(path, f"{name}/", "a saved plan")]
        if self._plans and sortie_folder(path, 1).is_dir():
            return [Entry(path, f"{name}/", "saved sorties")]
        return [Entry(path, f"{name}/", browse=True)]

    async def action_move(self, action: str) -> None:
        await self._list.run_action(action)

    @work(exclusive=True, group="listing")
    async def on_input_submitted(self) -> None:
        # Enter may come before the list has caught up with the typing.
        await self._update()
        if self.entries:
            self._choose(self._list.highlighted or 0)

    def on_option_list_option_selected(self, event: OptionList.OptionSelected) -> None:
        if self.entries:
            self._choose(event.option_index)

    def _choose(self, index: int) -> None:
        entry = self.entries[index]
        if entry.browse:
            self._folder, self._typed.value = entry.path, ""
            self.on_input_changed()
        else:
            self.answer(nearby(entry.path))


def nearby(path: Path) -> Path:
    """The path, relative to the working folder if inside it, which keeps messages short."""
    inside = path.is_relative_to(Path.cwd()) and path != EXAMPLE_TARGETS
    return path.relative_to(Path.cwd()) if inside else path


def _shortened(text: str, width: int) -> str:
    return text if len(text) <= width else f"…{text[1 - width :]}"
