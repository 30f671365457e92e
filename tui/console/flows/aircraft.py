"""Where the aircraft's figures come from: a saved profile, or the aircraft itself."""

import os
from collections.abc import Awaitable, Callable
from functools import partial
from pathlib import Path

from textual.content import Content

from missions import profiles
from missions.errors import InputError
from tui.console.background import in_thread
from tui.console.dialogs.basic import Form, Menu
from tui.console.dialogs.files import FilePicker
from tui.console.flows.connecting import take_from_aircraft
from tui.console.flows.opening import browse_from
from tui.console.labels import LABELS, Field
from tui.console.shell import Shell
from tui.console.widgets.tones import remarked, styled


async def choose(shell: Shell) -> None:
    options: list[tuple[Content, Callable[[Shell], Awaitable[None]]]] = [
        (remarked(name, "saved profile"), partial(load, name=name))
        for name in await in_thread(profiles.list_profiles)
    ]
    if shell.state.session:
        options.append((styled("Take the start and tuning from the aircraft"), take_from_aircraft))
    options += [(styled("Save these settings as a profile…"), save)]
    options += [(styled("Load a profile from a file…"), _browse)]
    if chosen := await shell.ask(Menu("Aircraft", options)):
        await chosen(shell)


async def _browse(shell: Shell) -> None:
    if path := await shell.ask(FilePicker("Load a profile", browse_from(shell), [".toml"])):
        await load(shell, path)


async def load(shell: Shell, name: str | Path) -> None:
    profile = await in_thread(profiles.load_profile, name)
    shell.workspace.edit(shell.workspace.inputs.with_profile(profile))
    shell.workspace.profile = profiles.profile_path(name).stem
    shell.say(f"Loaded the profile {shell.workspace.profile}.")


async def save(shell: Shell) -> None:
    workspace, reading = shell.workspace, shell.workspace.reading
    if wrong := [LABELS[key] for key in reading.errors if key in profiles.KEYS]:
        raise InputError(f"set {', '.join(wrong)} first")
    request = reading.so_far
    profile = profiles.Profile(
        request.aircraft,
        request.budget,
        request.mission.max_items,
        request.capture_radius_m,
        request.zones.clearance_m,
    )
    entry = Field("name", "Name", "The command line knows it by this name too")
    form = Form(
        "Save the aircraft and its budget",
        [entry],
        {"name": workspace.profile},
        lambda texts: profiles.profile_path(texts["name"]),
        verb="Save",
    )
    if not (path := await shell.ask(form)):
        return
    if os.path.lexists(path) and not await shell.agreed(
        "Save the profile", f"There is already a profile called {path.stem}.", "Replace it"
    ):
        return
    await in_thread(profiles.save_profile, path, profile)
    workspace.profile = path.stem
    shell.say(f"Saved {path}")
