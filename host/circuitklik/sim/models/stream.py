"""The methods that CircuitPython's streams share."""

from typing import Any


class Stream:
    """`readinto` and `write` take a length, or an offset and a length, after the buffer."""

    def read(self, size: int = 256, /) -> bytes | None:
        return self._read(size)

    def readinto(self, buffer: Any, /, *span: int) -> int | None:
        window = buffer if type(buffer) is bytearray and not span else _window(buffer, span)
        data = self._read(len(window))
        if data is None:
            return None
        window[: len(data)] = data
        return len(data)

    def write(self, buffer: Any, /, *span: int) -> int:
        return self._write(bytes(_window(buffer.encode() if isinstance(buffer, str) else buffer, span)))

    def _read(self, size: int) -> bytes | None:
        raise OSError("stream operation not supported")

    def _write(self, data: bytes) -> int:
        raise OSError("stream operation not supported")


def _window(buffer: Any, span: tuple[int, ...]) -> memoryview:
    view = memoryview(buffer).cast("B")
    if not span:
        return view
    offset, length = span if len(span) > 1 else (0, span[0])
    # A negative number is a very large one to CircuitPython.
    return view[offset if offset >= 0 else len(view) :][: length if length >= 0 else None]
