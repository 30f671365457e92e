"""Picking up the record of a flight that is still in the air, after the station was restarted."""

import time
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from groundstation.folder import logs_of_plan
from groundstation.report import score_logs
from groundstation.scoring.scorecard import Scorecard
from mavlink_io import Telemetry
from missions.errors import InputError
from missions.plan import Plan

_LONGEST_ABSENCE_S = 3 * 3600.0
_CLOCK_SLACK_S = 15.0


class UnfinishedLog(NamedTuple):
    log: Path
    card: Scorecard
    last_heard_s: float
    """Unix time."""


def flight_under_way(plan: Plan, folder: Path, now: Telemetry) -> tuple[Path, Scorecard] | None:
    """The plan's last log and its score, if it ends in the air and the aircraft has run on since.

    Without it, a replan would not know what is collected, nor how much of the battery is spent.
    """
    if not now.flying or now.boot_time_s is None or not (left := left_in_the_air(plan, folder)):
        return None
    ran_s = now.boot_time_s - (left.card.state.snapshot(left.last_heard_s).boot_time_s or 0.0)
    away_s = time.time() - left.last_heard_s
    # A simulator's clock keeps its own pace.
    same_boot = ran_s >= 0 and (now.simulated or abs(ran_s - away_s) < _CLOCK_SLACK_S)
    return (left.log, left.card) if same_boot else None


def left_in_the_air(plan: Plan, folder: Path) -> UnfinishedLog | None:
    """The plan's last log, if it is recent and ends with the aircraft still flying."""
    with suppress(InputError, OSError):
        for log in logs_of_plan(folder, rehearsals=False)[-1:]:
            if time.time() - log.stat().st_mtime <= _LONGEST_ABSENCE_S:
                left = UnfinishedLog(log, *score_logs(plan, [log]))
                return left if left.card.airborne else None
    return None
