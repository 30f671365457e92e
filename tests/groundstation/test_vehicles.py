from typing import get_args

import pytest

from missions.errors import InputError
from missions.shaping.build import SHAPERS
from missions.tracking.model import DYNAMICS
from missions.vehicles import KINDS, Vehicle, for_vehicle


@pytest.mark.parametrize("table", [KINDS, DYNAMICS, SHAPERS])
def test_each_table_has_every_kind_and_refuses_any_other(table):
    assert tuple(table) == get_args(Vehicle) == tuple(kind.name for kind in KINDS.values())
    for unknown in ("rover", ["copter"]):
        with pytest.raises(InputError, match="the vehicle must be copter or plane, not"):
            for_vehicle(table, unknown)
