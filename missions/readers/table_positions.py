"""The coordinates in a table: which columns hold them, and what their cells say."""

import re
from collections.abc import Sequence

from missions.errors import InputError, setting
from missions.readers.coordinates import Axis, east_north, parse_coordinate, parse_pair
from missions.readers.findings import quoted, some
from missions.readers.header import Header, holds_coordinate, holds_pair
from missions.readers.headings import column_named, columns_for, roles, words
from missions.readers.listing import Listing, Positions
from missions.readers.numbers import Cell, as_text, parse_number, shown_decimal_mark
from missions.readers.positions import Projection
from missions.readers.split_columns import HEMISPHERES, is_side, parts_of

_NAMES = {"lat": "latitude", "lon": "longitude"}
_NOT_DEGREES = re.compile(r"\brad(ians?)?\b|d\.mm", re.IGNORECASE)
_OLD_DATUM = re.compile(r"nad ?27|ed ?50|osgb|tokyo|agd ?\d\d|gcj|bd-?09", re.IGNORECASE)


def position_columns(listing: Listing, header: Header) -> tuple[int, ...]:
    """The latitude's and the longitude's, or the one that holds both."""
    options = listing.options
    if options.position_column:
        return (column_named("position", options.position_column, header.headings),)
    if not any(header.headings) and not (options.lat_column or options.lon_column):
        return _unheaded_columns(listing, header.columns)
    lats, lons = listing.candidates("lat"), listing.candidates("lon")
    ys, xs = columns_for("y", header.headings), columns_for("x", header.headings)
    # A surveyor's export has both kinds, and leaves empty those that the receiver did not know.
    has_degrees = lats and lons and any(cell != "" for cell in listing.cells(lats[0]))
    if ys and xs and not has_degrees:
        lats, lons = (lats if options.lat_column else ys), (lons if options.lon_column else xs)
    lats, lons = lats or ys, lons or xs
    if lats and lons:
        columns = listing.only("lat", lats), listing.only("lon", lons)
        if columns[0] == columns[1]:
            raise InputError(
                "both coordinates are in one column: name it with " + setting("position_column")
            )
        return columns
    named = columns_for("position", header.headings)
    combined = [c for c in named if any(map(holds_pair, listing.cells(c)[:3]))] or named[:1]
    if not combined:
        raise InputError(
            "name both columns, with " + setting("lat_column") + " and " + setting("lon_column")
        )
    return (listing.only("position", combined),)


def read_positions(listing: Listing, columns: Sequence[int]) -> Positions:
    for column in columns:
        _require_plain_heading(listing, column)
    if len(columns) == 1:
        return _from_one_column(listing, columns[0])
    options, findings = listing.options, listing.findings
    titles = [listing.title(column) for column in columns]
    kinds = roles(listing.headings[columns[0]])
    on_grid = bool(options.crs and Projection(options.crs).is_projected)
    if on_grid and "lat" in kinds:
        first = as_text(listing.cells(columns[0])[0])
        on_grid = not holds_coordinate(first) or abs(parse_coordinate(first).value) > 180
    if on_grid:
        findings.understood |= {"northing": titles[0], "easting": titles[1]}
        cells = [cell for column in columns for cell in listing.cells(column)[:1000]]
        mark = options.decimal_mark or shown_decimal_mark(cells)
        north, east = (listing.parse(c, lambda cell: parse_number(cell, mark)) for c in columns)
    else:
        findings.understood |= {"latitude": titles[0], "longitude": titles[1]}
        axes: list[Axis] = ["lon", "lat"] if options.swap else ["lat", "lon"]
        north, east = (
            _degrees(listing, parts, axis)
            for parts, axis in zip(parts_of(listing, columns, axes), axes, strict=True)
        )
        if "y" in kinds and not (options.crs or options.lat_column):
            findings.note(
                f"{titles[1]} was read as longitude and {titles[0]} as latitude, in degrees;"
                " for projected coordinates give " + setting("crs")
            )
    return Positions(east, north, titles[1], titles[0], are_degrees="lat" in kinds)


def _unheaded_columns(listing: Listing, columns: tuple[int, ...]) -> tuple[int, ...]:
    """The columns of position, latitude first. Lists differ in order, so it is never guessed."""
    if len(columns) == 1:
        return columns
    first, second = columns
    cell = as_text(listing.cells(first)[0])
    axis = parse_coordinate(cell).axis if holds_coordinate(cell) else None
    if axis is None and listing.options.axis_order is None:
        by_number = setting("name_column") + " and " + setting("reward_column") + " by number"
        advice = setting("axis_order", "lat-lon or lon-lat") + ", with " + by_number
        raise InputError(
            f"{listing.labels[0]}: there is no header to say whether column {first + 1} or"
            f" {second + 1} is the latitude; add one such as name,lat,lon,reward, or give " + advice
        )
    lon_first = axis == "lon" if axis else listing.options.axis_order == "lon-lat"
    return (second, first) if lon_first else columns


def _require_plain_heading(listing: Listing, column: int) -> None:
    heading = listing.headings[column]
    if _NOT_DEGREES.search(heading):
        raise InputError(f"{listing.title(column)} is not in degrees: convert it, and rename it")
    if not listing.options.crs and (datum := _OLD_DATUM.search(heading)):
        raise InputError(
            f"{listing.title(column)} is in {datum[0]}, not WGS 84: name its system with "
            + setting("crs")
        )


def _degrees(listing: Listing, parts: list[int], axis: Axis) -> list[float]:
    column = parts[0]
    cells = listing.cells(column)
    if len(parts) > 1:
        listing.used.update(parts)
        rows = zip(*map(listing.cells, parts), strict=True)
        cells = [" ".join(map(as_text, row)) if row[0] != "" else "" for row in rows]
        titles = some([listing.title(part) for part in parts])
        listing.findings.note(f"the {_NAMES[axis]} was read from {titles} together")
    positive, negative = HEMISPHERES[axis]
    heading = {word[0] for word in words(listing.headings[column]) if is_side(word, axis)}
    is_reversed = heading == {negative[0]}
    if is_reversed:
        listing.findings.note(f"{listing.title(column)} was read as degrees {negative}")

    def parse(cell: Cell) -> float:
        value, said = parse_coordinate(cell) if isinstance(cell, str) else (cell, None)
        if said and said != axis:
            cause = f"{quoted(cell)} is a {_NAMES[said]}; if the columns are swapped, "
            raise InputError(cause + listing.options.how_to_swap)
        if is_reversed and not said:
            if value < 0:
                raise InputError(
                    f"{quoted(cell)} degrees {negative} may mean {positive} or {negative}:"
                    " take the hemisphere out of the heading"
                )
            return -value
        return value

    return listing.parse(column, parse, cells=cells)


def _from_one_column(listing: Listing, column: int) -> Positions:
    title = listing.findings.understood["position"] = listing.title(column)
    pairs = listing.parse(column, lambda cell: parse_pair(as_text(cell)))
    if listing.options.axis_order:
        lon_first = listing.options.axis_order == "lon-lat"
    elif hint := re.search("(lat|northing)|(lon|lng|easting)", listing.headings[column].lower()):
        lon_first = bool(hint[2])
    else:
        lon_first = bool(listing.options.crs) and abs(pairs[0][0].value) > 180
        if any(first.axis is None and second.axis is None for first, second in pairs):
            order, other = ("easting", "lat-lon") if lon_first else ("latitude", "lon-lat")
            listing.findings.note(
                f"{title} was read with the {order} first; if not, give "
                + setting("axis_order", other)
            )
    east, north = zip(*(east_north(*pair, lon_first) for pair in pairs), strict=True)
    cells = listing.cells(column)
    systems = {m[1] for cell in cells if (m := re.match(r"(?i)SRID=(\d+)", as_text(cell)))}
    if len(systems) > 1:
        raise InputError(f"{title} mixes coordinate systems: export it in one")
    return Positions(east, north, title, title, f"EPSG:{systems.pop()}" if systems else None)
