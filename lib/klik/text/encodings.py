"""Text that was not saved as UTF-8. Every setting is ASCII, so only the punctuation has to be right."""

# Curly quotes and the hard space: Windows-1252, then Mac Roman.
_PUNCTUATION = {
    0x82: "'", 0x84: '"', 0x91: "'", 0x92: "'", 0x93: '"', 0x94: '"', 0xA0: " ", 0xAB: '"', 0xBB: '"',
    0xCA: " ", 0xD2: '"', 0xD3: '"', 0xD4: "'", 0xD5: "'",
}  # fmt: skip


def narrow(data: bytes) -> bytes:
    """UTF-16 or UTF-32, of either byte order, as UTF-8."""
    big_endian = data[0] == 0 or data[:2] == b"\xfe\xff"
    wide = data[:2] == b"\0\0" if big_endian else data[2:4] == b"\0\0"
    low, high = (1, 0) if big_endian else (0, 1)
    text = bytearray()
    for at in range(2 if wide and big_endian else 0, len(data) - 1, 4 if wide else 2):
        code = data[at + high] << 8 | data[at + low]
        if code < 0x80:
            text.append(code)
        else:
            text.extend(chr(0xFFFD if 0xD800 <= code < 0xE000 else code).encode())
    return bytes(text)


def from_code_page(line: bytes) -> str:
    return "".join(chr(byte) if byte < 0x80 else _PUNCTUATION.get(byte, "\ufffd") for byte in line)
