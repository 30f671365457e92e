"""One flight of one plan: check, upload, launch, watch and steer."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Self

from groundstation import replan
from groundstation.flight import hover
from groundstation.flight.alerts import PlanAlerts, most_urgent_first
from groundstation.flight.deviation import DeviationMonitor
from groundstation.flight.ground import GroundMonitor, hold_clearance_m
from groundstation.flight.machine import StateMachine, Task
from groundstation.flight.pilot import launch_advice
from groundstation.flight.rejoin import flight_under_way
from groundstation.flight.resume import require_clear_ground, require_clear_way, route_aboard
from groundstation.flight.states import Order, in_the_air
from groundstation.flight.upload import UploadResult, mission_differences, upload_plan
from groundstation.flight.way_home import WayHome
from groundstation.flight_record import save_replan
from groundstation.folder import new_log_path
from groundstation.preflight import Checklist, run_preflight
from groundstation.replan import Cancel
from groundstation.results import FlightStatus, Report, TrackPoint
from groundstation.scoring.final import final_report
from groundstation.scoring.scorecard import Scorecard
from mavlink_io import Cancelled, Link, NoAnswer, Refused, dialect, differences
from mavlink_io.transfer.base import Progress
from missions.errors import GroundStationError, Message, OperationError
from missions.plan import Plan
from missions.request import Budget

if TYPE_CHECKING:
    from sitl import Simulator

UploadProgress = Progress | None

_ITEM_S = 3.0


class Flight:
    """One plan on one aircraft. In a `with` block, the link is recorded and the track is scored.

    If the aircraft is in the air and its flight already has a log in the plan's folder, that log
    is continued. Any thread may call the methods. No order is sent to the aircraft unless one of
    them is called, and it is for the caller to get the operator's consent first.
    """

    def __init__(
        self,
        plan: Plan,
        folder: Path | str,
        link: Link | StateMachine,
        *,
        simulator: "Simulator | None" = None,
    ) -> None:
        self.first_plan = plan
        self.plan = plan
        """The plan being flown now, which `fly_replan` replaces."""
        self.folder = Path(folder)
        self.machine = link if isinstance(link, StateMachine) else StateMachine(link)
        self.link = self.machine.link
        self.log_path = new_log_path(folder, rehearsal=simulator is not None)
        self.simulator = simulator
        self.checklist: Checklist | None = None
        """The last preflight check."""
        self.joined = True
        """This station has neither uploaded nor launched, so its plan may be the wrong one."""
        self._scorecard, self._alerts = Scorecard(plan), PlanAlerts(plan)
        self._deviation, self._ground = DeviationMonitor(plan), GroundMonitor()
        self._way_home = WayHome(plan)
        self._lock = threading.Lock()
        self._launched = False
        self._proposal_lapses_s = math.inf
        self._cleanup = ExitStack()

    def __enter__(self) -> Self:
        if earlier := flight_under_way(self.plan, self.folder, self.link.telemetry()):
            self.log_path, self._scorecard = earlier
            self.plan = self._scorecard.route.plan
        if terrain := self._scorecard.terrain:
            self.link.know_ground(partial(hold_clearance_m, terrain, self.plan))
            self._cleanup.callback(self.link.know_ground, None)
        self._cleanup.callback(self.link.record(self.log_path))
        self._cleanup.callback(self.link.subscribe(self._score))
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    @property
    def mission_in_doubt(self) -> bool:
        """An upload failed or is under way, so the mission must not be resumed."""
        return self.machine.mission_in_doubt

    @property
    def uploaded(self) -> bool:
        """This flight put its plan on the aircraft, or launched it, and knows of no change."""
        held, vehicle = self.link.verified_mission, self.plan.request.aircraft.vehicle
        return not (self.joined or differences(self.plan.items, held, vehicle))

    @property
    def can_replan(self) -> bool:
        return self.plan.request.aircraft.kind.hovers

    def status(self) -> FlightStatus:
        telemetry = self.link.telemetry()
        with self._lock:
            status = self._scorecard.status(telemetry)
            deviations = [*self._ground.alerts, *self._deviation.alerts]
        if telemetry.stale("position"):
            deviations = []
        deviations += self._way_home.alerts(telemetry)
        alerts = (*self.machine.alerts(telemetry), *self._alerts.now(status), *deviations)
        never_lifted = self._launched and not (telemetry.armed or status.airborne)
        ended = status.ended or never_lifted
        return replace(status, active_alerts=most_urgent_first(alerts), ended=ended)

    def track(self) -> tuple[TrackPoint, ...]:
        """Thinned on a long flight, so that it stays within a few thousand points."""
        with self._lock:
            return self._scorecard.track.points()

    def report(self) -> Report:
        telemetry = self.link.telemetry()
        description = self.simulator.description if self.simulator else None
        with self._lock:
            return final_report(self._scorecard, telemetry, description)

    def require(self, order: Order) -> None:
        """Raise the refusal that this order would get, before the operator is asked to confirm."""
        self.machine.require(order)
        self._require_of_plan(order)

    def preflight(
        self, *, wait_s: float = 0.0, fence: bool = False, cancel: Cancel = None
    ) -> Checklist:
        self.machine.note_checked()
        checks = run_preflight(self.link, self.plan, wait_s=wait_s, fence=fence, cancel=cancel)
        self.checklist = checks
        self._way_home.rules = checks.return_rules or self._way_home.rules
        return checks

    def upload(
        self,
        *,
        allow_armed: bool = False,
        fence: bool = False,
        progress: UploadProgress = None,
        cancel: Cancel = None,
    ) -> UploadResult:
        """Back up, replace and verify the mission. `allow_armed` also allows it in the air."""
        with self.machine.task("upload", cancel) as task:
            if not allow_armed:
                self._require_of_plan("upload")
            result = upload_plan(
                self.link,
                self.plan,
                self.folder,
                allow_armed=allow_armed,
                fence=fence,
                progress=progress,
                cancel=task,
            )
            self.joined = self.machine.route_unrecorded = False
            return result

    def launch_advice(self, cancel: Cancel = None) -> tuple[str, ...]:
        """What the pilot must do with the sticks. Show it before every launch."""
        return launch_advice(self.link.read_sticks(cancel), self.link.telemetry())

    def check_launch(self, progress: UploadProgress = None, cancel: Cancel = None) -> Checklist:
        """Raise whatever would stop a launch, so that the operator is asked only if it can go."""
        with self._launch_task(cancel) as task:
            checklist = self._require_checks(task)
            if not self.uploaded:
                self._require_mission(task, progress)
            task.require_not_called_off()
            return checklist

    def launch(self, progress: UploadProgress = None, cancel: Cancel = None) -> None:
        """Arm and start, provided that the checks pass and the aircraft holds this very mission.

        Both are looked at afresh: while the operator was deciding, another station may have
        changed the mission, or the aircraft its state. Abort calls it off, as do hold, return
        and land.
        """
        with self._launch_task(cancel) as task:
            if not self.link.sticks:
                self.link.read_sticks(task)  # An abort has no time to.
            self._require_checks(task)
            self._require_mission(task, progress)
            self._rehearse_throttle(0.0)
            self.link.launch(task)
            self._launched = True
            self._rehearse_throttle(0.5)

    def abort(self) -> None:
        self.machine.abort()

    def hold(self) -> None:
        self.machine.hold()

    def resume(self, cancel: Cancel = None) -> None:
        with self.machine.task("resume", cancel) as task:
            route = self.plan
            if not self.uploaded:
                route = route_aboard(self.link, route, self.folder, task)
            require_clear_way(self.link.telemetry(), route)
            self.link.resume(task)

    def return_home(self) -> None:
        self.machine.return_home()

    def land(self) -> None:
        self.machine.land()

    def propose_replan(
        self,
        progress: replan.Progress = None,
        cancel: Cancel = None,
        *,
        budget: Budget | None = None,
        notify: replan.Notify = None,
    ) -> Plan:
        """Hold a copter, and plan a route from there with what is left. Nothing is uploaded."""
        self._require_of_plan("replan")
        with self.machine.task("replan", cancel) as task:
            hover.come_to_hover(self.link, task)
            if budget is None and not self._learn_what_is_used(task):
                raise OperationError(
                    "no new route: this flight's start was not seen and its mission is not this "
                    "plan's, so what is left of the budget is unknown. Resume, return or land."
                )
            first, status = self.first_plan, self.status()
            plan = replan.plan_from_hover(
                first, status, budget=budget, progress=progress, cancel=task, notify=notify
            )
            task.require_not_called_off()
        self._proposal_lapses_s = status.used_s + replan.longest_hover_s(first, plan)
        return plan

    def fly_replan(
        self, plan: Plan, progress: UploadProgress = None, cancel: Cancel = None
    ) -> UploadResult:
        """Upload, verify and resume. On any failure the aircraft is left holding."""
        with self.machine.task("reroute", cancel) as task:
            status = self.status()
            hover.require_hover_at_start(status.telemetry, plan)
            require_clear_ground(status.telemetry, plan, 1, "nothing was uploaded")
            if status.used_s > self._proposal_lapses_s:
                raise OperationError(
                    "nothing was uploaded: the aircraft has hovered so long that the new route no "
                    "longer fits. Replan again."
                )
            holding, result = status.telemetry.mode, None
            try:
                result = upload_plan(
                    self.link, plan, self.folder, allow_armed=True, progress=progress, cancel=task
                )
                mode = self.link.refresh().mode
                if result.warnings and mode == holding:
                    self.link.set_current(1)  # The upload's own attempt may be what it warns of.
                self._switch_to(plan)
            except GroundStationError as error:
                self.machine.route_unrecorded |= result is not None
                doing = hover.stay(self.link, mission_in_doubt=self.mission_in_doubt)
                raise OperationError(
                    f"the new route is not flying. {doing} (" + error.message + ")"
                ) from error
            aboard = "the new route is on the aircraft"
            if mode != holding:
                changed = f"the mode was changed to {mode} meanwhile, and is left so."
                raise OperationError(" ".join([f"{aboard}, but {changed}", *result.warnings]))
            if task():
                raise OperationError(f"{aboard}, which is still in {mode}")
            self.link.resume(task)
            return result

    def _learn_what_is_used(self, task: Task) -> bool:
        """Whether it is known. On a flight that was only just joined, the item is yet to come."""
        with suppress(NoAnswer):
            self.link.wait_for(lambda _: self._scorecard.flight.use_is_known, _ITEM_S, cancel=task)
        return self._scorecard.flight.use_is_known

    def _require_of_plan(self, order: Order) -> None:
        aloft = in_the_air(self.link.telemetry())
        if order == "replan" and not self.can_replan:
            raise Refused("only a copter can be replanned in flight, as it must hover")
        # With no track, the new route would count on a full battery.
        if order == "replan" and aloft and not self._scorecard.airborne:
            raise Refused("no new route: this flight has not yet seen the aircraft in the air")
        if order == "upload" and self.plan is not self.first_plan:
            raise Refused(
                "this flight has been given a new route in the air, which the first plan cannot "
                "replace. Make another route from here, or land first"
            )
        # Any mission but the one that we sent would count on a full battery.
        if order == "upload" and self.joined and aloft:
            raise Refused(
                "the aircraft is in the air, and this plan starts on the ground with a full "
                "battery. Make a new route from here, or land first"
            )

    @contextmanager
    def _launch_task(self, cancel: Cancel) -> Iterator[Task]:
        with self.machine.task("launch", cancel) as task:
            try:
                yield task
            except OperationError as error:
                if not task():
                    raise
                # The order to arm may have been on its way. An abort sees to that itself.
                try:
                    armed = self.link.refresh().armed and not self.machine.aborting
                except NoAnswer:
                    raise NoAnswer(
                        "the launch was called off, but the aircraft is silent, and may be ARMED"
                    ) from error
                if armed:
                    raise OperationError(
                        "the launch was called off, but the aircraft is ARMED. Abort disarms it"
                    ) from error
                raise Cancelled("the launch was called off") from error

    def _rehearse_throttle(self, position: float) -> None:
        """A rehearsal's pilot follows our advice: a copter's stick is down to arm, then centred."""
        if self.simulator and self.plan.request.aircraft.kind.hovers:
            self.simulator.set_stick("throttle", position)

    def _require_checks(self, task: Task) -> Checklist:
        checklist = self.preflight(cancel=task)
        if failed := [check for check in checklist.checks if check.status == "fail"]:
            causes = [f" {check.name}: " + check.detail + " " + check.advice for check in failed]
            raise OperationError(Message("not launched: the preflight check failed.", *causes))
        return checklist

    def _require_mission(self, task: Task, progress: UploadProgress) -> None:
        if found := mission_differences(self.link, self.plan, progress=progress, cancel=task):
            raise OperationError(
                f"not launched: the aircraft does not hold this plan's mission ({found[0]}). "
                "It has not been uploaded, or has been replaced."
            )
        self.joined = False

    def _switch_to(self, plan: Plan) -> None:
        now_s = time.time()
        save_replan(self.log_path, plan, now_s)
        with self._lock:
            self._scorecard.take(plan, now_s)
        self.plan, self.joined, self.machine.route_unrecorded = plan, False, False

    def _score(self, message: dialect.Message, time_s: float) -> None:
        with self._lock:
            self._scorecard.take(message, time_s)
            if message.get_type() == "GLOBAL_POSITION_INT":
                route = self._scorecard.route
                if route.plan is not self._deviation.plan:
                    self._deviation = DeviationMonitor(route.plan)
                now = self._scorecard.state.snapshot(time_s)
                self._deviation.take(now, route)
                if terrain := self._scorecard.terrain:
                    self._ground.take(now, terrain, route)
