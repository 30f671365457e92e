"""What the columns beside the coordinates mean: names, rewards, radii and flags."""

import re
from collections.abc import Sequence

from missions.errors import InputError, setting
from missions.readers.findings import counted, quoted, some
from missions.readers.headings import columns_for, roles, words
from missions.readers.listing import Listing
from missions.readers.numbers import Cell, as_text, is_grouped, parse_number, shown_decimal_mark
from missions.target import Target
from missions.units import LENGTHS_M

_YES = "yes y true t 1 1.0 x ✓ ✔ on ja oui si sí sim ano tak wahr vrai verdadero да"
_NO = "no n false f 0 0.0 - off nein nee non não ne nie falsch faux falso нет optional"
_FLAGS = {"": False} | dict.fromkeys(_NO.split(), False) | dict.fromkeys(_YES.split(), True)
_TO_IGNORE = "; to ignore it, give "
_WITH_UNIT = re.compile(r"(.{0,40}\d)\s?([a-zA-Z]+)")


def targets_at(
    listing: Listing, lats: Sequence[float], lons: Sequence[float]
) -> tuple[Target, ...]:
    """The listing's entries as targets. How each column was found and read is recorded."""
    names = _names(listing)
    required, excluded = _flags(listing, "required"), _flags(listing, "excluded")
    radii_m, rewards = _radii_m(listing), _rewards(listing)
    _report_unused(listing)
    return tuple(map(Target, names, lats, lons, rewards, required, radii_m, excluded))


def _names(listing: Listing) -> list[str]:
    filled = [c for c in listing.candidates("name") if any(cell != "" for cell in listing.cells(c))]
    if filled:
        listing.findings.understood["name"] = listing.title(filled[0])
        names = listing.parse(filled[0], _name)
    else:
        listing.findings.understood["name"] = "none, so the targets are numbered"
        names = [""] * len(listing.labels)
    return [name or f"T{number}" for number, name in enumerate(names, 1)]


def _rewards(listing: Listing) -> list[float]:
    findings, default = listing.findings, listing.options.default_reward
    columns = listing.candidates("reward")
    # A column that is called "reward" leaves no doubt, whatever stands beside it.
    exact = [index for index in columns if roles(listing.headings[index]).get("reward") == 0]
    column = _choose(listing, "reward", exact or columns)
    if column is None:
        reward = 1.0 if default is None else default
        choice = "; name one with " + setting("reward_column") if _unused(listing) else ""
        findings.note(f"there is no reward column, so every target is worth {reward:g}" + choice)
        return [reward] * len(listing.labels)
    mark = _decimal_mark(listing, column)

    def parse(cell: Cell) -> float:
        if cell != "":
            return _not_negative(parse_number(cell, mark), "reward")
        if default is None:
            raise InputError(
                "the reward is empty: fill it in, or give " + setting("default_reward")
            )
        return default

    advice = "; if this column is not the reward, give " + setting("reward_column")
    rewards = listing.parse(column, parse, "" if exact else advice + " another, or none")
    if empty := listing.cells(column).count(""):
        findings.note(f"{counted(empty, 'empty reward')} taken as {default:g}")
    if words(listing.headings[column])[:1] in (["priority"], ["prio"], ["weight"]):
        findings.note(f"{listing.title(column)} is the reward, so a higher number is worth more")
    if not any(rewards):
        findings.note("every reward is 0, so no target is worth a visit")
    return rewards


def _radii_m(listing: Listing) -> list[float | None]:
    column = _choose(listing, "radius", listing.candidates("radius"))
    if column is None:
        return [None] * len(listing.labels)
    mark = _decimal_mark(listing, column)
    heading = words(listing.headings[column])
    heading_unit = next((word for word in heading if word in LENGTHS_M), None)
    if heading_unit is None and heading[-1:] in (["mm"], ["in"], ["deg"], ["px"]):
        raise InputError(f"{listing.title(column)} is not in m, km, ft, yd, mi or NM")

    def parse(cell: Cell) -> float | None:
        if cell == "":
            return None
        unit = heading_unit or "m"
        match = isinstance(cell, str) and _WITH_UNIT.fullmatch(cell)
        if match and match[2].lower() in LENGTHS_M:
            cell, unit = match[1], match[2].lower()
        return _not_negative(parse_number(cell, mark) * LENGTHS_M[unit], "radius")

    return listing.parse(column, parse, _TO_IGNORE + setting("radius_column", "none"))


def _flags(listing: Listing, role: str) -> list[bool]:
    column = _choose(listing, role, listing.candidates(role))
    if column is None:
        return [False] * len(listing.labels)

    def parse(cell: Cell) -> bool:
        text = as_text(cell).casefold()
        if text not in _FLAGS and text != role:
            raise InputError(f"{quoted(cell)} is neither yes nor no")
        return _FLAGS.get(text, True)

    advice = _TO_IGNORE + setting("required_column", "none") if role == "required" else ""
    return listing.parse(column, parse, advice)


def _report_unused(listing: Listing) -> None:
    unused = _unused(listing)
    for column in columns_for("altitude", listing.headings)[:1]:
        if column in unused:
            listing.findings.note(
                f"the altitude in {listing.title(column)} is not used:"
                " the whole route is flown at " + setting("altitude")
            )
    if unused:
        titles = [listing.title(column).removeprefix("column ") for column in unused]
        listing.findings.understood["columns not used"] = some(titles, 12)


def _unused(listing: Listing) -> list[int]:
    has_headings = any(listing.headings)
    return [
        index
        for index, heading in enumerate(listing.headings)
        if index not in listing.used and (heading or not has_headings)
    ]


def _choose(listing: Listing, role: str, columns: list[int]) -> int | None:
    if not columns:
        return None
    column = listing.only(role, columns)
    listing.findings.understood[role] = listing.title(column)
    return column


def _decimal_mark(listing: Listing, column: int) -> str | None:
    """A column's decimal mark: by the option, else its own numbers, else the file's."""
    if listing.options.decimal_mark:
        return listing.options.decimal_mark
    cells = listing.cells(column)
    mark = shown_decimal_mark(cells)
    grouped = next((cell for cell in cells if is_grouped(cell, listing.decimal_mark)), "")
    if mark or not grouped:
        return mark or listing.decimal_mark
    # Coordinates are often pasted in from elsewhere, so they are weak evidence of thousands.
    if listing.groups_thousands:
        listing.findings.note(
            f"{quoted(grouped)} in {listing.title(column)} was read as"
            f" {parse_number(grouped, listing.decimal_mark):g}; "
            + setting("decimal")
            + " changes that"
        )
        return listing.decimal_mark
    return None


def _name(cell: Cell) -> str:
    return as_text(cell).replace("\xa0", " ").rstrip("\0")


def _not_negative(number: float, what: str) -> float:
    if number < 0:
        raise InputError(f"the {what} is negative ({number:g})")
    if number > 1e15:
        raise InputError(f"the {what} is too large ({number:g}); the limit is 1e15")
    return number + 0.0  # Never minus zero.
