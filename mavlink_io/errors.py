"""The ways in which work with the aircraft fails. Each is an OperationError."""

from typing import Literal

from missions.errors import OperationError

Aftermath = Literal["unchanged", "cleared", "unsafe"]


class NoAnswer(OperationError):
    """The aircraft was not heard, or did not answer in time."""


class Refused(OperationError):
    """The aircraft said no, or is in no state to be asked."""


class OtherStation(Refused):
    """Another ground station is uploading."""


class PilotInControl(Refused):
    """Someone or something else chose the flight mode, and we leave it so."""


class Airborne(Refused):
    """The launch could not be stopped, and the aircraft flies on."""


class Cancelled(OperationError):
    """The caller asked to stop."""


class UploadFailed(OperationError):
    """An upload failed. The message says why, and `aftermath` what the aircraft holds now."""

    def __init__(self, message: str, aftermath: Aftermath) -> None:
        super().__init__(message)
        self.aftermath = aftermath
