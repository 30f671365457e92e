"""The `report`, `map` and `export` commands."""

from pathlib import Path
from typing import Any

import click

from missions.errors import InputError
from tui.cli import options, output


@click.command()
@options.plan_argument
@click.argument("logs", metavar="[LOG.tlog]...", type=options.PATH, nargs=-1)
@options.capture_radius
@click.option("--csv", "csv_path", type=options.PATH, help="Also write a row for each target here.")
@options.open_map
@options.as_json
def report(folder: Path, logs: tuple[Path, ...], csv_path: Path | None, **values: Any) -> None:
    """Compare a flight with its plan.

    The log may be another station's, or cut short. Several logs are read as one flight. With none,
    the plan's latest is used.
    """
    from groundstation.folder import load_plan, plan_folder
    from groundstation.report import export_csv, flights_of_plan, report_flight, with_capture_radius
    from tui.cli.views import present_report

    plan = with_capture_radius(load_plan(folder), values["capture_radius"])
    if logs:
        flown = report_flight(plan, logs)
    else:
        log, flown = next(flights_of_plan(plan, folder, rehearsals=True))
        logs = (log,)
    if csv_path:
        export_csv(flown, csv_path)
    present_report(plan, flown, plan_folder(folder), list(logs), values)


@click.command("map")
@options.plan_argument
@click.option(
    "--orthophoto",
    type=options.PATH,
    help="A GeoTIFF to lie under the map. The plan folder keeps the field's part of it.",
)
@click.option("--no-orthophoto", is_flag=True, help="Take it away again.")
@options.open_map
@options.as_json
def draw_map(folder: Path, orthophoto: Path | None, no_orthophoto: bool, **values: Any) -> None:
    """Draw the map again, with the latest flight, or on your own orthophoto."""
    from groundstation.folder import load_sorties, plan_folder, set_orthophoto
    from groundstation.report import redraw_map
    from tui.cli.views import open_map

    if orthophoto and no_orthophoto:
        raise InputError("give --orthophoto or --no-orthophoto, and not both")
    paths = []
    for plan, each in load_sorties(plan_folder(folder)):
        if orthophoto or no_orthophoto:
            set_orthophoto(plan, each, orthophoto)
        paths.append(redraw_map(plan, each))
    output.answer(values["as_json"], {"maps": paths}, *(f"Wrote {path}" for path in paths))
    if values["open_map"]:
        open_map(paths[0])


@click.command()
@options.plan_argument
@click.argument("files", metavar="FILE...", type=options.PATH, nargs=-1, required=True)
@options.as_json
def export(folder: Path, files: tuple[Path, ...], as_json: bool) -> None:
    """Write the route and targets as .geojson, .kml or .gpx."""
    from groundstation.folder import load_plan
    from missions.formats import export_plan

    plan = load_plan(folder)
    for path in files:
        export_plan(plan, path)
        if not as_json:
            output.result(f"Wrote {path}")
    if as_json:
        output.result_json({"files": files})
