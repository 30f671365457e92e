"""One flight of one plan: check, upload, launch, watch and steer."""

import math
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from groundstation import hover, replan
from groundstation.flight_record import save_replan
from groundstation.folder import new_log_path
from groundstation.preflight import Checklist, run_preflight
from groundstation.rejoin import flight_under_way
from groundstation.results import FlightStatus, Report, TrackPoint
from groundstation.resume import resume_plan, resume_verified
from groundstation.scoring.final import final_report
from groundstation.scoring.scorecard import Scorecard
from groundstation.upload import UploadResult, mission_differences, upload_plan
from mavlink_io import Link, UploadFailed
from mavlink_io.dialect import Message
from missions.errors import GroundStationError, OperationError
from missions.plan import Plan
from missions.request import Budget

if TYPE_CHECKING:
    from sitl import Simulator

UploadProgress = Callable[[str, int, int], None] | None
Cancel = Callable[[], bool] | None


class Flight:
    """Within a `with` block, the link is recorded in the plan's folder and the track is scored.
    If the aircraft is in the air and its flight already has a log there, that log is continued.

    Any thread may call the methods. Nothing is sent to the aircraft unless one of them is called,
    and it is for the caller to get the operator's consent first.
    """

    def __init__(
        self, plan: Plan, folder: Path | str, link: Link, *, simulator: "Simulator | None" = None
    ) -> None:
        self.plan = plan
        """The plan being flown now, which `fly_replan` replaces."""
        self.folder = Path(folder)
        self.link = link
        self.log_path = new_log_path(folder, rehearsal=simulator is not None)
        self.simulator = simulator
        self._scorecard = Scorecard(plan)
        self._lock = threading.Lock()
        self._launched = False
        self._latest_order = object()
        self._proposal_lapses_s = math.inf
        self._verified = False
        self.mission_in_doubt = False
        """An upload in flight failed, so the mission must not be resumed."""
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        if earlier := flight_under_way(self.plan, self.folder, self.link.telemetry()):
            self.log_path, self._scorecard = earlier
            self.plan = self._scorecard.route.plan
        self._cleanup.callback(self.link.record(self.log_path))
        self._cleanup.callback(self.link.subscribe(self._score))
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def status(self) -> FlightStatus:
        telemetry = self.link.telemetry()
        with self._lock:
            status = self._scorecard.status(telemetry)
        never_lifted = self._launched and not (telemetry.armed or status.airborne)
        return replace(status, ended=True) if never_lifted else status

    def track(self) -> tuple[TrackPoint, ...]:
        """Thinned on a long flight, so that it stays within a few thousand points."""
        with self._lock:
            return self._scorecard.track.points()

    def report(self) -> Report:
        telemetry = self.link.telemetry()
        description = self.simulator.description if self.simulator else None
        with self._lock:
            return final_report(self._scorecard, telemetry, description)

    def preflight(self, *, wait_s: float = 0.0, fence: bool = False) -> Checklist:
        return run_preflight(self.link, self.plan, wait_s=wait_s, fence=fence)

    def upload(
        self,
        *,
        allow_armed: bool = False,
        fence: bool = False,
        progress: UploadProgress = None,
        cancel: Cancel = None,
    ) -> UploadResult:
        self._verified = False
        result = upload_plan(
            self.link,
            self.plan,
            self.folder,
            allow_armed=allow_armed,
            fence=fence,
            progress=progress,
            cancel=cancel,
        )
        self.mission_in_doubt, self._verified = False, True
        return result

    def launch(self, progress: UploadProgress = None, cancel: Cancel = None) -> None:
        """Arm and start, provided that the checks pass and the aircraft holds this very mission.

        Both are looked at afresh: while the operator was deciding, another station may have
        changed the mission, or the aircraft its state. Hold, return or land calls it off.
        """
        cancel = self._give_order(cancel)
        if self.link.telemetry().flying:
            raise OperationError("not launched: the aircraft is already armed and may be flying")
        checks = run_preflight(self.link, self.plan, cancel=cancel).checks
        if failed := [check for check in checks if check.status == "fail"]:
            causes = " ".join(f"{check.name}: {check.detail} {check.advice}" for check in failed)
            raise OperationError(f"not launched: the preflight check failed. {causes}")
        if found := mission_differences(self.link, self.plan, progress=progress, cancel=cancel):
            raise OperationError(
                f"not launched: the aircraft does not hold this plan's mission ({found[0]}). "
                "Upload it first."
            )
        self._verified = True
        self.link.launch(cancel)
        self._launched = True

    def hold(self) -> None:
        self._give_order()
        self.link.hold()

    def resume(self) -> None:
        if self.mission_in_doubt:
            raise OperationError(
                "not resumed: an upload failed, so the mission on the aircraft is not to be "
                "trusted. Replan again, return or land."
            )
        overruled = self._give_order()
        if self._verified:
            resume_verified(self.link, self.plan, overruled)
        else:
            resume_plan(self.link, self.plan, self.folder, overruled)

    def return_home(self) -> None:
        self._give_order()
        self.link.return_home()

    def land(self) -> None:
        self._give_order()
        self.link.land()

    def propose_replan(
        self,
        progress: replan.Progress = None,
        cancel: Cancel = None,
        *,
        budget: Budget | None = None,
        notify: replan.Notify = None,
    ) -> Plan:
        """Hold a copter, and plan a route from there with what is left. Nothing is uploaded."""
        first = self._scorecard.plan
        if first.request.aircraft.vehicle != "copter":
            raise OperationError("only a copter can be replanned in flight, as it must hover")
        if not self.status().airborne:
            raise OperationError("the aircraft is not in the air; plan the next battery instead")
        self._give_order()
        hover.come_to_hover(self.link, cancel)
        if budget is None and not self._scorecard.flight.use_is_known:
            raise OperationError(
                "no new route: this flight's start was not seen and its mission is not this "
                "plan's, so what is left of the budget is unknown. Resume, return or land."
            )
        status = self.status()
        plan = replan.plan_from_hover(
            first, status, budget=budget, progress=progress, cancel=cancel, notify=notify
        )
        self._proposal_lapses_s = status.used_s + replan.longest_hover_s(first, plan)
        return plan

    def fly_replan(
        self, plan: Plan, progress: UploadProgress = None, cancel: Cancel = None
    ) -> UploadResult:
        """Upload, verify and resume. On any failure the aircraft is left holding."""
        status = self.status()
        hover.require_hover_at_start(status.telemetry, plan)
        if status.used_s > self._proposal_lapses_s:
            raise OperationError(
                "nothing was uploaded: the aircraft has hovered so long that the new route no "
                "longer fits. Replan again."
            )
        holding, overruled = status.telemetry.mode, self._give_order(cancel)
        was_in_doubt, self.mission_in_doubt = self.mission_in_doubt, True
        try:
            result = upload_plan(
                self.link, plan, self.folder, allow_armed=True, progress=progress, cancel=cancel
            )
            mode = self.link.refresh().mode
            if result.warnings and mode == holding:
                self.link.set_current(1)  # The upload's own attempt may be what it warns of.
            self._switch_to(plan)
        except GroundStationError as error:
            if isinstance(error, UploadFailed) and error.aftermath == "unchanged":
                self.mission_in_doubt = was_in_doubt
            doing = hover.stay(self.link, mission_in_doubt=self.mission_in_doubt)
            raise OperationError(f"the new route is not flying. {doing} ({error})") from error
        self.mission_in_doubt, self._verified = False, True
        if mode != holding:
            changed = f"the mode was changed to {mode} meanwhile, and is left so."
            warned = " ".join(result.warnings)
            raise OperationError(
                f"the new route is on the aircraft, but {changed} {warned}".strip()
            )
        if overruled():
            raise OperationError(f"the new route is on the aircraft, which is still in {mode}")
        self.link.resume(overruled)
        return result

    def _give_order(self, cancel: Cancel = None) -> Callable[[], bool]:
        """A test of whether it has been called off, so that a slow order yields to a later one."""
        order = self._latest_order = object()
        return lambda: self._latest_order is not order or bool(cancel and cancel())

    def _switch_to(self, plan: Plan) -> None:
        now_s = time.time()
        save_replan(self.log_path, plan, now_s)
        with self._lock:
            self._scorecard.take(plan, now_s)
        self.plan = plan

    def _score(self, message: Message, time_s: float) -> None:
        with self._lock:
            self._scorecard.take(message, time_s)
