"""The computer's serial ports."""

import re
from dataclasses import dataclass

from serial.tools import list_ports

# Adapters whose own descriptions say nothing, by USB vendor.
_MAKERS = {
    0x0403: "FTDI USB adapter",
    0x067B: "Prolific USB adapter",
    0x10C4: "Silicon Labs USB adapter",
    0x1A86: "CH340 USB adapter",
    0x2341: "Arduino",
    0x239A: "Adafruit board",
    0x2E8A: "Raspberry Pi Pico",
    0x303A: "ESP32 board",
}


@dataclass(frozen=True)
class Port:
    """`identity` tells this very device from any other, and is empty if nothing does."""

    device: str
    description: str = ""
    identity: str = ""
    is_usb: bool = False

    @property
    def title(self) -> str:
        return f"{self.description} ({self.device})" if self.description else self.device


def serial_ports() -> list[Port]:
    """Return the ports that are there now, those on USB first."""
    ports = []
    for found in sorted(list_ports.comports()):
        description = (found.product or found.description or "").replace(f"({found.device})", "")
        if re.fullmatch(rf"n/a|{re.escape(found.name)}|USB.{{0,4}}Serial.*|", description, re.I):
            description = _MAKERS.get(found.vid or 0, "USB serial port" if found.vid else "")
        identity = ""
        if found.vid and found.pid and _is_unique(found.serial_number or ""):
            identity = f"{found.vid:04X}:{found.pid:04X}:{found.serial_number}"
        ports.append(Port(found.device, description.strip(), identity, found.vid is not None))
    return sorted(ports, key=lambda port: not port.is_usb)


def _is_unique(serial_number: str) -> bool:
    """Cheap adapters all leave the factory with one number, such as 0001 or A50285BI."""
    shared = serial_number.upper() in ("A50285BI", "0123456789", "0123456789ABCDEF", "123456789")
    return len(serial_number.lstrip("0")) >= 6 and "&" not in serial_number and not shared
