"""Writes the tables of docs/parameters.md: python -m tests.groundstation.preflight.manual"""

import re
from pathlib import Path

from groundstation.preflight.parameters import common
from groundstation.preflight.parameters.rows import Checked, Harmless
from groundstation.preflight.parameters.table import rows
from missions.tuning import settings
from missions.vehicles import KINDS

PAGE = Path(__file__).parents[3] / "docs" / "parameters.md"
_FIRST_HEADING = "## Both vehicles\n"


def page():
    """Its prose as it stands, and its tables as the code has them."""
    parts = [PAGE.read_text().partition(_FIRST_HEADING)[0] + _FIRST_HEADING, *_tables(common.ROWS)]
    for vehicle in KINDS:
        modelled = [
            (_names("|".join(dict(each.spellings))), f"`{each.key}`", f"{each.stock:g} {each.unit}")
            for each in settings(vehicle)
        ]
        parts += [f"## {vehicle.title()}\n", _table(("modelled", "setting", "stock"), modelled)]
        parts += _tables([row for row in rows(vehicle) if row not in common.ROWS])
    return "\n".join(parts)


def _tables(some):
    checked = [(_names(r.names), r.line, r.concern) for r in some if isinstance(r, Checked)]
    harmless = [(_names(r.names), r.reason) for r in some if isinstance(r, Harmless)]
    return _table(("checked", "line", "concern"), checked), _table(("harmless", "why"), harmless)


def _names(names):
    names = names.split()
    if len(names) > 4 and len({re.sub(r"\d+", "", name) for name in names}) == 1:
        return f"`{names[0]}` to `{names[-1]}`"
    return ", ".join(f"`{name}`".replace("|", "` or `") for name in names)


def _table(head, body):
    lines = (head, ["---"] * len(head), *body)
    return "".join(f"| {' | '.join(map(str.strip, line))} |\n" for line in lines)


if __name__ == "__main__":
    PAGE.write_text(page())
