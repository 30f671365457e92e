"""The library names a setting, and each front end words it as its own."""

import ast
import json
import re
from dataclasses import fields, replace
from pathlib import Path

import click

from groundstation.folder import load_plan, save_plan
from groundstation.planning.settings import SETTINGS
from missions.errors import Setting, setting
from missions.readers import ReadOptions
from tests.tui.console.driver import console, field_plan, in_event_loop
from tui.cli import groundstation, output, run, views
from tui.console.labels import READ_FIELDS, WORDS, worded

ROOT = Path(__file__).parents[2]
LIBRARY = ("groundstation", "sitl", "mavlink_io", "missions", "solver")


def nodes(*folders):
    for path in (path for folder in folders for path in (ROOT / folder).rglob("*.py")):
        yield from ((path, node) for node in ast.walk(ast.parse(path.read_text("utf-8"))))


def flags(command=groundstation):
    own = {flag for option in command.params for flag in (*option.opts, *option.secondary_opts)}
    below = command.commands.values() if isinstance(command, click.Group) else ()
    return own.union(*map(flags, below))


def test_neither_the_library_nor_the_console_spells_a_flag():
    """A whole command to type, in backquotes, is not a setting; nor is a program's argument."""
    ours, docstrings, found = flags(), set(), []
    for path, node in nodes(*LIBRARY, "tui/console"):
        if isinstance(node, ast.Expr):
            docstrings.add(node.value)
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            text = re.sub("`groundstation [^`]*", "", node.value)
            is_argument = path.parent.name == "ardupilot" and " " not in text
            if not (node in docstrings or is_argument):
                found += [
                    (path.name, flag) for flag in re.findall("--[a-z-]+", text) if flag in ours
                ]
    assert not found


def test_every_setting_that_the_library_names_has_words_in_both_front_ends():
    named = {
        node.args[0].value
        for _, node in nodes(*LIBRARY)
        if isinstance(node, ast.Call)
        and getattr(node.func, "id", "") == "setting"
        and isinstance(node.args[0], ast.Constant)
        and len(node.args) < 3
    }
    read_options = {option.name for option in fields(ReadOptions)}
    assert {"crs", "no_fly"} <= named
    assert {entry.key for entry in READ_FIELDS} == read_options
    assert not (named | read_options) - WORDS.keys()
    assert not {output.flag(Setting(name)) for name in {*named, *read_options, *SETTINGS}} - flags()


def test_a_warning_is_in_each_front_ends_words_also_when_read_back(tmp_path, capsys):
    warning = "'--crs' is near: raise " + setting("max_items")
    plan = replace(field_plan(), warnings=(warning,))
    output.result_json(views.plan_document(plan, tmp_path))
    assert json.loads(capsys.readouterr().out)["warnings"] == ["'--crs' is near: raise --max-items"]
    assert worded(warning) == "'--crs' is near: raise “Max items”"
    save_plan(plan, tmp_path)
    assert worded(load_plan(tmp_path).warnings[0]) == worded(warning)


@in_event_loop
async def test_a_flag_in_a_file_is_only_text(tmp_path, monkeypatch, capsys):
    monkeypatch.setenv("GROUNDSTATION_PREFERENCES", str(tmp_path / ".console.json"))
    path = tmp_path / "field.csv"
    path.write_text("name,lat,lon,score\nA,47.4,8.5,--crs\n")
    assert run(["check", str(path)]) == 2
    assert "'--crs' is not a number; if this column is not the reward, give --reward-column" in (
        capsys.readouterr().err
    )
    async with console(path) as operator:
        await operator.sees("'--crs' is not a number", "give “Reward column” another")
        assert operator.app.screen.fields.current.key == "reward_column"
    path.write_text("name,lat,lon,reward\nA,47.4,8.5,--crs\n")
    async with console(path) as operator:
        await operator.sees("not done", "'--crs' is not a number")
