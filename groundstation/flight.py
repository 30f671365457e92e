"""One flight of one plan: check, upload, launch, watch and steer."""

import threading
import time
from collections.abc import Callable
from contextlib import ExitStack
from pathlib import Path
from typing import TYPE_CHECKING, Self

from groundstation import replan
from groundstation.flight_record import save_replan
from groundstation.folder import new_log_path
from groundstation.preflight import Checklist, run_preflight
from groundstation.results import FlightStatus, Report, TrackPoint
from groundstation.resume import resume_plan
from groundstation.scoring.scorecard import Scorecard
from groundstation.upload import UploadResult, mission_differences, upload_plan
from mavlink_io import Link, UploadFailed
from mavlink_io.control import HOLD_MODES
from mavlink_io.dialect import Message
from missions.errors import GroundStationError, OperationError
from missions.frame import distance_m
from missions.plan import Plan
from missions.request import Budget

if TYPE_CHECKING:
    from sitl import Simulator

UploadProgress = Callable[[str, int, int], None] | None
Cancel = Callable[[], bool] | None

_POLL_S = 0.05
_HOVER_MPS = 0.4
_HOVER_WAIT_S = 30.0
_MOST_DRIFT_M = 3.0
_HOLDING_MODES = HOLD_MODES["copter"]


class Flight:
    """Within a `with` block, the link is recorded in the plan's folder and the track is scored.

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
        self._parts = 1
        self._verified = False
        self.mission_in_doubt = False
        """An upload in flight failed, so the mission must not be resumed."""
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        self._cleanup.callback(self.link.record(self.log_path))
        self._cleanup.callback(self.link.subscribe(self._score))
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def status(self) -> FlightStatus:
        telemetry = self.link.telemetry()
        with self._lock:
            return self._scorecard.status(telemetry)

    def track(self) -> tuple[TrackPoint, ...]:
        """Thinned on a long flight, so that it stays within a few thousand points."""
        with self._lock:
            return self._scorecard.track.points()

    def report(self) -> Report:
        telemetry = self.link.telemetry()
        description = self.simulator.description if self.simulator else None
        with self._lock:
            return self._scorecard.report(telemetry, description)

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
        changed the mission, or the aircraft its state.
        """
        if self.link.telemetry().flying:
            raise OperationError("not launched: the aircraft is already armed and may be flying")
        if failed := [check for check in self.preflight().checks if check.status == "fail"]:
            causes = " ".join(f"{check.name}: {check.detail} {check.advice}" for check in failed)
            raise OperationError(f"not launched: the preflight check failed. {causes}")
        if found := mission_differences(self.link, self.plan, progress=progress, cancel=cancel):
            raise OperationError(
                f"not launched: the aircraft does not hold this plan's mission ({found[0]}). "
                "Upload it first."
            )
        self._verified = True
        self.link.launch()

    def hold(self) -> None:
        self.link.hold()

    def resume(self) -> None:
        if self.mission_in_doubt:
            raise OperationError(
                "not resumed: an upload failed, so the mission on the aircraft is not to be "
                "trusted. Replan again, return or land."
            )
        if self._verified:
            self.link.resume()
        else:
            resume_plan(self.link, self.plan, self.folder)

    def return_home(self) -> None:
        self.link.return_home()

    def land(self) -> None:
        self.link.land()

    def propose_replan(
        self,
        progress: replan.Progress = None,
        cancel: Cancel = None,
        *,
        budget: Budget | None = None,
    ) -> Plan:
        """Hold a copter, and plan a route from there with what is left. Nothing is uploaded."""
        if self.plan.request.aircraft.vehicle != "copter":
            raise OperationError("only a copter can be replanned in flight, as it must hover")
        if not self.status().airborne:
            raise OperationError("the aircraft is not in the air; plan the next battery instead")
        self.link.hold()
        status = self._hovering()
        return replan.plan_from_hover(
            self._scorecard.plan, status, budget=budget, progress=progress, cancel=cancel
        )

    def fly_replan(
        self, plan: Plan, progress: UploadProgress = None, cancel: Cancel = None
    ) -> UploadResult:
        """Upload, verify and resume. On any failure the aircraft is left holding."""
        holding = self._require_hover_at(plan)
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
            raise OperationError(
                f"the new route is not flying. {self._stay()} ({error})"
            ) from error
        self.mission_in_doubt, self._verified = False, True
        if mode != holding:
            changed = f"the mode was changed to {mode} meanwhile, and is left so."
            warned = " ".join(result.warnings)
            raise OperationError(
                f"the new route is on the aircraft, but {changed} {warned}".strip()
            )
        self.link.resume()
        return result

    def _switch_to(self, plan: Plan) -> None:
        save_replan(self.log_path, self._parts + 1, plan, time.time())
        self._parts += 1
        with self._lock:
            self._scorecard.switch_to(plan)
        self.plan = plan

    def _stay(self) -> str:
        """Keep the aircraft out of AUTO, and say what it is doing."""
        try:
            if self.mission_in_doubt and self.link.telemetry().mode == "AUTO":
                self.link.hold()
        except GroundStationError:
            return "It is in AUTO and did not obey Hold: TAKE CONTROL."
        telemetry = self.link.telemetry()
        seen = "was last seen" if telemetry.link_lost else "is"
        doing = "holding " * (telemetry.mode in _HOLDING_MODES)
        choices = "Do not switch it to AUTO:" if self.mission_in_doubt else "Resume the old route,"
        return f"The aircraft {seen} {doing}in {telemetry.mode}. {choices} replan, return or land."

    def _hovering(self) -> FlightStatus:
        deadline = time.monotonic() + _HOVER_WAIT_S
        while time.monotonic() < deadline:
            status = self.status()
            telemetry = status.telemetry
            if not telemetry.stale("position") and (telemetry.groundspeed_mps or 0) < _HOVER_MPS:
                return status
            time.sleep(_POLL_S)
        raise OperationError("the aircraft was told to hold, but was not seen to come to a hover")

    def _require_hover_at(self, plan: Plan) -> str:
        telemetry = self.link.telemetry()
        if not plan.request.mission.airborne:
            raise OperationError("that plan starts on the ground, so it cannot be flown from here")
        if telemetry.position is None or telemetry.stale("position"):
            raise OperationError("nothing was uploaded: the aircraft's position is not current")
        if telemetry.mode not in _HOLDING_MODES or not telemetry.flying:
            raise OperationError(
                f"nothing was uploaded: the aircraft is in {telemetry.mode}, and no longer holding"
            )
        drift_m = distance_m(telemetry.position, plan.request.start)
        if drift_m > _MOST_DRIFT_M:
            raise OperationError(
                f"nothing was uploaded: the aircraft is now {drift_m:.0f} m from where the new "
                "route starts. Replan again."
            )
        return telemetry.mode

    def _score(self, message: Message, time_s: float) -> None:
        with self._lock:
            self._scorecard.update(message, time_s)
