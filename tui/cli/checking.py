"""The `check` command."""

from dataclasses import asdict
from pathlib import Path
from typing import Any

import click

from tui.cli import options, output

_MOST_ROWS = 200


@click.command()
@click.argument("targets", type=options.PATH)
@options.start
@click.option("--all", "every_row", is_flag=True, help=f"List more than {_MOST_ROWS} targets.")
@options.reading
@options.as_json
def check(targets: Path, start: str | None, every_row: bool, **values: Any) -> None:
    """Show what was understood of a file of targets."""
    from groundstation.wording import measure_headings, measures
    from missions.readers import check_field, parse_place, read_targets
    from tui.cli.request import read_options

    loaded = read_targets(targets, read_options(values))
    place = None if start is None else parse_place(start, loaded.targets, values["crs"])
    warnings = list(check_field(loaded.targets, place))
    output.note(*loaded.notes)
    output.warn(*warnings)
    if values["as_json"]:
        read = {"understood": dict(loaded.understood), "targets": list(map(asdict, loaded.targets))}
        output.result_json(read | {"notes": [*loaded.notes, *warnings]})
        return
    shown = loaded.targets if every_row else loaded.targets[:_MOST_ROWS]
    headings = measure_headings(loaded.targets)
    output.table(
        ["Name", "Latitude", "Longitude", "Reward", *headings, ""],
        (
            [
                target.name,
                f"{target.lat:.7f}",
                f"{target.lon:.7f}",
                f"{target.reward:.10g}",
                *map(measures(target).__getitem__, headings),
                "excluded" if target.excluded else "required" * target.required,
            ]
            for target in shown
        ),
        f"lrrr{'r' * len(headings)}l",
    )
    if hidden := len(loaded.targets) - len(shown):
        output.result(f"… and {hidden} more; --all lists them")
    output.result()
    total = sum(target.reward for target in loaded.targets)
    output.pairs([*loaded.understood, ("Total", f"{len(loaded.targets)} targets, worth {total:g}")])
