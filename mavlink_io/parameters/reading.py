"""Choosing the quickest safe way to read parameters on this link."""

from collections.abc import Iterable
from contextlib import suppress

from mavlink_io import ftp
from mavlink_io.errors import NoAnswer, Refused
from mavlink_io.exchange import Cancel, Wire
from mavlink_io.parameters import by_name, packed
from mavlink_io.parameters.by_name import ReadParameters
from mavlink_io.parameters.memory import SILENT_WRITERS, ParameterMemory

MESSAGE_TYPES = by_name.MESSAGE_TYPES | ftp.MESSAGE_TYPES

_USUAL_COUNT = 1300
_BYTES_IN_THE_FILE = 12
"""For each parameter, with its share of the packets."""
_BURST_BYTES_PER_S = 1920
"""ArduPilot sends a file at a third of its port's rate, which for a radio is 57,600 baud."""
_ANSWERS_PER_S = 50
"""It answers five requests by name, ten times a second."""
_MANY_NAMES = 20


def read_parameters(
    wire: Wire,
    names: Iterable[str],
    memory: ParameterMemory,
    cancel: Cancel | None = None,
) -> dict[str, float]:
    """The values of those that exist. Only a slow link relies on `memory`."""
    names = list(dict.fromkeys(names))
    known: dict[str, float | None] = {}
    asked = names
    if wire.gauge.capacity.slow:
        if memory.recall(names):
            # The answer brings the count, and comes after any news of a change or sign of a loss.
            ReadParameters(wire, (), memory.tally).run(cancel)
        if len(names) >= _MANY_NAMES:
            asked = [*SILENT_WRITERS, *names]
        known = memory.recall(asked)
    elif wire.has_ftp and _file_is_quicker(wire, len(names), memory.count or _USUAL_COUNT):
        with suppress(NoAnswer, Refused):
            known |= packed.unpack(ftp.ReadFile(wire, packed.PATH).run(cancel).data)
    if rest := [name for name in asked if name not in known]:
        epoch = memory.epoch
        # A fast link proves each reading on its own evidence, which costs it next to nothing.
        tally = memory.tally if wire.gauge.capacity.slow else None
        reading = ReadParameters(wire, rest, tally).run(cancel)
        memory.note_absent(reading.absent, epoch)
        known |= reading.values
    return {name: value for name in names if (value := known.get(name)) is not None}


def _file_is_quicker(wire: Wire, wanted: int, count: int) -> bool:
    trip_s = wire.round_trip.mean_s or 0.0
    by_name_s = wanted * max(trip_s / by_name.WINDOW, 1 / _ANSWERS_PER_S)
    rate = min(wire.gauge.capacity.down_bytes_per_s / 2, _BURST_BYTES_PER_S)
    return 2 * trip_s + count * _BYTES_IN_THE_FILE / rate < by_name_s
