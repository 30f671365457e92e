"""Names from files and words from the aircraft are shown as they are, and steer nothing."""

import csv
from pathlib import Path

from sitl import BuiltInSimulator
from tests.tui.console.driver import START, console, in_event_loop, write_plan

NAMES = ("[/x][@click=quit]", "=1+1 \x1b[2J", "测试 [b]\\", "[red]$primary")
SHOWN = ("[/x][@click=quit]", "=1+1 \\x1b[2J", "测试 [b]\\", "[red]$primary")


async def sees_harmlessly(operator, *texts):
    await operator.sees(*texts)
    assert not any("\x1b" in line for line in operator.lines)


@in_event_loop
async def test_names_in_every_view_and_dialog():
    folder = write_plan(NAMES).rename("[bold]\x1b[x")
    with BuiltInSimulator(START, speedup=1) as aircraft:
        async with console(size=(140, 36)) as operator:
            await sees_harmlessly(operator, "[bold]\\x1b[x/")
            await operator.pick("bold")
            await sees_harmlessly(operator, *SHOWN, "Plan in [bold]\\x1b[x")
            await operator.press("l", "l", "down", "e")
            await sees_harmlessly(operator, f"Name {SHOWN[1]}")
            await operator.press("enter")
            assert not operator.shows("STALE")
            await operator.press("up", "delete")
            await sees_harmlessly(operator, f"Deleted {SHOWN[0]}")
            await operator.press("ctrl+z", "s")
            await operator.type("[/i]\x1b[2J")
            await sees_harmlessly(operator, "✗ Speed: '[/i]")
            await operator.type("5 m/s")
            await operator.press("escape", "i")
            await sees_harmlessly(operator, "Saved in")
            await operator.press("escape")

            await operator.connect(aircraft.url)
            await operator.sees("Preflight: passed")
            aircraft.say("[/b]\x1b]0;owned\x07[link=x]")
            await sees_harmlessly(operator, "[/b]\\x1b]0;owned\\x07[link=x]", *SHOWN[:3])
            await operator.launch()
            aircraft.speedup = 50
            await operator.sees("flown planned", "its review is ready")
            operator.app.hush()  # The status line has the whole name, once this message has gone.
            await sees_harmlessly(operator, "flown planned", *SHOWN[:3])
            await operator.press("e")
            await sees_harmlessly(operator, "Export the results")
            await operator.press("enter")
            await sees_harmlessly(operator, "Saved [bold]")

    (exported,) = Path(folder).glob("*.csv")
    with exported.open(encoding="utf-8-sig") as file:
        assert not any(row["name"].startswith("=") for row in csv.DictReader(file))
