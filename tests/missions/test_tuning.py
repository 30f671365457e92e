import math

import pytest

from missions.aircraft import Aircraft
from missions.errors import InputError
from missions.tuning import (
    full_tuning,
    parameter_names,
    parameters_from_tuning,
    settings,
    tuning_from_parameters,
)


def test_old_and_new_names_give_the_same_settings():
    old = {"WPNAV_ACCEL": 300, "ANGLE_MAX": 3500, "RTL_ALT": 2000, "OTHER": 1}
    new = {"WP_ACC": 3, "ATC_ANGLE_MAX": 35, "RTL_ALT_M": 20}
    expected = {"accel": 3, "lean_limit": 35, "return_altitude": 20}
    assert tuning_from_parameters("copter", old) == expected
    assert tuning_from_parameters("copter", new) == expected


@pytest.mark.parametrize("vehicle", ["copter", "plane"])
def test_stock_values_are_allowed_and_names_fit_mavlink(vehicle):
    stock = {setting.key: setting.stock for setting in settings(vehicle)}
    assert full_tuning(Aircraft(20, 5, 50, vehicle, stock)).items() >= stock.items()
    assert all(len(name) <= 16 for name in parameter_names(vehicle))


@pytest.mark.parametrize(
    ("tuning", "message"),
    [({"l1_period": 15}, "no setting"), ({"accel": 0}, "WP_ACC"), ({"jerk": math.nan}, "nan")],
)
def test_bad_settings_are_named(tuning, message):
    with pytest.raises(InputError, match=message):
        full_tuning(Aircraft(4, 2, 10, tuning=tuning))


def test_settings_are_written_under_every_spelling():
    assert parameters_from_tuning("copter", {"accel": 3.3}) == {"WP_ACC": 3.3, "WPNAV_ACCEL": 330}
