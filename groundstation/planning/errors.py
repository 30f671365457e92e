"""The ways in which a sound request still has no plan."""

from missions.errors import InputError


class NoTargetFits(InputError):
    """The budget reaches the end, but no target."""


class EndOutOfReach(InputError):
    """The budget does not even reach the end."""


class RequiredDoNotFit(InputError):
    """No route within the budget takes in every required target."""
