"""Coordinates that a table spreads over columns: minutes, seconds and hemispheres.

Reading the degrees alone would put a target kilometres away, or across the equator. So would
joining a column that only looks like a part, so the evidence asked for is strict.
"""

from collections.abc import Sequence

from missions.readers.coordinates import Axis
from missions.readers.headings import roles, words
from missions.readers.listing import Listing
from missions.readers.numbers import as_text

HEMISPHERES: dict[Axis, tuple[str, str]] = {"lat": ("north", "south"), "lon": ("east", "west")}

_FRACTIONS = ({"min", "mins", "minutes"}, {"sec", "secs", "seconds"})
_SIDE_HEADINGS = {"hem", "hemi", "hemisphere", "ns", "ew"}
_SIDE_SUFFIXES = _SIDE_HEADINGS | {"ref", "dir", "direction"}


def is_side(word: str, axis: Axis) -> bool:
    return any(word.lower() in (side, side[0]) for side in HEMISPHERES[axis])


def parts_of(listing: Listing, columns: Sequence[int], axes: Sequence[Axis]) -> list[list[int]]:
    """For each coordinate, its own column and then those that complete it."""
    groups = [_with_fractions(listing, *pair) for pair in zip(columns, axes, strict=True)]
    sides = [_labelled_side(listing, axis) for axis in axes]
    if not any(sides):
        # Whatever their headings, letters beside both coordinates are no accident.
        for beside in ([group[-1] + 1 for group in groups], [group[0] - 1 for group in groups]):
            if all(_holds_sides(listing, *pair) for pair in zip(beside, axes, strict=True)):
                sides = [[column] for column in beside]
                break
    return [group + side for group, side in zip(groups, sides, strict=True)]


def _qualifier(heading: str, axis: Axis) -> tuple[bool, str]:
    """Whether a heading names the axis, and the rest of it."""
    said = words(heading)
    rest = [word for word in said if axis not in roles(word) and word != "gps"]
    return any(axis in roles(word) for word in said), "".join(rest)


def _with_fractions(listing: Listing, column: int, axis: Axis) -> list[int]:
    group = [column]
    for spellings, heading in zip(_FRACTIONS, listing.headings[column + 1 :], strict=False):
        if _qualifier(heading, axis)[1] not in spellings:
            break
        group.append(group[-1] + 1)
    # Beside decimal degrees, "lat min" is a minimum.
    degrees = (as_text(cell).lstrip("+-−") for cell in listing.cells(column))
    return group if all(text.isdigit() or not text for text in degrees) else [column]


def _labelled_side(listing: Listing, axis: Axis) -> list[int]:
    for column, heading in enumerate(listing.headings):
        names_axis, rest = _qualifier(heading, axis)
        is_labelled = rest in (_SIDE_SUFFIXES if names_axis else _SIDE_HEADINGS)
        if is_labelled and any(is_side(as_text(cell), axis) for cell in listing.cells(column)):
            return [column]
    return []


def _holds_sides(listing: Listing, column: int, axis: Axis) -> bool:
    return column >= 0 and all(is_side(as_text(cell), axis) for cell in listing.cells(column))
