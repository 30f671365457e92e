"""Telemetry radios and USB cables."""

import errno
from contextlib import suppress
from dataclasses import dataclass

import serial

from mavlink_io.ports.transport import POLL_S, Transport
from missions.text import printable

_AUTOPILOT = ("autopilot on USB", 115200)
_RADIO = ("telemetry radio or serial adapter", 57600)
_USB_VENDORS = {
    0x1209: _AUTOPILOT,  # pid.codes, which ArduPilot's own id is under
    0x2DAE: _AUTOPILOT,  # CubePilot
    0x3162: _AUTOPILOT,  # Holybro
    0x26AC: _AUTOPILOT,  # 3D Robotics
    0x0483: _AUTOPILOT,  # STMicroelectronics
    0x0403: _RADIO,  # FTDI
    0x10C4: _RADIO,  # Silicon Labs
    0x1A86: _RADIO,  # WCH
}
_ADVICE = {
    errno.ENOENT: "there is no such port",
    errno.EACCES: "permission denied (on Linux, join the group dialout)",
    errno.EBUSY: "another program is using it",
    errno.EAGAIN: "another program is using it",
}


@dataclass(frozen=True)
class SerialPort:
    device: str
    """What to pass to `connect`."""
    description: str
    baud: int
    """The usual rate for such a device."""

    def __str__(self) -> str:
        return f"{self.device} ({self.description})"


def likely_ports() -> list[SerialPort]:
    """The USB serial ports, known autopilots and radios first. None is opened."""
    from serial.tools.list_ports import comports

    found = [port for port in comports() if port.vid is not None]
    ports = []
    for port in sorted(found, key=lambda port: (port.vid not in _USB_VENDORS, port.device)):
        kind, baud = _USB_VENDORS.get(port.vid, ("USB serial port", 57600))
        description = f"{kind}: {printable(port.product)}" if port.product else kind
        ports.append(SerialPort(port.device, description, baud))
    return ports


class Serial(Transport):
    def __init__(self, device: str, baud: int) -> None:
        try:
            # Two readers of one port would each get half of the bytes.
            self._port = serial.Serial(
                device, baud, timeout=POLL_S, write_timeout=POLL_S, exclusive=True
            )
        except serial.SerialException as error:
            raise OSError(error.errno, _ADVICE.get(error.errno, str(error))) from error
        except (ValueError, OverflowError) as error:
            raise OSError(errno.EINVAL, f"it cannot run at {baud} baud") from error
        except Exception as error:  # As from termios, when it is unplugged at that moment.
            raise OSError(errno.EIO, str(error)) from error

    def read(self) -> bytes:
        data = self._port.read(1)
        return bytes(data + self._port.read(self._port.in_waiting)) if data else b""

    def write(self, data: bytes) -> None:
        with suppress(serial.SerialTimeoutException):
            self._port.write(data)

    def close(self) -> None:
        self._port.close()
