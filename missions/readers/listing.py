"""The common form to which every format is brought: entries, and columns of cells about them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from missions.errors import InputError, setting
from missions.readers.findings import Findings, quoted, some
from missions.readers.headings import column_named, columns_for
from missions.readers.numbers import Cell, is_grouped, parse_number, shown_decimal_mark
from missions.readers.options import ReadOptions

T = TypeVar("T")


@dataclass
class Listing:
    """A file's entries, with the options by which they are read and the findings so far."""

    labels: Sequence[str]
    """Where each entry is in the file, such as "row 7"."""
    headings: Sequence[str]
    cells: Callable[[int], list[Cell]]
    """A whole column, by its index."""
    options: ReadOptions
    findings: Findings
    decimal_mark: str | None = "."
    groups_thousands: bool = False
    """The other mark can be trusted to part thousands."""
    used: set[int] = field(default_factory=set)

    def title(self, column: int) -> str:
        heading = self.headings[column]
        return f"column {quoted(heading) if heading else column + 1}"

    def parse(
        self,
        column: int,
        parser: Callable[[Cell], T],
        advice: str = "",
        cells: Sequence[Cell] | None = None,
    ) -> list[T]:
        """Every cell of a column, or an error that says where the first bad one is."""
        self.used.add(column)
        values: list[T] = []
        try:
            for cell in self.cells(column) if cells is None else cells:
                values.append(parser(cell))
        except InputError as error:
            where = f"{self.labels[len(values)]}, {self.title(column)}"
            raise InputError(
                f"{where}: " + error.message + ("" if error.settings else advice)
            ) from None
        return values

    def candidates(self, role: str) -> list[int]:
        """The column that an option names, or else the unused ones with a fitting heading."""
        given = self.options.column(role)
        if given is None:
            return [index for index in columns_for(role, self.headings) if index not in self.used]
        return [] if given.lower() == "none" else [column_named(role, given, self.headings)]

    def only(self, role: str, columns: Sequence[int]) -> int:
        """The one column for a role. Copies of it do no harm; rivals are the operator's choice."""
        first = self.cells(columns[0]) if len(columns) > 1 else None
        if any(self.cells(other) != first for other in columns[1:]):
            rivals = some([f"{i + 1} ({quoted(self.headings[i])})" for i in sorted(columns)])
            choice = "choose one with " + setting(f"{role}_column")
            raise InputError(
                f"columns {rivals} could each be the {role} column: "
                + ("remove one" if role == "excluded" else choice)
            )
        return columns[0]

    def choose(self, role: str, columns: Sequence[int]) -> int | None:
        """As `only`, for a role that may have no column. The choice is recorded."""
        if not columns:
            return None
        column = self.only(role, columns)
        self.findings.understood[role] = self.title(column)
        return column

    def decimal_mark_of(self, column: int, numbers: Sequence[Cell]) -> str | None:
        """A column's decimal mark: by the option, else its own numbers, else the file's."""
        if self.options.decimal_mark:
            return self.options.decimal_mark
        mark = shown_decimal_mark(numbers)
        grouped = next((cell for cell in numbers if is_grouped(cell, self.decimal_mark)), "")
        if mark or not grouped:
            return mark or self.decimal_mark
        # Coordinates are often pasted in from elsewhere, so they are weak evidence of thousands.
        if self.groups_thousands:
            self.findings.note(
                f"{quoted(grouped)} in {self.title(column)} was read as"
                f" {parse_number(grouped, self.decimal_mark):g}; "
                + setting("decimal")
                + " changes that"
            )
            return self.decimal_mark
        return None


@dataclass(frozen=True)
class Positions:
    """Coordinates as the file gives them, before any swap or change of reference system."""

    east: Sequence[float]
    north: Sequence[float]
    east_title: str = ""
    north_title: str = ""
    crs: str | None = None
    """The one that the file declares."""
    are_degrees: bool = False
    """The format or the headings say so, whatever coordinate system is given."""
