"""A UART for the PIO, assembled ahead of time: the assembler would cost more RAM than all the jacks.

The comments are the source. A test assembles them with adafruit_pioasm and compares.
"""

from micropython import const

RECEIVE_CLOCKS = const(16)  # per bit; with 8, a sender that is 1% fast is misread
RECEIVE = (
    0x2020,  # wait 0 pin 0
    0xE627,  # set x, 7 [6]
    0x00C0,  # jmp pin 0  ; high again in the middle of the start bit: only a glitch
    0xEE41,  # set y, 1 [14]
    0x4E01,  # in pins, 1 [14]
    0x0044,  # jmp x-- 4
    0x00CC,  # jmp pin 12  ; a good stop bit
    0xE034,  # set x, 20  ; else store F4, which the parser takes for what it is: garbage
    0x4025,  # in x, 5
    0xE027,  # set x, 7
    0x4023,  # in x, 3
    0x20A0,  # wait 1 pin 0
    0x4048,  # in y, 8  ; 0x100 tells a byte from an empty place in the ring
    0x4070,  # in null, 16  ; DMA takes the low half of the word
    0x8020,  # push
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
