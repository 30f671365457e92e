"""Writing targets, routes and results to files that the operator names."""

import os
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from missions.errors import InputError
from missions.examples import EXAMPLE_TARGETS
from missions.formats import export_plan, write_targets
from missions.text import printable
from tui.console.background import in_thread
from tui.console.dialogs.basic import Form
from tui.console.dialogs.files import nearby
from tui.console.flows.reviewing import current_review
from tui.console.labels import Field
from tui.console.shell import Shell


async def save_targets(shell: Shell) -> None:
    """Save the targets. The opened file is not offered: it may have columns that we would drop."""
    workspace, targets = shell.workspace, shell.workspace.targets
    if not targets:
        raise InputError("there are no targets to save")
    source = workspace.source or Path("targets")
    folder = Path() if source == EXAMPLE_TARGETS else source.parent
    offered = workspace.saved_as or folder / f"{source.stem.removesuffix('-edited')}-edited.csv"
    write, own = partial(write_targets, targets), workspace.saved_as
    if path := await _save(shell, "Save the targets", offered, [".csv"], write, own):
        workspace.saved_targets, workspace.saved_as = targets, path


async def export_route(shell: Shell) -> None:
    plan, folder = shell.workspace.require_ready()
    suffixes, write = [".kml", ".geojson", ".gpx"], partial(export_plan, plan)
    await _save(shell, "Export the route", folder / "route.kml", suffixes, write)


async def export_results(shell: Shell) -> None:
    from groundstation.report import export_csv

    review = current_review(shell)
    offered = review.folder / f"{review.log.stem}.csv"
    await _save(shell, "Export the results", offered, [".csv"], partial(export_csv, review.report))


async def _save(
    shell: Shell,
    heading: str,
    offered: Path,
    suffixes: Sequence[str],
    write: Callable[[Path], object],
    own: Path | None = None,
) -> Path | None:
    """Ask for a name and write. Only `own`, an earlier copy, is replaced without asking."""
    endings = f"The name must end in {' or '.join(suffixes)}"
    offered = nearby(offered)

    def accept(texts: dict[str, str]) -> Path:
        if texts["file"] == printable(str(offered)):
            return offered
        path = Path(os.path.expanduser(texts["file"]))  # noqa: PTH111
        if path.suffix.lower() not in suffixes:
            raise InputError(endings)
        return path

    texts = {"file": str(offered)}
    form = Form(heading, [Field("file", "File", endings)], texts, accept, verb="Save")
    if not (path := await shell.ask(form)):
        return None
    replaces = os.path.lexists(path) and path != own
    if replaces and not await shell.agreed(heading, f"{path} already exists.", "Replace it"):
        return None
    with shell.job("files", f"Writing {path.name}"):
        await in_thread(write, path)
    shell.say(f"Saved {path}")
    return path
