"""The boards that the simulator can be, and what tells them apart."""

from enum import StrEnum, auto
from typing import NamedTuple


class BoardName(StrEnum):
    PICO = auto()
    PICO2 = auto()


class BoardKind(NamedTuple):
    board_id: str
    product: str
    chip: str
    platform: str
    usb_ids: tuple[int, int]
    frequency: int
    heap: int
    free_heap: int
    """What is left once the firmware has started, at factory settings."""
    pio_blocks: int
    dma_channels: int
    has_alarm: bool
    uart_pin_spacing: int
    """A UART can send on every pin whose number is a multiple of this, and receive on the next."""
    pads_address: int
    uart_addresses: tuple[int, int]
    watchdog_address: int

    @property
    def machine(self) -> str:
        return f"Raspberry Pi {self.product} with {self.chip}"


KINDS: dict[str, BoardKind] = {
    BoardName.PICO: BoardKind(
        board_id="raspberry_pi_pico",
        product="Pico",
        chip="rp2040",
        platform="RP2040",
        usb_ids=(0x239A, 0x80F4),
        frequency=125_000_000,
        heap=162 * 1024,
        free_heap=72 * 1024,
        pio_blocks=2,
        dma_channels=12,
        has_alarm=True,
        uart_pin_spacing=4,
        pads_address=0x4001C000,
        uart_addresses=(0x40034000, 0x40038000),
        watchdog_address=0x40058000,
    ),
    BoardName.PICO2: BoardKind(
        board_id="raspberry_pi_pico2",
        product="Pico 2",
        chip="rp2350a",
        platform="RP2350",
        usb_ids=(0x2E8A, 0x000B),
        frequency=150_000_000,
        heap=423 * 1024,
        free_heap=296 * 1024,
        pio_blocks=3,
        dma_channels=16,
        has_alarm=False,
        uart_pin_spacing=2,
        pads_address=0x40038000,
        uart_addresses=(0x40070000, 0x40078000),
        watchdog_address=0x400D8000,
    ),
}
