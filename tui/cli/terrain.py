"""The `terrain fetch` command."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from missions.errors import InputError
from missions.terrain.cache import DEFAULT_RADIUS_M, DEFAULT_SERVER
from tui.cli import options, output


@click.group()
def terrain() -> None:
    """Fetch elevation data before a trip."""


@terrain.command()
@click.argument("targets", type=options.PATH, required=False)
@click.option("--at", multiple=True, metavar="LAT,LON", help="A place to cover. Repeatable.")
@click.option(
    "--radius",
    type=options.DISTANCE,
    default=str(DEFAULT_RADIUS_M),
    help=f"How far round the targets and places. [{DEFAULT_RADIUS_M / 1000:g}km]",
)
@click.option(
    "--arc-seconds",
    type=click.Choice([1, 3]),
    help="Posts 30 m or 90 m apart. [1, or 3 where the server has no better]",
)
@click.option("--out", type=options.PATH, help="A folder to fill. [the cache]")
@click.option("--server", metavar="URL", help=f"Holds SRTM1/ and SRTM3/. [{DEFAULT_SERVER}]")
@options.reading
@options.as_json
def fetch(targets: Path | None, at: tuple[str, ...], **values: Any) -> None:
    """Fetch the SRTM tiles for a file of targets, or for a place.

    Then plan with --terrain cache, which needs no network. The default server is MAVProxy's. This
    command has been tried only against a local copy of its layout, never its real address.
    """
    from groundstation.wording import fetch_progress, fetch_rows
    from missions.readers import parse_place, read_targets
    from missions.terrain.fetching import fetch_terrain
    from tui.cli.request import read_options

    if not (targets or at):
        raise InputError("give a file of targets, or --at LAT,LON")
    listed = read_targets(targets, read_options(values)).targets if targets else ()
    places = [target.position for target in listed if not target.excluded]
    tiles = fetch_terrain(
        places + [parse_place(text, listed, values["crs"]) for text in at],
        values["radius"],
        folder=values["out"],
        server=values["server"],
        arc_seconds=values["arc_seconds"],
        progress=lambda *state: output.progress.show(fetch_progress(*state)),
    )
    output.progress.clear()
    output.warn(*tiles.warnings)
    if values["as_json"]:
        output.result_json(asdict(tiles))
    else:
        output.pairs([*fetch_rows(tiles), ("Plan with", f"--terrain {values['out'] or 'cache'}")])
