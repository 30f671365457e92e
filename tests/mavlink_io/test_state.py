import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mavlink_io import TelemetryState
from mavlink_io.dialect import mavlink
from missions.target import LatLon
from tests.mavlink_io.autopilot import blank, heard, heartbeat, text


def position(boot_s=100.0, lat=-353_632_621, **fields):
    fields |= {"time_boot_ms": round(boot_s * 1000), "lat": lat, "lon": 1_491_652_374 if lat else 0}
    return blank("global_position_int", **fields)


def after(*messages, now_s=0.0):
    state = TelemetryState()
    for seq, message in enumerate(messages):
        state.update(heard(message, seq=seq), 0.0)
    return state.snapshot(now_s)


def test_values_are_in_si():
    now = after(
        heartbeat(mode=3, armed=True),
        position(relative_alt=10_500, vx=300, vy=-400, vz=-150, hdg=27_000),
        blank("sys_status", voltage_battery=22_200, current_battery=1250, battery_remaining=80),
        blank("gps_raw_int", fix_type=3, satellites_visible=14, eph=90),
        blank("mission_current", seq=4, total=9, mission_state=5),
        blank("extended_sys_state", landed_state=2),
    )
    assert (now.vehicle, now.mode, now.flying) == ("copter", "AUTO", True)
    assert now.position == LatLon(-35.3632621, 149.1652374)
    assert (now.altitude_m, now.groundspeed_mps, now.climb_mps) == (10.5, 5, 1.5)
    assert (now.heading_deg, now.boot_time_s) == (270, 100)
    assert (now.battery_v, now.battery_a, now.battery_fraction) == (22.2, 12.5, 0.8)
    assert (now.gps_fix, now.satellites, now.hdop) == (3, 14, 0.9)
    assert (now.current_item, now.mission_total, now.mission_done) == (4, 9, True)


def test_what_the_autopilot_does_not_know_is_none():
    now = after(
        position(lat=0),
        blank("sys_status", voltage_battery=0, current_battery=-1, battery_remaining=-1),
        blank("gps_raw_int", satellites_visible=255, eph=65535),
        blank("mission_current", seq=4),
        blank("vfr_hud", airspeed=math.nan),
    )
    unknown = (now.position, now.battery_v, now.battery_a, now.battery_fraction, now.prearm_ok)
    assert {*unknown, now.satellites, now.hdop, now.mission_total, now.airspeed_mps} == {None}
    assert now.stale("position")


@pytest.mark.parametrize(
    ("beat", "vehicle", "mode"),
    [
        (heartbeat(1, mode=10), "plane", "AUTO"),
        (heartbeat(20, mode=12), "plane", "LOITER"),
        (heartbeat(2, mode=200), "copter", "MODE_200"),
        (heartbeat(10, mode=3), "ground rover", "MODE_3"),
        (heartbeat(2, autopilot=12, mode=3), "PX4 quadrotor", "MODE_3"),
    ],
)
def test_modes_are_named_for_the_vehicle(beat, vehicle, mode):
    assert (after(beat).vehicle, after(beat).mode) == (vehicle, mode)


def test_old_values_are_kept_and_marked():
    messages = (heartbeat(), position())
    assert not after(*messages, now_s=1).stale("position")
    late, lost = after(*messages, now_s=2.5), after(*messages, now_s=4)
    assert (late.stale("position"), late.stale("heartbeat"), late.link_lost) == (True, False, False)
    assert lost.link_lost and lost.stale("heartbeat") and lost.position


@pytest.mark.parametrize("late_s", [99.9, 50])
def test_a_late_position_is_dropped_and_is_no_reboot(late_s):
    assert after(position(100), position(late_s, lat=1)).position.lat < 0
    assert after(position(100), position(late_s), position(101), position(late_s)).reboots == 0


def test_a_reboot_forgets_what_was_known():
    before = (heartbeat(), blank("home_position", latitude=1), position(100))
    now = after(*before, position(3, lat=0), position(3.1, lat=0))
    assert (now.reboots, now.home, now.position, now.vehicle) == (1, None, None, "copter")


def test_loss_counts_gaps_but_not_repeats_or_the_wrap():
    state = TelemetryState()
    for seq in range(1000):
        for _ in range(2 if seq % 5 else 0):
            state.update(heard(heartbeat(), seq=seq), seq / 20)
    assert state.snapshot(50).loss == pytest.approx(0.2, abs=0.01)


def test_texts_are_joined_made_harmless_and_bounded():
    now = after(*[text("old")] * 200, text("a" * 50, id=4), text("\x1b[2J", id=4, chunk_seq=1))
    assert now.messages[-1].text == "a" * 50 + "\\x1b[2J"
    assert len(now.messages) == 50


def test_a_dense_missions_chatter_does_not_push_out_what_matters():
    chatter = ["Mission: 48 SplineWP", "Reached command #48", "Passed waypoint #7 dist 12m"] * 30
    lines = ["Battery Failsafe", *chatter, "Mission: 90 RTL"]
    now = after(*(text(line, severity=6) for line in lines))
    assert [line.text for line in now.messages] == ["Battery Failsafe", "Mission: 90 RTL"]


def test_simulators_show_themselves():
    version = blank("autopilot_version", flight_custom_version=list(b"gs-model"))
    assert after(heartbeat()).simulated is None
    assert after(blank("simstate")).simulated == "sitl"
    assert after(version, blank("simstate")).simulated == "built-in"
    assert after(blank("named_value_int", name=b"GS_MODEL")).simulated == "built-in"


@given(st.sampled_from([0, 1, 22, 24, 33, 42, 74, 148, 162, 193, 242, 245, 252, 253]), st.data())
def test_any_payload_with_a_good_checksum_is_survived(message_id, data):
    payload = data.draw(st.binary(min_size=1, max_size=80))
    body = bytes([len(payload), 0, 0, 0, 1, 1, message_id, 0, 0]) + payload
    checksum = mavlink.x25crc(body + bytes([mavlink.mavlink_map[message_id].crc_extra])).crc
    state = TelemetryState()
    packet = bytearray(b"\xfd" + body + checksum.to_bytes(2, "little"))
    state.update(mavlink.MAVLink(None).decode(packet), 5.0)
    assert state.snapshot(6.0).link_age_s == 1
