"""From a request to a plan: the search, the mission, and the checks on both."""

from groundstation.planning.errors import NoTargetFits
from groundstation.planning.planner import Draft, make_plan

__all__ = ["Draft", "NoTargetFits", "make_plan"]
