import pytest

from missions.errors import InputError, OperationError
from missions.vehicles import KINDS
from sitl import ArduPilotSitl, BuiltInSimulator, find_ardupilot, install_ardupilot
from sitl.ardupilot.supervisor import Supervisor
from sitl.vehicles import VEHICLES
from tests.mavlink_io.autopilot import TYPES, heartbeat, packed
from tests.sitl.helpers import HOME


def test_every_kind_that_can_be_planned_for_can_be_simulated():
    assert VEHICLES.keys() == KINDS.keys()


def test_an_unknown_kind_is_refused_by_name():
    for attempt in (
        lambda: BuiltInSimulator(HOME, "boat"),
        lambda: ArduPilotSitl(HOME, "boat"),
        lambda: find_ardupilot("boat"),
        lambda: install_ardupilot("boat", base_url=""),
    ):
        with pytest.raises(InputError, match="must be copter or plane, not 'boat'"):
            attempt()


@pytest.mark.parametrize("other", ["plane", "rover"])
def test_a_program_for_another_kind_is_refused_once_it_knows_its_frame(other):
    supervisor = Supervisor("copter", lambda packet: None)
    supervisor.receive(packed(heartbeat(0)))
    with pytest.raises(OperationError, match="does not fly a copter"):
        supervisor.receive(packed(heartbeat(TYPES[other])))
