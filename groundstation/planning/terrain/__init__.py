"""What the ground rules out or warns of. A plan and preflight judge a flight by the same code."""

from groundstation.planning.terrain.overflight import heights_above_ground
from groundstation.planning.terrain.planning import clear_of_ground

__all__ = ["clear_of_ground", "heights_above_ground"]
