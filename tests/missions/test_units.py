import pytest
from hypothesis import given
from hypothesis import strategies as st

from missions import units
from missions.aircraft import CALM, Wind
from missions.errors import InputError
from missions.request import Budget


@pytest.mark.parametrize(
    ("parse", "text", "expected"),
    [
        (units.parse_length, "150", 150),
        (units.parse_length, 12.5, 12.5),
        (units.parse_length, "100ft", 30.48),
        (units.parse_length, " 2 KM ", 2000),
        (units.parse_length, "2,5km", 2500),
        (units.parse_length, "1e3", 1000),
        (units.parse_length, "1NM", 1852),
        (units.parse_speed, "18km/h", 5),
        (units.parse_speed, "10kt", 5.144444),
        (units.parse_speed, "10 mph", 4.4704),
        (units.parse_acceleration, "2.6m/s²", 2.6),
        (units.parse_acceleration, "2.6 m/s^2", 2.6),
        (units.parse_acceleration, "0.5g", 4.903325),
        (units.parse_duration, "12min", 720),
        (units.parse_duration, "1h 2min 3s", 3723),
        (units.parse_duration, "1e2s", 100),
        (units.parse_angle, "−30°", -30),
        (units.parse_angle, "NW", 315),
        (units.parse_fraction, "20%", 0.2),
        (units.parse_fraction, "0.2", 0.2),
    ],
)
def test_quantities_become_si(parse, text, expected):
    assert parse(text) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("text", "budget"),
    [
        ("150", Budget(length_m=150)),
        ("12m", Budget(length_m=12)),
        ("2 miles", Budget(length_m=3218.688)),
        ("12min", Budget(time_s=720)),
        ("12 minutes", Budget(time_s=720)),
        ("12min30s", Budget(time_s=750)),
    ],
)
def test_a_budget_is_a_length_or_a_time(text, budget):
    assert units.parse_budget(text) == budget


def test_wind():
    assert units.parse_wind("6@270") == units.parse_wind("6 m/s @ W") == Wind(6, 270)
    assert units.parse_wind("calm") == CALM


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (units.parse_length, "4m/s", "not a length"),
        (units.parse_length, "nan", "not a length"),
        (units.parse_length, "1e999", "too large"),
        (units.parse_length, "1,500m", "1500m or 1.500m"),
        (units.parse_duration, "12m", "not a time"),
        (units.parse_duration, "12min30", "not a time"),
        (units.parse_fraction, "20", "write 20%"),
        (units.parse_budget, "0", "above zero"),
        (units.parse_wind, "6", "blows from"),
        (units.parse_wind, "6@400", "0 to 360"),
    ],
)
def test_refusals_name_the_cause(parse, text, cause):
    with pytest.raises(InputError, match=cause):
        parse(text)


@given(st.text("0123456789.,e-+ @%minshkft/²", max_size=10))
def test_any_text_is_read_or_refused(text):
    for parse in (units.parse_budget, units.parse_duration, units.parse_wind, units.parse_fraction):
        try:
            assert parse(text) is not None
        except InputError as error:
            assert str(error)
