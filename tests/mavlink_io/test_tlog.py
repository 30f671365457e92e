import subprocess
import sys
from pathlib import Path

import pytest

from mavlink_io import read_log
from mavlink_io.dialect import mavlink
from missions.errors import InputError, OperationError
from tests.mavlink_io.autopilot import blank, heartbeat, packed
from tests.mavlink_io.served import Served, eventually, free_port, linked

START_S = 1_750_000_000


def position(number, source=(1, 1)):
    return packed(blank("global_position_int", time_boot_ms=number, lat=1), source)


def records(*packets):
    return b"".join(
        ((START_S + n) * 10**6).to_bytes(8) + packet for n, packet in enumerate(packets)
    )


@pytest.fixture
def log(tmp_path):
    return tmp_path / "flight.tlog"


def positions(log, **options):
    return [m.time_boot_ms for _, m in read_log(log, types={"GLOBAL_POSITION_INT"}, **options)]


def test_another_stations_log_gives_only_the_autopilots_messages(log):
    old_style = blank("global_position_int", time_boot_ms=3)
    log.write_bytes(
        records(
            packed(heartbeat(6, autopilot=8), (255, 190)),
            position(1),
            packed(heartbeat(26), (1, 154)),
            position(90, (1, 154)),
            packed(heartbeat(), (2, 1)),
            position(91, (2, 1)),
            packed(heartbeat()),
            old_style.pack(mavlink.MAVLink(None, 1, 1), force_mavlink1=True),
        )
    )
    assert [time_s - START_S for time_s, _ in read_log(log)] == [1, 6, 7]
    assert positions(log) == [1, 3]
    assert positions(log, system=2) == [91]


def test_a_log_cut_anywhere_gives_every_whole_packet(log):
    whole = records(*map(position, range(1, 5)))
    size = len(whole) // 4
    for cut in range(size, len(whole)):
        log.write_bytes(whole[:cut])
        assert positions(log) == list(range(1, cut // size + 1))


def test_damage_in_the_middle_and_a_missing_start(log):
    first, second = records(position(1), position(2), position(3)), records(position(4))
    log.write_bytes(first[11:-4] + b"\xfd\xfe\xff" * 40 + second + b"\xff" * 8 + position(5))
    assert [(time_s - START_S, m.time_boot_ms) for time_s, m in read_log(log)] == [
        (1, 2),
        (0, 4),
        (0, 5),
    ]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "is empty"),
        (b"name,lat,lon\n" * 50, "no MAVLink telemetry"),
        (position(1) * 3, "raw capture"),
        (b"\xa3\x95\x80" * 50, "DataFlash"),
        (records(packed(heartbeat(6, autopilot=8), (255, 190))), "no MAVLink telemetry"),
    ],
)
def test_what_is_no_flight_log_is_refused_at_once(log, content, words):
    log.write_bytes(content)
    with pytest.raises(InputError, match=words):
        read_log(log)


def test_a_missing_log(log):
    with pytest.raises(InputError, match=r"cannot read .*flight\.tlog"):
        read_log(log)


def test_our_log_is_standard_and_says_what_flew(log):
    log.write_bytes(records(position(1)))
    wanted = {"HEARTBEAT", "AUTOPILOT_VERSION", "HOME_POSITION"}
    with linked() as (_, link):
        link.record(log)
        eventually(lambda: wanted <= {message.get_type() for _, message in read_log(log)})
    script = (
        "import sys; from pymavlink import mavutil\n"
        "log = mavutil.mavlink_connection(sys.argv[1])\n"
        "while m := log.recv_match(type='GLOBAL_POSITION_INT'): print(m.time_boot_ms)"
    )
    theirs = subprocess.run([sys.executable, "-c", script, log], capture_output=True, check=True)
    assert list(map(int, theirs.stdout.split())) == positions(log)


def test_the_log_survives_a_killed_process(log):
    script = (
        "import sys, time, mavlink_io\n"
        "link = mavlink_io.connect(sys.argv[1], timeout_s=60, system=1)\n"
        "link.record(sys.argv[2]); time.sleep(0.1)\n"
        "show = lambda m, _: m.get_msgId() == 33 and print(m.time_boot_ms, flush=True)\n"
        "link.subscribe(show); time.sleep(600)"
    )
    port = free_port()
    command = [sys.executable, "-c", script, f"udpout:127.0.0.1:{port}", log]
    with (
        Served(f"udpin:127.0.0.1:{port}"),
        subprocess.Popen(command, stdout=subprocess.PIPE, cwd=Path(__file__).parents[2]) as child,
    ):
        try:
            seen = [int(child.stdout.readline()) for _ in range(3)]
        finally:
            child.kill()
    assert set(seen) <= set(positions(log))


def test_recording_adds_to_an_earlier_log_and_can_be_stopped(log):
    log.write_bytes(records(position(123_456_789), position(7))[:-3])
    with linked() as (_, link):
        stop = link.record(log)
        eventually(lambda: len(positions(log)) > 2)
        stop()
        size, heard_s = log.stat().st_size, link.telemetry().boot_time_s
        eventually(lambda: link.telemetry().boot_time_s > heard_s)
    assert positions(log)[0] == 123_456_789
    assert log.stat().st_size == size


def test_a_signing_key_is_never_logged(log):
    key = b"thirty-two bytes of secret key.."
    with linked() as (_, link):
        link.record(log)
        link.send(blank("setup_signing", secret_key=list(key)))
        link.send(blank("statustext", text=b"but this is"))
    assert b"but this is" in log.read_bytes()
    assert key not in log.read_bytes()


def test_a_log_that_cannot_be_opened(tmp_path):
    with linked() as (_, link), pytest.raises(OperationError, match="cannot write"):
        link.record(tmp_path)


def test_a_full_disk_stops_the_log_and_says_so_but_the_link_goes_on(log, monkeypatch):
    def full(*_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr("mavlink_io.tlog.LogWriter.write", full)
    with linked() as (_, link):
        link.record(log)
        assert "has stopped: No space left" in eventually(lambda: link.telemetry().messages)[0].text
        assert link.download() == ()
