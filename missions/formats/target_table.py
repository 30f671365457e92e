"""A target list as CSV that reads back whole."""

from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from missions.errors import InputError
from missions.files import write_atomically
from missions.target import Target
from missions.text import spreadsheet_text

_OWN_COLUMNS = {
    "pass_height_m": "height_m",
    "pass_speed_mps": "max_speed_mps",
    "elevation": "elevation_m",
}


def write_targets(targets: Sequence[Target], path: Path | str) -> None:
    """Optional columns appear only when a target uses them."""
    path = Path(path)
    if path.suffix.lower() not in ("", ".csv", ".txt"):
        raise InputError(f"targets are saved as CSV, so give {path.name!r} the suffix .csv")
    columns = {
        "name": [_name(target.name) for target in targets],
        "lat": [decimal_text(target.lat) for target in targets],
        "lon": [decimal_text(target.lon) for target in targets],
        "reward": [decimal_text(target.reward) for target in targets],
    }
    optional = {
        "required": ["yes" if target.required else "" for target in targets],
        "radius": ["" if t.radius_m is None else decimal_text(t.radius_m) for t in targets],
        "excluded": ["yes" if target.excluded else "" for target in targets],
    }
    own = [own_columns(target) for target in targets]
    for heading in _OWN_COLUMNS:
        optional[heading] = [decimal_text(row[heading]) if heading in row else "" for row in own]
    columns |= {heading: cells for heading, cells in optional.items() if any(cells)}
    rows = [tuple(columns), *zip(*columns.values(), strict=True)]
    text = "".join(",".join(row) + "\n" for row in rows)
    # Without the mark, Excel reads UTF-8 as the local code page.
    write_atomically(path, text if text.isascii() else "\ufeff" + text)


def own_columns(target: Target) -> dict[str, float]:
    """Its height, speed and elevation, under the headings that are read back unasked."""
    values = {heading: getattr(target, name) for heading, name in _OWN_COLUMNS.items()}
    return {heading: value for heading, value in values.items() if value is not None}


def decimal_text(number: float) -> str:
    """Every digit that matters, and no exponent."""
    return f"{Decimal(repr(float(number))):f}".removesuffix(".0")


def _name(name: str) -> str:
    # A name that already looks guarded gets a second apostrophe, as the reader takes one off.
    bare = name.lstrip("'")
    text = name if spreadsheet_text(bare) == bare else f"'{name}"
    is_plain = text[:1].isalnum() and text.isprintable() and not set(text) & set(',;|"')
    return text if is_plain else '"' + text.replace('"', '""') + '"'
