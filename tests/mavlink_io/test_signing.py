import hashlib

import pytest

from mavlink_io import NoAnswer
from mavlink_io.dialect import mavlink
from mavlink_io.exchange import Exchange
from mavlink_io.framing import PacketReader
from mavlink_io.signing import Signing, read_key
from missions.errors import InputError
from tests.mavlink_io.autopilot import heartbeat, mission, packed
from tests.mavlink_io.served import give_up_once, linked

KEY = bytes(range(200, 232))
PHRASE_KEY = hashlib.sha256(b"correct horse").digest()


@pytest.fixture
def key_file(tmp_path):
    path = tmp_path / "key"
    path.write_text(KEY.hex())
    return path


@pytest.mark.parametrize(
    ("content", "key"),
    [
        (KEY, KEY),
        (KEY.hex().upper().encode() + b"\r\n", KEY),
        (b"correct horse\n", PHRASE_KEY),
        (b"\xef\xbb\xbfcorrect horse", PHRASE_KEY),
        (b"x" * 32, hashlib.sha256(b"x" * 32).digest()),
    ],
)
def test_ways_to_write_a_key(key_file, content, key):
    key_file.write_bytes(content)
    assert read_key(key_file) == key


@pytest.mark.parametrize("content", [b"", b" \n", b"secret\nlines", KEY[:31], b"secret" * 1000])
def test_what_is_no_key_is_refused_without_being_shown(key_file, content):
    key_file.write_bytes(content)
    with pytest.raises(InputError, match="not a signing key") as caught:
        read_key(key_file)
    assert "secret" not in str(caught.value).replace(str(key_file), "")


def test_a_missing_key_file(tmp_path):
    with pytest.raises(InputError, match="cannot read the signing key"):
        read_key(tmp_path / "gone")


def test_a_signed_link_works_and_ignores_unsigned_packets(key_file):
    with linked(key=KEY, signing_key_file=key_file) as (served, link):
        armed = []
        link.subscribe(lambda *_: armed.append(link.telemetry().armed))
        served.port.write(packed(heartbeat(armed=True)))
        link.upload(mission(30))
        assert served.autopilot.mission == mission(30)
    assert all(message.get_signed() for message in served.received)
    assert not any(armed)


def test_the_wrong_key(key_file, monkeypatch):
    give_up_once(monkeypatch, lambda channel: channel.packets_heard)
    with (
        pytest.raises(NoAnswer, match="signed with this key"),
        linked(key=PHRASE_KEY, signing_key_file=key_file, timeout_s=0.3),
    ):
        pass


def test_no_key_for_an_aircraft_that_signs(monkeypatch):
    monkeypatch.setattr(Exchange, "timeout_s", 0.1)
    monkeypatch.setattr("mavlink_io.connection._SETTLE_S", 0.1)
    with linked(key=KEY) as (_, link), pytest.raises(NoAnswer, match="it signs its packets"):
        link.download()


def test_replayed_old_and_damaged_packets_are_dropped_and_do_not_block_good_ones():
    ours, theirs = mavlink.MAVLink(None), mavlink.MAVLink(None, 1, 1)
    signing = Signing(KEY, ours)
    theirs.signing.secret_key, theirs.signing.sign_outgoing = KEY, True

    def signed(seconds):
        theirs.signing.timestamp = start + seconds * 100_000
        return heartbeat().pack(theirs)

    def accepts(packet):
        return signing.accepts(*PacketReader().feed(packet))

    start = ours.signing.timestamp
    assert not accepts(signed(-120))
    assert accepts(signed(0))
    assert not accepts(signed(0))
    assert not accepts(signed(1)[:-7] + b"\xff" + signed(1)[-6:])
    assert accepts(signed(3600))
    assert ours.signing.timestamp > start + 3600 * 100_000
