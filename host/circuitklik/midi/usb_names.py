"""The product names of the CircuitPython boards that are plugged in, by their serial ports."""

import ctypes
import sys
import uuid

from adafruit_board_toolkit.circuitpython_serial import comports
from serial.tools.list_ports_common import ListPortInfo

# DEVPKEY_Device_BusReportedDeviceDesc: for a USB device, its product name.
_BUS_REPORTED_NAME = uuid.UUID("540b947e-8b40-45bc-a8a2-6a0b894cbda2").bytes_le + (4).to_bytes(4, "little")
_LONGEST_NAME = 512  # bytes


def products() -> list[str]:
    """One name for each board."""
    boards = {port.serial_number or port.device: product_of(port) for port in comports()}
    return [product for product in boards.values() if product]


def product_of(port: ListPortInfo) -> str:
    """Empty if the system does not tell."""
    if sys.platform == "win32" and not port.product and port.serial_number:
        vid, pid = (getattr(port, name, None) or 0 for name in ("vid", "pid"))
        return _ask_windows(f"USB\\VID_{vid:04X}&PID_{pid:04X}\\{port.serial_number}")
    return port.product or ""


def _ask_windows(device_id: str) -> str:
    """Windows gives a serial port no product name, but knows that of the USB device that it is part of."""
    node, kind, size = ctypes.c_uint32(), ctypes.c_uint32(), ctypes.c_uint32(_LONGEST_NAME)
    key, name = ctypes.create_string_buffer(_BUS_REPORTED_NAME), ctypes.create_string_buffer(_LONGEST_NAME)
    try:
        manager = ctypes.WinDLL("cfgmgr32")  # type: ignore[attr-defined,unused-ignore]
    except (AttributeError, OSError):
        return ""
    if manager.CM_Locate_DevNodeW(ctypes.pointer(node), device_id, 0):
        return ""
    if manager.CM_Get_DevNode_PropertyW(node, key, ctypes.pointer(kind), name, ctypes.pointer(size), 0):
        return ""
    return name.raw[: size.value].decode("utf-16-le", errors="replace").rstrip("\0")
