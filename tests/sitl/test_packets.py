from hypothesis import given
from hypothesis import strategies as st

from mavlink_io.dialect import mavlink
from sitl.packets import PacketSplitter


def packet(text, form):
    mav = mavlink.MAVLink(None, 1, 1)
    mav.signing.secret_key, mav.signing.sign_outgoing = bytes(32), form == "signed"
    return bytes(mavlink.MAVLink_statustext_message(6, text).pack(mav, force_mavlink1=form == "v1"))


def split_in_pieces(data, size):
    splitter = PacketSplitter()
    return [p for at in range(0, len(data), size) for p in splitter.split(data[at : at + size])]


packets = st.builds(packet, st.binary(max_size=50), st.sampled_from(["v1", "v2", "signed"]))


@given(st.lists(packets), st.integers(1, 100))
def test_packets_come_out_whole_however_the_stream_is_cut(sent, size):
    assert split_in_pieces(b"".join(sent), size) == sent


@given(st.binary(), st.integers(1, 100))
def test_no_byte_is_lost_or_reordered(noise, size):
    data = noise + bytes(300)
    assert b"".join(split_in_pieces(data, size)) == data
