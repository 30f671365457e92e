from types import SimpleNamespace

from mavlink_io import likely_ports


def test_known_devices_come_first_and_built_in_ports_not_at_all(monkeypatch):
    found = [
        SimpleNamespace(device="/dev/ttyS0", vid=None, product=None),
        SimpleNamespace(device="/dev/ttyACM0", vid=0x1234, product="Modem\x1b"),
        SimpleNamespace(device="/dev/ttyUSB0", vid=0x0403, product=None),
        SimpleNamespace(device="/dev/ttyACM1", vid=0x2DAE, product="CubeOrange"),
    ]
    monkeypatch.setattr("serial.tools.list_ports.comports", lambda: found)
    assert [(str(port), port.baud) for port in likely_ports()] == [
        ("/dev/ttyACM1 (autopilot on USB: CubeOrange)", 115200),
        ("/dev/ttyUSB0 (telemetry radio or serial adapter)", 57600),
        ("/dev/ttyACM0 (USB serial port: Modem\\x1b)", 57600),
    ]
