"""What the columns beside the coordinates mean: names, rewards, flags and measures."""

from collections.abc import Sequence

from missions.errors import InputError, setting
from missions.readers import measures
from missions.readers.findings import counted, quoted, some
from missions.readers.headings import columns_for, roles, words
from missions.readers.listing import Listing
from missions.readers.numbers import Cell, as_text, parse_number
from missions.target import Target

_YES = "yes y true t 1 1.0 x ✓ ✔ on ja oui si sí sim ano tak wahr vrai verdadero да"
_NO = "no n false f 0 0.0 - off nein nee non não ne nie falsch faux falso нет optional"
_FLAGS = {"": False} | dict.fromkeys(_NO.split(), False) | dict.fromkeys(_YES.split(), True)


def targets_at(
    listing: Listing, lats: Sequence[float], lons: Sequence[float]
) -> tuple[Target, ...]:
    """The listing's entries as targets. How each column was found and read is recorded."""
    names = _names(listing)
    required, excluded = _flags(listing, "required"), _flags(listing, "excluded")
    heights_m, speeds_mps = measures.heights_m(listing), measures.speeds_mps(listing)
    radii_m, elevations_m = measures.radii_m(listing), measures.elevations_m(listing)
    rewards = _rewards(listing)
    _report_unused(listing)
    columns = rewards, required, radii_m, excluded, heights_m, elevations_m, speeds_mps
    return tuple(map(Target, names, lats, lons, *columns))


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
    column = listing.choose("reward", exact or columns)
    if column is None:
        reward = 1.0 if default is None else default
        choice = "; name one with " + setting("reward_column") if _unused(listing) else ""
        findings.note(f"there is no reward column, so every target is worth {reward:g}" + choice)
        return [reward] * len(listing.labels)
    mark = listing.decimal_mark_of(column, listing.cells(column))

    def parse(cell: Cell) -> float:
        if cell != "":
            return measures.not_negative(parse_number(cell, mark), "reward")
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


def _flags(listing: Listing, role: str) -> list[bool]:
    column = listing.choose(role, listing.candidates(role))
    if column is None:
        return [False] * len(listing.labels)

    def parse(cell: Cell) -> bool:
        text = as_text(cell).casefold()
        if text not in _FLAGS and text != role:
            raise InputError(f"{quoted(cell)} is neither yes nor no")
        return _FLAGS.get(text, True)

    advice = "; to ignore it, give " + setting("required_column", "none")
    return listing.parse(column, parse, advice if role == "required" else "")


def _report_unused(listing: Listing) -> None:
    unused = _unused(listing)
    heights = [column for column in columns_for("altitude", listing.headings) if column in unused]
    if heights and "height" not in listing.findings.understood:
        listing.findings.note(
            f"the altitude in {listing.title(heights[0])} is not used: if it is the height to fly"
            " at above the ground, name it with " + setting("height_column")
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


def _name(cell: Cell) -> str:
    return as_text(cell).replace("\xa0", " ").rstrip("\0")
