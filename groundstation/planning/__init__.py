"""From settings to a request, and on to a plan: the search, the mission, and the checks on both."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from groundstation.planning.errors import NoTargetFits
from groundstation.planning.watch import Draft

if TYPE_CHECKING:
    from groundstation.planning.planner import make_plan

__all__ = ["MOST_SORTIES", "Draft", "NoTargetFits", "make_plan"]

MOST_SORTIES = 99


def __getattr__(name: str) -> Any:
    """The planner is imported on first use, so that the command starts without numpy."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module("groundstation.planning.planner"), name)
