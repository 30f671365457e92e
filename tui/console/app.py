"""The console application: the screen, its keys, and the tick that keeps it current."""

import asyncio
import time
from collections.abc import Iterable
from functools import partial
from typing import ClassVar

from textual import events
from textual.app import ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.screen import Screen
from textual.theme import Theme
from textual.widgets import Input

from tui.console.background import in_thread
from tui.console.commands import COMMANDS, GROUPS, ORDERS
from tui.console.dialogs.help import key_names
from tui.console.flows import following
from tui.console.shell import Flow, Shell
from tui.console.themes import DARK, LIGHT
from tui.console.views.base import key
from tui.console.widgets.bars import AlarmBanner, TopBar
from tui.console.widgets.fields import Fields
from tui.console.widgets.keybar import KeyBar
from tui.console.widgets.tones import Readout, gauge, styled

TICK_S = 0.2

_TICKS_BEHIND_A_DIALOG = 5
_TURNS_TO_START = 4
_DIALOG_OPENS_WITHIN_S = 1.0

# These reach the console even from a dialog or a text field.
_URGENT_KEYS = {"f4", "f5", "f6", "f7", "f8", "f9", "ctrl+q", "ctrl+c"}
_LETTER_ORDERS = {command.name for command in GROUPS["In flight"]}
_ALWAYS_HINTED = (key("?", "Help", "help"), key("q", "Quit", "quit"))
_ORDER_HINTS = [key(key_names(c.keys.split()[0]), c.name.title(), c.name) for c in ORDERS]


class Console(Shell):
    TITLE = "groundstation"
    CSS_PATH = "console.tcss"
    ALLOW_SELECT = False
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (130, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (36, "-tall")]  # noqa: RUF012
    # With priority, a key has taken effect before the next is delivered, so all of them have it,
    # as do the table's. A text field gets its keys first, and passes on those it has no use for.
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(
            each,
            f"{action}({command.name!r}, {each!r})",
            command.title,
            show=False,
            priority=action == "key",
        )
        for command in COMMANDS.values()
        for each in command.keys.split()
        for action in ("key", "passed_key")
    ]

    def __init__(self, opening: Flow) -> None:
        super().__init__()
        self._opening = opening
        self.top_bar, self.banner = TopBar(), AlarmBanner()
        self.status_line = Readout(id="status")
        self.orders, self.keys = KeyBar(_ORDER_HINTS, id="orders"), KeyBar(pinned=2, id="keys")
        self.animation_level = "none"
        self._showing, self._ticks = False, 0
        for theme in (DARK, LIGHT):
            self.register_theme(theme)
        self.theme = LIGHT.name if self.preferences.get("theme") == LIGHT.name else DARK.name

    def get_theme_variable_defaults(self) -> dict[str, str]:
        return dict(DARK.variables)

    def compose(self) -> ComposeResult:
        yield from (self.top_bar, self.banner, *self.views)
        yield from (self.status_line, self.orders, self.keys)

    def on_mount(self) -> None:
        self._showing = True
        self.go(self.plan_view)
        self.set_interval(TICK_S, self.tick)
        self.theme_changed_signal.subscribe(self, self._remember_theme)
        self.start("Open", self._opening)

    async def _remember_theme(self, theme: Theme) -> None:
        await in_thread(self.preferences.remember, theme=theme.name)

    def on_unmount(self) -> None:
        self._showing = False
        self.shut_down()

    def on_resize(self, event: events.Resize) -> None:
        """Make the map's proportions exact, on a terminal that says how large a character is."""
        if (pixels := event.pixel_size) and pixels.area and event.size.area:
            aspect = (pixels.height / event.size.height) / (pixels.width / event.size.width)
            for view in self.views:
                view.chart.cell_aspect = aspect

    def tick(self) -> None:
        try:
            if session := self.state.session:
                session.poll()
                following.attend(self, session)
            self._ticks += 1
            # Any change behind a dialog repaints the whole screen, which is slow over SSH.
            if not self.in_dialog or self._ticks % _TICKS_BEHIND_A_DIALOG == 0:
                self.show_all()
        except Exception as error:
            self.fault(error)

    def show_all(self) -> None:
        if not (self._showing and self.is_running and self.view.is_attached):
            return
        session = self.state.session
        alerts = session.alerts if session else ()
        self.banner.raise_alerts(alerts)
        self.orders.display = self.state.armed
        short = any(alert.kind == "shortfall" for alert in alerts)
        can_hover = bool(session and session.flight and session.flight.can_replan)
        self.orders.show(_ORDER_HINTS + [key("F9", "New route", "replan", short)] * can_hover)
        self.view.set_class(any(alert.severity == "warning" for alert in alerts), "-alarmed")
        self.top_bar.show(str(self.view.id), self.view.subject, session)
        self.view.show()
        if not (self.in_dialog or self.focused):
            self.screen.set_focus(self.view.home, scroll_visible=False)
        self.status_line.show(self._status())
        self.keys.show([*self.view.hints(), *(() if self.editing else _ALWAYS_HINTED)])

    def _status(self) -> Content:
        if self.editing:
            return self.said if self.state.armed and self.said else self.plan_view.settings.advice()
        if said := self.said:
            return said
        if job := next(reversed(self.state.jobs.values()), None):
            bar = "" if job.fraction is None else f"{gauge(job.fraction, 24)} "
            return styled((bar, "route"), (f"{job.label.rstrip('.')}…", "strong"))
        return self.view.advice()

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action not in ("key", "passed_key"):
            return True
        name, pressed = map(str, parameters)
        if pressed in _URGENT_KEYS:
            return True
        if self.in_dialog or str(self.view.id) not in COMMANDS[name].views:
            return False
        if action == "passed_key":
            return len(pressed) > 1
        return not isinstance(self.focused, Input)

    async def action_passed_key(self, name: str, pressed: str) -> None:
        await self.action_key(name, pressed)

    async def action_key(self, name: str, pressed: str) -> None:
        """Run a key's command, and wait for its dialog, which must get what is typed next."""
        if name in _LETTER_ORDERS and len(pressed) == 1 and self.just_led:
            again = key_names(COMMANDS[name].keys.split()[0])
            self.say(
                f"{pressed} was ignored, as the view had just changed. Use {again}.", "caution"
            )
            return
        before = self.screen
        self.action_run(name)
        for _ in range(_TURNS_TO_START):
            await asyncio.sleep(0)
        deadline_s = time.monotonic() + _DIALOG_OPENS_WITHIN_S
        while self.screen is not before and self.in_dialog and not self.focused:
            if time.monotonic() > deadline_s:
                break
            await asyncio.sleep(0.002)

    def action_run(self, name: str) -> None:
        command = COMMANDS[name]
        if str(self.view.id) not in command.views:
            self.go(next(view for view in self.views if view.id == command.views.split()[0]))
        self.hush()
        self.start(command.title.partition(",")[0], command.run)

    def action_leave_settings(self) -> None:
        self.go(self.plan_view)

    def on_descendant_focus(self) -> None:
        self.call_later(self.show_all)

    def on_fields_touched(self) -> None:
        self.show_all()

    def on_fields_submitted(self, event: Fields.Submitted) -> None:
        if event.fields is self.plan_view.settings:
            self.action_run("plan")

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for command in COMMANDS.values():
            if command.name != "palette":
                keys = f" ({key_names(command.keys)})" if command.keys else ""
                yield SystemCommand(
                    command.title + keys, "", partial(self.action_run, command.name)
                )
