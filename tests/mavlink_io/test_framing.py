from hypothesis import given
from hypothesis import strategies as st

from mavlink_io.dialect import mavlink
from mavlink_io.framing import PacketReader
from tests.mavlink_io.autopilot import blank, heartbeat, packed


def position(number):
    return packed(blank("global_position_int", time_boot_ms=number, lat=1, hdg=1), seq=number)


def unknown(source=(1, 1)):
    return bytes([0xFD, 2, 0, 0, 9, *source, 0x11, 0x22, 0x33, 1, 2, 3, 4])


def read(data, piece=10_000):
    reader = PacketReader()
    pieces = [data[at : at + piece] for at in range(0, len(data), piece)]
    return [message for part in (*pieces, *[b""] * 20) for message in reader.feed(part)]


NOISE = st.lists(
    st.binary(max_size=30)
    | st.sampled_from([b"\xfd", b"\xfe", b"\xfd\xff\x00", b"\xfe\xff\x00\x01\x01\x00"])
    | st.integers(1, 30).map(lambda size: position(999)[:size]),
    max_size=4,
).map(b"".join)


@given(st.lists(NOISE, min_size=1, max_size=8), st.integers(1, 300))
def test_no_good_packet_is_lost_among_garbage_however_it_is_split(noises, piece):
    data = b"".join(noise + position(number) for number, noise in enumerate(noises))
    known = [message for message in read(data, piece) if message.get_msgId() == 33]
    assert [message.time_boot_ms for message in known] == list(range(len(noises)))


def test_any_one_flipped_bit_loses_that_packet_only():
    for bit in range(8 * len(position(1))):
        damaged = bytearray(position(1))
        damaged[bit // 8] ^= 1 << bit % 8
        messages = read(position(0) + damaged + position(2))
        assert [m.time_boot_ms for m in messages if m.get_msgId() >= 0] == [0, 2], bit


def test_mavlink_1_is_read_too():
    data = heartbeat().pack(mavlink.MAVLink(None, 7, 1), force_mavlink1=True)
    assert [message.get_srcSystem() for message in read(data + position(1))] == [7, 1]


def test_a_message_from_a_newer_dialect_is_kept_if_its_sender_is_known():
    _, message = read(unknown() + position(1) + unknown() + unknown((2, 1)))
    assert bytes(message.get_msgbuf()) == unknown()
    assert (message.get_srcSystem(), message.get_seq()) == (1, 9)


def test_a_packet_split_by_a_pause_survives():
    reader = PacketReader()
    assert reader.feed(position(5)[:20]) == reader.feed(b"") == []
    assert reader.feed(position(5)[20:])[0].time_boot_ms == 5
