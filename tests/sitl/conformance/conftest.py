import pytest

from tests.sitl.helpers import SIMULATORS


@pytest.fixture(params=SIMULATORS, scope="module")
def kind(request):
    return request.param
