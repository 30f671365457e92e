"""The plan folder: what is in it, and how it is saved and opened."""

import json
from dataclasses import asdict
from datetime import datetime
from itertools import count, takewhile
from pathlib import Path
from typing import NamedTuple

from groundstation.map import render_map
from groundstation.map.picture import Picture
from groundstation.results import Report
from missions import plan_file
from missions.errors import InputError
from missions.files import write_atomically, write_together
from missions.formats import qgc, waypoints
from missions.plan import Plan

PLAN_FILE = "plan.json"
WAYPOINTS_FILE = "mission.waypoints"
QGC_FILE = "mission.plan"
MAP_FILE = "map.html"
ORTHOPHOTO_FILE = "orthophoto.json"
FLIGHTS_FOLDER = "flights"
REHEARSAL = "rehearsal"


class Sortie(NamedTuple):
    """One battery's plan, and the folder that holds it."""

    plan: Plan
    folder: Path


def plan_folder(path: Path | str) -> Path:
    """The folder, given it or its plan.json."""
    path = Path(path)
    return path.parent if path.name == PLAN_FILE and not path.is_dir() else path


def check_writable(folder: Path | str) -> None:
    """Refuse a folder that cannot be made, before the planning and not after it."""
    folder = Path(folder)
    nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not nearest.is_dir():
        raise InputError(f"cannot save a plan in {folder}: {nearest} is a file, not a folder")


def save_plan(plan: Plan, folder: Path | str) -> None:
    """Write the four files. An earlier plan stays whole unless all of them can be written."""
    folder = Path(folder)
    check_writable(folder)
    write_together(
        {
            folder / MAP_FILE: render_map(plan, None, _kept_orthophoto(folder)),
            folder / WAYPOINTS_FILE: waypoints.to_text(plan.items),
            folder / QGC_FILE: qgc.to_text(plan),
            folder / PLAN_FILE: plan_file.to_text(plan_file.to_document(plan)),
        }
    )


def save_sorties(plans: list[Plan], folder: Path | str) -> list[Path]:
    """Each sortie is a plan folder of its own, inside `folder`."""
    folders = [sortie_folder(folder, number) for number in range(1, len(plans) + 1)]
    for plan, subfolder in zip(plans, folders, strict=True):
        save_plan(plan, subfolder)
    return folders


def sortie_folder(folder: Path | str, number: int) -> Path:
    return Path(folder) / f"sortie-{number}"


def other_sorties(folder: Path | str) -> list[Path]:
    """If this plan is one of several sorties, the folders of the rest."""
    folder = plan_folder(folder).resolve()
    if not folder.name.startswith("sortie-"):
        return []
    beside = sorted(folder.parent.glob("sortie-*"))
    return [path for path in beside if path != folder and (path / PLAN_FILE).is_file()]


def left_over_plans(folder: Path, written: list[Path]) -> list[str]:
    """A warning for each earlier plan that lies beside new ones, and may repeat their targets."""
    held = [folder, *sorted(folder.glob("sortie-*"))]
    return [
        f"{path} still holds an earlier plan, which is no part of this one."
        for path in held
        if path not in written and (path / PLAN_FILE).is_file()
    ]


def load_plan(folder: Path | str) -> Plan:
    folder = plan_folder(folder)
    path = folder / PLAN_FILE
    if not path.is_file():
        raise InputError(_why_no_plan(folder))
    return plan_file.from_document(read_document(path), str(path))


def load_sorties(folder: Path) -> list[Sortie]:
    """The folder's own plan, or else each of the sorties inside it."""
    inside = list(takewhile(Path.is_dir, (sortie_folder(folder, number) for number in count(1))))
    folders = inside if inside and not (folder / PLAN_FILE).exists() else [folder]
    return [Sortie(load_plan(each), each) for each in folders]


def read_document(path: Path) -> plan_file.Document:
    try:
        return plan_file.parse(path.read_bytes(), str(path))
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from error


def edited_copies(plan: Plan, folder: Path | str) -> list[str]:
    """A warning if the mission was edited in its copy, since only plan.json is ever uploaded."""
    path = plan_folder(folder) / WAYPOINTS_FILE
    try:
        words = path.read_text(errors="replace").split()
    except OSError:
        return []
    if words == waypoints.to_text(plan.items).split():
        return []
    return [f"{path} differs from {PLAN_FILE}. Edits to it are not uploaded or flown."]


def flight_logs(folder: Path | str) -> list[Path]:
    """The folder's logs, oldest first."""
    logs = (plan_folder(folder) / FLIGHTS_FOLDER).glob("*.tlog")
    return sorted(logs, key=lambda log: (log.stat().st_mtime, log.name))


def logs_of_plan(folder: Path | str, *, rehearsals: bool) -> list[Path]:
    """The logs since the plan was made, oldest first. The others are of an earlier plan."""
    made_s = (plan_folder(folder) / PLAN_FILE).stat().st_mtime
    return [
        log
        for log in flight_logs(folder)
        if log.stat().st_mtime >= made_s and (rehearsals or REHEARSAL not in log.stem)
    ]


def new_log_path(folder: Path | str, *, rehearsal: bool) -> Path:
    stem = f"{datetime.now():%Y%m%d-%H%M%S}-{REHEARSAL if rehearsal else 'flight'}"
    names = (f"{stem}.tlog" if copy == 1 else f"{stem}-{copy}.tlog" for copy in count(1))
    paths = (plan_folder(folder) / FLIGHTS_FOLDER / name for name in names)
    return next(path for path in paths if not path.exists())


def save_flight_map(plan: Plan, report: Report | None, folder: Path | str) -> Path:
    """Add the flown track to the folder's map."""
    path = plan_folder(folder) / MAP_FILE
    write_atomically(path, render_map(plan, report, _kept_orthophoto(path.parent)))
    return path


def set_orthophoto(plan: Plan, folder: Path | str, geotiff: Path | str | None) -> None:
    """Keep the field's part of a GeoTIFF as the background of the folder's maps. None drops it."""
    path = plan_folder(folder) / ORTHOPHOTO_FILE
    if geotiff is None:
        path.unlink(missing_ok=True)
        return
    from groundstation.map.orthophoto import read_orthophoto

    write_atomically(path, json.dumps(asdict(read_orthophoto(Path(geotiff), plan))))


def _kept_orthophoto(folder: Path) -> Picture | None:
    """A damaged one costs only the background, and never a plan or a report."""
    try:
        return Picture(**json.loads((folder / ORTHOPHOTO_FILE).read_bytes()))
    except (OSError, ValueError, TypeError):
        return None


def _why_no_plan(folder: Path) -> str:
    if not folder.exists():
        return f"there is no plan folder at {folder}"
    if not folder.is_dir():
        return f"{folder} is a file. Give the folder that `groundstation plan --out` made."
    if (first := sortie_folder(folder, 1)).is_dir():
        return f"{folder} holds several sorties. Give one of them, such as {first}."
    return f"{folder} is not a plan folder: it has no {PLAN_FILE}"
