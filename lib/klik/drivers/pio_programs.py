"""A UART for the PIO, assembled ahead of time: the assembler would cost more RAM than all the jacks.

The comments are the source. A test assembles them with adafruit_pioasm and compares.
"""

from micropython import const

RECEIVE_CLOCKS = const(16)  # per bit; with 8, a sender that is 1% fast is misread
RECEIVE = (
    0x2020,  # wait 0 pin 0
    0xE627,  # set x, 7 [6]
    0x01C0,  # jmp pin 0 [1]  ; high again in the middle of the start bit: only a glitch
    0xAD42,  # nop [13]
    0x4001,  # in pins, 1
    0x0043,  # jmp x-- 3
    0xA026,  # mov x, isr
    0x00A9,  # jmp x!=y 9
    0xA0C7,  # mov isr, osr  ; the byte that marks an empty place in the ring
    0xEB21,  # set x, 1 [11]
    0x00CD,  # jmp pin 13  ; a good stop bit
    0xA0C7,  # mov isr, osr
    0x20A0,  # wait 1 pin 0
    0x4038,  # in x, 24  ; 0x100 and the byte: DMA takes the low end of the word
    0x8020,  # push
)
# Run once. The parser takes F4 for what it is, garbage.
F4_FOR_GARBAGE = (
    0xE034,  # set x, 20
    0x4025,  # in x, 5
    0xE027,  # set x, 7
    0x4023,  # in x, 3
    0xA0E6,  # mov osr, isr
    0xA046,  # mov y, isr
    0xA0C3,  # mov isr, null
)
# Run after that, for a ring of bytes. Like F4, F5 has no meaning in MIDI.
F4_FOR_F5 = (
    0xE035,  # set x, 21
    0x4025,  # in x, 5
    0xE027,  # set x, 7
    0x4023,  # in x, 3
    0xA046,  # mov y, isr
    0xA0C3,  # mov isr, null
)

SEND_CLOCKS = const(8)
SEND = (
    0x80A0,  # pull
    0xE027,  # set x, 7
    0xE700,  # set pins, 0 [7]
    0x6601,  # out pins, 1 [6]
    0x0043,  # jmp x-- 3
    0xE501,  # set pins, 1 [5]
)
