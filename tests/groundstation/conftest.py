import pytest

from groundstation.planning import make_plan
from tests.fields import request_for, scattered


@pytest.fixture(scope="session")
def plan():
    return make_plan(request_for(scattered(seed=3, count=16, size_m=110), budget=260))
