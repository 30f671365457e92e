"""Arming, starting, aborting, holding, resuming, returning and landing."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from mavlink_io import takeoff
from mavlink_io.commands import ChangeMode, RequestMessage, SendCommand
from mavlink_io.dialect import Message, mavlink
from mavlink_io.errors import NoAnswer, PilotInControl, Refused
from mavlink_io.exchange import Cancel, Wire
from mavlink_io.heartbeat import ModeState, mode_number
from mavlink_io.sticks import StickSetup
from mavlink_io.telemetry import Telemetry
from mavlink_io.vehicles import FIRMWARES, VehicleFirmware
from missions.errors import InputError, OperationError
from missions.items import Command, MissionItem

_MOST_SPEED_ROUNDS = 4


@dataclass
class KnownState:
    """What a link knows of the aircraft from its own commands and transfers."""

    mode: str | None = None
    """Where our last command left the aircraft. Any other mode is someone else's choice."""
    mission: tuple[MissionItem, ...] = ()
    """As last verified or read, at `mission_time_s` on the link's clock."""
    mission_time_s: float = 0.0
    unverified: tuple[MissionItem, ...] = ()
    """What an upload is writing, or left half written. Until that is settled, nothing starts it."""
    wiped: bool = False
    """A failed upload was cleared away, and no mission has taken its place."""
    sticks: StickSetup | None = None
    cut_from: str | None = None
    """The mode in which an abort cut a plane's throttle, until it has seen how that ended."""
    hold_clearance_m: Callable[[Telemetry], float | None] | None = None
    """How far above the ground a hold would be, from a station that knows the ground."""

    def verified_mission(self, now: Telemetry, now_s: float) -> tuple[MissionItem, ...]:
        """The mission, unless it is in doubt or the aircraft has since reported another length."""
        reported_since = now_s - now.ages_s.get("mission", now_s) > self.mission_time_s
        outdated = reported_since and now.mission_total not in (None, len(self.mission) - 1)
        return () if self.unverified or outdated else self.mission


@dataclass(frozen=True)
class Control:
    """The commands that change what the aircraft does, each with its guards."""

    wire: Wire
    telemetry: Callable[[], Telemetry]
    read_mission: Callable[[], Sequence[MissionItem]]
    known: KnownState
    cancel: Cancel | None = None
    read_sticks: Callable[[], StickSetup] = StickSetup

    def set_mode(self, name: str) -> None:
        now = self._aircraft()
        name = name.upper()
        params = (mavlink.MAV_MODE_FLAG_CUSTOM_MODE_ENABLED, mode_number(now.vehicle, name))
        self._change(now, f"switch to {name}", mavlink.MAV_CMD_DO_SET_MODE, params, mode=name)

    def set_current(self, seq: int) -> None:
        if not 0 <= seq <= 0xFFFF:
            raise InputError(f"there is no mission item {seq}")
        self._command(f"go to item {seq}", mavlink.MAV_CMD_DO_SET_MISSION_CURRENT, seq)

    def arm(self) -> None:
        """Arm, in a mode that stays on the ground. Never forced, so every arming check applies."""
        first = self._aircraft()
        if first.armed:
            self.known.mode = first.mode
            return
        self.known.cut_from = None
        if mode := self._firmware().arming_mode(first.mode):
            self.set_mode(mode)
        else:
            self.known.mode = first.mode
        ready = self._still_ours("arm")
        try:
            self._change(ready, "arm", mavlink.MAV_CMD_COMPONENT_ARM_DISARM, (1,), armed=True)
        except Refused:
            if not self._firmware().PILOT_CAN_ARM:
                with suppress(OperationError):
                    if not self._still_ours("switch back").armed:
                        self.set_mode(first.mode)
            raise

    def start_mission(self) -> None:
        """Send MISSION_START, as AUTO alone leaves a copter waiting for its throttle stick."""
        self._request(mavlink.MAVLINK_MSG_ID_HEARTBEAT)
        now = self._still_ours("start the mission")
        if not now.armed:
            raise Refused("the aircraft is not armed, so the mission was not started")
        self._change(now, "start the mission", mavlink.MAV_CMD_MISSION_START, (), mode="AUTO")

    def launch(self) -> None:
        """Fly the mission from its first item, starting on the ground."""
        self._request(mavlink.MAVLINK_MSG_ID_HEARTBEAT)
        if self._aircraft().flying:
            raise Refused("the aircraft is already flying")
        self._require_whole_mission()
        try:
            self.set_current(1)
        except Refused as error:
            raise Refused(error.message + ". Does it hold a mission?") from error
        try:
            self.arm()
            self.start_mission()
        except OperationError as error:
            if self.telemetry().armed:
                raise type(error)(error.message + ". The aircraft is still ARMED") from error
            raise

    def abort(self) -> None:
        self._aircraft()
        takeoff.abort(self)

    def hold(self) -> None:
        if not self._clear_to("hold"):
            return
        now = self.telemetry()
        takeoff.require_room_to_circle(self, now)
        first, *fallback = self._firmware().HOLD_MODES
        try:
            self.set_mode(first)
        except Refused as error:
            unchanged = self._mode_state(self.telemetry()) == self._mode_state(now)
            if isinstance(error, PilotInControl) or not fallback or not unchanged:
                raise
            self.set_mode(fallback[0])

    def resume(self) -> None:
        """Go on from the current item, at the mission's speed."""
        now = self._resumable()
        if now.mode == "AUTO":
            return
        self._require_whole_mission()
        mission = self.known.verified_mission(now, self.wire.clock()) or self.read_mission()
        if len(mission) < 2:
            raise Refused("the aircraft holds no mission to resume")
        seq = self._current_item()
        now = self._resumable()  # Reading took time.
        self._change(now, "resume", mavlink.MAV_CMD_MISSION_START, (), mode="AUTO")
        try:
            self._restore_leg(mission, seq)
        except (NoAnswer, Refused) as error:
            raise type(error)(
                "the mission has resumed, but perhaps not at its speed or its place: "
                + error.message
            ) from error

    def return_home(self) -> None:
        if self._clear_to("return"):
            self.set_mode("RTL")

    def land(self) -> None:
        """Land where it is if it can, and otherwise by its mission's landing sequence."""
        if not self._clear_to("land"):
            return
        now = self.telemetry()
        if mode := self._firmware().LAND_MODE:
            self.set_mode(mode)
            return
        self._require_whole_mission()
        try:
            self._change(now, "land", mavlink.MAV_CMD_DO_LAND_START, (), mode="AUTO")
        except Refused as error:
            if isinstance(error, PilotInControl):
                raise
            raise Refused(
                error.message + f". A {now.vehicle} lands itself only by a landing sequence in its "
                "mission. Use return, and land it by hand"
            ) from error

    def _restore_leg(self, mission: Sequence[MissionItem], seq: int) -> None:
        """Leaving AUTO forgets the speeds that the mission set, and ArduPilot sets none again.

        The aircraft flies on meanwhile, so a speed may arrive after its leg is over, and undo the
        next one's. The item is therefore read after each.
        """
        sent: dict[float, MissionItem] = {}
        for _ in range(_MOST_SPEED_ROUNDS):
            # The first parameter tells the speed along from those of climb and descent.
            wanted = {i.params[0]: i for i in mission[:seq] if i.command == Command.CHANGE_SPEED}
            changes = [item for kind, item in wanted.items() if sent.get(kind) != item]
            if sent and not changes:
                return
            for item in changes:
                self._command("take the mission's speed", item.command, *item.params)
            sent, reached = wanted, self._current_item()
            if reached < seq:  # MIS_RESTART sends it back to the start, and to the first speed.
                self.set_current(seq)
                sent = {}
            elif not changes:
                return
            seq = max(seq, reached)

    def _clear_to(self, purpose: str) -> bool:
        """Whether to go on with an order that would turn a plane. In its roll, it is aborted."""
        self._armed(purpose)
        return takeoff.clear_to_turn(self)

    def _resumable(self) -> Telemetry:
        self._request(mavlink.MAVLINK_MSG_ID_HEARTBEAT)  # The one that told of a pilot may be lost.
        now = self._armed("resume")
        if not now.flying and now.mode != "AUTO":
            raise Refused("the aircraft is on the ground, so resuming would launch it")
        held_by_us = now.mode == self.known.mode and now.holding
        if now.failsafe and not held_by_us:
            raise PilotInControl(
                f"a failsafe is active, so the aircraft was left in {now.mode}. "
                "To overrule it, hold and then resume over one connection"
            )
        if not now.holding and now.mode not in ("AUTO", self.known.mode):
            raise PilotInControl(
                f"the pilot or the autopilot chose {now.mode}, so the mission was not resumed. "
                "To take the aircraft back, hold first"
            )
        return now

    def _require_whole_mission(self) -> None:
        if self.known.unverified:
            raise Refused(
                "the mission may be half written, as an upload is under way or has failed, "
                "so it was not started"
            )

    def _current_item(self) -> int:
        return int(self._request(mavlink.MAVLINK_MSG_ID_MISSION_CURRENT).seq)

    def _request(self, message_id: int) -> Message:
        return RequestMessage(self.wire, message_id).run(self.cancel).message

    def _aircraft(self) -> Telemetry:
        now = self.telemetry()
        if now.vehicle not in FIRMWARES:
            raise Refused(f"this is a {now.vehicle}, not an ArduPilot {' or '.join(FIRMWARES)}")
        return now

    def _firmware(self) -> VehicleFirmware:
        return FIRMWARES[self._aircraft().vehicle]

    def _armed(self, purpose: str) -> Telemetry:
        now = self._aircraft()
        if not now.armed:
            raise Refused(f"the aircraft is not armed, so it cannot {purpose}")
        return now

    def _still_ours(self, purpose: str) -> Telemetry:
        now = self._aircraft()
        if self.known.mode not in (None, now.mode):
            raise PilotInControl(
                f"the pilot or a failsafe chose {now.mode}, so the aircraft was not told to "
                f"{purpose}"
            )
        return now

    @staticmethod
    def _mode_state(now: Telemetry) -> ModeState:
        return ModeState(now.mode, now.armed)

    def _command(self, purpose: str, command: int, *params: float) -> None:
        SendCommand(self.wire, purpose, command, params).run(self.cancel)

    def _change(
        self,
        now: Telemetry,
        purpose: str,
        command: int,
        params: Sequence[float],
        *,
        mode: str | None = None,
        armed: bool = False,
    ) -> None:
        if mode == "AUTO":
            self._require_whole_mission()
        before, after = self._mode_state(now), ModeState(mode or now.mode, armed or now.armed)
        # When we cannot hear the aircraft there will be no retry, but it may still hear us.
        copies = 3 if now.link_lost else 1
        ChangeMode(self.wire, purpose, command, params, before, after, copies).run(self.cancel)
        self.known.mode = after.mode
