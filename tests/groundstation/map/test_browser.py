import shlex
import sys
import time

import pytest

from groundstation.map import open_map
from missions.errors import InputError, OperationError

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="elsewhere a real browser opens")


@pytest.fixture
def page(tmp_path, monkeypatch):
    for name in ("DISPLAY", "WAYLAND_DISPLAY", "BROWSER"):
        monkeypatch.delenv(name, raising=False)
    path = tmp_path / "my map.html"
    path.write_text("<p>")
    return path


def test_the_browser_is_given_the_pages_address(page, monkeypatch):
    seen = page.with_name("seen")
    script = f"import sys; open({str(seen)!r}, 'w').write(sys.argv[1])"
    monkeypatch.setenv("BROWSER", f"{shlex.join([sys.executable, '-c', script])} %s")
    open_map(page)
    deadline = time.monotonic() + 60
    while not (seen.exists() and seen.read_text()) and time.monotonic() < deadline:
        time.sleep(0.05)
    assert seen.read_text() == page.as_uri()


def test_with_no_browser_the_error_says_where_the_map_is(page, monkeypatch):
    monkeypatch.setattr("groundstation.map.browser._START_S", 60)
    with pytest.raises(OperationError, match=r"no browser.*my map\.html"):
        open_map(page)


def test_a_missing_map_is_named(page):
    with pytest.raises(InputError, match="no map at"):
        open_map(page.with_name("gone.html"))
