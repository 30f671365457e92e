"""The state machine of one aircraft: which orders it takes now, and which calls off which."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field

from groundstation.flight.alerts import LEFT_ARMED, aircraft_alerts
from groundstation.flight.pilot import stick_alerts
from groundstation.flight.states import Order, State, in_the_air, require_state, state_of
from groundstation.replan import Cancel
from groundstation.results import Alert
from mavlink_io import Cancelled, Link, NoAnswer, Refused, Telemetry
from missions.errors import OperationError

_TASK_NAMES: dict[Order, str] = {
    "upload": "the upload",
    "launch": "the launch",
    "resume": "resuming",
    "replan": "the search for a new route",
    "reroute": "the upload of the new route",
    "compare": "reading the mission",
}
_UPLOADS: tuple[Order, ...] = ("upload", "reroute")
# Abort, hold, return and land call off any task. It refuses other orders, except those listed here.
_GIVES_WAY_TO: dict[Order, tuple[Order, ...]] = {
    "compare": tuple(_TASK_NAMES),
    "replan": ("resume", "reroute"),
    "resume": ("resume", "replan"),
}


@dataclass(eq=False)
class Task:
    """An order that takes time. Calling it says whether it should stop, so it is a `cancel`."""

    order: Order
    cancel: Cancel = None
    stop: threading.Event = field(default_factory=threading.Event)

    def __call__(self) -> bool:
        return self.stop.is_set() or bool(self.cancel and self.cancel())

    def require_not_called_off(self) -> None:
        if self.stop.is_set():
            raise Cancelled(f"{_TASK_NAMES[self.order]} was called off")


class StateMachine:
    """The guards, the cancelling and the alerts that need no plan. Any thread may call it."""

    def __init__(self, link: Link) -> None:
        self.link = link
        self._task: Task | None = None
        self._lock = threading.RLock()
        self._reboots_checked = link.telemetry().reboots
        self.route_unrecorded = False
        """The aircraft took a new route that the flight could not adopt, so it flies no plan."""
        self._interrupted = False
        """A launch has been called off or an order given, which may have left it armed."""
        self._aborts: set[object] = set()
        self._stick_kinds: set[str] = set()
        self._stick_reader: threading.Thread | None = None

    def telemetry(self) -> Telemetry:
        return self.link.telemetry()

    @property
    def state(self) -> State:
        return state_of(self.telemetry())

    @property
    def under_way(self) -> Order | None:
        task = self._task
        return task.order if task else None

    @property
    def aborting(self) -> bool:
        return bool(self._aborts)

    @property
    def mission_in_doubt(self) -> bool:
        return self.link.mission_in_doubt or self.route_unrecorded

    @property
    def upload_failed(self) -> bool:
        """The mission on the aircraft is not to be trusted, and nothing is mending it."""
        return self.mission_in_doubt and self.under_way not in _UPLOADS

    def alerts(self, now: Telemetry) -> Iterator[Alert]:
        rebooted = now.reboots > self._reboots_checked
        yield from aircraft_alerts(now, upload_failed=self.upload_failed, rebooted=rebooted)
        busy = self.aborting or self.under_way == "launch"
        # A copter that has come down in one of these modes is about to disarm by itself.
        disarming = now.lands_in_place and now.mode in ("LAND", "RTL")
        if self._interrupted and state_of(now) == "armed" and not (busy or disarming):
            yield LEFT_ARMED
        yield from self._stick_alerts(now)

    def note_checked(self) -> None:
        """The checklist is being run, which answers for any reboot so far."""
        self._reboots_checked = self.telemetry().reboots

    def require(self, order: Order, within: Cancel = None) -> None:
        """Raise the refusal that this order would get, before the operator is asked to confirm."""
        require_state(order, self.telemetry())
        task = self._task
        waits = order in _TASK_NAMES and task is not within
        if task and waits and order not in _GIVES_WAY_TO.get(task.order, ()):
            raise Refused(f"not yet: {_TASK_NAMES[task.order]} is under way")
        if order == "resume" and self.mission_in_doubt:
            raise Refused(
                "not resumed: an upload failed, so the mission on the aircraft is not to be "
                "trusted. Replan again, return or land."
            )

    @contextmanager
    def task(self, order: Order, cancel: Cancel = None) -> Iterator[Task]:
        """Guard an order, and let later ones call it off.

        A front end enters it as the key is pressed, and gives the task as the `cancel` of the work
        that it starts on a thread. No later key can then slip in between the two.
        """
        if isinstance(cancel, Task):
            # Before all else: one that has been overtaken must not call off its successor.
            cancel.require_not_called_off()
        self._confirm_state(order)
        if isinstance(cancel, Task):
            self.require(order, cancel)
            yield cancel
            return
        with self._lock:
            self.require(order)
            self.call_off()
            task = self._task = Task(order, cancel)
        try:
            yield task
        except BaseException:
            self._interrupted |= order == "launch"
            raise
        finally:
            with self._lock:
                if self._task is task:
                    self._task = None

    def call_off(self) -> None:
        """Stop the task under way. An upload still takes a moment to tidy up."""
        if task := self._task:
            task.stop.set()

    def abort(self) -> None:
        """Call off a launch, and disarm. In the air it is refused, and calls off nothing."""
        self.require("abort")
        self._aborts.add(this := object())
        try:
            self._at_once("abort", self.link.abort)
        finally:
            self._aborts.discard(this)

    def hold(self) -> None:
        self._at_once("hold", self.link.hold)

    def return_home(self) -> None:
        self._at_once("return", self.link.return_home)

    def land(self) -> None:
        self._at_once("land", self.link.land)

    def _stick_alerts(self, now: Telemetry) -> list[Alert]:
        setup = self.link.sticks
        if now.armed and not (setup or now.link_lost):
            self._read_sticks_meanwhile()
        alerts = stick_alerts(setup, now, self._stick_kinds) if in_the_air(now) else []
        self._stick_kinds = {alert.kind for alert in alerts}
        return alerts

    def _read_sticks_meanwhile(self) -> None:
        """A flight that is joined in the air has had no launch to read them for."""

        def read() -> None:
            with suppress(OperationError):  # The next look at the alerts tries again.
                self.link.read_sticks()

        with self._lock:
            if not (self._stick_reader and self._stick_reader.is_alive()):
                self._stick_reader = threading.Thread(target=read, name="sticks", daemon=True)
                self._stick_reader.start()

    def _confirm_state(self, order: Order) -> None:
        """Ask for a heartbeat if the last one would refuse the order, as it may be a second old."""
        try:
            require_state(order, self.telemetry())
        except Refused:
            with suppress(NoAnswer):
                self.link.refresh()

    def _at_once(self, order: Order, send: Callable[[], None]) -> None:
        """Even one that is refused calls off the task, as that may be a launch."""
        self._interrupted = True
        self.call_off()
        self.require(order)
        send()
