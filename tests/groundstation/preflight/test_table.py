"""The table as a whole, and how it is read."""

import ast
import fnmatch
import re
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest
from pymavlink import mavutil

from groundstation import preflight
from groundstation.preflight.parameters import table
from groundstation.preflight.parameters.reading import read_in_rounds
from groundstation.preflight.parameters.rows import Checked, Harmless
from missions.vehicles import KINDS
from tests.groundstation.preflight import manual
from tests.groundstation.preflight.snapshots import copter_plan, snapshot
from tests.sitl.helpers import simulator


class Firmware:
    """In place of a link."""

    def __init__(self, parameters):
        self.parameters, self.asked = parameters, []

    def read_parameters(self, names, cancel):
        self.asked += names
        return {name: self.parameters[name] for name in names if name in self.parameters}


def read(parameters):
    plan, firmware = copter_plan(), Firmware(parameters)
    unread = snapshot(plan)
    found = read_in_rounds(
        firmware, lambda found: table.wanted(replace(unread, parameters=found), plan), None
    )
    return found, firmware.asked


def names_read(vehicle):
    checked = [row.parameters for row in table.rows(vehicle) if isinstance(row, Checked)]
    return {name for row in (table.modelled(vehicle), *checked) for each in row for name in each}


@pytest.mark.parametrize(("naming", "wrong_guesses"), [("4.6", 0), ("4.7", 1)])
def test_a_stock_copter_is_asked_for_few_names_and_few_that_it_lacks(naming, wrong_guesses):
    found, asked = read(snapshot(copter_plan(), naming=naming).parameters)
    assert len(asked) == len(set(asked)) <= 130
    assert len(asked) - len(found) == wrong_guesses


def test_any_mixture_of_spellings_is_read_whole():
    old, new = (snapshot(copter_plan(), naming=naming).parameters for naming in ("4.6", "4.7"))
    whole, _ = read(old)
    for renamed in table.wanted(snapshot(copter_plan(), naming="4.6"), copter_plan()):
        mixed = dict(old)
        del mixed[renamed[-1]]
        mixed[renamed[0]] = new[renamed[0]]
        found, _ = read(mixed)
        assert found.keys() >= whole.keys() - {renamed[-1]} | {renamed[0]}


def test_a_family_is_read_only_if_it_is_turned_on():
    stock = snapshot(copter_plan()).parameters
    assert "PLND_STRICT" not in read(stock)[1]
    assert read(stock | {"PLND_ENABLED": 1, "PLND_STRICT": 2})[0]["PLND_STRICT"] == 2


def test_no_check_looks_at_a_parameter_that_the_table_does_not_read():
    """It would be taken for zero."""
    known = set().union(*map(names_read, KINDS))
    for path in Path(preflight.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text())):
            looks = r"(snapshot\.(parameter|parameters\.get|spelling)|value|is_set)"
            if isinstance(node, ast.Call) and re.fullmatch(looks, ast.unparse(node.func)):
                names = {arg.value for arg in node.args if isinstance(arg, ast.Constant)}
                assert {name for name in names if isinstance(name, str)} <= known, path


@pytest.mark.parametrize("vehicle", KINDS)
def test_no_parameter_is_named_as_both_read_and_harmless(vehicle):
    harmless = [row.names.split() for row in table.rows(vehicle) if isinstance(row, Harmless)]
    assert not names_read(vehicle) & set().union(*harmless)


@pytest.mark.ardupilot
@pytest.mark.parametrize("vehicle", KINDS)
def test_every_parameter_of_real_ardupilot_has_a_row(vehicle):
    with (
        simulator("ardupilot", vehicle) as aircraft,
        closing(mavutil.mavlink_connection(aircraft.url)) as link,
    ):
        link.wait_heartbeat(timeout=120)
        link.param_fetch_all()
        names, count = set(), 1
        while len(names) < count:
            message = link.recv_match(type="PARAM_VALUE", blocking=True, timeout=120)
            names.add(message.param_id)
            count = message.param_count
    for row in table.rows(vehicle):
        for pattern in row.names.split() if isinstance(row, Harmless) else ():
            names -= set(fnmatch.filter(names, pattern))
    assert sorted(names - names_read(vehicle)) == []


def test_the_manual_shows_the_table():
    assert manual.PAGE.read_text() == manual.page(), manual.__doc__
