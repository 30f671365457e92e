"""Downloads come only from a server that the test starts on loopback."""

import platform
import shutil
import subprocess
import threading
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

import pytest

from missions.errors import InputError, OperationError
from sitl import ArduPilotSitl, find_ardupilot, install_ardupilot
from sitl.ardupilot import install
from sitl.ardupilot.programs import cache_folder
from tests.sitl.helpers import HOME, require_ardupilot

pytestmark = pytest.mark.skipif(
    (platform.system(), platform.machine()) != ("Linux", "x86_64"),
    reason="ArduPilot publishes SITL for Linux on x86_64",
)

COPTER = "/Copter/stable/SITL_x86_64_linux_gnu/arducopter"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        if (body := self.server.files.get(self.path)) is None:
            self.send_error(404)
            return
        self.send_response(200)
        self.send_header("Content-Length", str(len(body) + self.server.missing_bytes))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def server(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setenv("no_proxy", "*")
    monkeypatch.delenv("GROUNDSTATION_ARDUPILOT", raising=False)
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.files, server.missing_bytes = {}, 0
        server.url = f"http://127.0.0.1:{server.server_port}"
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield server
        server.shutdown()


@pytest.fixture
def stand_in(tmp_path):
    """A small Linux program whose help lists --speedup."""
    path = tmp_path / "stand-in"
    path.write_bytes(Path(shutil.which("true")).read_bytes().replace(b"--version", b"--speedup"))
    path.chmod(0o755)
    if b"--speedup" not in subprocess.run([path, "--help"], capture_output=True).stdout:
        pytest.skip("the stand-in for ArduPilot is made from GNU true")
    return path.read_bytes()


def test_a_download_lands_in_the_cache_where_it_is_found(server, stand_in):
    server.files[COPTER] = stand_in
    seen = []
    path = install_ardupilot("copter", base_url=server.url, progress=lambda *at: seen.append(at))
    assert path == find_ardupilot("copter")
    assert path.read_bytes() == stand_in
    assert seen[-1] == (len(stand_in), len(stand_in))


def test_a_version_number_pins_the_release(server, stand_in):
    server.files["/Plane/stable-4.6.3/SITL_x86_64_linux_gnu/arduplane"] = stand_in
    assert install_ardupilot("plane", "4.6.3", server.url).name == "arduplane"


@pytest.mark.parametrize(
    ("body", "missing_bytes", "cause"),
    [
        (None, 0, "HTTP 404; check the version"),
        (b"<html>Sign in to the Wi-Fi</html>", 0, "not a Linux program"),
        (b"\x7fELF and no more", 0, "does not run here"),
        (b"\x7fELF", 1000, "broke off at 4 of 1004"),
        (b"\x7fELF", 10**12, "far too large"),
    ],
)
def test_a_bad_download_leaves_the_old_program_and_no_litter(server, body, missing_bytes, cause):
    cache_folder().mkdir(parents=True)
    old = cache_folder() / "arducopter"
    old.write_bytes(b"old")
    server.files[COPTER], server.missing_bytes = body, missing_bytes
    with pytest.raises(OperationError, match=cause):
        install_ardupilot("copter", base_url=server.url)
    assert list(cache_folder().iterdir()) == [old]
    assert old.read_bytes() == b"old"


def test_a_version_that_is_not_one_is_refused(server):
    with pytest.raises(InputError, match=r"like 4\.6\.3"):
        install_ardupilot("copter", "../newest", server.url)


def test_another_system_is_told_to_build_its_own(server, monkeypatch):
    monkeypatch.setattr(install.platform, "system", lambda: "Darwin")
    with pytest.raises(OperationError, match="not Darwin"):
        install_ardupilot("copter", base_url=server.url)


@pytest.fixture
def real_program():
    return require_ardupilot().read_bytes()


@pytest.mark.ardupilot
def test_real_ardupilot_boots_from_the_cache_with_nothing_beside_it(real_program, server):
    server.files[COPTER] = real_program
    path = install_ardupilot("copter", base_url=server.url)
    with ArduPilotSitl(HOME) as sitl:
        assert sitl.program == path
        assert "ArduCopter 4." in sitl.description
