"""The two ways in which work fails. Each message names the cause and is fit to show a user."""

import math


class GroundStationError(Exception):
    """Any failure that the user can be told about in one message."""


class InputError(GroundStationError, ValueError):
    """What was asked for is wrong. The command exits with 2."""


class OperationError(GroundStationError, RuntimeError):
    """What was asked for is sound, but could not be done. The command exits with 1."""


def require_positive(name: str, value: float, unit: str = "") -> None:
    if not (math.isfinite(value) and value > 0):
        raise InputError(f"{name} must be above zero, not {value:g} {unit}".rstrip())


def require_not_negative(name: str, value: float, unit: str = "") -> None:
    if not (math.isfinite(value) and value >= 0):
        raise InputError(f"{name} must be zero or more, not {value:g} {unit}".rstrip())


def require_finite(name: str, value: float | None) -> None:
    if value is not None and not math.isfinite(value):
        raise InputError(f"{name} must be a finite number, not {value:g}")
