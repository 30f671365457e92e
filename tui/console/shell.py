"""What the commands need from the application: dialogs, jobs, views and the status line."""

import math
import time
from collections.abc import Awaitable, Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from textual.app import App
from textual.content import Content

from missions.errors import GroundStationError
from tui.console.dialogs.basic import Confirm, Dialog, Notice
from tui.console.labels import worded
from tui.console.preferences import Preferences
from tui.console.state import Job, JobKind, State
from tui.console.views.base import View
from tui.console.views.flight import FlightView
from tui.console.views.plan import PlanView
from tui.console.views.review import ReviewView
from tui.console.widgets.tones import Tone, styled

T = TypeVar("T")
Flow = Callable[["Shell"], Awaitable[None] | None]

LETTERS_WAIT_S = 1.0

_SAID_FOR_S = 6.0


class CalledOff(Exception):
    """A flow ended with nothing done, and the status line is enough to say why."""


class Shell(App[None]):
    """The application as the flows see it."""

    def __init__(self) -> None:
        super().__init__()
        self.state = State()
        self.workspace = self.state.workspace
        self.preferences = Preferences()
        self.plan_view = PlanView(self.state)
        self.flight_view = FlightView(self.state)
        self.review_view = ReviewView(self.state)
        self.views = self.plan_view, self.flight_view, self.review_view
        self.view: View = self.plan_view
        self.faults: list[Exception] = []
        """Errors in our own code. They are shown, but never end the watch over an aircraft."""
        self._said: tuple[Content, float] = (Content(), 0.0)
        self._led_at_s = -math.inf

    @property
    def in_dialog(self) -> bool:
        return len(self.screen_stack) > 1

    @property
    def editing(self) -> bool:
        return self.view is self.plan_view and self.plan_view.settings.editing

    @property
    def just_led(self) -> bool:
        """Whether the view has just changed by itself, so that a letter may be for the last."""
        return time.monotonic() - self._led_at_s < LETTERS_WAIT_S

    @property
    def said(self) -> Content | None:
        return self._said[0] if time.monotonic() < self._said[1] else None

    def is_asking(self, question: type[Confirm]) -> bool:
        return any(isinstance(screen, question) for screen in self.screen_stack)

    def show_all(self) -> None:
        raise NotImplementedError

    def go(self, view: View) -> None:
        self.view = view
        for other in self.views:
            # Only `visible` keeps the keyboard out of a view that is not displayed.
            other.display = other.visible = other is view
        view.screen.set_focus(view.home, scroll_visible=False)
        self.show_all()

    def lead_to(self, view: View) -> None:
        """`go`, for work that ends in its own time. It never takes the keyboard from a typist."""
        if self.editing or self.in_dialog:
            return
        if view is not self.view:
            self._led_at_s = time.monotonic()
        self.go(view)

    def offer_setting(self, name: str) -> None:
        """Start editing a setting, unless the operator is elsewhere or typing in another."""
        if self.view is self.plan_view and not self.editing:
            self.plan_view.edit_setting(name)

    def say(self, text: str, tone: Tone = "good") -> None:
        self._said = styled((text, tone)), time.monotonic() + _SAID_FOR_S

    def hush(self) -> None:
        self._said = Content(), 0.0

    async def ask(self, dialog: Dialog[T]) -> T | None:
        self.show_all()
        return await self.push_screen_wait(dialog)

    async def agreed(
        self, heading: str, text: str | Content, verb: str, grave: bool = False, late: bool = False
    ) -> bool:
        return bool(await self.ask(Confirm(heading, text, verb, grave, late)))

    @contextmanager
    def job(
        self, kind: JobKind, label: str, stoppable: bool = False, unprompted: bool = False
    ) -> Iterator[Job]:
        """Work that the status line shows. If `unprompted`, the answer to a key stays in front."""
        if running := self.state.jobs.get(kind):
            raise CalledOff(f"Not yet: {running.label}")
        job = self.state.jobs[kind] = Job(label, stoppable)
        if not unprompted:
            self.hush()
        self.show_all()
        try:
            yield job
        finally:
            # If the console is closing, this is what ends the job's thread.
            job.stop.set()
            del self.state.jobs[kind]

    def start(self, name: str, flow: Flow) -> None:
        """Run a flow, and tell the operator why if it fails."""

        async def guarded() -> None:
            try:
                if (pending := flow(self)) is not None:
                    await pending
            except CalledOff as reason:
                self.say(str(reason), "caution")
            except GroundStationError as error:
                self.push_screen(Notice(f"{name}: not done", sentence(error), grave=True))
            except Exception as error:
                self.fault(error)
            self.show_all()

        self.run_worker(guarded(), group="flows", description="flow")

    def shut_down(self) -> None:
        """Stop the jobs and the link, so that not even a signal leaves a half-written mission."""
        for job in self.state.jobs.values():
            job.stop.set()
        session, self.state.session = self.state.session, None
        if session:
            with suppress(GroundStationError):
                session.station.close()

    def fault(self, error: Exception) -> None:
        if repr(error) not in map(repr, self.faults):
            self.faults.append(error)
            text = f"This is a fault in groundstation itself: {error!r}"
            self.push_screen(Notice("Unexpected error", text, grave=True))


def sentence(error: GroundStationError) -> str:
    """The error with a capital letter, unless it opens with a path or a quotation."""
    text = worded(error.message)
    first_word = text.partition(" ")[0]
    return text[0].upper() + text[1:] if first_word.isalpha() else text
