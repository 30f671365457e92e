import copy
import json
import pickle

import pytest

from missions.errors import InputError, Message, require_positive, setting


def shouted(message):
    return message.worded(lambda named: f"{named.name.upper()} {named.value}".strip())


def test_a_script_reads_plain_text_and_can_ask_for_the_settings():
    error = InputError("lower " + setting("speed") + ", or use " + setting("finish", "land"))
    assert str(error) == "lower `speed`, or use `finish=land`"
    assert json.dumps(error.message) == json.dumps(str(error))
    assert error.settings == ("speed", "finish")
    assert InputError("no more").settings == ()


def test_a_setting_survives_wrapping_joining_and_copying():
    with pytest.raises(InputError) as caught:
        require_positive(setting("max_items"), 0)
    wrapped = InputError("a.csv: " + Message("; ").join(["first", caught.value.message]) + ".")
    for error in (wrapped, copy.deepcopy(wrapped), pickle.loads(pickle.dumps(wrapped))):
        assert shouted(error.message) == "a.csv: first; MAX_ITEMS must be above zero, not 0."


@pytest.mark.parametrize("name", ["--crs", "`crs`", "{crs}", str(setting("crs"))])
def test_a_users_text_stays_text(name):
    message = f"{name}: give " + setting("sheet")
    assert (shouted(message), message.settings) == (f"{name}: give SHEET", ("sheet",))
