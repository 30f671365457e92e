"""What the columns beside the coordinates mean: names, rewards, radii and flags."""

import re

from missions.errors import InputError, setting
from missions.readers.findings import Findings, counted, quoted, some
from missions.readers.headings import columns_for, roles, words
from missions.readers.listing import Listing
from missions.readers.numbers import Cell, as_text, is_grouped, parse_number, shown_decimal_mark
from missions.readers.options import ReadOptions
from missions.units import LENGTHS_M

_YES = "yes y true t 1 1.0 x ✓ ✔ on ja oui si sí sim ano tak wahr vrai verdadero да"
_NO = "no n false f 0 0.0 - off nein nee non não ne nie falsch faux falso нет optional"
_FLAGS = {"": False} | dict.fromkeys(_NO.split(), False) | dict.fromkeys(_YES.split(), True)
_TO_IGNORE = "; to ignore it, give "
_WITH_UNIT = re.compile(r"(.{0,40}\d)\s?([a-zA-Z]+)")


class Attributes:
    """The columns beside the coordinates. Each method finds one, reads it and records how."""

    def __init__(self, listing: Listing, options: ReadOptions, findings: Findings) -> None:
        self._listing, self._options, self._findings = listing, options, findings
        self._count = len(listing.labels)

    def names(self) -> list[str]:
        listing = self._listing
        filled = (
            column
            for column in listing.candidates("name", self._options)
            if any(cell != "" for cell in listing.cells(column))
        )
        column = next(filled, None)
        if column is None:
            self._findings.understood["name"] = "none, so the targets are numbered"
            names = [""] * self._count
        else:
            self._findings.understood["name"] = listing.title(column)
            names = listing.parse(column, _name)
        return [name or f"T{number}" for number, name in enumerate(names, 1)]

    def rewards(self) -> list[float]:
        listing, default = self._listing, self._options.default_reward
        columns = listing.candidates("reward", self._options)
        # A column that is called "reward" leaves no doubt, whatever stands beside it.
        exact = [index for index in columns if roles(listing.headings[index]).get("reward") == 0]
        column = self._choose("reward", exact or columns)
        if column is None:
            reward = 1.0 if default is None else default
            choice = "; name one with " + setting("reward_column") if self._unused() else ""
            self._findings.notes.append(
                f"there is no reward column, so every target is worth {reward:g}" + choice
            )
            return [reward] * self._count
        mark = self._decimal_mark(column)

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
            self._findings.notes.append(f"{counted(empty, 'empty reward')} taken as {default:g}")
        if words(listing.headings[column])[:1] in (["priority"], ["prio"], ["weight"]):
            self._findings.notes.append(
                f"{listing.title(column)} is the reward, so a higher number is worth more"
            )
        if not any(rewards):
            self._findings.notes.append("every reward is 0, so no target is worth a visit")
        return rewards

    def radii_m(self) -> list[float | None]:
        column = self._choose("radius", self._listing.candidates("radius", self._options))
        if column is None:
            return [None] * self._count
        mark = self._decimal_mark(column)
        heading = words(self._listing.headings[column])
        heading_unit = next((word for word in heading if word in LENGTHS_M), None)
        if heading_unit is None and heading[-1:] in (["mm"], ["in"], ["deg"], ["px"]):
            raise InputError(f"{self._listing.title(column)} is not in m, km, ft, yd, mi or NM")

        def parse(cell: Cell) -> float | None:
            if cell == "":
                return None
            unit = heading_unit or "m"
            match = isinstance(cell, str) and _WITH_UNIT.fullmatch(cell)
            if match and match[2].lower() in LENGTHS_M:
                cell, unit = match[1], match[2].lower()
            return _not_negative(parse_number(cell, mark) * LENGTHS_M[unit], "radius")

        return self._listing.parse(column, parse, _TO_IGNORE + setting("radius_column", "none"))

    def flags(self, role: str) -> list[bool]:
        column = self._choose(role, self._listing.candidates(role, self._options))
        if column is None:
            return [False] * self._count

        def parse(cell: Cell) -> bool:
            text = as_text(cell).casefold()
            if text not in _FLAGS and text != role:
                raise InputError(f"{quoted(cell)} is neither yes nor no")
            return _FLAGS.get(text, True)

        advice = _TO_IGNORE + setting("required_column", "none") if role == "required" else ""
        return self._listing.parse(column, parse, advice)

    def report_unused(self) -> None:
        listing, unused = self._listing, self._unused()
        for column in columns_for("altitude", listing.headings)[:1]:
            if column in unused:
                self._findings.notes.append(
                    f"the altitude in {listing.title(column)} is not used:"
                    " the whole route is flown at " + setting("altitude")
                )
        if unused:
            titles = [listing.title(column).removeprefix("column ") for column in unused]
            self._findings.understood["columns not used"] = some(titles, 12)

    def _unused(self) -> list[int]:
        listing = self._listing
        has_headings = any(listing.headings)
        return [
            index
            for index, heading in enumerate(listing.headings)
            if index not in listing.used and (heading or not has_headings)
        ]

    def _choose(self, role: str, columns: list[int]) -> int | None:
        if not columns:
            return None
        column = self._listing.only(role, columns)
        self._findings.understood[role] = self._listing.title(column)
        return column

    def _decimal_mark(self, column: int) -> str | None:
        """A column's decimal mark: by the option, else its own numbers, else the file's."""
        if self._options.decimal_mark:
            return self._options.decimal_mark
        cells = self._listing.cells(column)
        mark = shown_decimal_mark(cells)
        grouped = next((cell for cell in cells if is_grouped(cell, self._listing.decimal_mark)), "")
        if mark or not grouped:
            return mark or self._listing.decimal_mark
        # Coordinates are often pasted in from elsewhere, so they are weak evidence of thousands.
        if self._listing.groups_thousands:
            self._findings.notes.append(
                f"{quoted(grouped)} in {self._listing.title(column)} was read as"
                f" {parse_number(grouped, self._listing.decimal_mark):g}; "
                + setting("decimal")
                + " changes that"
            )
            return self._listing.decimal_mark
        return None


def _name(cell: Cell) -> str:
    return as_text(cell).replace("\xa0", " ").rstrip("\0")


def _not_negative(number: float, what: str) -> float:
    if number < 0:
        raise InputError(f"the {what} is negative ({number:g})")
    if number > 1e15:
        raise InputError(f"the {what} is too large ({number:g}); the limit is 1e15")
    return number + 0.0  # Never minus zero.
